//! An existing poem-openapi service, beside generated routes.

use poem::web::Data;
use poem_openapi::param::{Path, Query};
use poem_openapi::payload::Json;
use poem_openapi::{Object, OpenApi, OpenApiService};
use sestina::testing::{TestApp, json};
use sestina::{Access, AuditSearch, Caller, Error, PageRequest, Service};
use sestina_data::AuditLog;

use crate::data::database;
use crate::orders::Orders;

#[derive(Object)]
struct Memo {
    #[oai(validator(max_length = 5))]
    text: String,
}

struct Memos;

#[OpenApi]
impl Memos {
    #[oai(path = "/memos/:id", method = "put", operation_id = "putMemo")]
    async fn put(
        &self,
        caller: Data<&Caller>,
        id: Path<u32>,
        memo: Json<Memo>,
    ) -> poem::Result<Json<String>> {
        match id.0 {
            0 => Err(Error::not_found("MEMO_NOT_FOUND", "No memo has this id"))?,
            1 => Err(poem::error::InternalServerError(std::io::Error::other(
                "the disk is s3cret",
            ))),
            2 => Err(poem::Error::from_string(
                "It is locked",
                sestina::StatusCode::CONFLICT,
            )),
            _ => Ok(Json(format!("{}: {}", caller.subject(), memo.text))),
        }
    }
}

/// It shares a path with `Memos`.
struct Extras;

#[OpenApi]
impl Extras {
    #[oai(path = "/memos/:id", method = "delete")]
    async fn delete(&self, id: Path<u32>) -> Json<u32> {
        Json(id.0)
    }

    #[oai(path = "/", method = "get")]
    async fn echo(&self, word: Query<Option<String>>) -> Json<Option<String>> {
        Json(word.0)
    }
}

fn memos(access: Access) -> Service {
    Service::code_first(
        OpenApiService::new((Memos, Extras), "Memos", "1").url_prefix("/desk"),
        access,
    )
    .unwrap()
}

#[tokio::test]
async fn it_is_behind_the_same_guard_error_shape_audit_and_docs() {
    let db = database().await;
    let log = AuditLog::open(&db).await.unwrap();
    let rule = Access::any_of(&["ROLE_ADMIN", "desk:memo:write"]);
    let app = Orders::new(&db)
        .app()
        .mount("/old/desk", memos(rule))
        .audit(log.clone())
        .body_limit(100);
    let app = TestApp::new(app);
    let put = |id: &str, text: &str| {
        app.as_admin()
            .put(format!("/old/desk/memos/{id}"))
            .json(&json!({"text": text}))
    };
    assert_eq!(
        put("7", "hi").await.assert_status(200).json(),
        "test-admin: hi"
    );
    let entry = log
        .page(AuditSearch::default(), &PageRequest::new(1))
        .await
        .unwrap()
        .into_items()
        .remove(0);
    assert_eq!(
        [entry.action, entry.entity, entry.resource_id.unwrap()],
        ["UPDATE", "Memos", "7"]
    );
    assert_eq!(app.as_admin().delete("/old/desk/memos/8").await.json(), 8);

    for (request, status, code) in [
        (app.anonymous().get("/old/desk"), 401, "UNAUTHORIZED"),
        (app.as_user("ann").get("/old/desk"), 403, "FORBIDDEN"),
        (
            app.as_admin().get("/old/desk/memos/7"),
            405,
            "METHOD_NOT_ALLOWED",
        ),
        (put("0", "hi"), 404, "MEMO_NOT_FOUND"),
        (put("1", "hi"), 500, "INTERNAL_SERVER_ERROR"),
        (put("2", "hi"), 409, "CONFLICT"),
        (put("7", &"x".repeat(100)), 413, "PAYLOAD_TOO_LARGE"),
        (
            put("7", "").body("text/plain", "hi"),
            415,
            "UNSUPPORTED_MEDIA_TYPE",
        ),
    ] {
        let refused = request.await;
        assert!(
            refused.assert_error(status, code).json()["requestId"].is_string()
                && !refused.text().contains("s3cret")
        );
    }
    for (request, field) in [(put("x", "hi"), "id"), (put("7", "too long"), "body")] {
        assert!(
            request.await.assert_error(400, "VALIDATION_ERROR").json()["details"][field]
                .is_string()
        );
    }
    assert_eq!(
        app.as_permitted("desk:memo:write")
            .get("/old/desk?word=a%20b")
            .await
            .json(),
        "a b"
    );
    let document = app.anonymous().get("/old/desk/openapi.json").await.json();
    assert_eq!(
        document["paths"]["/memos/{id}"]["put"]["security"],
        json!([{"sestinaBearer": []}])
    );
    assert_eq!(
        app.anonymous().get("/docs/index.json").await.json()["contracts"][1]["title"],
        "Memos"
    );
    app.assert_access_rules().await;
}

#[tokio::test]
async fn each_kind_of_access_admits_whom_it_says() {
    for (access, expected) in [
        (Access::public(), [200, 200]),
        (Access::authenticated(), [401, 200]),
        (Access::any_of(&[]), [401, 403]),
    ] {
        let app = TestApp::new(crate::app(memos(access)));
        assert_eq!(
            [
                app.anonymous().get("/").await.status(),
                app.as_admin().get("/").await.status()
            ],
            expected
        );
    }
}
