//! Rate limits, caching, compression, tags and unknown fields, all from the contract.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use sestina::testing::{TestApp, json};
use sestina::{
    App, AuditEntry, AuditStore, Caller, ETag, Error, RequestHead, Result, Settings, StoreError,
};
use sestina_conformance::moved::api::rules::{self, AuthorApi, DefaultApi, Draft};

type Memo = std::collections::BTreeMap<String, String>;

#[derive(Default)]
pub struct Memos {
    version: AtomicI64,
}

impl DefaultApi for Memos {
    async fn spend(&self, _: Caller) -> Result<()> {
        Ok(())
    }

    async fn peek(&self) -> Result<()> {
        Ok(())
    }

    /// The test chooses the answer's one field.
    async fn get_memo(&self) -> Result<Memo> {
        ETag::report_version(self.version.load(Ordering::SeqCst))?;
        let request = RequestHead::current().unwrap();
        let name = request.header("x-field").unwrap_or("text");
        Ok(Memo::from([(name.to_owned(), "ink ".repeat(500))]))
    }

    async fn put_memo(&self, _: Draft) -> Result<Memo> {
        ETag::report_version(self.version.load(Ordering::SeqCst))?;
        ETag::report_version(self.version.fetch_add(1, Ordering::SeqCst) + 1)?;
        Ok(Memo::new())
    }

    /// It forgets to tell the version.
    async fn delete_memo(&self) -> Result<()> {
        Ok(())
    }
}

impl AuthorApi for Memos {
    async fn save_author(&self, _: String) -> Result<()> {
        Err(Error::not_implemented())
    }

    async fn rename_author(&self, _: i64, _: String) -> Result<()> {
        Err(Error::not_implemented())
    }
}

#[derive(Clone, Default)]
struct Counter(Arc<AtomicI64>);

impl AuditStore for Counter {
    async fn record(&self, _: AuditEntry) -> Result<(), StoreError> {
        self.0.fetch_add(1, Ordering::SeqCst);
        Ok(())
    }
}

fn app() -> App {
    crate::app(
        rules::service()
            .default(Memos::default())
            .author(Memos::default()),
    )
}

#[tokio::test(start_paused = true)]
async fn each_caller_has_so_many_requests_and_is_told_how_long_to_wait() {
    let entries = Counter::default();
    let app = TestApp::new(app().audit(entries.clone()));
    let ann = app.as_user("ann");
    for _ in 0..2 {
        ann.post("/quota").await.assert_status(204);
        app.anonymous().post("/quota").await.assert_status(401);
    }

    tokio::time::advance(Duration::from_secs(45)).await;
    let refused = ann.post("/quota").await;
    refused.assert_error(429, "TOO_MANY_REQUESTS");
    assert_eq!(refused.header("retry-after"), Some("15"));
    app.anonymous().post("/quota").await.assert_status(429);
    assert_eq!(entries.0.load(Ordering::SeqCst), 4, "a 429 costs no write");
    app.as_user("bob").post("/quota").await.assert_status(204);

    tokio::time::advance(Duration::from_secs(15)).await;
    ann.post("/quota").await.assert_status(204);
}

#[tokio::test]
async fn a_limit_by_address_counts_all_callers_together_and_a_setting_turns_limits_off() {
    let limited = TestApp::new(app());
    limited
        .as_user("ann")
        .get("/quota")
        .await
        .assert_status(204);
    limited
        .as_user("bob")
        .get("/quota")
        .await
        .assert_status(429);

    let off = Settings::from_values(&[("SESTINA_RATE_LIMITS", "off")]);
    let free = TestApp::new(app().configure(&off).unwrap()).anonymous();
    for _ in 0..3 {
        free.get("/quota").await.assert_status(204);
    }
}

#[tokio::test]
async fn a_second_mount_allows_no_more_requests() {
    let alias = rules::service()
        .default(Memos::default())
        .author(Memos::default());
    let client = TestApp::new(app().mount("/old", alias)).anonymous();
    client.get("/old/quota").await.assert_status(204);
    client.get("/quota").await.assert_status(429);
}

#[tokio::test]
async fn cache_control_is_for_successes_and_no_error_is_kept() {
    let client = TestApp::new(app()).anonymous();
    let stated = Some("private, max-age=5");
    assert_eq!(client.get("/quota").await.header("cache-control"), stated);
    assert_eq!(
        client.get("/quota").await.header("cache-control"),
        Some("no-store")
    );
    let unchanged = client.get("/memo").header("if-none-match", "*").await;
    assert_eq!(unchanged.assert_status(304).header("cache-control"), stated);
}

#[tokio::test]
async fn an_answer_is_compressed_only_for_a_client_that_asks_and_never_with_a_token() {
    let client = TestApp::new(app().compress_responses(true)).anonymous();
    for (accepted, field, is_compressed) in [
        ("gzip", "text", true),
        ("br, GZIP;q=0.5", "text", true),
        ("*", "nextPageToken", true),
        ("gzip;q=0, *", "text", false),
        ("br", "text", false),
        ("gzip", "access_token", false),
        ("gzip", "clientSecret", false),
    ] {
        let request = client.get("/memo").header("accept-encoding", accepted);
        let answer = request.header("x-field", field).await;
        assert_eq!(
            answer.header("content-encoding").is_some(),
            is_compressed,
            "{accepted} {field}"
        );
        assert_eq!(answer.bytes().len() < 1000, is_compressed);
        assert_eq!(answer.header("vary"), Some("Accept-Encoding"));
    }

    let unasked = TestApp::new(app())
        .anonymous()
        .get("/memo")
        .header("accept-encoding", "gzip");
    assert_eq!(unasked.await.header("content-encoding"), None);
}

#[tokio::test]
async fn a_compressed_answer_has_a_tag_of_its_own_which_works_as_the_plain_one_does() {
    let client = TestApp::new(app().compress_responses(true)).anonymous();
    let read = || client.get("/memo").header("accept-encoding", "gzip");
    let first = read().await;
    let tag = first.header("etag").unwrap();
    assert_ne!(client.get("/memo").await.header("etag"), Some(tag));
    let unchanged = read().header("if-none-match", tag).await;
    assert_eq!(unchanged.assert_status(304).header("etag"), Some(tag));

    let put = || client.put("/memo").header("if-match", tag).json(&json!({}));
    put().await.assert_status(200);
    put().await.assert_status(412);
    read().header("if-none-match", tag).await.assert_status(200);
    let create_only = client
        .put("/memo")
        .header("if-none-match", "*")
        .json(&json!({}));
    create_only.await.assert_status(412);
}

#[tokio::test]
async fn a_condition_that_nothing_has_checked_is_no_success() {
    let client = TestApp::new(app()).anonymous();
    client.delete("/memo").await.assert_status(204);
    let unchecked = client.delete("/memo").header("if-match", "\"0\"").await;
    assert!(
        unchecked
            .assert_status(500)
            .cause()
            .unwrap()
            .contains("ETag::report_version")
    );
}

#[tokio::test]
async fn unknown_fields_are_refused_at_any_depth_unless_a_schema_provides_for_them() {
    let client = TestApp::new(app()).anonymous();
    let known = json!({
        "id": "sent back",
        "title": "a",
        "lines": [{"text": "b"}],
        "anything": {"c": {"d": 1}},
        "open": {"e": 1},
        "mark": {"flag": true, "colour": "red"},
    });
    client.put("/memo").json(&known).await.assert_status(200);

    let unknown = json!({"titel": "a", "lines": [{}, {"txet": "b"}], "mark": {"star": true, "colour": "red"}});
    let refused = client.put("/memo").json(&unknown).await;
    let details = refused.assert_status(400).json()["details"].clone();
    let mut fields = Vec::from_iter(details.as_object().unwrap().keys());
    fields.sort();
    assert_eq!(fields, ["lines[1].txet", "mark.colour", "titel"]);
}
