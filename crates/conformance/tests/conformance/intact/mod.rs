//! Whatever a request holds, in whichever declared encoding, its handler gets all of it.
//!
//! The values and the encodings are made here, from each fixture's OpenAPI document, with none of
//! the product's code.

mod encodings;
mod values;

use serde_json::Value;
use sestina::App;
use sestina::testing::{TestApp, TestClient};
use sestina_conformance::seen::Seen;
use sestina_conformance::{AnyCredential, edition_1, edition_2};
use sestina_table::same_value;

use self::encodings::{BodyEncoding, Request};
use self::values::{Maker, Medium, resolved};

const REQUESTS_PER_ENCODING: usize = 40;

#[tokio::test]
async fn handlers_of_edition_1_get_all_that_was_sent() {
    let unreached = send_to_all(edition_1::app(), edition_1::CONTRACTS).await;
    // These have no route, as the build warns.
    assert_eq!(
        unreached,
        [
            "GET /oddities/maps/{zone}{scale}",
            "GET /oddities/tickets/{code}"
        ]
    );
}

#[tokio::test]
async fn handlers_of_edition_2_get_all_that_was_sent() {
    let unreached = send_to_all(edition_2::app(), edition_2::CONTRACTS).await;
    assert_eq!(
        unreached,
        [
            "GET /path-adjacent-parameters/reports/{id}{suffix}",
            "GET /path-twin-templates/things/{name}"
        ]
    );
}

/// Returns each operation and media type for which no request reached the handler.
async fn send_to_all(app: App, contracts: &[&str]) -> Vec<String> {
    let client = TestApp::new(app.authenticator(AnyCredential)).as_user("someone");
    let mut unreached = Vec::new();
    let mut losses = Vec::new();
    for contract in contracts {
        let document = client.get(format!("/{contract}/openapi.json")).await.json();
        let mut maker = Maker::new(&document);
        for target in targets(contract, &document) {
            let mut outcomes = Vec::new();
            for _ in 0..REQUESTS_PER_ENCODING {
                outcomes.push(send(&client, &target, &mut maker).await);
            }
            if outcomes
                .iter()
                .all(|outcome| matches!(outcome, Outcome::Refused))
            {
                unreached.push(target.to_string());
            }
            losses.extend(outcomes.into_iter().find_map(|outcome| match outcome {
                Outcome::Lost(what) => Some(format!("{target}: {what}")),
                Outcome::Refused | Outcome::Whole => None,
            }));
        }
    }
    assert!(losses.is_empty(), "{}", losses.join("\n"));
    unreached
}

/// An operation, with one of the ways to write its body.
struct Target<'d> {
    id: Option<&'d str>,
    method: String,
    path: String,
    parameters: Vec<&'d Value>,
    body: Option<(BodyEncoding, &'d Value)>,
}

impl std::fmt::Display for Target<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", self.method, self.path)?;
        self.body
            .iter()
            .try_for_each(|(encoding, _)| write!(f, " as {}", encoding.media_type))
    }
}

fn targets<'d>(contract: &str, document: &'d Value) -> Vec<Target<'d>> {
    let mut targets = Vec::new();
    for (path, item) in document["paths"].as_object().unwrap() {
        let operations = item
            .as_object()
            .unwrap()
            .iter()
            .filter(|(_, own)| own.get("responses").is_some());
        for (method, operation) in operations {
            let mut parameters: Vec<&Value> = Vec::new();
            for declared in [item, operation]
                .into_iter()
                .filter_map(|own| own["parameters"].as_array())
                .flatten()
            {
                let declared = resolved(document, declared);
                parameters
                    .retain(|own| own["name"] != declared["name"] || own["in"] != declared["in"]);
                parameters.extend(Some(declared).filter(|own| own["name"] != ""));
            }

            let contents = resolved(document, &operation["requestBody"])["content"].as_object();
            let mut bodies = Vec::new();
            for (media_type, content) in contents.into_iter().flatten() {
                let is_object = resolved(document, &content["schema"])["type"] == "object";
                bodies.extend(
                    BodyEncoding::all_of(media_type, is_object)
                        .map(|encoding| Some((encoding, content))),
                );
            }
            if contents.is_none() {
                bodies.push(None);
            }
            targets.extend(bodies.into_iter().map(|body| Target {
                id: operation["operationId"].as_str(),
                method: method.to_uppercase(),
                path: format!("/{contract}{path}"),
                parameters: parameters.clone(),
                body,
            }));
        }
    }
    targets
}

enum Outcome {
    /// The maker knows only the usual keywords, so some of its values are invalid.
    Refused,
    Whole,
    Lost(String),
}

async fn send<'d>(client: &TestClient, target: &Target<'d>, maker: &mut Maker<'d>) -> Outcome {
    let mut request = Request::new(&target.path);
    let mut sent = Vec::new();
    for parameter in &target.parameters {
        if parameter["required"] == true || maker.chance() {
            let value = match parameter["content"]
                .as_object()
                .and_then(|content| content.values().next())
            {
                Some(content) => maker.value(&content["schema"], Medium::Json),
                None => maker.value(&parameter["schema"], Medium::of_parameter(parameter)),
            };
            // No style can write an empty object.
            if value != serde_json::json!({}) {
                request.add_parameter(parameter, &value);
                sent.push((*parameter, value));
            }
        }
    }
    let body = target.body.as_ref().map(|(encoding, content)| {
        let value = maker.value(&content["schema"], encoding.medium());
        request.set_body(encoding, content, &value);
        (encoding, values::as_handler_shows_it(value))
    });

    let response = request.build(client, &target.method).await;
    assert!(
        response.status() == 501 || response.status().is_client_error(),
        "{request:?}\n{response:?}"
    );
    let is_meant = |seen: &Seen| {
        target
            .id
            .is_none_or(|id| letters(&seen.text).starts_with(&letters(id)))
    };
    let Some(Seen { mut arguments, .. }) = Seen::of(&response).filter(is_meant) else {
        return Outcome::Refused;
    };

    let got = arguments.remove("_body").unwrap_or_default();
    if let Some((encoding, sent)) = body {
        let is_patch = encoding.media_type.contains("merge-patch");
        if !is_within(&sent, &got) || is_patch && adds_members(&sent, &got) {
            return Outcome::Lost(format!("{sent} arrived as {got}"));
        }
    }
    let params = arguments.remove("_params").unwrap_or_default();
    arguments.extend(params.as_object().cloned().unwrap_or_default());
    for (parameter, value) in sent {
        // A parameter whose name Rust can't have may be in any field.
        let wanted = letters(parameter["name"].as_str().unwrap());
        let is_named = arguments.keys().any(|name| letters(name) == wanted);
        let mut fields = arguments
            .iter()
            .filter(|(name, _)| !is_named || letters(name) == wanted);
        if !fields.any(|(_, got)| is_within(&value, got)) {
            return Outcome::Lost(format!(
                "{} = {value} is not among {arguments:?}: {request:?}",
                parameter["name"]
            ));
        }
    }
    Outcome::Whole
}

fn letters(name: &str) -> String {
    name.chars()
        .filter(char::is_ascii_alphanumeric)
        .collect::<String>()
        .to_lowercase()
}

/// A handler may get more than was sent, since defaults are filled in.
fn is_within(sent: &Value, got: &Value) -> bool {
    match (sent, got) {
        (Value::Object(sent), Value::Object(_)) => sent
            .iter()
            .all(|(name, member)| is_within(member, &got[name])),
        (Value::Array(sent), Value::Array(got)) => {
            sent.len() == got.len() && sent.iter().zip(got).all(|(sent, got)| is_within(sent, got))
        }
        _ => same_value(sent, got),
    }
}

fn adds_members(sent: &Value, got: &Value) -> bool {
    let mut members = got.as_object().into_iter().flatten();
    members.any(|(name, member)| sent.get(name).is_none_or(|own| adds_members(own, member)))
}
