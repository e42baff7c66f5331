use std::error::Error;

/// Work that goes on beside the requests, such as an outbox. Pass it to `App::worker`.
pub trait Worker: Send + Sync + 'static {
    /// Runs until it is dropped, which it is when the server stops.
    fn run(&self) -> impl Future<Output = ()> + Send;

    /// What it adds to `/metrics`. It is asked at each scrape, and an error goes to the log.
    fn gauges(
        &self,
    ) -> impl Future<Output = Result<Vec<Gauge>, Box<dyn Error + Send + Sync>>> + Send {
        async { Ok(Vec::new()) }
    }
}

/// A measurement for `/metrics`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Gauge {
    /// In `snake_case`, with its unit at the end.
    pub name: &'static str,
    /// What it measures.
    pub help: &'static str,
    /// Its value now.
    pub value: f64,
}

impl Gauge {
    /// A measurement.
    pub fn new(name: &'static str, help: &'static str, value: f64) -> Self {
        Self { name, help, value }
    }
}
