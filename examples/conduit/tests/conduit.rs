use sestina::testing::{TestApp, TestClient, Value, json};
use sestina::{AuditSearch, Caller, PageRequest};
use sestina_data::AuditLog;
use sestina_data::testing::TestDb;

struct Site {
    app: TestApp,
    db: TestDb,
}

impl Site {
    async fn start() -> Self {
        let db = TestDb::new(&conduit::tables::MIGRATIONS).await;
        let app = TestApp::new(conduit::app(&db).await.unwrap());
        Self { app, db }
    }

    async fn register(&self, name: &str) -> TestClient {
        let user = json!({"username": name, "email": format!("{name}@example.com"), "password": "a long walk"});
        let answer = self
            .app
            .anonymous()
            .post("/api/users")
            .json(&json!({"user": user}))
            .await;
        let token = answer.assert_status(201).json()["user"]["token"].clone();
        self.app
            .with_token(&format!("Token {}", token.as_str().unwrap()))
    }
}

/// Returns its URL.
async fn publish(author: &TestClient, title: &str, tags: &[&str]) -> String {
    let article =
        json!({"title": title, "description": "About it", "body": "All of it", "tagList": tags});
    let answer = author
        .post("/api/articles")
        .json(&json!({"article": article}))
        .await;
    let slug = answer.assert_status(201).json()["article"]["slug"].clone();
    format!("/api/articles/{}", slug.as_str().unwrap())
}

async fn titles(reader: &TestClient, url: &str) -> Vec<Value> {
    let page = reader.get(url).await.assert_status(200).json();
    page["articles"]
        .as_array()
        .unwrap()
        .iter()
        .map(|article| article["title"].clone())
        .collect()
}

#[tokio::test]
async fn an_account_logs_in_and_is_changed() {
    let site = Site::start().await;
    let ann = site.register("ann").await;
    site.register("bo").await;
    let edit = |user: Value| ann.put("/api/user").json(&json!({"user": user}));
    let login = |password: &str| {
        let user = json!({"email": "ANN@example.com", "password": password});
        site.app
            .anonymous()
            .post("/api/users/login")
            .json(&json!({"user": user}))
    };

    edit(json!({"bio": "Writes", "image": "ann.png", "password": "a longer walk"}))
        .await
        .assert_status(200);
    let user = edit(json!({"image": ""})).await.json()["user"].clone();
    assert_eq!(
        (&user["bio"], &user["image"]),
        (&json!("Writes"), &Value::Null)
    );

    login("a longer walk").await.assert_status(200);
    for (answer, status, errors) in [
        (
            login("a long walk").await,
            401,
            json!({"credentials": ["invalid"]}),
        ),
        (
            edit(json!({"username": "BO"})).await,
            409,
            json!({"username": ["has already been taken"]}),
        ),
        (
            edit(json!({"email": " "})).await,
            422,
            json!({"email": ["can't be blank"]}),
        ),
        (
            site.app.anonymous().get("/api/user").await,
            401,
            json!({"token": ["is missing"]}),
        ),
    ] {
        assert_eq!(answer.assert_status(status).json()["errors"], errors);
    }
}

#[tokio::test]
async fn what_an_article_shows_depends_on_its_reader() {
    let site = Site::start().await;
    let ann = site.register("ann").await;
    let bo = site.register("bo").await;
    let url = publish(&ann, "On ink", &["pens", "ink"]).await;
    bo.post(format!("{url}/favorite")).await.assert_status(200);
    bo.post("/api/profiles/ann/follow").await.assert_status(200);

    for (reader, is_bo) in [(&bo, true), (&ann, false), (&site.app.anonymous(), false)] {
        let article = reader.get(&url).await.json()["article"].clone();
        assert_eq!(article["favorited"], is_bo);
        assert_eq!(article["author"]["following"], is_bo);
        assert_eq!(article["favoritesCount"], 1);
        assert_eq!(article["tagList"], json!(["pens", "ink"]));
    }
}

#[tokio::test]
async fn articles_are_filtered_and_paged() {
    let site = Site::start().await;
    let ann = site.register("ann").await;
    let bo = site.register("bo").await;
    let first = publish(&ann, "First", &["pens", "ink"]).await;
    publish(&bo, "Second", &["ink"]).await;
    publish(&ann, "Third", &[]).await;
    bo.post(format!("{first}/favorite"))
        .await
        .assert_status(200);
    ann.post("/api/profiles/bo/follow").await.assert_status(200);

    assert_eq!(
        titles(&ann, "/api/articles?limit=2&offset=1").await,
        ["Second", "First"]
    );
    assert_eq!(
        titles(&ann, "/api/articles?author=ann").await,
        ["Third", "First"]
    );
    assert_eq!(
        titles(&ann, "/api/articles?tag=ink&author=bo").await,
        ["Second"]
    );
    assert_eq!(titles(&ann, "/api/articles?favorited=bo").await, ["First"]);
    assert_eq!(titles(&ann, "/api/articles/feed").await, ["Second"]);
    assert_eq!(
        ann.get("/api/tags").await.json(),
        json!({"tags": ["ink", "pens"]})
    );
}

#[tokio::test]
async fn only_its_author_deletes_a_comment() {
    let site = Site::start().await;
    let ann = site.register("ann").await;
    let bo = site.register("bo").await;
    let comments = format!("{}/comments", publish(&ann, "On ink", &[]).await);
    let added = bo
        .post(&comments)
        .json(&json!({"comment": {"body": "Well put"}}))
        .await;
    let url = format!(
        "{comments}/{}",
        added.assert_status(201).json()["comment"]["id"]
    );

    ann.delete(&url).await.assert_status(403);
    bo.delete(&url).await.assert_status(204);
    assert_eq!(ann.get(&comments).await.json(), json!({"comments": []}));
}

#[tokio::test]
async fn an_articles_audit_entries_have_its_id_though_its_path_has_its_slug() {
    let site = Site::start().await;
    let ann = site.register("ann").await;
    let bo = site.register("bo").await;
    let url = publish(&ann, "On ink", &["ink"]).await;
    let edit = json!({"article": {"body": "Less of it"}});
    ann.put(&url).json(&edit).await.assert_status(200);
    bo.put(&url).json(&edit).await.assert_status(403);
    bo.post(format!("{url}/favorite")).await.assert_status(200);
    ann.delete(&url).await.assert_status(204);

    let mut search = AuditSearch::default();
    search.entity = Some("Article".to_owned());
    let log = AuditLog::open(&site.db).await.unwrap();
    let entries = log
        .page(search, &PageRequest::new(10))
        .await
        .unwrap()
        .into_items();
    let ids: Vec<_> = entries
        .iter()
        .map(|entry| entry.resource_id.as_deref())
        .collect();
    assert_eq!(ids, [Some("1"); 5]);
}

#[tokio::test]
async fn every_operation_admits_only_whom_the_contract_names() {
    let site = Site::start().await;
    site.register("ann").await;
    site.app
        .assert_access_rules_as(async || Caller::new("1"))
        .await;
}
