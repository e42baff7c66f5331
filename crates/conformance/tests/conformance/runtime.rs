use std::io::Write;
use std::sync::{Arc, Mutex};

use futures_util::FutureExt;
use serde_json::{Value, json};
use sestina::testing::TestApp;
use sestina::{App, Error, Result};
use sestina_conformance::api::access::{self, OpenApi};
use tokio::sync::Notify;

use crate::access::Handlers;

#[derive(Clone, Default)]
pub struct Failing {
    resume: Arc<Notify>,
    finished: Arc<Notify>,
}

impl OpenApi for Failing {
    async fn fail(&self, how: String) -> Result<String> {
        match how.as_str() {
            "panic" => panic!("the fuse blew"),
            "cause" => Err(Error::internal(std::io::Error::other("the disk is full"))),
            _ => {
                self.resume.notified().await;
                self.finished.notify_one();
                Ok(how)
            }
        }
    }
}

fn service() -> access::Service {
    access::service().guarded(Handlers).open(Failing::default())
}

fn app() -> App {
    App::new("fixture", "1.2.3").mount("/v1/", service())
}

fn start_error(app: App) -> String {
    app.into_endpoint().err().unwrap().to_string()
}

#[tokio::test]
async fn every_refusal_has_the_one_shape() {
    let client = TestApp::new(app()).anonymous();
    for (method, path, status, code, message) in [
        (
            "GET",
            "/optional",
            404,
            "NOT_FOUND",
            "There is no such route",
        ),
        (
            "PUT",
            "/v1/both",
            405,
            "METHOD_NOT_ALLOWED",
            "This route allows only GET, HEAD",
        ),
        (
            "GET",
            "/v1/both",
            401,
            "UNAUTHORIZED",
            "Authentication is required",
        ),
        (
            "POST",
            "/v1/fails/panic",
            500,
            "INTERNAL_SERVER_ERROR",
            "Something went wrong on our side",
        ),
        (
            "POST",
            "/v1/fails/cause",
            500,
            "INTERNAL_SERVER_ERROR",
            "Something went wrong on our side",
        ),
    ] {
        let response = client
            .request(method, format!("{path}?q=1"))
            .header("x-request-id", "abc-1")
            .await;
        let mut body = response.assert_status(status).json();
        let timestamp = body.as_object_mut().unwrap().remove("timestamp").unwrap();
        assert!(timestamp.as_str().is_some_and(
            |time| time.len() == 24 && time.parse::<sestina::types::DateTime>().is_ok()
        ));
        assert_eq!(
            body,
            json!({"status": status, "error": code, "message": message, "method": method, "path": path, "requestId": "abc-1"})
        );
        assert_eq!(
            response.header("allow"),
            (status == 405).then_some("GET, HEAD")
        );
    }
}

#[tokio::test]
async fn head_is_get_without_the_body() {
    let head = TestApp::new(app())
        .anonymous()
        .request("HEAD", "/v1/optional")
        .await;
    assert_eq!(
        (
            head.assert_status(200).bytes(),
            head.header("content-length")
        ),
        (&b""[..], Some("9"))
    );
}

#[tokio::test]
async fn a_request_id_is_kept_if_it_is_safe_and_made_if_not() {
    let client = TestApp::new(app()).anonymous();
    assert_eq!(
        client
            .get("/health")
            .header("X-Request-Id", "gw:42")
            .await
            .header("x-request-id"),
        Some("gw:42")
    );
    for unsafe_id in ["a \"b\"", "", &"x".repeat(129)] {
        let response = client
            .get("/health")
            .header("x-request-id", unsafe_id)
            .await;
        assert!(
            response
                .header("x-request-id")
                .unwrap()
                .parse::<sestina::types::Uuid>()
                .is_ok()
        );
    }
}

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<u8>>>);

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[tokio::test]
async fn refusals_log_at_warn_and_failures_at_error_with_their_cause() {
    let log = Log::default();
    let writer = log.clone();
    // A subscriber for one thread would race with the other tests for tracing's cache of what is
    // enabled.
    tracing_subscriber::fmt()
        .json()
        .flatten_event(true)
        .with_writer(move || writer.clone())
        .init();
    let client = TestApp::new(app()).anonymous();
    for (method, url) in [
        ("GET", "/v1/optional"),
        ("GET", "/v1/any-scheme?key=hunter2"),
        ("POST", "/v1/fails/cause"),
        ("POST", "/v1/fails/panic"),
    ] {
        client
            .request(method, url)
            .header("x-request-id", "logged")
            .await;
    }
    let text = String::from_utf8(log.0.lock().unwrap().clone()).unwrap();
    let lines = text
        .lines()
        .filter(|line| line.contains("logged"))
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    let lines: Value = lines
        .map(|line| {
            json!([
                line["level"],
                line["span"]["operation"],
                line["status"],
                line["cause"]
            ])
        })
        .collect();
    let expected = json!([
        ["INFO", "optional", 200, null],
        [
            "WARN",
            "anyScheme",
            401,
            "the app has no authenticator; set JWT_ISSUER and JWT_AUDIENCE, or call `App::authenticator`"
        ],
        ["ERROR", "fail", 500, "the disk is full"],
        ["ERROR", "fail", 500, "panic: the fuse blew"],
    ]);
    assert_eq!(lines, expected);
    assert!(!text.contains("hunter2"));
}

#[tokio::test]
async fn a_change_goes_on_after_its_client_hangs_up() {
    let handler = Failing::default();
    let client = crate::client(access::service().guarded(Handlers).open(handler.clone()));
    assert!(
        client
            .post("/fails/slowly")
            .into_future()
            .now_or_never()
            .is_none()
    );
    handler.resume.notify_one();
    tokio::time::timeout(
        std::time::Duration::from_secs(30),
        handler.finished.notified(),
    )
    .await
    .unwrap();
}

#[tokio::test]
async fn the_open_routes_describe_the_app() {
    let client = TestApp::new(app().ready_when("cache", async || Ok::<_, String>(()))).anonymous();
    assert_eq!(client.get("/health").await.json(), json!({"status": "UP"}));
    client.get("/health/ready").await.assert_status(200);
    let contracts = json!([{"title": "Access", "version": "1", "url": "/v1/openapi.json"}]);
    assert_eq!(
        client.get("/info").await.json(),
        json!({"name": "fixture", "version": "1.2.3", "contracts": contracts})
    );

    let document = client.get("/v1/openapi.json").await.json();
    assert_eq!(document["servers"], json!([{"url": "/v1"}]));
    assert_eq!(
        document["paths"]["/both"]["get"]["security"],
        json!([{"oauth": []}])
    );
    for (url, mark) in [
        ("/docs", r#"src="docs/page.js""#),
        ("/docs/", r#"src="page.js""#),
        ("/docs/swagger-ui.js", "SwaggerUIBundle"),
        ("/docs/swagger-ui.css", ".swagger-ui"),
        ("/docs/oauth-receiver.html", "OAuth2"),
    ] {
        assert!(
            client
                .get(url)
                .await
                .assert_status(200)
                .text()
                .contains(mark),
            "{url}"
        );
    }
}

#[tokio::test]
async fn a_failing_probe_makes_the_app_unready_but_not_unhealthy() {
    let client =
        TestApp::new(app().ready_when("database", async || Err::<(), _>("refused"))).anonymous();
    let unready = client.get("/health/ready").await;
    assert_eq!(
        (
            &unready.assert_status(503).json()["message"],
            unready.cause()
        ),
        (&json!("Not ready: database"), Some("refused"))
    );
    client.get("/health").await.assert_status(200);
}

#[test]
fn wiring_mistakes_stop_start_up_by_name() {
    assert_eq!(
        start_error(crate::app(access::service().guarded(Handlers))),
        "the tag `Open` of \"Access\" has no handler: pass one to its method on `service()` before mounting"
    );
    assert_eq!(
        start_error(app().mount("/v1", service()).mount("v2", service())),
        "two contracts are mounted at `/v1`: give each a context path of its own\n\
         `v2` is not a context path: write `/`, or plain segments such as `/catalog`"
    );
}

#[tokio::test]
async fn only_a_deprecated_operation_announces_its_end() {
    let client = TestApp::new(app()).anonymous();
    let response = client.post("/v1/fails/cause").await;
    let announced = [response.header("deprecation"), response.header("sunset")];
    assert_eq!(
        announced,
        [Some("@1767225600"), Some("Tue, 30 Jun 2099 00:00:00 GMT")]
    );
    assert_eq!(client.get("/v1/optional").await.header("deprecation"), None);
}
