//! A generated client, with a server that is not ours.

use futures_util::StreamExt;
use serde_json::json;
use sestina::StatusCode;
use sestina::client::{Connection, Method};
use sestina::poem::Response;
use sestina::poem::endpoint::make_sync;
use sestina::types::Binary;
use sestina_conformance::api::foreign::client::Client;
use sestina_conformance::api::foreign::{DeclareRequest, Door, DoorParams, Place};

use crate::client::serve;
use crate::mock::{Asked, Mock};

const JSON: (&str, &str) = ("content-type", "application/json");
const EVENTS: (&str, &str) = ("content-type", "text/event-stream");

/// The request that a call makes with this token.
async fn sent<T>(token: &str, call: impl AsyncFnOnce(Client) -> T) -> Asked {
    let server = Mock::start(json!({})).await;
    let connection = Connection::direct(&server.origin).unwrap();
    call(Client::new(connection.token(token.to_owned()))).await;
    server.asked().remove(0)
}

async fn answering(
    status: u16,
    headers: &[(&'static str, &'static str)],
    body: &str,
) -> Connection {
    let headers = headers.to_vec();
    let body = body.to_owned();
    let origin = serve(make_sync(move |_| {
        let mut response = Response::builder().status(StatusCode::from_u16(status).unwrap());
        for (name, value) in &headers {
            response = response.header(*name, *value);
        }
        response.body(body.clone())
    }));
    Connection::direct(&origin.await).unwrap()
}

fn door(street: &str) -> Door {
    Door {
        street: street.to_owned(),
    }
}

fn explained<T: std::fmt::Debug>(outcome: sestina::Result<T>) -> (u16, String) {
    let error = outcome.unwrap_err();
    (
        error.status().as_u16(),
        sestina::Messages::new().explain(&error),
    )
}

#[tokio::test]
async fn a_request_says_what_can_be_read_and_how_long_it_is() {
    let asked = sent("", async |client| client.door(DoorParams::default()).await).await;
    assert_eq!(
        asked.header("accept"),
        "application/json, application/problem+json;q=0.5"
    );
    assert_eq!(asked.header("accept-encoding"), "identity");
    assert_eq!(asked.header("content-length"), "");

    let asked = sent("", async |client| client.knock().await).await;
    assert_eq!(asked.header("content-length"), "0");
    for body in ["", "label"] {
        let asked = sent("", async |client| client.label(Binary::new(body)).await).await;
        assert_eq!(asked.header("content-length"), body.len().to_string());
        assert_eq!(asked.body, body);
    }
}

#[tokio::test]
async fn reserved_characters_go_as_they_are_unless_that_would_change_what_is_read() {
    let params = DoorParams {
        near: Some("oslo/bergen:(1,2)&a#b+c%41 å".to_owned()),
        towns: Some(vec!["a/b,c".to_owned(), "d".to_owned()]),
    };
    let asked = sent("", async |client| client.door(params).await).await;
    let query = "near=oslo/bergen:(1,2)%26a%23b%2Bc%2541%20%C3%A5&towns=a/b%2Cc,d";
    assert_eq!(asked.line, format!("GET /doors?{query}"));
}

#[tokio::test]
async fn a_part_has_its_declared_media_type() {
    let body = DeclareRequest {
        form: "<a/>".to_owned(),
    };
    let asked = sent("", async |client| client.declare(body).await).await;
    assert!(
        asked
            .body
            .contains("Content-Type: application/xml\r\n\r\n<a/>"),
        "{}",
        asked.body
    );
}

#[tokio::test]
async fn a_key_in_a_cookie_keeps_its_spelling_and_a_password_is_encoded_once() {
    for (token, expected) in [
        ("ab+c/d==", "session=ab+c/d=="),
        ("100%", "session=100%"),
        ("a; admin=1", "session=a%3B%20admin=1"),
        ("%41", "session=%2541"),
    ] {
        let asked = sent(token, async |client| client.knock().await).await;
        assert_eq!(asked.header("cookie"), expected);
    }
    for token in ["ada:secret", "YWRhOnNlY3JldA=="] {
        let asked = sent(token, async |client| client.forget().await).await;
        assert_eq!(asked.header("authorization"), "Basic YWRhOnNlY3JldA==");
    }
}

#[tokio::test]
async fn another_success_counts_as_the_declared_one_but_no_value_is_made_up() {
    Client::new(answering(200, &[], "").await)
        .forget()
        .await
        .unwrap();
    let text = [("content-type", "text/plain")];
    let label = async |connection| Client::new(connection).label(Binary::new("")).await;
    assert_eq!(
        label(answering(200, &text, "done").await).await.unwrap(),
        "done"
    );
    for (status, headers, body) in [
        (200, &text[..], ""),
        (204, &text, ""),
        (200, &[JSON], "{}"),
        (303, &text, "x"),
    ] {
        assert_eq!(
            explained(label(answering(status, headers, body).await).await).0,
            502
        );
    }

    let client = Client::new(answering(202, &[JSON], "\u{FEFF}{\"street\": \"Kaigata\"}").await);
    assert_eq!(
        client.door(DoorParams::default()).await.unwrap(),
        door("Kaigata")
    );
}

#[tokio::test]
async fn coded_bytes_are_never_taken_for_the_body() {
    let coded = answering(200, &[JSON, ("content-encoding", "gzip")], "{}").await;
    let request = || coded.request(Method::GET, &[]);
    for (status, cause) in [
        explained(Client::new(coded.clone()).place().await),
        explained(request().send().await.unwrap().text().await),
        explained(request().send().await.unwrap().binary().bytes().await),
    ] {
        assert!(status == 502 && cause.contains("gzip"), "{cause}");
    }
    let asked_for = request().header("accept-encoding", "gzip").send().await;
    assert_eq!(asked_for.unwrap().bytes().await.unwrap(), "{}");
}

#[tokio::test]
async fn a_new_field_is_ignored_in_a_union_too_if_only_one_type_can_hold_the_rest() {
    let place = async |body| {
        Client::new(answering(200, &[JSON], body).await)
            .place()
            .await
    };
    let newer = r#"{"street": "Kaigata", "floor": 2}"#;
    assert_eq!(place(newer).await.unwrap(), Place::Door(door("Kaigata")));
    assert_eq!(
        explained(place(r#"{"street": "Kaigata", "number": 2}"#).await).0,
        502
    );
    assert!(
        serde_json::from_str::<Place>(newer).is_err(),
        "only a client is so tolerant"
    );
}

#[tokio::test]
async fn a_refusals_text_is_in_the_cause_without_our_credential_and_not_in_the_message() {
    let body = format!(
        "That town\nis not served for hunter2-key {}",
        "x".repeat(5000)
    );
    let connection = answering(400, &[("content-type", "text/plain")], &body).await;
    let outcome = Client::new(connection.token("hunter2-key".to_owned()))
        .knock()
        .await;
    assert_eq!(outcome.as_ref().unwrap_err().message(), "Bad Request");
    let (_, cause) = explained(outcome);
    assert!(
        cause.contains("That town is not served for ***") && cause.len() < 500,
        "{cause}"
    );

    let connection = answering(404, &[JSON], "\u{FEFF}{\"code\": \"NO_DOOR\"}").await;
    assert_eq!(
        Client::new(connection).knock().await.unwrap_err().code(),
        "NO_DOOR"
    );
}

async fn arrivals(connection: Connection) -> Vec<Result<(String, Option<String>), u16>> {
    let events = Client::new(connection).arrivals().await.unwrap();
    let events = events.map(|event| match event {
        Ok(event) => Ok((event.data().street.clone(), event.id().map(str::to_owned))),
        Err(error) => Err(error.status().as_u16()),
    });
    events.collect().await
}

#[tokio::test]
async fn an_events_id_lasts_and_an_empty_event_is_skipped() {
    let body = "id: 7\ndata: {\"street\":\"a\"}\n\ndata:\n\ndata: {\"street\":\"b\"}\n\n\
                id: 8\n\ndata: {\"street\":\"c\"}\n\nid:\ndata: {\"street\":\"d\"}\n\n";
    let expected = [
        ("a", Some("7")),
        ("b", Some("7")),
        ("c", Some("8")),
        ("d", None),
    ];
    let expected = expected.map(|(street, id)| Ok((street.to_owned(), id.map(str::to_owned))));
    assert_eq!(
        arrivals(answering(200, &[EVENTS], body).await).await,
        expected
    );
}

#[tokio::test]
async fn a_page_is_no_stream_and_the_limit_holds_for_each_event() {
    let page = answering(200, &[("content-type", "text/html")], "<p>Sign in").await;
    assert_eq!(explained(Client::new(page).arrivals().await).0, 502);

    let small = "data: {\"street\":\"a\"}\r\n\r\n".repeat(50) + &": still here\n".repeat(50);
    for large in [
        format!("data: {}", "x".repeat(200)),
        "data: x\r\n".repeat(50) + "\r\n",
    ] {
        let body = format!("{small}data: {{\"street\":\"a\"}}\n\n{large}\n\n{small}");
        let found = arrivals(answering(200, &[EVENTS], &body).await.body_limit(100)).await;
        let mut expected = vec![Ok(("a".to_owned(), None)); 51];
        expected.push(Err(502));
        assert_eq!(found, expected);
    }
}
