//! Errors in the request's language, and in the app's format.

use serde_json::{Value, json};
use sestina::testing::{TestApp, TestResponse};
use sestina::{
    App, Error, ErrorCode, ErrorFormat, ErrorReport, Messages, ProblemJson, Result, Settings,
    StoreError, StoreErrorKind,
};
use sestina_conformance::api::access::{self, OpenApi};

use crate::access::Handlers;

const ENGLISH: &str = "
OUT_OF_STOCK = Only { $left ->
    [one] one { $sku } is
   *[other] { $left } of { $sku } are
} left
slow-down = Wait { $seconds } seconds
no-route = Lost?";
const KOREAN: &str = "\u{feff}OUT_OF_STOCK = { $sku } 재고 { $left }개\r\nPLAIN = 번역\r\nslow-down = { $minutes }분\r\nfield-a = 가";

#[derive(ErrorCode)]
enum StockError {
    #[code(409, "OUT_OF_STOCK")]
    Short { sku: String, left: u32 },
    #[code(429, "TOO_MANY_REQUESTS", key = "slow-down")]
    Hasty {
        #[code(retry_after)]
        seconds: u64,
    },
    #[code(400, "NEVER_WRITTEN")]
    Wordless,
    #[code(from)]
    Store(StoreError),
}

struct Refusing;

impl OpenApi for Refusing {
    async fn fail(&self, how: String) -> Result<String> {
        let own = match how.as_str() {
            "short" => StockError::Short {
                sku: "{ $left }".into(),
                left: 1,
            },
            "hasty" => StockError::Hasty { seconds: 7 },
            "wordless" => StockError::Wordless,
            "busy" => StoreError::new(StoreErrorKind::Busy, "locked").into(),
            "slow" => return Err(Error::timed_out("no answer")),
            "unwritten" => return Err(Error::not_implemented()),
            _ => return Err(Error::bad_request("PLAIN", "As written")),
        };
        Err(own.into())
    }
}

fn catalogs() -> Messages {
    Messages::new()
        .add("en", ENGLISH)
        .add("ko", KOREAN)
        .add("ko_KP", "PLAIN = 지역")
}

fn app() -> App {
    crate::app(access::service().guarded(Handlers).open(Refusing)).messages(catalogs())
}

async fn post(app: App, path: &str, language: &str) -> TestResponse {
    TestApp::new(app)
        .as_admin()
        .post(path)
        .header("accept-language", language)
        .json(&json!({}))
        .await
}

#[tokio::test]
async fn the_heaviest_language_that_has_the_message_is_used() {
    for (path, accepted, language, message) in [
        ("/fails/short", "", "en", "Only one { $left } is left"),
        ("/fails/short", "ko-KR", "ko", "{ $left } 재고 1개"),
        ("/fails/short", "id, ko;q=0.1", "ko", "{ $left } 재고 1개"),
        ("/fails/plain", "KO-kp", "ko-kp", "지역"),
        ("/fails/plain", "ko", "ko", "번역"),
        ("/fails/plain", "en, ko;q=0.9", "en", "As written"),
        ("/fails/hasty", "ko", "en", "Wait 7 seconds"),
        ("/fails/wordless", "ko", "en", "Never written"),
        (
            "/nowhere",
            "fr, en;q=0.4, id ; Q=0.5",
            "id",
            "Rute tersebut tidak ada",
        ),
        ("/nowhere", "id;q=0, ko;q=x, ;;,-, *;q=0.2", "en", "Lost?"),
    ] {
        let response = post(app(), path, accepted).await;
        assert_eq!(
            (
                response.header("content-language"),
                &response.json()["message"]
            ),
            (Some(language), &json!(message))
        );
        assert_eq!(response.header("vary"), Some("accept-language"));
    }
    assert_eq!(
        post(app(), "/fails/hasty", "")
            .await
            .assert_status(429)
            .header("retry-after"),
        Some("7")
    );
}

#[tokio::test]
async fn each_field_is_translated_with_its_label() {
    for (language, message, detail) in [
        ("ko", "요청 검증에 실패했습니다", "가은(는) 필수입니다"),
        ("id", "Validasi permintaan gagal", "A wajib diisi"),
    ] {
        let body = post(app(), "/either", language).await.json();
        assert_eq!(
            (&body["message"], &body["details"]),
            (&json!(message), &json!({"a": detail}))
        );
    }
    let mistyped = TestApp::new(app())
        .as_admin()
        .post("/either")
        .header("accept-language", "id")
        .json(&json!([]))
        .await;
    assert_eq!(
        mistyped.json()["details"],
        json!({"body": "Isi permintaan harus berupa objek"})
    );
}

#[tokio::test]
async fn the_header_and_the_default_are_settings() {
    let settings =
        Settings::from_values(&[("DEFAULT_LANGUAGE", "id-ID"), ("LANGUAGE_HEADER", "X-Lang")]);
    let client = TestApp::new(app().configure(&settings).unwrap()).anonymous();
    for (header, language) in [("accept-language", "id"), ("x-lang", "ko")] {
        assert_eq!(
            client
                .get("/nowhere")
                .header(header, "ko")
                .await
                .header("content-language"),
            Some(language)
        );
    }
}

#[test]
fn a_mistake_in_the_catalogs_stops_start_up() {
    for (messages, expected) in [
        (
            Messages::new().add("ko", "a = b\nc = { $d"),
            "the `ko` catalog, line 2: ",
        ),
        (
            Messages::new().add("not a tag", ""),
            "`not a tag` is not a language",
        ),
        (
            Messages::new().default_language("fr"),
            "the default language `fr` has no catalog",
        ),
    ] {
        let error = app()
            .messages(messages)
            .into_endpoint()
            .err()
            .unwrap()
            .to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn gaps_are_found_and_the_built_in_catalogs_have_none() {
    let messages = Messages::new().add("en", ENGLISH).add("ko", KOREAN);
    let expected = [
        "en lacks NEVER_WRITTEN",
        "en lacks PLAIN",
        "ko has slow-down with an argument that it is not given",
        "ko lacks NEVER_WRITTEN",
    ];
    assert_eq!(messages.gaps(StockError::messages()), expected);
    assert!(
        Messages::new()
            .add("fr", "")
            .gaps([])
            .contains(&"fr lacks required".to_owned())
    );
    assert_eq!(
        Messages::new().add("ko", "").add("id", "").gaps([]),
        [""; 0]
    );
}

#[tokio::test]
async fn the_codes_that_the_shop_never_sends_have_the_one_shape() {
    for (how, status, code, message) in [
        (
            "unwritten",
            501,
            "NOT_IMPLEMENTED",
            "This operation is not implemented yet",
        ),
        (
            "busy",
            503,
            "SERVICE_UNAVAILABLE",
            "The service is unavailable; try again later",
        ),
        (
            "slow",
            504,
            "GATEWAY_TIMEOUT",
            "A service that this one needs did not answer in time",
        ),
    ] {
        let path = format!("/fails/{how}");
        let expected = json!({"status": status, "error": code, "message": message, "method": "POST", "path": path});
        assert_eq!(
            post(app(), &path, "")
                .await
                .assert_status(status)
                .stable_json(),
            expected
        );
    }
    let partly = TestApp::new(app()).as_role("EDITOR").get("/both").await;
    let message = "This operation requires ROLE_EDITOR and docs:page:write";
    let expected = json!({"status": 403, "error": "INSUFFICIENT_PERMISSIONS", "message": message, "method": "GET", "path": "/both"});
    assert_eq!(partly.stable_json(), expected);
}

#[tokio::test]
async fn problem_json_is_built_in() {
    let response = post(app().error_format(ProblemJson), "/either", "").await;
    assert_eq!(
        response
            .assert_error(400, "VALIDATION_ERROR")
            .header("content-type"),
        Some("application/problem+json")
    );
    let expected = json!({
        "type": "about:blank", "title": "Bad Request", "status": 400, "detail": "Request validation failed",
        "instance": "/either", "code": "VALIDATION_ERROR", "errors": {"a": "A is required"},
    });
    assert_eq!(response.stable_json(), expected);
}

#[tokio::test]
async fn a_team_keeps_the_body_that_its_clients_know() {
    struct Ours;

    impl ErrorFormat for Ours {
        fn body(&self, error: &ErrorReport<'_>) -> impl serde::Serialize {
            let description = error.status.canonical_reason();
            json!({"code": error.code, "message": error.message, "description": description, "data": error.details})
        }
    }
    let body: Value = post(app().error_format(Ours), "/either", "id")
        .await
        .assert_status(400)
        .json();
    let message = "Validasi permintaan gagal";
    let data = json!({"a": "A wajib diisi"});
    assert_eq!(
        body,
        json!({"code": "VALIDATION_ERROR", "message": message, "description": "Bad Request", "data": data})
    );
}
