use serde_json::Value;
use sestina::testing::TestApp;
use sestina::{Authenticator, Caller, Credential, RequestHead, Result};
use sestina_conformance::api::awkward::{self, models};

struct AnyCredential;

impl Authenticator for AnyCredential {
    async fn authenticate(&self, _: Credential, _: &RequestHead) -> Result<Caller> {
        Ok(Caller::new("someone"))
    }
}

#[tokio::test]
async fn every_check_gets_its_verdict() {
    let client =
        TestApp::new(sestina_conformance::cases::app().authenticator(AnyCredential)).anonymous();
    let cases: Value = serde_json::from_str(include_str!("../../fixtures/checks.json")).unwrap();
    let mut replayed = 0;
    for (case, checks) in cases.as_object().unwrap() {
        for check in checks.as_array().unwrap() {
            let mut request = client.request(
                check["method"].as_str().unwrap(),
                format!("/{case}{}", check["url"].as_str().unwrap()),
            );
            for (name, value) in check["headers"].as_object().into_iter().flatten() {
                request = match (name.as_str(), check["body"].as_str()) {
                    ("content-type", Some(body)) => {
                        request.body(value.as_str().unwrap(), body.to_owned())
                    }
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
            replayed += 1;
        }
    }
    assert_eq!(replayed, 116);
}

#[tokio::test]
async fn awkward_names_route_and_keep_their_wire_form() {
    let client = TestApp::new(sestina_conformance::cases::app()).anonymous();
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
