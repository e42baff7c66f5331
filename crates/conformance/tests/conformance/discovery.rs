//! Finding services in a registry's answers. `scripts/check_eureka.py` runs Eureka itself.

use std::time::Duration;

use serde_json::{Value, json};
use sestina::Settings;
use sestina::client::{Clients, Connection, Method};
use sestina::jwt::JwtAuthenticator;

use crate::mock::Mock;

/// Nothing listens there.
const DEAD_PORT: u16 = 1;

fn instance(port: u16, status: &str) -> Value {
    json!({
        "hostName": "127.0.0.1",
        "vipAddress": "alias,IAM-Service",
        "status": status,
        "port": {"$": port, "@enabled": "true"},
        "securePort": {"$": 443, "@enabled": "false"},
        "metadata": {"context-path": "/iam"},
    })
}

fn listing(instances: Value) -> Value {
    json!({"applications": {"application": [{"name": "IAM", "instance": instances}]}})
}

fn connect(urls: &str, more: &[(&'static str, &str)]) -> Connection {
    let eureka = [
        ("SESTINA_EUREKA_URL", urls),
        ("SESTINA_EUREKA_INTERVAL", "1"),
        ("SESTINA_EUREKA_NAME", "{name}-service"),
    ];
    let settings = Settings::from_values(&[&eureka, more].concat());
    Clients::from_settings(&settings)
        .unwrap()
        .service("iam")
        .unwrap()
}

async fn post(connection: &Connection) -> u16 {
    let outcome = connection.request(Method::POST, &["roles"]).send().await;
    let status = outcome.map_or_else(|error| error.status(), |response| response.status());
    status.as_u16()
}

#[tokio::test]
async fn calls_take_turns_among_those_that_are_up_and_pass_over_a_dead_one() {
    let first = Mock::start(json!({})).await;
    let second = Mock::start(json!({})).await;
    let resting = Mock::start(json!({})).await;
    let eureka = Mock::start(listing(json!([
        instance(first.port(), "UP"),
        instance(DEAD_PORT, "UP"),
        instance(resting.port(), "OUT_OF_SERVICE"),
        instance(second.port(), "UP"),
    ])))
    .await;
    let connection = connect(&eureka.origin, &[]);
    for _ in 0..10 {
        assert_eq!(post(&connection).await, 200);
    }
    assert!(first.asked().len() >= 4 && second.asked().len() >= 4);
    assert!(resting.asked().is_empty());
    assert_eq!(first.asked()[0].line, "POST /iam/roles");
}

#[tokio::test]
async fn an_old_servers_answer_is_read_from_the_first_peer_that_has_one() {
    let service = Mock::start(json!({})).await;
    let lone = json!({
        "hostName": "127.0.0.1",
        "status": "UP",
        "port": {"$": service.port().to_string(), "@enabled": true},
    });
    let old = json!({"applications": {"application": {"name": "ROLES", "instance": lone}}});
    let eureka = Mock::start(old).await;
    let warming_up = Mock::start(json!({})).await;
    warming_up.answer(403, json!({}));

    let with_login = eureka.origin.replace("//", "//ann:p%40ss@");
    let urls = format!(
        "http://127.0.0.1:{DEAD_PORT},{}, {with_login}/eureka/",
        warming_up.origin
    );
    let connection = connect(&urls, &[("SERVICE_URLS", "iam=lb://roles/v1")]);
    assert_eq!(post(&connection).await, 200);
    assert_eq!(service.asked()[0].line, "POST /v1/roles");

    let asked = &eureka.asked()[0];
    assert_eq!(asked.line, "GET /eureka/apps/");
    assert_eq!(asked.header("accept"), "application/json");
    assert_eq!(asked.header("authorization"), "Basic YW5uOnBAc3M=");
}

#[tokio::test]
async fn the_last_list_outlasts_an_outage_and_for_a_while_an_empty_registry() {
    let service = Mock::start(json!({})).await;
    let eureka = Mock::start(listing(json!([instance(service.port(), "UP")]))).await;
    let connection = connect(&eureka.origin, &[]);
    let after_fetches = async |count: usize| {
        // One more has begun, so those have been stored.
        let enough = eureka.asked().len() + count + 1;
        while eureka.asked().len() < enough {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        post(&connection).await
    };
    assert_eq!(post(&connection).await, 200);

    eureka.answer(500, json!({}));
    assert_eq!(after_fetches(4).await, 200);
    eureka.answer(200, json!({"applications": {"application": []}}));
    assert_eq!(after_fetches(1).await, 200);
    assert_eq!(after_fetches(3).await, 503);
}

#[tokio::test]
async fn a_context_path_counts_only_if_all_instances_state_it() {
    let service = Mock::start(json!({})).await;
    let mut of_spring = instance(service.port(), "UP");
    of_spring["metadata"] = json!({"@class": "java.util.Collections$EmptyMap"});
    let eureka = Mock::start(listing(json!([instance(service.port(), "UP"), of_spring]))).await;
    let connection = connect(&eureka.origin, &[]);
    assert_eq!(
        [post(&connection).await, post(&connection).await],
        [200, 200]
    );
    assert!(service.asked().iter().all(|it| it.line == "POST /roles"));
}

#[tokio::test]
async fn calls_to_an_issuer_take_turns_too() {
    let first = Mock::start(json!({"active": false})).await;
    let second = Mock::start(json!({"active": false})).await;
    let ports = [first.port(), DEAD_PORT, second.port()];
    let eureka = Mock::start(listing(json!(ports.map(|port| instance(port, "UP"))))).await;
    let settings = Settings::from_values(&[
        ("SESTINA_EUREKA_URL", &eureka.origin),
        ("JWT_ISSUER", "iam"),
        ("JWT_AUDIENCE", "desk"),
        ("SESTINA_INTROSPECTION_URL", "lb://iam-service/introspect"),
        ("SESTINA_INTROSPECTION_CLIENT_ID", "desk"),
        ("SESTINA_INTROSPECTION_CLIENT_SECRET", "hunter2"),
    ]);
    let tokens = JwtAuthenticator::from_settings(&settings).unwrap().unwrap();
    for _ in 0..10 {
        assert_eq!(tokens.verify("opaque").await.unwrap_err().status(), 401);
    }
    assert!(first.asked().len() >= 4 && second.asked().len() >= 4);
}

#[test]
fn a_wrong_address_stops_start_up_and_its_password_is_not_repeated() {
    let eureka = ("SESTINA_EUREKA_URL", "http://127.0.0.1");
    for (given, expected) in [
        (
            &[("SESTINA_EUREKA_URL", "ann:hunter2@eureka")][..],
            "must be http or https URLs",
        ),
        (
            &[("SESTINA_EUREKA_URL", "http://ann:/hunter2@127.0.0.1")],
            "percent-encoded",
        ),
        (
            &[("SERVICE_URLS", "iam=lb://iam")],
            "set SESTINA_EUREKA_URL",
        ),
        (
            &[eureka, ("SERVICE_URLS", "iam=lb://ann:hunter2@iam")],
            "no password",
        ),
        (
            &[
                eureka,
                ("SERVICE_URLS", "iam=http://127.0.0.1,iam=lb://iam"),
            ],
            "no other",
        ),
    ] {
        let error = Clients::from_settings(&Settings::from_values(given));
        let error = error.err().expect(expected).to_string();
        assert!(
            error.contains(expected) && !error.contains("hunter2"),
            "{error}"
        );
    }
}
