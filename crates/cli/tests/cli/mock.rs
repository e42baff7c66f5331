use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};
use sestina_contract::AccessMode;
use sestina_table::{Direction, Payload};

use crate::{CONTRACT, checkout, folder_with};

struct Mock {
    process: Child,
    origin: String,
}

impl Mock {
    fn start(contract: &Path) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sestina"));
        command
            .arg("mock")
            .arg(contract)
            .args(["--port", "0"])
            .env_clear()
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut mock = Self {
            process: command.spawn().unwrap(),
            origin: String::new(),
        };
        let banner = BufReader::new(mock.process.stdout.take().unwrap())
            .lines()
            .map(Result::unwrap);
        mock.origin = banner
            .filter_map(|line| Some(line.split_once("listening on ")?.1.to_owned()))
            .next()
            .unwrap();
        mock
    }

    /// Sends a request in the form of `checks.json`.
    fn send(&self, check: &Value) -> (u16, String) {
        let url = format!("{}{}", self.origin, check["url"].as_str().unwrap());
        let mut request = ureq::http::Request::builder()
            .method(check["method"].as_str().unwrap())
            .uri(url);
        for (name, value) in check["headers"].as_object().into_iter().flatten() {
            request = request.header(name, value.as_str().unwrap());
        }
        let agent = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .build()
            .new_agent();
        let mut response = agent
            .run(
                request
                    .body(check["body"].as_str().unwrap_or_default())
                    .unwrap(),
            )
            .unwrap();
        (
            response.status().as_u16(),
            response.body_mut().read_to_string().unwrap(),
        )
    }
}

impl Drop for Mock {
    fn drop(&mut self) {
        self.process
            .kill()
            .and_then(|()| self.process.wait())
            .unwrap();
    }
}

#[test]
fn every_check_gets_its_verdict() {
    let fixtures = checkout().join("crates/conformance/fixtures");
    let cases: Value =
        serde_json::from_slice(&fs::read(fixtures.join("checks.json")).unwrap()).unwrap();
    let mut replayed = 0;
    for (case, checks) in cases.as_object().unwrap() {
        let mock = Mock::start(&fixtures.join(format!("cases/{case}.yaml")));
        for check in checks.as_array().unwrap() {
            let (status, body) = mock.send(check);
            let expected = match check["expect"].as_str().unwrap() {
                "accept" => 200..300,
                "reject" => 400..401,
                _ => 401..402,
            };
            assert!(
                expected.contains(&status),
                "{case}: {check}: {status} {body}"
            );
            replayed += 1;
        }
    }
    assert_eq!(replayed, 116);
}

#[test]
fn a_bearer_token_is_a_list_of_what_the_caller_holds() {
    let folder = folder_with(&[("api.yaml", CONTRACT)]);
    let mock = Mock::start(&folder.path().join("api.yaml"));
    let status = |token: &str| {
        mock.send(&json!({"method": "POST", "url": "/a", "headers": {"authorization": format!("Bearer {token}")}})).0
    };
    assert_eq!(
        [
            "",
            "nobody",
            "ROLE_ADMIN",
            "ADMIN",
            "a:b:c",
            "a:b:c, policy:owner"
        ]
        .map(status),
        [401, 403, 204, 204, 403, 204]
    );
}

#[test]
fn an_answer_is_the_example_if_there_is_one() {
    let mock = Mock::start(&checkout().join("openapi/catalog.yaml"));
    let page: Value = serde_json::from_str(
        &mock
            .send(&json!({"method": "GET", "url": "/api/v1/brands"}))
            .1,
    )
    .unwrap();
    assert_eq!(
        (&page["items"][0]["name"], &page["size"]),
        (&json!("Acme"), &json!(10))
    );
    assert_eq!(page["hasNext"], false);
}

#[test]
fn an_answer_made_from_a_schema_satisfies_it() {
    for fixture in ["schemas", "models"] {
        let path = checkout().join(format!("crates/conformance/contracts/{fixture}.yaml"));
        let text = fs::read_to_string(&path)
            .unwrap()
            .replace("requestBody: { required: true,", "requestBody: {");
        let folder = folder_with(&[("api.yaml", &text)]);
        let mock = Mock::start(&folder.path().join("api.yaml"));
        let contract = sestina_contract::load(&path, AccessMode::Standard)
            .contract
            .unwrap();
        for operation in &contract.operations {
            let content = operation.responses[0]
                .contents
                .iter()
                .find(|content| content.payload == Payload::Json)
                .unwrap();
            let answer = serde_json::from_str(
                &mock
                    .send(&json!({"method": "POST", "url": operation.path}))
                    .1,
            )
            .unwrap();
            assert!(
                contract
                    .schemas
                    .accepts(content.schema.as_slice(), Direction::Response, &answer),
                "{}: {answer}",
                operation.id
            );
        }
    }
}
