use std::task::Poll;

use futures_util::stream;
use serde_json::json;
use sestina::poem::Body;
use sestina::testing::TestApp;
use sestina::{App, Authenticator, Caller, Credential, CredentialKind, Error, RequestHead, Result};
use sestina_conformance::api::access::{self, *};

use crate::runtime::Failing;

pub struct Handlers;

impl GuardedApi for Handlers {
    async fn either(&self, caller: Caller, _: Option<EitherRequest>) -> Result<String> {
        Ok(caller.subject().to_owned())
    }

    async fn both(&self, caller: Caller) -> Result<String> {
        Ok(caller.subject().to_owned())
    }

    async fn owned(&self, caller: Caller, _: i64) -> Result<String> {
        Ok(caller.subject().to_owned())
    }

    async fn key_and_token(&self, caller: Caller) -> Result<String> {
        Ok(caller.subject().to_owned())
    }

    async fn any_scheme(&self, caller: Caller) -> Result<String> {
        Ok(caller.subject().to_owned())
    }

    async fn optional(&self, caller: Option<Caller>) -> Result<String> {
        Ok(caller
            .as_ref()
            .map_or("anonymous", Caller::subject)
            .to_owned())
    }

    async fn policy_page_owner(&self, caller: Caller, request: RequestHead) -> Result<bool> {
        match request.path_parameter::<i64>("id")? {
            0 => Err(Error::unavailable("no database")),
            id => Ok(id == 1 && caller.subject() == "owner"),
        }
    }
}

/// A secret is `ok`, and then what its holder has, with commas between.
struct Secrets;

impl Authenticator for Secrets {
    async fn authenticate(&self, credential: Credential, request: &RequestHead) -> Result<Caller> {
        let secret = match credential.kind() {
            CredentialKind::MutualTls => request.header("x-verified-client").unwrap_or_default(),
            _ => credential.secret(),
        };
        let held = secret
            .strip_prefix("ok")
            .ok_or_else(|| Error::unauthorized("TOKEN_EXPIRED", "Expired"))?
            .split(',');
        Ok(
            Caller::new(credential.username().unwrap_or(credential.scheme()))
                .with_roles(held.clone())
                .with_permissions(held),
        )
    }
}

fn unauthenticated() -> App {
    crate::app(access::service().guarded(Handlers).open(Failing::default()))
}

fn app() -> TestApp {
    TestApp::new(unauthenticated().authenticator(Secrets))
}

#[tokio::test]
async fn any_alternative_of_a_rule_admits() {
    let app = app();
    let anonymous = app.anonymous().post("/either").await;
    assert_eq!(
        anonymous
            .assert_error(401, "UNAUTHORIZED")
            .header("www-authenticate"),
        Some("Bearer")
    );
    app.with_token("stale")
        .post("/either")
        .await
        .assert_error(401, "TOKEN_EXPIRED");
    app.with_token("ok,EDITOR")
        .post("/either")
        .await
        .assert_error(403, "FORBIDDEN");
    app.with_token("ok,ROLE_ADMIN")
        .post("/either")
        .await
        .assert_status(200);
    app.as_role(roles::ADMIN)
        .post("/either")
        .await
        .assert_status(200);
    app.as_permitted(permissions::DOCS_PAGE_WRITE)
        .post("/either")
        .await
        .assert_status(200);
    app.as_permitted("ADMIN")
        .post("/either")
        .await
        .assert_status(403);
    assert_eq!(permissions::ALL, ["docs:page:write", "read"]);
}

#[tokio::test]
async fn a_partly_met_rule_has_its_own_code() {
    let app = app();
    app.as_user("u")
        .get("/both")
        .await
        .assert_error(403, "FORBIDDEN");
    app.as_role("EDITOR")
        .get("/both")
        .await
        .assert_error(403, "INSUFFICIENT_PERMISSIONS");
    app.with_token("ok,EDITOR,docs:page:write")
        .get("/both")
        .await
        .assert_status(200);
}

#[tokio::test]
async fn a_refused_caller_has_no_body_read_and_learns_nothing_of_validation() {
    let app = app();
    let unreadable = || {
        Body::from_bytes_stream(stream::poll_fn(
            |_| -> Poll<Option<std::io::Result<Vec<u8>>>> { panic!("read") },
        ))
    };
    app.anonymous()
        .post("/either")
        .body("application/json", unreadable())
        .await
        .assert_status(401);
    app.as_user("u")
        .post("/either")
        .body("text/html", unreadable())
        .await
        .assert_status(403);
    app.as_admin()
        .post("/either")
        .json(&json!({}))
        .await
        .assert_status(400);
    app.anonymous()
        .request("HEAD", "/both")
        .await
        .assert_status(401);
}

#[tokio::test]
async fn a_policy_is_asked_only_when_it_would_decide_and_its_failure_refuses() {
    let app = app();
    let editor = |subject| app.as_caller(Caller::new(subject).with_roles(["EDITOR"]));
    editor("owner").get("/pages/1").await.assert_status(200);
    editor("other").get("/pages/1").await.assert_status(403);
    editor("owner")
        .get("/pages/x")
        .await
        .assert_error(400, "VALIDATION_ERROR");
    editor("owner").get("/pages/0").await.assert_status(503);
    app.as_admin().get("/pages/0").await.assert_status(200);
    app.as_user("owner")
        .get("/pages/0")
        .await
        .assert_status(403);
}

#[tokio::test]
async fn schemes_in_one_entry_are_all_needed_each_with_its_own_scopes() {
    let app = app();
    let call = |token, key| {
        app.with_token(token)
            .get("/key-and-token")
            .header("x-key", key)
    };
    assert_eq!(call("ok,read", "ok").await.text(), "oauth");
    call("ok,read", "wrong").await.assert_status(401);
    call("ok", "ok,read").await.assert_status(403);
    app.with_token("ok,read")
        .get("/key-and-token")
        .await
        .assert_status(401);
    app.anonymous()
        .get("/key-and-token")
        .header("x-key", "ok")
        .await
        .assert_status(401);
}

#[tokio::test]
async fn each_kind_of_scheme_is_found() {
    let client = app().anonymous();
    let with = |name, value| client.get("/any-scheme").header(name, value);
    assert_eq!(
        with("authorization", "basic dXNlcjpvazpyZXN0").await.text(),
        "user"
    );
    assert_eq!(with("cookie", "a=b; session=ok").await.text(), "cookie");
    assert_eq!(with("x-verified-client", "ok").await.text(), "certificate");
    assert_eq!(client.get("/any-scheme?key=%6Fk").await.text(), "query");
    with("authorization", "Basic !!")
        .await
        .assert_error(401, "UNAUTHORIZED");
    with("authorization", "Bearer ok")
        .await
        .assert_error(401, "UNAUTHORIZED");
}

#[tokio::test]
async fn an_optional_scheme_admits_anonymous_callers_but_not_bad_credentials() {
    let app = app();
    assert_eq!(app.anonymous().get("/optional").await.text(), "anonymous");
    assert_eq!(app.with_token("ok").get("/optional").await.text(), "oauth");
    app.with_token("stale")
        .get("/optional")
        .await
        .assert_status(401);
}

#[tokio::test]
async fn with_no_authenticator_nobody_is_admitted() {
    let refused = TestApp::new(unauthenticated())
        .with_token("ok,ADMIN")
        .post("/either")
        .await;
    assert!(
        refused
            .assert_error(401, "UNAUTHORIZED")
            .cause()
            .unwrap()
            .contains("no authenticator")
    );
}
