use serde_json::json;
use sestina::testing::{TestApp, TestClient};
use sestina::{App, Settings};
use sestina_conformance::api::access;

use crate::access::Handlers;
use crate::runtime::Failing;

fn app() -> App {
    let service = access::service().guarded(Handlers).open(Failing::default());
    App::new("desk", "1.2.3").mount("/desk", service)
}

fn client(app: App, settings: &[(&'static str, &str)]) -> TestClient {
    TestApp::new(app.configure(&Settings::from_values(settings)).unwrap()).anonymous()
}

#[tokio::test]
async fn only_what_is_asked_for_is_served_and_eureka_asks_for_all_but_metrics() {
    let paths = [
        "actuator/health",
        "actuator/info",
        "actuator/prometheus",
        "v3/api-docs",
    ];
    let eureka = ("SESTINA_EUREKA_URL", "http://127.0.0.1:1");
    for (settings, expected) in [
        (&[][..], [404; 4]),
        (&[("SESTINA_SPRING_PATHS", "*")], [200; 4]),
        (
            &[("SESTINA_SPRING_PATHS", "health, prometheus")],
            [200, 404, 200, 404],
        ),
        (&[eureka], [200, 200, 404, 200]),
        (&[eureka, ("SESTINA_SPRING_PATHS", "none")], [404; 4]),
    ] {
        let client = client(app(), settings);
        for (path, status) in paths.into_iter().zip(expected) {
            client
                .get(format!("/desk/{path}"))
                .await
                .assert_status(status);
            client.get(format!("/{path}")).await.assert_status(status);
        }
    }
}

#[tokio::test]
async fn health_is_springs_body_and_names_no_cause() {
    let settings = [("SESTINA_SPRING_PATHS", "health")];
    let up = client(app(), &settings);
    let down = client(
        app().ready_when("queue", || async { Err::<(), _>("gone") }),
        &settings,
    );
    for (client, path, status, word) in [
        (&up, "health", 200, "UP"),
        (&down, "health", 503, "DOWN"),
        (&down, "health/readiness", 503, "DOWN"),
        (&down, "health/liveness", 200, "UP"),
    ] {
        let response = client.get(format!("/desk/actuator/{path}")).await;
        assert_eq!(response.status(), status);
        assert_eq!(response.json(), json!({"status": word}));
    }
}

#[tokio::test]
async fn the_contracts_server_leads_to_its_operations_through_a_gateway() {
    let client = client(app(), &[("SESTINA_SPRING_PATHS", "api-docs")]);
    for (path, stripped, expected) in [
        ("/v3/api-docs", None, "/desk"),
        // The gateway strips the context path for the document alone.
        ("/v3/api-docs", Some("/desk"), "/desk"),
        ("/v3/api-docs", Some("/shop"), "../desk"),
        ("/desk/v3/api-docs", Some("/shop"), ".."),
    ] {
        let mut request = client.get(path);
        if let Some(prefix) = stripped {
            request = request.header("X-Forwarded-Prefix", prefix);
        }
        assert_eq!(request.await.json()["servers"], json!([{"url": expected}]));
    }
}
