mod access;
mod agreement;
mod bodies;
mod cases;
mod client;
mod code_first;
mod connections;
mod credentials;
mod data;
mod discovery;
mod editions;
mod endpoint;
mod foreign;
mod hang_ups;
mod intact;
mod kit;
mod limits;
mod messages;
mod mock;
mod models;
mod moved;
mod operations;
mod orders;
mod paging;
mod parameters;
mod runtime;
mod spellings;
mod spring_paths;
mod tokens;

use sestina::testing::{TestApp, TestClient};
use sestina::{App, Service};

fn app(service: impl Into<Service>) -> App {
    App::new("fixture", "1.2.3").mount("/", service)
}

fn client(service: impl Into<Service>) -> TestClient {
    TestApp::new(app(service)).anonymous()
}

/// A proptest runner that draws the same values on every run.
fn seeded(cases: u32) -> proptest::test_runner::TestRunner {
    use proptest::test_runner::{Config, RngSeed, TestRunner};

    TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    })
}
