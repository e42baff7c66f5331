//! Errors in the body that a contract declares, and in a format for each mount.

use serde::Serialize;
use serde_json::json;
use sestina::client::Connection;
use sestina::testing::{TestApp, TestResponse};
use sestina::types::DateTime;
use sestina::{
    App, Authenticator, Caller, Credential, Error, ErrorCode, ErrorFormat, ErrorReport, Message,
    Messages, ProblemJson, RequestHead, Result, StatusCode,
};
use sestina_conformance::moved::api::{always_ok, coded, profiles};

use crate::client::serve;

#[derive(Debug, ErrorCode)]
enum MemberError {
    #[code(
        409,
        "NAME_TAKEN",
        key = "member.name.taken",
        description = "member.name.advice"
    )]
    Taken {
        name: String,
        #[code(data)]
        free: Suggestion,
    },
}

#[derive(Debug, Serialize)]
struct Suggestion {
    name: &'static str,
}

struct Handlers;

impl coded::DefaultApi for Handlers {
    async fn join(
        &self,
        _: Caller,
        _: coded::JoinParams,
        member: coded::Member,
    ) -> Result<coded::Member> {
        match member.name.as_str() {
            "ada" => Err(MemberError::Taken {
                name: member.name,
                free: Suggestion { name: "ada2" },
            }
            .into()),
            "panic" => panic!("a secret"),
            "vip" => {
                sestina::set_envelope_message(Message::new("member.welcome").with("name", "vip"));
                Ok(member)
            }
            _ => Ok(member),
        }
    }
}

impl always_ok::DefaultApi for Handlers {
    async fn balance(
        &self,
        _: Caller,
        params: always_ok::BalanceParams,
    ) -> Result<always_ok::BalanceResponse> {
        match params.account {
            1 => Ok(always_ok::BalanceResponse { amount: Some(7) }),
            _ => Err(Error::not_found("NO_ACCOUNT", "No account has this number")),
        }
    }
}

impl profiles::DefaultApi for Handlers {
    async fn put_profile(&self, _: Caller, _: profiles::PutProfileRequest) -> Result<()> {
        Ok(())
    }
}

struct Tokens;

impl Authenticator for Tokens {
    async fn authenticate(&self, credential: Credential, _: &RequestHead) -> Result<Caller> {
        match credential.secret() {
            "good" => Ok(Caller::new("ann").with_roles(["ROLE_CLERK"])),
            "old" => Err(Error::expired_token()),
            _ => Err(Error::unauthorized("WHO", "Who?")),
        }
    }
}

const ENGLISH: &str = "
member.name.taken={0} is taken
member.name.advice=Choose another name than {name}
member.name.size={0} needs {min} to {max} letters
";

pub fn app() -> App {
    App::new("profile", "1.0.0")
        .mount("/club", coded::service().default(Handlers))
        .mount("/bank", always_ok::service().default(Handlers))
        .mount("/profile", profiles::service().default(Handlers))
        .authenticator(Tokens)
        .messages(Messages::new().add_properties("en", ENGLISH))
}

async fn join(query: &str, member: serde_json::Value) -> TestResponse {
    let caller = TestApp::new(app()).as_user("ann");
    caller
        .post(format!("/club/members{query}"))
        .json(&member)
        .await
}

fn assert_answer(answer: &TestResponse, status: u16, body: &str) {
    assert_eq!(
        (answer.status().as_u16(), answer.text().as_str()),
        (status, body)
    );
}

#[tokio::test]
async fn a_body_of_code_message_description_and_data() {
    assert_answer(
        &join("", json!({"name": "ada"})).await,
        409,
        r#"{"code":"NAME_TAKEN","message":"ada is taken","description":"Choose another name than ada","data":{"name":"ada2"}}"#,
    );
    assert_answer(
        &join("", json!({"name": 7, "age": true})).await,
        422,
        r#"{"code":"E1001","message":"Request validation failed","description":"Age must be an integer; Name must be a string","data":null}"#,
    );
    assert_answer(
        &join("", json!({"name": "panic"})).await,
        500,
        r#"{"code":"INTERNAL_SERVER_ERROR","message":"Something went wrong on our side","description":"","data":null}"#,
    );

    let anonymous = TestApp::new(app()).anonymous();
    assert_answer(
        &anonymous.post("/club/members").await,
        401,
        r#"{"code":"UNAUTHORIZED","message":"Authentication is required","description":"","data":null}"#,
    );
    assert_answer(
        &anonymous.get("/club/nowhere").await,
        404,
        r#"{"code":"NOT_FOUND","message":"There is no such route","description":"","data":null}"#,
    );
    assert_eq!(anonymous.get("/clubs").await.json()["error"], "NOT_FOUND");
}

#[tokio::test]
async fn a_constraint_has_its_own_message_or_key() {
    for (query, member, expected) in [
        ("", json!({}), "Who are you?"),
        ("", json!({"name": "a"}), "Name needs 2 to 8 letters"),
        (
            "",
            json!({"name": "bo", "phone": "x"}),
            r"Digits only, as in ^\d+$",
        ),
        (
            "",
            json!({"name": "bo", "age": 3}),
            "Age must be at least 18",
        ),
        (
            "",
            json!({"name": "bo", "tags": ["a", "b"]}),
            "From 0 to 1 tags",
        ),
        (
            "",
            json!({"name": "bo", "tags": ["long"]}),
            "Tags[0] must have at most 3 characters",
        ),
        ("?seats=5", json!({"name": "bo"}), "At most 4 seats"),
        ("?rooms=5", json!({"name": "bo"}), "Rooms must be at most 4"),
    ] {
        assert_eq!(join(query, member).await.json()["description"], expected);
    }
}

#[tokio::test]
async fn a_body_that_is_sent_with_200() {
    let app = TestApp::new(app());
    let clerk = app.as_role("ROLE_CLERK");
    assert_answer(
        &clerk.get("/bank/balance?account=1").await,
        200,
        r#"{"amount":7}"#,
    );
    for (answer, body) in [
        (
            clerk.get("/bank/balance?account=2").await,
            r#"{"status":"FAIL","errorCode":"NO_ACCOUNT","message":"No account has this number"}"#,
        ),
        (
            clerk.get("/bank/balance").await,
            r#"{"status":"FAIL","errorCode":"VALIDATION_ERROR","message":"Account is required"}"#,
        ),
        (
            app.as_user("bo").get("/bank/balance").await,
            r#"{"status":"FAIL","errorCode":"FORBIDDEN","message":"This operation requires ROLE_CLERK"}"#,
        ),
    ] {
        assert_answer(&answer, 200, body);
    }
    app.assert_access_rules().await;
}

#[tokio::test]
async fn the_client_does_not_take_an_error_with_200_for_a_success() {
    let origin = serve(app().into_endpoint().unwrap()).await;
    let connection = Connection::direct(&format!("{origin}/bank")).unwrap();
    let client = always_ok::client::Client::new(connection.token("good".to_owned()));

    let found = client
        .balance(always_ok::BalanceParams { account: 1 })
        .await;
    assert_eq!(found.unwrap().amount, Some(7));
    let missing = client
        .balance(always_ok::BalanceParams { account: 2 })
        .await;
    assert_eq!(
        missing.unwrap_err().to_string(),
        "NO_ACCOUNT: No account has this number"
    );
}

#[tokio::test]
async fn a_body_with_the_requests_facts_and_a_list_of_faults() {
    let app = TestApp::new(app());
    let invalid = app
        .as_user("ann")
        .put("/profile/me")
        .json(&json!({"phone": "12345"}));
    let invalid = invalid.header("x-request-id", "r-1").await;
    let time = invalid.json()["timestamp"].as_str().unwrap().to_owned();
    DateTime::parse_from_rfc3339(&time).unwrap();
    assert_eq!(
        invalid.text().replace(&time, "TIME"),
        concat!(
            r#"{"timestamp":"TIME","service":"profile","path":"/profile/me","method":"PUT","status":400,"#,
            r#""code":"bad_request:validation","message":"Request validation failed","requestId":"r-1","#,
            r#""upstream":{"errors":[{"field":"fullName","message":"Full name is required"},"#,
            r#"{"field":"phone","message":"Phone must have at most 4 characters"}]}}"#,
        )
    );

    let anonymous = app
        .anonymous()
        .put("/profile/me")
        .header("x-request-id", "r-2")
        .await;
    assert_eq!(
        anonymous.text().split_once(',').unwrap().1,
        concat!(
            r#""service":"profile","path":"/profile/me","method":"PUT","status":401,"#,
            r#""code":"UNAUTHORIZED","message":"Authentication is required","requestId":"r-2"}"#,
        )
    );
}

struct Telling;

impl ErrorFormat for Telling {
    fn body(&self, error: &ErrorReport<'_>) -> impl Serialize {
        let keywords: Vec<_> = error
            .faults
            .iter()
            .map(|fault| format!("{} {}", fault.field, fault.keyword))
            .collect();
        json!([
            error.status.as_u16(),
            error.credential.map(|fault| format!("{fault:?}")),
            keywords
        ])
    }

    fn status(&self, error: &ErrorReport<'_>) -> StatusCode {
        if error.faults.is_empty() {
            StatusCode::OK
        } else {
            StatusCode::UNPROCESSABLE_ENTITY
        }
    }
}

#[tokio::test]
async fn a_mounts_format_chooses_the_status_and_sees_what_failed() {
    let app = TestApp::new(
        app()
            .error_format(ProblemJson)
            .error_format_at("/profile/", Telling),
    );
    assert_answer(
        &app.anonymous().put("/profile/me").await,
        200,
        r#"[401,"Missing",[]]"#,
    );
    assert_answer(
        &app.with_token("bad").put("/profile/me").await,
        200,
        r#"[401,"Invalid",[]]"#,
    );
    assert_answer(
        &app.with_token("old").put("/profile/me").await,
        200,
        r#"[401,"Expired",[]]"#,
    );
    assert_answer(
        &app.anonymous().get("/profile/me").await,
        200,
        "[405,null,[]]",
    );

    let put = |body: &'static str| {
        app.with_token("good")
            .put("/profile/me")
            .body("application/json", body)
    };
    assert_answer(&put("{").await, 422, r#"[422,null,["body syntax"]]"#);
    let mut keywords = put(r#"{"phone": "abcde"}"#).await.json()[2]
        .as_array()
        .unwrap()
        .clone();
    keywords.sort_by_key(ToString::to_string);
    assert_eq!(
        keywords,
        ["fullName required", "phone maxLength", "phone pattern"]
    );

    assert_eq!(
        app.anonymous().get("/club/nowhere").await.json()["description"],
        ""
    );
    assert_eq!(
        app.anonymous().get("/nowhere").await.json()["type"],
        "about:blank"
    );
}

#[tokio::test]
async fn a_probe_keeps_its_status_whatever_the_format() {
    let app = app()
        .error_format(Telling)
        .ready_when("queue", || async { Err::<(), _>("down") });
    TestApp::new(app)
        .anonymous()
        .get("/health/ready")
        .await
        .assert_status(503);
}

#[test]
fn a_format_for_a_path_with_no_mount_stops_start_up() {
    let error = app()
        .error_format_at("/banks", Telling)
        .into_endpoint()
        .err()
        .unwrap();
    assert_eq!(
        error.to_string(),
        "`/banks` has an error format, but nothing is mounted there"
    );
}
