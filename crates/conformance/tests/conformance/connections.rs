//! How a client finds a service, retries, gives up, and what it passes on.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::TryStreamExt;
use serde_json::{Value, json};
use sestina::client::{CallersToken, Clients, Connection, Resolver};
use sestina::poem::http::Method;
use sestina::poem::{self, Request, Response};
use sestina::testing::TestApp;
use sestina::{PageRequest, Result, Settings, StatusCode};
use sestina_conformance::api::access::{self, OpenApi};
use sestina_conformance::api::pages;

use crate::client::serve;

/// A server that gives these answers in turn, then the last for ever, and notes each request.
struct Scripted {
    origin: String,
    requests: Arc<Mutex<Vec<Value>>>,
}

impl Scripted {
    async fn start(answers: &[(u16, Value)]) -> Self {
        let answers = answers.to_vec();
        let requests = Arc::new(Mutex::new(Vec::new()));
        let noted = Arc::clone(&requests);
        let endpoint = poem::endpoint::make_sync(move |request: Request| {
            let mut noted = noted.lock().unwrap();
            let (status, body) = &answers[noted.len().min(answers.len() - 1)];
            let headers = ["authorization", "x-request-id", "accept-language"]
                .map(|name| request.header(name));
            noted.push(json!([
                request.uri().path_and_query().unwrap().as_str(),
                headers
            ]));
            let response = Response::builder().status(StatusCode::from_u16(*status).unwrap());
            response
                .content_type("application/json")
                .body(body.to_string())
        });
        Self {
            origin: serve(endpoint).await,
            requests,
        }
    }

    fn connection(&self) -> Connection {
        Connection::direct(&self.origin).unwrap()
    }

    fn requests(&self) -> Vec<Value> {
        self.requests.lock().unwrap().clone()
    }
}

async fn status_of(connection: &Connection, method: Method) -> u16 {
    connection
        .request(method, &["a"])
        .send()
        .await
        .map_or_else(|error| error.status(), |own| own.status())
        .as_u16()
}

#[tokio::test]
async fn only_idempotent_calls_are_retried_and_only_so_often() {
    for (method, statuses, expected, attempts) in [
        (Method::GET, &[503, 502, 200][..], 200, 3),
        (Method::PUT, &[504], 504, 3),
        (Method::GET, &[500, 200], 500, 1),
        (Method::POST, &[503, 200], 503, 1),
        (Method::PATCH, &[503, 200], 503, 1),
    ] {
        let server = Scripted::start(&Vec::from_iter(
            statuses.iter().map(|status| (*status, Value::Null)),
        ))
        .await;
        let status = status_of(&server.connection(), method.clone()).await;
        assert_eq!(
            (status, server.requests().len()),
            (expected, attempts),
            "{method} {statuses:?}"
        );
    }
}

/// An address on loopback that refuses connections for as long as the socket is held.
fn refusing() -> (tokio::net::TcpSocket, String) {
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let origin = format!("http://{}", socket.local_addr().unwrap());
    (socket, origin)
}

#[tokio::test]
async fn silence_is_504_a_refusal_503_and_nonsense_502() {
    let silent = serve(poem::endpoint::make(|_| std::future::pending::<&str>())).await;
    let connection = Connection::direct(&silent)
        .unwrap()
        .timeout(Duration::from_millis(50));
    assert_eq!(status_of(&connection, Method::GET).await, 504);
    let (_socket, closed) = refusing();
    let error = Connection::direct(&closed)
        .unwrap()
        .request(Method::POST, &[])
        .query("key", "s3cret")
        .send()
        .await;
    let error = error.err().unwrap();
    assert!(
        error.status() == 503 && !format!("{error:?}").contains("s3cret"),
        "{error:?}"
    );
    for (answer, limit) in [
        ((200, json!({"items": 1})), 99),
        ((302, json!({"items": []})), 99),
        ((200, json!({"items": []})), 5),
    ] {
        let client = pages::client::Client::new(
            Scripted::start(&[answer])
                .await
                .connection()
                .body_limit(limit),
        );
        assert_eq!(
            client
                .list_books(Default::default(), PageRequest::new(1))
                .await
                .unwrap_err()
                .code(),
            "BAD_GATEWAY"
        );
    }
}

#[tokio::test]
async fn a_walk_ends_even_if_the_server_repeats_its_cursor() {
    let server = Scripted::start(&[(
        200,
        json!({"items": ["a"], "hasNext": true, "nextCursor": "a b"}),
    )])
    .await;
    let books = pages::client::Client::new(server.connection())
        .list_books_stream(Default::default(), PageRequest::new(1));
    assert_eq!(
        books.try_collect::<String>().await.unwrap_err().status(),
        502
    );
    assert_eq!(server.requests()[1][0], "/books?size=1&cursor=a%20b");
}

struct Relay(pages::client::Client, Connection);

impl OpenApi for Relay {
    async fn fail(&self, _: String) -> Result<String> {
        self.1
            .request(Method::GET, &["a/b"])
            .query("q", "1&2")
            .send()
            .await?;
        self.0.list_letters(PageRequest::new(1)).await.unwrap_err();
        Ok(self
            .0
            .list_books(Default::default(), PageRequest::new(1))
            .await?
            .into_items()
            .concat())
    }
}

#[tokio::test]
async fn a_request_goes_on_to_our_services_and_their_error_comes_back() {
    let refusal = json!({"error": "SHELF_LOCKED", "message": "잠김", "details": {"q": "짧음"}});
    let server = Scripted::start(&[(409, refusal.clone())]).await;
    let gateway = &server.origin;
    let urls = format!("pay={}/v2/", server.origin);
    let clients = Clients::from_settings(&Settings::from_values(&[
        ("GATEWAY_URL", gateway),
        ("SERVICE_URLS", &urls),
    ]))
    .unwrap();
    let shelf = pages::client::Client::new(clients.service("shelf").unwrap().token(CallersToken));
    let relay = Relay(shelf, clients.outside("pay").unwrap());
    let app = TestApp::new(crate::app(
        access::service()
            .guarded(crate::access::Handlers)
            .open(relay),
    ));
    let request = app
        .with_token("t0ken")
        .post("/fails/a")
        .header("x-request-id", "r-1")
        .header("accept-language", "ko");
    let body = request.await.assert_status(409).json();
    assert_eq!(
        json!({"error": body["error"], "message": body["message"], "details": body["details"]}),
        refusal
    );
    let expected = json!([
        ["/v2/a%2Fb?q=1%262", [null, null, null]],
        ["/shelf/letters?size=1", [null, "r-1", "ko"]],
        ["/shelf/books?size=1", ["Bearer t0ken", "r-1", "ko"]],
    ]);
    assert_eq!(json!(server.requests()), expected);
}

struct Registry(Vec<String>);

impl Resolver for Registry {
    async fn urls(&self, service: &str) -> Result<Vec<String>> {
        Ok(self
            .0
            .iter()
            .map(|origin| format!("{origin}/{service}"))
            .collect())
    }
}

#[tokio::test]
async fn a_service_is_found_by_name_and_a_dead_instance_is_passed_over() {
    let server = Scripted::start(&[(200, Value::Null)]).await;
    let (_socket, dead) = refusing();
    let clients =
        |name, value: &str| Clients::from_settings(&Settings::from_values(&[(name, value)]));
    let listed = clients(
        "SERVICE_URLS",
        &format!("iam={dead}/iam, iam={}/iam", server.origin),
    )
    .unwrap();
    let by_dns = clients(
        "SERVICE_DNS",
        &format!(
            "{}/{{name}}",
            server.origin.replace("127.0.0.1", "localhost")
        ),
    )
    .unwrap();
    let resolved = clients("CLIENT_RETRIES", "0,iam=1")
        .unwrap()
        .resolver(Registry(vec![dead, server.origin.clone()]));
    for clients in [&listed, &by_dns, &resolved] {
        assert_eq!(
            status_of(&clients.service("iam").unwrap(), Method::GET).await,
            200
        );
    }
    assert!(
        server
            .requests()
            .iter()
            .all(|request| request[0] == "/iam/a")
    );
    assert_eq!(
        status_of(&resolved.service("other").unwrap(), Method::GET).await,
        503
    );
    assert_eq!(
        status_of(
            &Connection::resolved("iam", Registry(Vec::new())),
            Method::GET
        )
        .await,
        503
    );

    assert!(
        listed
            .service("other")
            .unwrap_err()
            .to_string()
            .contains("no address for the service `other`")
    );
    assert!(by_dns.outside("iam").is_err());
    for (name, value) in [
        ("SERVICE_URLS", "a=http://me:s3cret@host"),
        ("SERVICE_URLS", "http://host"),
        ("CLIENT_TIMEOUT", "-1"),
    ] {
        let mistake = clients(name, value).err().unwrap().to_string();
        assert!(
            mistake.contains(name) && !mistake.contains("s3cret"),
            "{mistake}"
        );
    }
}

#[tokio::test]
async fn retry_after_is_read_as_a_date_too_and_each_call_names_its_agent() {
    let calls = Arc::new(Mutex::new(Vec::new()));
    let noted = Arc::clone(&calls);
    let origin = serve(poem::endpoint::make_sync(move |request: Request| {
        noted
            .lock()
            .unwrap()
            .push(request.header("user-agent").map(str::to_owned));
        Response::builder()
            .status(StatusCode::SERVICE_UNAVAILABLE)
            .header("retry-after", "Fri, 31 Dec 9999 23:59:59 GMT")
            .finish()
    }))
    .await;

    // That is past the call's deadline, so it is not tried again.
    let connection = Connection::direct(&origin).unwrap();
    let error = connection
        .request(Method::GET, &["a"])
        .send()
        .await
        .unwrap()
        .success()
        .await
        .unwrap_err();
    assert!(error.retry_after() > Some(1_000_000));
    let agent = concat!("sestina/", env!("CARGO_PKG_VERSION"));
    assert_eq!(*calls.lock().unwrap(), [Some(agent.to_owned())]);
}
