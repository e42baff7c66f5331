//! Applying a request to an entity.

use serde_json::json;
use sestina_data::Changes;

use super::*;

#[tokio::test]
async fn a_field_is_renamed_ignored_or_skipped_and_the_changes_can_be_inspected() {
    let db = database().await;
    let authors = db.repo::<Author>();
    let row = authors
        .insert(NewAuthor {
            email: Some(Email("a@example.com".into())),
            ..author("ann")
        })
        .await
        .unwrap();
    let request = json!({"displayName": "anna", "email": null, "status": "ACTIVE", "level": -1, "captcha": "x", "version": 1});
    let apply = || {
        Changes::<Author>::from_request(&request)
            .rename("displayName", Author::NAME)
            .ignore("captcha")
    };

    let mut expected =
        json!({"name": {"old": "ann", "new": "anna"}, "level": {"old": 10, "new": -1}});
    assert_eq!(
        json!(apply().skip_nulls().build().unwrap().preview(&row)),
        expected
    );
    expected["email"] = json!({"old": "a@example.com", "new": null});
    assert_eq!(json!(apply().build().unwrap().preview(&row)), expected);

    let stored = authors.modify(1, apply().build().unwrap()).await.unwrap();
    assert_eq!(
        (&*stored.name, stored.email, stored.level),
        ("anna", None, Level::Senior)
    );
    assert_eq!(
        kind(authors.modify(1, apply().build().unwrap()).await),
        StoreErrorKind::StaleVersion
    );
}

#[test]
fn a_field_that_can_not_be_applied_is_an_error() {
    for (request, expected, field) in [
        (json!({"nickname": "a"}), StoreErrorKind::Misuse, None),
        (json!({"id": 2}), StoreErrorKind::Misuse, None),
        (json!({"origin": "a"}), StoreErrorKind::Misuse, None),
        (json!([]), StoreErrorKind::Misuse, None),
        (json!({"name": null}), StoreErrorKind::Invalid, Some("name")),
        (
            json!({"status": "ASLEEP"}),
            StoreErrorKind::Invalid,
            Some("status"),
        ),
        (
            json!({"settings": {"colours": 1}}),
            StoreErrorKind::Invalid,
            Some("settings"),
        ),
    ] {
        let error = Changes::<Author>::from_request(&request)
            .build()
            .err()
            .unwrap();
        assert_eq!(
            (error.kind(), error.field()),
            (expected, field),
            "{request}"
        );
    }
    assert_eq!(
        kind(Changes::<OrderRow>::from_request(&json!({"tenantId": 2})).build()),
        StoreErrorKind::Misuse
    );
}
