//! An envelope's message, time and request id.

use std::time::UNIX_EPOCH;

use serde_json::json;
use sestina::Messages;
use sestina::testing::{TestApp, TestResponse};

async fn join(messages: Messages, name: &str) -> TestResponse {
    let caller = TestApp::new(super::errors::app().messages(messages)).as_user("ann");
    let request = caller.post("/club/members").json(&json!({"name": name}));
    request
        .header("accept-language", "de")
        .header("x-request-id", "r-1")
        .await
}

#[tokio::test]
async fn an_envelope_holds_the_time_and_the_requests_id_in_the_contracts_order() {
    let now = || UNIX_EPOCH.elapsed().unwrap().as_millis();
    let before = now();
    let answer = join(Messages::new(), "bo").await;
    let time = answer.json()["timestamp"].as_u64().unwrap();
    assert!((before..=now()).contains(&time.into()));
    assert_eq!(
        answer.text(),
        format!(
            r#"{{"code":"OK","message":"Joined","data":{{"name":"bo"}},"timestamp":{time},"requestId":"r-1"}}"#
        )
    );
}

#[tokio::test]
async fn the_message_is_the_handlers_or_the_operations_or_the_apps() {
    let general = "envelope-message = Erledigt\nmember.welcome = Willkommen, { $name }\n";
    let of_operation = "envelope-message-join = Beigetreten";
    for (catalog, name, expected) in [
        (general, "bo", "Erledigt"),
        (&format!("{general}{of_operation}"), "bo", "Beigetreten"),
        (general, "vip", "Willkommen, vip"),
    ] {
        let answer = join(Messages::new().add("de", catalog), name).await;
        assert_eq!(answer.json()["message"], expected);
        assert_eq!(answer.header("content-language"), Some("de"));
    }

    let other_language = join(Messages::new().add("fr", general), "bo").await;
    assert_eq!(other_language.json()["message"], "Joined");
}
