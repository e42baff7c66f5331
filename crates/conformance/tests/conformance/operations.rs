//! What an operator sets and sees: settings, CORS and metrics.

use sestina::testing::{TestApp, TestResponse, json};
use sestina::{App, Setting, Settings};

use crate::data::database;
use crate::orders::Orders;

fn configured(app: App, settings: &[(&'static str, &str)]) -> TestApp {
    TestApp::new(app.configure(&Settings::from_values(settings)).unwrap())
}

fn cors<'r>(response: &'r TestResponse, name: &str) -> Option<&'r str> {
    response.header(&format!("access-control-{name}"))
}

#[test]
fn a_setting_cannot_stand_for_one_that_does_not_exist() {
    const OWN: Setting = Setting::new("SERVER_PORT", "").stands_for("PROT");
    let mistake = Settings::load_from(&[OWN], &[], ["x".into()])
        .err()
        .unwrap();
    assert_eq!(
        mistake.to_string(),
        "SERVER_PORT stands for PROT, which is no built-in setting"
    );
}

#[test]
fn every_wrong_setting_is_reported_at_once_and_no_secret_is_repeated() {
    const OWN: Setting = Setting::new("PAY_KEY", "").must_be("longer", |key| key.len() > 9);
    let flags = "x --pay-key=s3cret --max-in-flight=0 --handler-timeout=NaN --trusted-proxies=0.0.0.0/0 \
        --cors-origins=* --cors-credentials=on --jwt-algorithms=HS256 --gateway-url=http://u:s3cret@host --client-retries=x";
    let mistakes = Settings::load_from(&[OWN], &[], flags.split_whitespace().map(Into::into))
        .err()
        .unwrap();
    let expected = r#"TRUSTED_PROXIES must be addresses or networks with commas between, and not every address, not "0.0.0.0/0"
CORS_CREDENTIALS needs CORS_ORIGINS to name its origins
MAX_IN_FLIGHT must be a whole number above 0, not "0"
HANDLER_TIMEOUT must be seconds above 0, not "NaN"
JWT_ISSUER is not set. Accept bearer tokens with this `iss`, unless the app has its own authenticator
JWT_AUDIENCE is not set. The `aud` that a token must have
`HS256` is not a public-key algorithm, such as RS256, ES256 or EdDSA
GATEWAY_URL must be an http or https URL with no query and no password
CLIENT_RETRIES must be counts, as in `2,pay=0`
PAY_KEY must be longer"#;
    assert_eq!(mistakes.to_string(), expected);
    for origin in [
        "shop.example.com",
        "https://shop.example.com/",
        "https://*.example.com",
        "null",
    ] {
        assert!(
            App::new("a", "1")
                .configure(&Settings::from_values(&[("CORS_ORIGINS", origin)]))
                .is_err(),
            "{origin}"
        );
    }
}

#[tokio::test]
async fn only_the_pages_of_listed_origins_may_read_answers_and_refusals() {
    const ORIGIN: &str = "https://shop.example.com";
    let db = database().await;
    let preflight = |app: &TestApp, origin| {
        let request = app
            .anonymous()
            .request("OPTIONS", "/orders")
            .header("origin", origin);
        request
            .header("access-control-request-method", "POST")
            .header("access-control-request-headers", "authorization")
    };
    let listed = [
        (
            "CORS_ORIGINS",
            "http://localhost:3000, https://Shop.example.com:443",
        ),
        ("CORS_CREDENTIALS", "on"),
    ];
    let app = configured(Orders::new(&db).app(), &listed);
    let allowed = preflight(&app, ORIGIN).await;
    assert_eq!(
        ["origin", "methods", "headers", "credentials"]
            .map(|name| cors(allowed.assert_status(204), &format!("allow-{name}"))),
        [ORIGIN, "POST", "authorization", "true"].map(Some)
    );
    let refused = app
        .anonymous()
        .post("/orders")
        .header("origin", ORIGIN)
        .await;
    assert_eq!(
        cors(refused.assert_status(401), "allow-origin"),
        Some(ORIGIN)
    );
    assert!(
        cors(&refused, "expose-headers")
            .unwrap()
            .contains("x-request-id")
    );

    let stranger = "https://shop.example.com.example.org";
    assert_eq!(
        cors(
            preflight(&app, stranger).await.assert_status(403),
            "allow-origin"
        ),
        None
    );
    let answer = app
        .anonymous()
        .get("/info")
        .header("origin", stranger)
        .await;
    assert_eq!(
        (cors(&answer, "allow-origin"), answer.header("vary")),
        (None, Some("origin"))
    );

    let open = preflight(
        &configured(Orders::new(&db).app(), &[("CORS_ORIGINS", "*")]),
        stranger,
    )
    .await;
    assert_eq!(
        (
            cors(&open, "allow-origin"),
            cors(&open, "allow-credentials")
        ),
        (Some("*"), None)
    );
    assert_eq!(
        cors(
            preflight(&configured(Orders::new(&db).app(), &[]), ORIGIN)
                .await
                .assert_status(405),
            "allow-origin"
        ),
        None
    );
}

#[tokio::test]
async fn metrics_count_by_operation_and_status_and_never_by_what_a_client_chose() {
    let db = database().await;
    let app = TestApp::new(Orders::new(&db).app());
    for client in [app.as_user("ann"), app.as_user("bob"), app.anonymous()] {
        client.post("/orders").json(&json!({"steps": []})).await;
    }
    for path in ["/a", "/b", "/health", "/metrics"] {
        app.anonymous().get(path).await;
    }
    let text = app.anonymous().get("/metrics").await.text();
    let mut counts: Vec<_> = text
        .lines()
        .filter_map(|line| line.strip_prefix("http_server_request_duration_seconds_count"))
        .collect();
    counts.sort_unstable();
    let expected = [
        r#"{context="",operation="",status="404"} 2"#,
        r#"{context="/",operation="place",status="201"} 2"#,
        r#"{context="/",operation="place",status="401"} 1"#,
    ];
    assert_eq!(counts, expected);
}
