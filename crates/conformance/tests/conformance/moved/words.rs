//! A token with a word before it, a status that middleware changes, and what a lenient reading or an
//! error's body must leave alone.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sestina::poem::endpoint::BoxEndpoint;
use sestina::poem::middleware::make;
use sestina::poem::{EndpointExt, Response};
use sestina::testing::{TestApp, json};
use sestina::{App, Caller, Error, Result, Session, SignedSessions, StatusCode};
use sestina_conformance::moved::api::mapped::{self, DefaultApi, PatchSampleParams, SamplePatch};

struct Echo;

impl DefaultApi for Echo {
    async fn patch_sample(
        &self,
        caller: Caller,
        params: PatchSampleParams,
        body: SamplePatch,
    ) -> Result<String> {
        if body.pin.is_some() {
            return Err(Error::conflict("TAKEN", "It is taken").with_client_data(&body));
        }
        Ok(format!(
            "{} {:?} {:?}",
            caller.subject(),
            params.names,
            body.tags
        ))
    }
}

#[derive(Serialize, Deserialize)]
struct Member(String);

impl Session for Member {
    fn caller(&self) -> Caller {
        Caller::new(&self.0)
    }
}

fn app() -> App {
    App::new("words", "1").mount("/", mapped::service().default(Echo))
}

#[tokio::test]
async fn a_session_token_is_read_with_a_word_before_it_and_the_test_kit_finds_its_header() {
    let sessions = Arc::new(SignedSessions::new([7; 32], Duration::from_secs(60)).unwrap());
    let token = sessions.issue(&Member("ann".into())).unwrap();
    let app = TestApp::new(app().authenticator(sessions));
    let anonymous = || app.anonymous().patch("/samples");

    for request in [
        app.with_token(&token).patch("/samples"),
        anonymous().header("access-token", &token),
        anonymous().header("access-token", &format!("Token {token}")),
        anonymous().header("authorization", &format!("Token {token}")),
    ] {
        assert_eq!(
            request.json(&json!({"ratio": 1})).await.text(),
            "ann None None"
        );
    }
}

#[tokio::test]
async fn a_comma_stays_in_a_json_part_and_between_other_delimiters() {
    let part = |name, value| {
        format!("--b\r\nContent-Disposition: form-data; name={name}\r\n\r\n{value}\r\n")
    };
    let form = part("ratio", "1") + &part("tags", r#"["Smith, John"]"#) + "--b--\r\n";
    let request = TestApp::new(app())
        .as_user("ann")
        .patch("/samples?names=a,b");
    let answer = request.body("multipart/form-data; boundary=b", form).await;
    assert_eq!(answer.text(), r#"ann Some(["a,b"]) Some(["Smith, John"])"#);
}

#[tokio::test]
async fn faults_come_as_lists_and_nothing_is_rounded() {
    let ann = TestApp::new(app()).as_user("ann");
    let sloppy = json!({"ratio": "12345678901234567.89", "moment": "2026-01-31T10:30.5Z"});
    let errors = &ann.patch("/samples").json(&sloppy).await.json()["errors"];
    assert_eq!(errors["ratio"], json!(["Ratio must be a number or null"]));
    assert_eq!(errors["moment"].as_array().map(Vec::len), Some(1));

    let to_the_minute = json!({"ratio": "0.10", "moment": "2026-01-31T10:30Z"});
    ann.patch("/samples")
        .json(&to_the_minute)
        .await
        .assert_status(200);
}

#[tokio::test]
async fn an_errors_data_has_nothing_that_is_write_only() {
    let ann = TestApp::new(app()).as_user("ann");
    let answer = ann
        .patch("/samples")
        .json(&json!({"ratio": 1.5, "pin": "1234"}))
        .await;
    assert_eq!(answer.json(), json!({"data": {"ratio": 1.5}}));
}

#[tokio::test]
async fn the_metrics_have_the_status_that_middleware_gave() {
    let as_422 = make(|inner: BoxEndpoint<'static>| {
        inner.map_to_response().map(async |mut response: Response| {
            if response.status() == StatusCode::BAD_REQUEST {
                response.set_status(StatusCode::UNPROCESSABLE_ENTITY);
            }
            response
        })
    });
    let ann = TestApp::new(app().middleware(as_422)).as_user("ann");
    ann.patch("/samples")
        .json(&json!({}))
        .await
        .assert_status(422);

    let metrics = ann.get("/metrics").await.text();
    let is_count = |line: &&str| line.contains("_count{") && line.contains("patchSample");
    let counts: Vec<&str> = metrics.lines().filter(is_count).collect();
    assert!(
        matches!(counts[..], [only] if only.contains(r#"status="422""#)),
        "{metrics}"
    );
}
