//! Generated clients against generated servers, over loopback.

use futures_util::{StreamExt, TryStreamExt};
use serde_json::{Value, json};
use sestina::client::Connection;
use sestina::poem::listener::TcpAcceptor;
use sestina::poem::{Endpoint, Server};
use sestina::types::{Binary, Upload};
use sestina::{PageRequest, Service, SortKey};
use sestina_conformance::api::bodies::{
    self, AddThingBody, GetReportResponse, Thing, UploadRequest,
};
use sestina_conformance::api::pages::{self, ListBooksParams};
use sestina_conformance::api::parameters::{self, HeadersParams, Point, QueryParams};

const AWKWARD: [&str; 14] = [
    "a/b",
    "100%",
    "%2F",
    "a,b",
    "a+b",
    "a b",
    "é한🙂",
    "a.b",
    "a;b=c",
    "a&b=c?d#e",
    "a|b",
    "\"q\"",
    "[x]",
    "null",
];

/// Serves until the test's runtime ends, and returns the origin.
pub async fn serve(endpoint: impl Endpoint + 'static) -> String {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let origin = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(
        Server::new_with_acceptor(TcpAcceptor::from_tokio(listener).unwrap()).run(endpoint),
    );
    origin
}

pub async fn connect(service: impl Into<Service>) -> Connection {
    Connection::direct(&serve(crate::app(service).into_endpoint().unwrap()).await).unwrap()
}

async fn parameters_client() -> parameters::client::Client {
    parameters::client::Client::new(
        connect(parameters::service().default(crate::parameters::Handlers)).await,
    )
}

async fn bodies_client() -> bodies::client::Client {
    bodies::client::Client::new(connect(bodies::service().default(crate::bodies::Handlers)).await)
}

fn seen(answer: sestina::Result<String>) -> Value {
    answer.unwrap().parse().unwrap()
}

fn words_and_point(text: &str) -> (Vec<String>, Point) {
    (
        vec![text.to_owned(), "z".to_owned(), text.to_owned()],
        Point {
            x: -1,
            tag: Some(text.to_owned()),
        },
    )
}

#[tokio::test]
async fn the_server_reads_what_the_client_wrote_in_each_path_style() {
    let client = parameters_client().await;
    for text in AWKWARD {
        let (words, point) = words_and_point(text);
        let expected = json!([text, words, words, point, point]);
        macro_rules! agree {
            ($($style:ident),*) => {$(
                let answer = client.$style(text.into(), words.clone(), words.clone(), point.clone(), point.clone());
                assert_eq!(seen(answer.await), expected, stringify!($style));
            )*};
        }
        agree!(simple, label, matrix);
    }
}

#[tokio::test]
async fn the_server_reads_what_the_client_wrote_in_each_query_style() {
    let client = parameters_client().await;
    for text in AWKWARD.into_iter().chain(["", " a ", "a\r\nb"]) {
        let (words, point) = words_and_point(text);
        let without = |delimiter| Some(&words).filter(|_| !text.contains(delimiter));
        let expected = json!({
            "text": text, "limit": 7, "on": false, "ids": [1, -2], "each": words, "commas": words,
            "spaces": without(' '), "pipes": without('|'), "point": point, "spread": point,
            "filter": {"near": point, "tags": words}, "json": point,
        });
        let params = QueryParams {
            text: Some(text.into()),
            limit: 7,
            on: Some(false),
            ids: Some(vec![1, -2]),
            each: Some(words.clone()),
            commas: Some(words.clone()),
            spaces: without(' ').cloned(),
            pipes: without('|').cloned(),
            point: Some(point.clone()),
            spread: Some(point.clone()),
            filter: serde_json::from_value(expected["filter"].clone()).unwrap(),
            json: Some(point.clone()),
        };
        assert_eq!(seen(client.query(params).await), expected);
    }
    assert_eq!(
        seen(client.query(QueryParams::default()).await)["limit"],
        20
    );
}

fn headers() -> HeadersParams {
    HeadersParams::new(3, Default::default())
}

#[tokio::test]
async fn the_server_reads_what_the_client_wrote_in_headers_and_cookies() {
    let client = parameters_client().await;
    for text in AWKWARD {
        let (words, point) = words_and_point(text);
        let (x_words, x_point) = Some((words.clone(), point))
            .filter(|_| !text.contains(','))
            .unzip();
        let expected = json!([3, x_words, x_point, text, words]);
        let params = HeadersParams {
            x_words,
            x_point,
            theme: Some(text.into()),
            seen: Some(words),
            ..headers()
        };
        assert_eq!(seen(client.headers(params).await), expected);
    }
}

#[tokio::test]
async fn a_value_that_its_style_can_not_hold_is_refused_and_not_changed() {
    let client = parameters_client().await;
    let list = |text: &str| Some(vec![text.to_owned()]);
    let (words, point) = words_and_point("a");
    let in_path = |text: &str| {
        client.simple(
            text.into(),
            words.clone(),
            words.clone(),
            point.clone(),
            point.clone(),
        )
    };
    for (field, answer) in [
        (
            "spaces",
            client
                .query(QueryParams {
                    spaces: list("a b"),
                    ..Default::default()
                })
                .await,
        ),
        (
            "pipes",
            client
                .query(QueryParams {
                    pipes: list("a|b"),
                    ..Default::default()
                })
                .await,
        ),
        (
            "commas",
            client
                .query(QueryParams {
                    commas: list(""),
                    ..Default::default()
                })
                .await,
        ),
        (
            "X-Words",
            client
                .headers(HeadersParams {
                    x_words: list("a,b"),
                    ..headers()
                })
                .await,
        ),
        (
            "X-Words",
            client
                .headers(HeadersParams {
                    x_words: list("a\r\nX-Count: 9"),
                    ..headers()
                })
                .await,
        ),
        ("one", in_path("").await),
        ("path", in_path("..").await),
    ] {
        let error = answer.unwrap_err();
        assert!(
            error.status() == 400 && error.details()[field].contains("cannot be sent"),
            "{field}: {error:?}"
        );
    }
}

#[tokio::test]
async fn each_kind_of_body_arrives() {
    let client = bodies_client().await;
    let thing = Thing {
        label: AWKWARD.concat(),
        sizes: Some(vec![1]),
    };
    for body in [
        AddThingBody::Json(thing.clone()),
        AddThingBody::Form(thing.clone()),
    ] {
        assert_eq!(seen(client.add_thing(Some(body)).await), json!(thing));
    }
    assert_eq!(client.add_thing(None).await.unwrap(), "nothing");
    assert_eq!(
        client
            .add_thing(Some(AddThingBody::Text("é %".into())))
            .await
            .unwrap(),
        "é %"
    );
    let image = AddThingBody::Image(Binary::new(vec![0, 255]).with_content_type("image/png"));
    assert_eq!(
        seen(client.add_thing(Some(image)).await),
        json!(["image/png", 2])
    );

    let file = Upload::new("é 1.bin", "application/octet-stream", vec![255; 100_000]);
    let icons = Some(vec![
        Upload::new("a.png", "image/png", "abc"),
        Upload::new("b.txt", "text/plain", "d"),
    ]);
    let upload = UploadRequest {
        icons,
        copies: Some(2),
        file,
        thing: thing.clone(),
    };
    assert_eq!(
        seen(client.upload(upload).await),
        json!(["é 1.bin", 100_000, 25_500_000, [3, 1], thing, 2])
    );
}

#[tokio::test]
async fn each_kind_of_answer_is_read() {
    let client = bodies_client().await;
    let report = async |name: &str, accept| client.get_report(name.into(), accept).await;
    let json = report("a b", "application/json").await.unwrap();
    let GetReportResponse::OkJson {
        body,
        e_tag,
        x_pages,
    } = json
    else {
        panic!("{json:?}")
    };
    assert_eq!(
        (&*body.label, &*e_tag, x_pages),
        ("a b", "a b", Some(vec![1, 2]))
    );
    assert!(
        matches!(report("a", "text/csv").await, Ok(GetReportResponse::OkCsv { body, .. }) if body == "a,b")
    );
    let Ok(GetReportResponse::OkPdf {
        body,
        x_pages: None,
        ..
    }) = report("a", "application/pdf").await
    else {
        panic!()
    };
    assert_eq!(body.bytes().await.unwrap(), [0, 255][..]);
    assert!(matches!(
        report("same", "*/*").await,
        Ok(GetReportResponse::NotModified)
    ));
    assert!(
        matches!(report("queued", "*/*").await, Ok(GetReportResponse::Success { status }) if status == 202)
    );

    let events: Vec<_> = client.watch().await.unwrap().try_collect().await.unwrap();
    let events: Vec<_> = events
        .iter()
        .map(|event| (event.data().label.as_str(), event.id()))
        .collect();
    assert_eq!(events, [("a\nb", Some("1")), ("c", Some("1"))]);

    let locked = report("locked", "*/*").await.unwrap_err();
    assert_eq!(
        (locked.status().as_u16(), locked.remote_body()),
        (409, Some(&json!({"title": "Locked"})))
    );
    let invalid = client
        .add_thing(Some(AddThingBody::Text("too long".into())))
        .await
        .unwrap_err();
    assert_eq!(
        (invalid.status().as_u16(), invalid.code()),
        (400, "VALIDATION_ERROR")
    );
    assert!(
        invalid.details()["body"].contains("at most 5"),
        "{invalid:?}"
    );
}

#[tokio::test]
async fn pages_are_read_one_at_a_time_or_as_a_stream() {
    let client = pages::client::Client::new(connect(crate::paging::service().await).await);
    let descending = |size| PageRequest::new(size).sorted_by(SortKey::descending("title"));
    let first = client
        .list_books(ListBooksParams::default(), descending(3))
        .await
        .unwrap();
    assert_eq!(
        (
            first.items().concat(),
            first.total_count(),
            first.has_next()
        ),
        ("dcb".into(), Some(4), true)
    );
    for next in [
        descending(3).page(2),
        descending(3).after(first.next_cursor().unwrap()).unwrap(),
    ] {
        let second = client
            .list_books(ListBooksParams::default(), next)
            .await
            .unwrap();
        assert_eq!(
            (second.items().concat(), second.number(), second.has_next()),
            ("a".into(), 2, false)
        );
    }
    let books: String = client
        .list_books_stream(Default::default(), descending(2).skip(1))
        .try_collect()
        .await
        .unwrap();
    assert_eq!(books, "cba");
    let letters = client
        .list_letters_stream(PageRequest::new(1).page(2))
        .map_ok(|item| item.letter.unwrap());
    assert_eq!(letters.try_collect::<String>().await.unwrap(), "yz");
    let unsortable: Vec<_> = client.list_letters_stream(descending(1)).collect().await;
    assert!(
        matches!(&unsortable[..], [Err(error)] if error.details().contains_key("sort")),
        "{unsortable:?}"
    );
}
