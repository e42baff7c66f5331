use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};
use sestina_contract::AccessMode;
use sestina_table::{Direction, Payload};

use crate::{CONTRACT, checkout, folder_with, sestina};

pub struct Mock {
    process: Child,
    pub origin: String,
}

impl Mock {
    pub fn start(contract: &Path) -> Self {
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
        let mut response = self.response_to(check);
        (
            response.status().as_u16(),
            response.body_mut().read_to_string().unwrap(),
        )
    }

    fn response_to(&self, check: &Value) -> ureq::http::Response<ureq::Body> {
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
        agent
            .run(
                request
                    .body(check["body"].as_str().unwrap_or_default())
                    .unwrap(),
            )
            .unwrap()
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
fn the_answers_are_those_that_a_client_expects() {
    let fixtures = checkout().join("crates/conformance/fixtures/intact");
    let cases: Value =
        serde_json::from_slice(&fs::read(fixtures.join("checks.json")).unwrap()).unwrap();
    let mut replayed = 0;
    for (case, checks) in cases.as_object().unwrap() {
        for check in checks
            .as_array()
            .unwrap()
            .iter()
            .filter(|check| check.get("answer").is_some())
        {
            let mock = Mock::start(&fixtures.join(format!("{case}.yaml")));
            let mut response = mock.response_to(check);
            assert_eq!(
                response.status().is_success(),
                check["expect"] == "accept",
                "{case}: {check}"
            );
            for (name, part) in check["answer"]["headers"].as_object().into_iter().flatten() {
                assert!(
                    response.headers()[name]
                        .to_str()
                        .unwrap()
                        .contains(part.as_str().unwrap()),
                    "{case}: {check}"
                );
            }
            let body = response.body_mut().read_to_string().unwrap();
            for part in check["answer"]["body"].as_array().into_iter().flatten() {
                assert!(
                    body.contains(part.as_str().unwrap()),
                    "{case}: {check}: {body}"
                );
            }
            replayed += 1;
        }
    }
    assert_eq!(replayed, 9);
}

const WITH_PAGES: &str = "openapi: 3.1.0
info: {title: Tides, version: '1'}
paths:
  /tides:
    get:
      x-paged: true
      parameters:
        - {name: page, in: query, schema: {type: integer, minimum: 0}}
        - {name: size, in: query, schema: {type: integer, default: 2, maximum: 9}}
      responses:
        200:
          description: A page
          content: &page
            application/json:
              schema: {properties: {items: {type: array, items: {type: integer}}, hasNext: {type: boolean}}}
              example: {items: [1, 2, 3], hasNext: true}
        400:
          description: Refused
          content:
            application/problem+json:
              schema: {required: [ticket], properties: {ticket: {const: T1}, status: {type: integer}, detail: {type: string}}}
  /lookalike:
    get:
      responses: {200: {description: No page, content: *page}}
";

#[test]
fn only_a_paged_operation_cuts_its_example_into_pages() {
    let folder = folder_with(&[("api.yaml", WITH_PAGES)]);
    let mock = Mock::start(&folder.path().join("api.yaml"));
    let answer = |url: &str| {
        mock.send(&json!({"method": "GET", "url": url}))
            .1
            .parse::<Value>()
            .unwrap()
    };
    assert_eq!(answer("/tides"), json!({"items": [1, 2], "hasNext": true}));
    assert_eq!(
        answer("/tides?page=1"),
        json!({"items": [3], "hasNext": false})
    );
    assert_eq!(
        answer("/lookalike"),
        json!({"items": [1, 2, 3], "hasNext": true})
    );
}

#[test]
fn two_fields_that_get_one_number_are_a_warning_until_the_map_decides() {
    let rivals = WITH_PAGES.replace(
        "hasNext: {type: boolean}",
        "meta: {properties: {size: {type: integer}, limit: {type: integer}}}",
    );
    let warning = "`meta.size` and `meta.limit` each get this page's `size`";
    for (paged, is_warned, size) in [
        ("true", true, 2),
        ("{fields: {size: [meta.size, meta.limit]}}", false, 2),
        (
            "{fields: {size: meta.limit, itemCount: meta.size}}",
            false,
            1,
        ),
    ] {
        let contract = rivals.replace("x-paged: true", &format!("x-paged: {paged}"));
        let folder = folder_with(&[("api.yaml", &contract)]);
        let (_, report) = sestina(&folder, "check api.yaml");
        assert_eq!(report.contains(warning), is_warned, "{report}");

        let mock = Mock::start(&folder.path().join("api.yaml"));
        let (_, last_page) = mock.send(&json!({"method": "GET", "url": "/tides?page=1"}));
        assert_eq!(
            last_page.parse::<Value>().unwrap(),
            json!({"items": [3], "meta": {"size": size, "limit": 2}}),
            "{paged}"
        );
    }
}

#[test]
fn a_refusal_has_the_declared_body_and_says_what_is_wrong() {
    let folder = folder_with(&[("api.yaml", WITH_PAGES)]);
    let mock = Mock::start(&folder.path().join("api.yaml"));
    let mut response = mock.response_to(&json!({"method": "GET", "url": "/tides?size=10"}));
    assert_eq!(
        response.headers()["content-type"],
        "application/problem+json"
    );
    let body: Value = response
        .body_mut()
        .read_to_string()
        .unwrap()
        .parse()
        .unwrap();
    assert_eq!(body["ticket"], "T1");
    assert_eq!(body["status"], 400);
    assert!(
        body["detail"].as_str().unwrap().contains("at most 9"),
        "{body}"
    );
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

const WITH_EXAMPLES: &str = "openapi: 3.1.0
info: {title: Weather, version: '1'}
servers: [{url: 'https://{host}/weather/{version}/', variables: {host: {default: example.com}, version: {default: v3}}}]
paths:
  /today:
    get:
      responses:
        200:
          description: The forecast
          headers:
            X-Station: {schema: {type: integer}, example: 17}
            X-Source: {schema: {type: string, example: radar}}
            X-Debug: {schema: {type: string}}
          content:
            application/json:
              examples: {dry: {value: {rain: 0}}, wet: {value: {rain: 9}}}
        4XX:
          description: No forecast
          content: {application/json: {example: {why: fog}}}
";

#[test]
fn a_client_picks_an_example_or_a_response_with_prefer() {
    let folder = folder_with(&[("api.yaml", WITH_EXAMPLES)]);
    let mock = Mock::start(&folder.path().join("api.yaml"));
    for (prefer, status, part) in [
        ("return=minimal", 200, r#"{"rain":0}"#),
        ("code=200, example=\"wet\"", 200, r#"{"rain":9}"#),
        ("code=404", 404, r#"{"why":"fog"}"#),
        ("example=snow", 400, "It has: dry, wet"),
        ("code=503", 400, "no response 503"),
    ] {
        let answer =
            mock.send(&json!({"method": "GET", "url": "/today", "headers": {"prefer": prefer}}));
        assert!(
            answer.0 == status && answer.1.contains(part),
            "{prefer}: {answer:?}"
        );
    }
}

#[test]
fn headers_with_examples_are_sent_under_the_servers_path() {
    let folder = folder_with(&[("api.yaml", WITH_EXAMPLES)]);
    let mock = Mock::start(&folder.path().join("api.yaml"));
    let response = mock.response_to(&json!({"method": "GET", "url": "/weather/v3/today"}));
    let header = |name: &str| {
        response
            .headers()
            .get(name)
            .map(|value| value.to_str().unwrap())
    };
    assert_eq!(
        ["x-station", "x-source", "x-debug"].map(header),
        [Some("17"), Some("radar"), None]
    );
}

#[test]
fn a_rate_limit_counts_the_requests_at_both_paths() {
    let contract = format!("{WITH_EXAMPLES}x-rate-limit: {{requests: 2, seconds: 3600}}\n");
    let folder = folder_with(&[("api.yaml", &contract)]);
    let mock = Mock::start(&folder.path().join("api.yaml"));
    let status = |url: &str| mock.send(&json!({"method": "GET", "url": url})).0;
    let urls = ["/today", "/weather/v3/today", "/today", "/weather/v3/today"];
    assert_eq!(urls.map(status), [200, 200, 429, 429]);
}
