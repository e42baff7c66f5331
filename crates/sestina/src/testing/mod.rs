//! Calls an app in process, as any caller. Routing, the guard and validation are the real ones,
//! and responses are checked against the contract.
//!
//! ```
//! use sestina::App;
//! use sestina::testing::TestApp;
//!
//! # tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
//! let app = TestApp::new(App::new("shop", "1.0"));
//! let response = app.as_role("ADMIN").get("/health").await;
//! assert_eq!(response.assert_status(200).json()["status"], "UP");
//! # });
//! ```
//!
//! Like `assert!`, everything here panics on a mistake in the test.

mod access;
mod token;

use bytes::Bytes;
use futures_util::future::BoxFuture;
use poem::http::header::CONTENT_TYPE;
use poem::http::{HeaderMap, HeaderName, StatusCode};
use poem::{Body, Request};
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use serde_json::{Value, json};

use crate::app::App;
use crate::base::Refusal;
use crate::pipeline::HttpService;
use crate::request::{Caller, Impersonation};

/// An app under test. It hands out clients.
#[derive(Clone)]
pub struct TestApp(HttpService);

impl TestApp {
    /// Panics if the app would not start, for example with a tag that has no handler.
    #[track_caller]
    pub fn new(mut app: App) -> Self {
        app.checks_responses.get_or_insert(true);
        match app.into_service() {
            Ok(service) => Self(service),
            Err(error) => panic!("the app does not start: {error}"),
        }
    }

    /// A client with no credentials.
    pub fn anonymous(&self) -> TestClient {
        TestClient {
            service: self.0.clone(),
            caller: None,
            token: None,
        }
    }

    /// A client that counts as this caller under every security scheme. The authenticator is not
    /// asked.
    pub fn as_caller(&self, caller: Caller) -> TestClient {
        TestClient {
            caller: Some(Impersonation {
                caller,
                met_policies: Vec::new(),
            }),
            ..self.anonymous()
        }
    }

    /// An authenticated caller with no roles and no permissions.
    pub fn as_user(&self, subject: &str) -> TestClient {
        self.as_caller(Caller::new(subject))
    }

    /// A caller with one role, whose subject is named after it: `test-admin`.
    pub fn as_role(&self, role: &str) -> TestClient {
        self.as_caller(
            Caller::new(format!(
                "test-{}",
                role.trim_start_matches("ROLE_").to_lowercase()
            ))
            .with_roles([role]),
        )
    }

    /// A caller with `ROLE_ADMIN`.
    pub fn as_admin(&self) -> TestClient {
        self.as_role("ADMIN")
    }

    /// A caller with one permission.
    pub fn as_permitted(&self, permission: &str) -> TestClient {
        self.as_caller(Caller::new(format!("test-{permission}")).with_permissions([permission]))
    }

    /// A client that sends this token, for the app's own authenticator to verify. It is a bearer
    /// token, unless the contract reads only another header or a cookie.
    pub fn with_token(&self, token: &str) -> TestClient {
        TestClient {
            token: Some(token.to_owned()),
            ..self.anonymous()
        }
    }
}

/// Makes requests as one caller. A URL is a path with its context path, and a query if any.
#[derive(Clone)]
pub struct TestClient {
    service: HttpService,
    caller: Option<Impersonation>,
    token: Option<String>,
}

macro_rules! methods {
    ($($name:ident $method:literal),*) => {$(
        #[doc = concat!("Starts a ", $method, " request.")]
        #[track_caller]
        pub fn $name(&self, url: impl AsRef<str>) -> TestRequest {
            self.request($method, url)
        }
    )*};
}

impl TestClient {
    methods!(get "GET", post "POST", put "PUT", patch "PATCH", delete "DELETE");

    /// Starts a request with any method.
    #[track_caller]
    pub fn request(&self, method: &str, url: impl AsRef<str>) -> TestRequest {
        let method = method.parse().expect("not an HTTP method");
        let mut request = Request::builder()
            .method(method)
            .uri(url.as_ref().parse().expect("not a URL; percent-encode it"))
            .finish();
        if let Some(caller) = &self.caller {
            request.extensions_mut().insert(caller.clone());
        }
        let request = TestRequest {
            service: self.service.clone(),
            request,
        };
        match &self.token {
            Some(token) => {
                let (name, value) = token::header(&self.service, url.as_ref(), token);
                request.header(&name, &value)
            }
            None => request,
        }
    }
}

/// A request, which is sent when it is awaited.
#[must_use = "a request does nothing until it is awaited"]
pub struct TestRequest {
    service: HttpService,
    request: Request,
}

impl TestRequest {
    /// Adds a header.
    #[track_caller]
    pub fn header(mut self, name: &str, value: &str) -> Self {
        let name: HeaderName = name.parse().expect("not a header name");
        self.request
            .headers_mut()
            .append(name, value.parse().expect("not a header value"));
        self
    }

    /// Sets a JSON body.
    #[track_caller]
    pub fn json(self, body: &impl Serialize) -> Self {
        self.body(
            "application/json",
            serde_json::to_vec(body).expect("the body is not JSON"),
        )
    }

    /// Sets any body: bytes, text, or a `poem::Body` that streams.
    #[track_caller]
    pub fn body(mut self, content_type: &str, body: impl Into<Body>) -> Self {
        self.request.headers_mut().insert(
            CONTENT_TYPE,
            content_type.parse().expect("not a header value"),
        );
        self.request.set_body(body);
        self
    }
}

impl IntoFuture for TestRequest {
    type Output = TestResponse;
    type IntoFuture = BoxFuture<'static, TestResponse>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(async move {
            let (mut parts, body) = self.service.respond(self.request.into()).await.into_parts();
            let (code, cause) = parts
                .extensions
                .remove()
                .map_or((None, None), |Refusal { code, cause, .. }| {
                    (Some(code), cause)
                });
            let body = body.into_bytes().await.expect("the response broke off");
            TestResponse {
                status: parts.status,
                headers: parts.headers,
                body,
                code,
                cause,
            }
        })
    }
}

/// A whole response.
#[derive(Debug, Clone)]
pub struct TestResponse {
    status: StatusCode,
    headers: HeaderMap,
    body: Bytes,
    code: Option<String>,
    cause: Option<String>,
}

impl TestResponse {
    /// The status.
    pub fn status(&self) -> StatusCode {
        self.status
    }

    /// A header's first value.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// The body.
    pub fn bytes(&self) -> &[u8] {
        &self.body
    }

    /// The body as text.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    /// The body as JSON.
    #[track_caller]
    pub fn json(&self) -> Value {
        self.model()
    }

    /// An error's JSON without its `timestamp` and `requestId`, so that the rest can be compared
    /// whole.
    #[track_caller]
    pub fn stable_json(&self) -> Value {
        let mut body = self.json();
        if let Value::Object(members) = &mut body {
            members.retain(|name, _| name != "timestamp" && name != "requestId");
        }
        body
    }

    /// The body as a model.
    #[track_caller]
    pub fn model<T: DeserializeOwned>(&self) -> T {
        match serde_json::from_slice(&self.body) {
            Ok(model) => model,
            Err(error) => panic!("{error}, in {}", self.described()),
        }
    }

    /// The cause of an error, which a real client never sees.
    pub fn cause(&self) -> Option<&str> {
        self.cause.as_deref()
    }

    /// Panics with the body and the cause unless the status is this one.
    #[track_caller]
    pub fn assert_status(&self, status: u16) -> &Self {
        assert!(
            self.status == status,
            "expected {status}, got {}",
            self.described()
        );
        self
    }

    /// Panics unless this is an error with this status and code, in whatever format.
    #[track_caller]
    pub fn assert_error(&self, status: u16, code: &str) -> &Self {
        assert!(
            self.assert_status(status).code.as_deref() == Some(code),
            "expected {code}, got {}",
            self.described()
        );
        self
    }

    fn described(&self) -> String {
        let cause = self
            .cause
            .as_ref()
            .map(|cause| format!("\ncause: {cause}"))
            .unwrap_or_default();
        format!("{}: {}{cause}", self.status, self.text())
    }
}
