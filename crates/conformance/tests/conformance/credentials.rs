//! What a client presents: a token of the service's own, or its caller's credential.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use serde_json::json;
use sestina::client::{ClientCredentials, Connection, Method, TokenSource};
use sestina::testing::TestApp;
use sestina::{Authenticator, Caller, Credential, RequestHead, Result};
use sestina_conformance::api::{access, partner};

use crate::access::Handlers;
use crate::mock::Mock;
use crate::runtime::Failing;

fn own(issuer: &Mock) -> ClientCredentials {
    ClientCredentials::new(&issuer.origin, "desk", "hunter2").unwrap()
}

async fn token(source: &ClientCredentials) -> String {
    let token = source.token("").await;
    token.map_or_else(|error| error.code().to_owned(), Option::unwrap)
}

#[tokio::test]
async fn one_token_serves_all_calls_until_a_service_refuses_it() {
    let issuer = Mock::start(json!({"access_token": "first", "expires_in": "3600"})).await;
    let source = own(&issuer)
        .scopes(&["a:read", "b"])
        .parameter("audience", "api");
    let source = Arc::new(source.secret_in_body());
    assert_eq!(join_all((0..5).map(|_| token(&source))).await, ["first"; 5]);
    let bodies = Vec::from_iter(issuer.asked().into_iter().map(|asked| asked.body));
    let expected = "grant_type=client_credentials&scope=a%3Aread%20b&audience=api&client_id=desk&client_secret=hunter2";
    assert_eq!(bodies, [expected]);

    issuer.answer(200, json!({"access_token": "second", "expires_in": 3600}));
    let service = Mock::start(json!({})).await;
    let connection = Connection::direct(&service.origin).unwrap().token(source);
    for status in [403, 401, 401, 200] {
        service.answer(status, json!({}));
        drop(connection.request(Method::GET, &[]).send().await.unwrap());
    }
    let asked = service.asked();
    let sent = Vec::from_iter(asked.iter().map(|asked| asked.header("authorization")));
    assert_eq!(
        sent,
        [
            "Bearer first",
            "Bearer first",
            "Bearer second",
            "Bearer second"
        ]
    );
    assert_eq!(
        issuer.asked().len(),
        2,
        "a second refusal so soon is not about the token"
    );
}

#[tokio::test]
async fn a_token_is_renewed_before_it_ends_and_serves_on_while_that_fails() {
    let issuer = Mock::start(json!({"access_token": "first", "expires_in": 8})).await;
    let source = own(&issuer);
    assert_eq!(token(&source).await, "first");

    issuer.answer(401, json!({"error": "invalid_client"}));
    tokio::time::sleep(Duration::from_secs(4)).await;
    assert_eq!(token(&source).await, "first");
    assert_eq!(issuer.asked().len(), 2);
    assert_eq!(token(&own(&issuer)).await, "SERVICE_UNAVAILABLE");

    issuer.answer(200, json!({"access_token": "second"}));
    tokio::time::sleep(Duration::from_secs(1)).await;
    assert_eq!(token(&source).await, "second");
}

/// While it serves a request, it makes a generated call and a plain one.
struct Calling(Connection);

impl Authenticator for Calling {
    async fn authenticate(&self, _: Credential, _: &RequestHead) -> Result<Caller> {
        drop(
            access::client::Client::new(self.0.clone())
                .any_scheme()
                .await,
        );
        self.0.request(Method::GET, &["any-scheme"]).send().await?;
        Ok(Caller::new("ann"))
    }
}

#[tokio::test]
async fn a_callers_credential_goes_on_in_its_own_scheme_and_ours_never_takes_its_place() {
    for (path, header, expected) in [
        (
            "/any-scheme",
            ("authorization", "Basic YW5uOnA6dw=="),
            ["Basic YW5uOnA6dw==", "", ""],
        ),
        (
            "/any-scheme",
            ("cookie", "other=1; session=a+b=="),
            ["", "session=a+b==", ""],
        ),
        (
            "/any-scheme?key=a%26b&other=1",
            ("x-other", "1"),
            ["", "", "key=a%26b"],
        ),
    ] {
        let next = Mock::start(json!({})).await;
        let connection = Connection::direct(&next.origin).unwrap();
        let calling = Calling(connection.token("own".to_owned()).forward_credential());
        let service = access::service().guarded(Handlers).open(Failing::default());
        let app = TestApp::new(crate::app(service).authenticator(calling));
        app.anonymous()
            .get(path)
            .header(header.0, header.1)
            .await
            .assert_status(200);

        assert_eq!(next.asked().len(), 2);
        for asked in next.asked() {
            let query = asked.line.split_once('?').unwrap_or_default().1;
            assert_eq!(
                [asked.header("authorization"), asked.header("cookie"), query],
                expected
            );
        }
    }
}

/// While it serves a request, it calls a service that takes a bearer token or a key of its own.
struct CallingPartner(partner::client::Client);

impl Authenticator for CallingPartner {
    async fn authenticate(&self, _: Credential, _: &RequestHead) -> Result<Caller> {
        drop(self.0.either().await);
        drop(self.0.both().await);
        Ok(Caller::new("ann"))
    }
}

#[tokio::test]
async fn our_own_key_goes_beside_a_callers_token_and_not_as_its_alternative() {
    for (token, expected) in [
        (
            "Bearer theirs",
            [["Bearer theirs", ""], ["Bearer theirs", "own"]],
        ),
        ("Other theirs", [["", ""], ["", ""]]),
    ] {
        let next = Mock::start(json!({})).await;
        let connection = Connection::direct(&next.origin).unwrap();
        let connection = connection.token("own".to_owned()).forward_credential();
        let calling = CallingPartner(partner::client::Client::new(connection));
        let service = access::service().guarded(Handlers).open(Failing::default());
        let app = TestApp::new(crate::app(service).authenticator(calling));
        let request = app.anonymous().get("/any-scheme?key=1");
        request
            .header("authorization", token)
            .await
            .assert_status(200);

        let asked = next.asked();
        let sent = asked
            .iter()
            .map(|it| [it.header("authorization"), it.header("x-service-key")]);
        assert_eq!(Vec::from_iter(sent), expected);
    }
}
