//! poem's middleware around an app, and an app on a server of the user's own.

use std::sync::Arc;
use std::time::Duration;

use poem::middleware::{SetHeader, make};
use poem::{Endpoint, EndpointExt, Request};
use sestina::testing::TestApp;
use sestina::{App, Error, StatusCode};
use sestina_conformance::api::access;
use tokio::sync::Notify;

use crate::access::Handlers;
use crate::runtime::Failing;

async fn screen(request: Request) -> poem::Result<Request> {
    match request.header("x-screen") {
        Some("ours") => Err(Error::conflict("CLOSED", "It is closed"))?,
        Some("poem's") => Err(poem::Error::from_status(StatusCode::TOO_MANY_REQUESTS)),
        Some(_) => panic!("the fuse blew"),
        None => Ok(request),
    }
}

#[tokio::test]
async fn middleware_wraps_guarded_routes_and_its_refusals_take_the_usual_shape() {
    let app = crate::app(access::service().guarded(Handlers).open(Failing::default()))
        .middleware(SetHeader::new().overriding("x-layer", "inner"))
        .middleware(SetHeader::new().overriding("x-layer", "outer"))
        .middleware(make(|inner: poem::endpoint::BoxEndpoint<'static>| {
            inner.before(screen)
        }));
    let app = TestApp::new(app);
    assert_eq!(
        app.anonymous()
            .post("/either")
            .await
            .assert_status(401)
            .header("x-layer"),
        Some("outer")
    );
    app.as_admin().post("/either").await.assert_status(200);
    for (how, status, code) in [
        ("ours", 409, "CLOSED"),
        ("poem's", 429, "TOO_MANY_REQUESTS"),
        ("panic", 500, "INTERNAL_SERVER_ERROR"),
    ] {
        let refused = app.as_admin().post("/either").header("x-screen", how).await;
        assert_eq!(
            refused.assert_error(status, code).json()["requestId"],
            refused.header("x-request-id").unwrap()
        );
    }
}

#[tokio::test]
async fn an_endpoint_runs_its_jobs_when_it_is_asked_to() {
    let ran = Arc::new(Notify::new());
    let told = Arc::clone(&ran);
    let job = move || {
        told.notify_one();
        async { Ok::<_, Error>(()) }
    };
    let endpoint = App::new("jobs", "1")
        .every(Duration::from_secs(60), "tell", job)
        .into_endpoint()
        .unwrap();
    tokio::spawn(endpoint.run_workers());
    tokio::time::timeout(Duration::from_secs(30), ran.notified())
        .await
        .unwrap();
    assert_eq!(
        endpoint
            .get_response(Request::builder().uri_str("/health").finish())
            .await
            .status(),
        200
    );
}
