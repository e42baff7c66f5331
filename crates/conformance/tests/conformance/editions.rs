//! The types that edition 2 generates otherwise than edition 1.

use serde_json::{Value, from_value, json};
use sestina::testing::{TestApp, TestClient, TestResponse};
use sestina_conformance::edition_2::api::depot::models;
use sestina_conformance::seen::Seen;
use sestina_conformance::{AnyCredential, edition_2};

fn client() -> TestClient {
    TestApp::new(edition_2::app().authenticator(AnyCredential)).anonymous()
}

fn body_seen(response: &TestResponse) -> Value {
    Seen::of(response)
        .unwrap_or_else(|| panic!("{response:?}"))
        .arguments["_body"]
        .take()
}

#[test]
fn a_parent_is_an_enum_of_itself_and_all_its_children() {
    let gift = json!({"method": "GiftCard", "holder": "A", "greeting": "Enjoy"});
    let card = json!({"method": "Card", "holder": "A"});
    assert!(matches!(
        from_value(gift.clone()).unwrap(),
        models::Payment::GiftCard(_)
    ));
    assert!(matches!(
        from_value(gift).unwrap(),
        models::Card::GiftCard(_)
    ));
    assert!(matches!(
        from_value(card.clone()).unwrap(),
        models::Payment::Card(models::CardBase { .. })
    ));
    assert!(matches!(from_value(card).unwrap(), models::Card::Card(_)));
    assert!(matches!(
        from_value(json!({"method": "Payment"})).unwrap(),
        models::Payment::Payment(_)
    ));
}

#[tokio::test]
async fn the_child_that_a_tag_selects_is_the_one_that_judges() {
    let client = client();
    client
        .post("/depot/payments")
        .json(&json!({"method": "Card"}))
        .await
        .assert_status(400);
    client
        .post("/depot/cards")
        .json(&json!({"method": "Payment", "holder": "A"}))
        .await
        .assert_status(400);
    let numbered = json!({"method": "GiftCard", "holder": "A", "greeting": 1});
    client
        .post("/depot/cards")
        .json(&numbered)
        .await
        .assert_status(400);
}

#[tokio::test]
async fn a_merge_patch_gets_defaults_only_in_the_lists_that_it_replaces() {
    let sent = json!({"address": {"street": "Quay"}, "stops": [{}]}).to_string();
    let response = client()
        .patch("/depot/parcels")
        .body("application/merge-patch+json", sent)
        .await;
    assert_eq!(
        body_seen(&response),
        json!({"address": {"street": "Quay"}, "stops": [{"country": "NL"}]})
    );

    // What does not differ stays one type.
    let patch = models::ParcelPatch {
        speed: Some(models::Speed::Fast),
        ..Default::default()
    };
    assert_eq!(json!(patch), json!({"speed": "fast"}));
}

#[tokio::test]
async fn a_part_is_a_file_or_text_as_it_was_sent() {
    let client = client();
    let send = async |more_headers: &str, content: &str| {
        let body = format!(
            "--b\r\nContent-Disposition: form-data; name=picture{more_headers}\r\n\r\n{content}\r\n--b--"
        );
        client
            .post("/depot/labels")
            .body("multipart/form-data; boundary=b", body)
            .await
    };
    let text_seen = |response| Seen::of(&response).unwrap().text;
    assert!(text_seen(send("", "upload:1").await).contains(r#"String("upload:1")"#));
    assert!(text_seen(send("; filename=a.txt", "abc").await).contains("File(Upload"));
    assert!(text_seen(send("\r\nContent-Type: image/png", "abc").await).contains("File(Upload"));
    send("; filename=a.txt", &"a".repeat(21))
        .await
        .assert_status(400);
}

#[tokio::test]
async fn a_string_of_any_media_type_is_read_as_its_request_says() {
    let client = client();
    for (media_type, body) in [
        ("application/json", "\"fragile\""),
        ("text/json", "\"fragile\""),
        ("text/plain", "fragile"),
        ("image/png", "fragile"),
    ] {
        assert_eq!(
            body_seen(&client.put("/depot/labels").body(media_type, body).await),
            "fragile"
        );
    }
    client
        .put("/depot/labels")
        .body("text/plain", "very, very fragile")
        .await
        .assert_status(400);
}

#[tokio::test]
async fn a_fixed_header_tells_operations_on_one_path_apart() {
    let client = client();
    for (target, handler) in [("Open", "open_gate"), ("Close", "close_gate")] {
        let response = client.post("/depot").header("x-target", target).await;
        assert!(Seen::of(&response).unwrap().text.starts_with(handler));
    }
    client
        .post("/depot")
        .header("x-target", "Paint")
        .await
        .assert_status(400);
}
