//! Runs an app as a process: listens, says where to go next, and stops cleanly.

mod connection;
mod listener;
pub(crate) mod logging;
mod setting;
mod settings;
mod start_error;
mod watch;
pub(crate) mod workers;

use std::io::Write;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use listener::Connections;
pub use setting::{Command, Setting};
#[cfg(feature = "client")]
pub(crate) use settings::LANGUAGE_HEADER;
pub use settings::Settings;
pub(crate) use settings::seconds;
pub use start_error::StartError;

use crate::pipeline::Pipeline;

/// Within the 30 seconds that Kubernetes allows before it kills a process.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(25);

pub(crate) struct Banner {
    pub title: String,
    pub next_step: Option<String>,
}

pub(crate) async fn run(
    pipeline: Pipeline,
    settings: &Settings,
    banner: Banner,
) -> Result<(), StartError> {
    let (host, port) = settings.address();
    let listener = listener::bind(host, port).await.map_err(|error| {
        StartError::new(format!(
            "can't listen on {host}:{port}: {error}. Choose another address with HOST and PORT"
        ))
    })?;
    // Listening for signals starts before the banner, so that whoever reads it can stop us cleanly.
    let signal = stop_signal()?;
    banner.print(listener.local_addr()?);
    let (app, mut connections) = (&*pipeline.parts, Connections::new(pipeline.clone()));
    let mut workers = workers::start(&app.workers);
    let stop = async {
        signal.await;
        tracing::info!("shutting down");
        app.shutdown.cancel();
        tokio::time::sleep(settings.shutdown_delay()).await;
    };
    connections.accept_until(listener, stop).await?;
    let finish = async {
        connections.drain().await;
        app.changes.finish().await;
    };
    if tokio::time::timeout(SHUTDOWN_GRACE, finish).await.is_err() {
        tracing::warn!("stopped with requests still under way");
    }
    workers.shutdown().await;
    #[cfg(feature = "otlp")]
    app.telemetry
        .exporter
        .iter()
        .for_each(|exporter| exporter.finish());
    Ok(())
}

impl Banner {
    fn print(&self, mut address: SocketAddr) {
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        let next_step = self
            .next_step
            .as_deref()
            .unwrap_or("open the docs, and try an operation");
        let text = format!(
            "\n{} is listening on http://{address}\n  Docs: http://{address}/docs\n  Next: {next_step}\n\n",
            self.title
        );
        // A closed stdout is no reason to stop serving.
        drop(std::io::stdout().write_all(text.as_bytes()));
    }
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let (mut interrupt, mut terminate) = (
        signal(SignalKind::interrupt())?,
        signal(SignalKind::terminate())?,
    );
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
