use std::collections::BTreeMap;

use serde_json::Value;
use sestina::testing::{TestApp, TestClient, TestResponse};
use sestina_conformance::api::awkward::{self, models};
use sestina_conformance::seen::Seen;
use sestina_conformance::{AnyCredential, edition_1, edition_2};

/// Sends a request in the form of `checks.json`, and checks its verdict.
async fn replay(client: &TestClient, case: &str, check: &Value) -> TestResponse {
    let url = format!("/{case}{}", check["url"].as_str().unwrap());
    let mut request = client.request(check["method"].as_str().unwrap(), url);
    for (name, value) in check["headers"].as_object().into_iter().flatten() {
        request = match (name.as_str(), check["body"].as_str()) {
            ("content-type", Some(body)) => request.body(value.as_str().unwrap(), body.to_owned()),
            _ => request.header(name, value.as_str().unwrap()),
        };
    }
    let response = request.await;
    let verdict = match response.status().as_u16() {
        501 => "accept",
        400 | 415 => "reject",
        401 => "unauthorized",
        _ => "something else",
    };
    assert_eq!(verdict, check["expect"], "{case}: {check}\n{response:?}");
    response
}

fn checks(json: &str) -> Vec<(String, Value)> {
    let cases: BTreeMap<String, Vec<Value>> = serde_json::from_str(json).unwrap();
    cases
        .into_iter()
        .flat_map(|(case, checks)| checks.into_iter().map(move |check| (case.clone(), check)))
        .collect()
}

#[tokio::test]
async fn every_check_gets_its_verdict_in_both_editions() {
    let checks = checks(include_str!("../../fixtures/checks.json"));
    assert_eq!(checks.len(), 116);
    for app in [edition_1::app(), edition_2::app()] {
        let client = TestApp::new(app.authenticator(AnyCredential)).anonymous();
        for (case, check) in &checks {
            replay(&client, case, check).await;
        }
    }
}

#[tokio::test]
async fn every_handler_gets_what_was_sent() {
    let client = TestApp::new(edition_2::app().authenticator(AnyCredential)).anonymous();
    let mut checks = checks(include_str!("../../fixtures/intact/checks.json"));
    // These are about the mock and `sestina check`, so the CLI's tests have them.
    checks.retain(|(_, check)| check.get("answer").is_none() && check.get("report").is_none());
    assert_eq!(checks.len(), 103);
    for (case, check) in &checks {
        let seen = Seen::of(&replay(&client, case, check).await)
            .map(|seen| seen.text)
            .unwrap_or_default();
        let parts = |key: &str| {
            check[key]
                .as_array()
                .into_iter()
                .flatten()
                .map(|part| part.as_str().unwrap())
        };
        assert_eq!(
            seen.is_empty(),
            check["expect"] != "accept",
            "{case}: {check}"
        );
        assert!(
            parts("sees").all(|part| seen.contains(part)),
            "{case}: {check}\n{seen}"
        );
        assert!(
            !parts("lacks").any(|part| seen.contains(part)),
            "{case}: {check}\n{seen}"
        );
    }
}

#[tokio::test]
async fn awkward_names_route_and_keep_their_wire_form() {
    let client = TestApp::new(edition_1::app()).anonymous();
    for method in ["GET", "QUERY", "PURGE"] {
        client
            .request(method, "/awkward/gr%C3%B6%C3%9Fe/a/1")
            .await
            .assert_status(501);
    }
    assert_eq!(
        client.get("/awkward/openapi.json").await.json()["info"]["title"],
        "Quotes \"## and \u{202E}"
    );

    let result = models::ResultModel {
        self_: Some(models::SelfModel::N1_5),
        plus_1: Some(1),
        ..Default::default()
    };
    assert_eq!(
        serde_json::to_string(&result).unwrap(),
        r#"{"Self":"1.5","+1":1}"#
    );
    assert_eq!(models::OptionModel::default().new, "\"#; \u{202E}");
    assert_eq!(
        serde_json::to_string(&(models::D::Unknown, models::Feline {})).unwrap(),
        "[-1,{}]"
    );
    let params = awkward::GetGrosseBySelfByBodyParams {
        id_query: Some("secret".into()),
        id_header: None,
    };
    assert!(!format!("{params:?}").contains("secret"));
}

#[tokio::test]
async fn an_oddity_in_one_operation_leaves_the_rest_served_and_checked() {
    let client = TestApp::new(edition_1::app().authenticator(AnyCredential)).anonymous();
    client
        .get("/oddities/vault")
        .header("authorization", "Bearer any")
        .await
        .assert_status(401);
    for (url, status) in [
        ("trains?stop=4&line=red", 501),
        ("trains?stop=x&line=red", 400),
        ("trains?stop=4&line=blue", 404),
        ("seats?row=x", 400),
        ("seats?coach=x", 501),
        ("tickets/7", 501),
        ("tickets/seven", 400),
        ("maps/north2", 404),
    ] {
        client
            .get(format!("/oddities/{url}"))
            .await
            .assert_status(status);
    }
    for (method, content_type, body, status) in [
        ("POST", "text/json", r#"{"seat":1}"#, 501),
        ("POST", "application/json", "{}", 400),
        ("PUT", "application/json", "{}", 400),
        ("PUT", "application/x-www-form-urlencoded", "a=b", 501),
    ] {
        client
            .request(method, "/oddities/tickets")
            .body(content_type, body)
            .await
            .assert_status(status);
    }
}
