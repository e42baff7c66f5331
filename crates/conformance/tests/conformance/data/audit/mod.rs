//! The audit trail, over HTTP.

mod books;

use sestina::testing::{TestApp, Value, json};
use sestina::{App, AuditEntry, AuditSearch, AuditStatus, Caller, PageRequest, Settings};
use sestina_conformance::api::desk;
use sestina_data::{AuditLog, AuditStore, Dialect, Uuid};

use self::books::Books;
use super::transactions::raw;
use super::*;

struct Desk {
    db: TestDb,
    log: AuditLog,
    app: TestApp,
    id: String,
}

fn app(db: &Db, log: &AuditLog) -> App {
    crate::app(desk::service().book(Books(db.clone()))).audit(log.clone())
}

impl Desk {
    async fn open() -> Self {
        let db = database().await;
        let log = AuditLog::open(&db).await.unwrap();
        let id = db
            .repo::<BookRow>()
            .insert(book("old"))
            .await
            .unwrap()
            .id
            .to_string();
        Self {
            app: TestApp::new(app(&db, &log)),
            db,
            log,
            id,
        }
    }

    async fn edit(&self, how: &str, body: Value) -> u16 {
        self.app
            .as_user("ann")
            .patch(format!("/books/{}?how={how}", self.id))
            .json(&body)
            .await
            .status()
            .as_u16()
    }

    /// The oldest first.
    async fn entries(&self) -> Vec<AuditEntry> {
        self.log
            .page(AuditSearch::default(), &PageRequest::new(50))
            .await
            .unwrap()
            .into_items()
            .into_iter()
            .rev()
            .collect()
    }

    async fn outcomes(&self) -> Value {
        let outcome =
            |entry: AuditEntry| json!([format!("{:?}", entry.status), entry.error, entry.changes]);
        self.entries().await.into_iter().map(outcome).collect()
    }
}

#[tokio::test]
async fn rows_that_are_inserted_together_commit_with_an_entry_that_names_the_first() {
    let desk = Desk::open().await;
    desk.app
        .as_user("ann")
        .post("/books?how=in-bulk")
        .await
        .assert_status(201);

    let [entry] = &desk.entries().await[..] else {
        panic!("there is not one entry")
    };
    assert_eq!(entry.resource_id, Some(Uuid::from_u128(7).to_string()));
    assert_eq!(desk.db.repo::<BookRow>().all().count().await.unwrap(), 3);
}

#[tokio::test]
async fn an_update_records_who_changed_what() {
    let desk = Desk::open().await;
    let caller = desk
        .app
        .as_caller(Caller::new("7").with_username("ann").with_tenant("north"));
    let request = caller
        .patch(format!("/books/{}", desk.id.to_uppercase()))
        .header("x-request-id", "r-1");
    request
        .json(&json!({"heading": "new", "stock": 0, "price": "2.50"}))
        .await
        .assert_status(204);

    let [entry] = &desk.entries().await[..] else {
        panic!("there is not one entry")
    };
    let who = json!([
        entry.subject,
        entry.username,
        entry.tenant,
        entry.request_id,
        entry.operation_id
    ]);
    assert_eq!(who, json!(["7", "ann", "north", "r-1", "editBook"]));
    assert_eq!(
        json!([entry.action, entry.entity, entry.resource_id]),
        json!(["UPDATE", "Book", desk.id])
    );
    assert_eq!(Vec::from_iter(entry.changes.keys()), ["price", "title"]);
    assert_eq!(
        json!([entry.changes["title"], entry.changes["price"].new]),
        json!([{"old": "old", "new": "new"}, "2.50"])
    );
}

#[tokio::test]
async fn a_change_that_is_rolled_back_leaves_no_entry_of_it() {
    let desk = Desk::open().await;
    for (how, status) in [("refuse", 409), ("panic", 500), ("fail-after", 500)] {
        assert_eq!(desk.edit(how, json!({"heading": how})).await, status);
    }
    let failed = json!(["Failed", "INTERNAL_SERVER_ERROR", {}]);
    let committed = json!(["Success", null, {"title": {"old": "old", "new": "fail-after"}}]);
    assert_eq!(
        desk.outcomes().await,
        json!([["Refused", "NO", {}], failed, committed, failed])
    );
}

#[tokio::test]
async fn nothing_is_changed_or_shown_if_its_entry_can_not_be_stored() {
    let desk = Desk::open().await;
    raw(&desk.db, "ALTER TABLE sestina_audit RENAME TO out_of_reach")
        .await
        .unwrap();
    for how in ["plainly", "in-a-transaction"] {
        assert_eq!(desk.edit(how, json!({"heading": "new"})).await, 500);
    }
    let url = format!("/books/{}", desk.id);
    desk.app
        .as_role("CLERK")
        .delete(&url)
        .await
        .assert_status(500);
    desk.app
        .as_user("ann")
        .post("/books")
        .await
        .assert_status(500);
    desk.app.as_user("ann").get(&url).await.assert_status(503);
    assert_eq!(titles(&desk.db).await, ["old"]);
}

#[tokio::test]
async fn no_secret_is_recorded_under_any_name() {
    let desk = Desk::open().await;
    let other = desk
        .db
        .repo::<BookRow>()
        .insert(book("other"))
        .await
        .unwrap()
        .id;
    assert_eq!(
        desk.edit("more", json!({"pin": "s3cret", "stock": 1}))
            .await,
        204
    );
    assert_eq!(titles(&desk.db).await, ["other", "s3cret"]);
    let changes = json!({
        "stock": {"old": 0, "new": 11},
        format!("books[{other}].stock"): {"old": 0, "new": 10},
        "shelf": {"old": null, "new": {"row": 3}},
    });
    assert_eq!(desk.outcomes().await, json!([["Success", null, changes]]));
}

#[tokio::test]
async fn refusals_and_creations_are_recorded_and_x_audit_chooses_the_rest() {
    let desk = Desk::open().await;
    let ann = desk.app.as_user("ann");
    let nobody = desk.app.anonymous();
    let url = format!("/books/{}", desk.id);
    let made = ann.post("/books").await.json()["id"].take();
    let missing = desk
        .app
        .as_role("CLERK")
        .delete(format!("/books/{}", Uuid::nil()));
    let recorded = [
        ann.post("/books?how=elsewhere"),
        nobody.delete(&url),
        ann.delete("/books/%00"),
        missing,
        ann.get(&url),
        nobody.put("/knock"),
    ];
    for request in recorded.into_iter().chain([
        ann.get("/books"),
        ann.delete("/books"),
        nobody.post("/knock"),
    ]) {
        request.await;
    }
    let summary = |entry: AuditEntry| {
        json!([
            entry.action,
            entry.entity,
            entry.resource_id,
            entry.username,
            entry.error
        ])
    };
    let expected = json!([
        ["CREATE", "Book", made, "ann", null],
        ["CREATE", "Book", "remote-7", "ann", null],
        ["DELETE", "Book", desk.id, null, "UNAUTHORIZED"],
        ["DELETE", "Book", "\u{FFFD}", "ann", "FORBIDDEN"],
        ["DELETE", "Book", Uuid::nil(), "test-clerk", "GONE"],
        ["READ", "Book", desk.id, "ann", null],
        ["RING", "Bell", null, null, null],
    ]);
    assert_eq!(
        desk.entries()
            .await
            .into_iter()
            .map(summary)
            .collect::<Value>(),
        expected
    );

    let mut search = AuditSearch::default();
    (search.status, search.username) = (Some(AuditStatus::Refused), Some("ann".into()));
    assert_eq!(
        desk.log
            .page(search, &PageRequest::new(1))
            .await
            .unwrap()
            .total_count(),
        Some(1)
    );
    for edit in [
        "UPDATE sestina_audit SET action = 'X'",
        "DELETE FROM sestina_audit",
    ]
    .into_iter()
    .filter(|_| desk.db.dialect() != Dialect::MySql)
    {
        assert_eq!(
            raw(&desk.db, edit).await.unwrap_err().to_string(),
            "audit entries are never changed"
        );
    }
}

#[tokio::test]
async fn entries_can_be_kept_in_another_database_or_not_at_all() {
    let mut desk = Desk::open().await;
    let elsewhere = TestDb::empty().await;
    desk.log = AuditLog::open(&elsewhere).await.unwrap();
    desk.app = TestApp::new(app(&desk.db, &desk.log));
    desk.edit("plainly", json!({"stock": 2})).await;

    let settings = Settings::from_values(&[("AUDIT", "off")]);
    desk.app = TestApp::new(app(&desk.db, &desk.log).configure(&settings).unwrap());
    assert_eq!(desk.edit("plainly", json!({"stock": 3})).await, 204);
    assert_eq!(
        desk.outcomes().await,
        json!([["Success", null, {"stock": {"old": 0, "new": 2}}]])
    );
}

#[tokio::test]
async fn a_session_in_a_header_reaches_the_trail() {
    #[derive(Serialize, Deserialize)]
    struct Member(String);

    impl sestina::Session for Member {
        fn caller(&self) -> Caller {
            Caller::new(&self.0)
        }
    }
    let desk = Desk::open().await;
    let sessions =
        sestina::SignedSessions::new([7; 32], std::time::Duration::from_secs(60)).unwrap();
    let token = sessions.issue(&Member("bo".into())).unwrap();
    let client = TestApp::new(app(&desk.db, &desk.log).authenticator(sessions)).anonymous();
    client
        .get(format!("/books/{}", desk.id))
        .header("access-token", &token)
        .await
        .assert_status(204);
    assert_eq!(desk.entries().await[0].subject.as_deref(), Some("bo"));
}

#[tokio::test]
async fn a_whole_row_is_recorded_without_what_any_schema_keeps_secret() {
    let desk = Desk::open().await;
    desk.app
        .as_user("ann")
        .post("/books?how=as-a-volume")
        .await
        .assert_status(201);
    desk.app
        .as_role("CLERK")
        .delete(format!("/books/{}", desk.id))
        .await
        .assert_status(204);
    let entries = desk.entries().await;
    assert!(!entries[0].changes.contains_key("hidden"));
    assert!(entries[1].changes.contains_key("title"));
}

#[tokio::test]
async fn an_entity_that_says_what_it_is_audited_as_is_the_resource() {
    let desk = Desk::open().await;
    desk.app
        .as_user("ann")
        .post("/books?how=as-a-volume")
        .await
        .assert_status(201);
    assert_eq!(
        desk.entries().await[0].resource_id.as_deref(),
        Some("first")
    );
}

#[tokio::test]
async fn a_search_takes_several_ids_and_excludes() {
    let db = database().await;
    let log = AuditLog::open(&db).await.unwrap();
    for (action, entity, id, username) in [
        ("A", "Book", Some("1"), Some("ann")),
        ("B", "Book", Some("2"), Some("bo")),
        ("C", "Tag", Some("3"), None),
        ("D", "Bell", None, Some("ann")),
    ] {
        let mut entry = AuditEntry::new(action, entity);
        entry.resource_id = id.map(String::from);
        entry.username = username.map(String::from);
        log.record(entry).await.unwrap();
    }

    let actions = async |narrow: fn(&mut AuditSearch)| {
        let mut search = AuditSearch::default();
        narrow(&mut search);
        let page = log.page(search, &PageRequest::new(10)).await.unwrap();
        let mut actions: Vec<_> = page
            .into_items()
            .into_iter()
            .map(|entry| entry.action)
            .collect();
        actions.sort();
        actions.concat()
    };
    assert_eq!(
        actions(|search| search.resource_ids = vec!["1".into(), "3".into()]).await,
        "AC"
    );
    assert_eq!(
        actions(|search| search.excluded_resource_ids = vec!["1".into()]).await,
        "BCD"
    );
    assert_eq!(
        actions(|search| search.excluded_actions = vec!["A".into(), "D".into()]).await,
        "BC"
    );
    assert_eq!(
        actions(|search| search.excluded_entities = vec!["Book".into()]).await,
        "CD"
    );
    assert_eq!(
        actions(|search| search.excluded_usernames = vec!["ann".into()]).await,
        "BC"
    );
}
