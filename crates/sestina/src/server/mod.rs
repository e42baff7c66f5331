//! Runs an app as a process: listens, says where to go next, and stops cleanly.

mod connection;
mod listener;
#[cfg_attr(not(feature = "discovery"), path = "no_presence.rs")]
mod presence;
mod request_body;
mod response_body;
mod socket;
#[cfg_attr(not(feature = "tls"), path = "no_tls.rs")]
mod tls;
mod tls_settings;
mod watch;

use std::io::Write;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::{Duration, Instant};

use listener::Connections;
use presence::Presence;
pub(crate) use presence::has_registry;
use tls::Tls;
pub(crate) use tls_settings::SETTINGS as TLS_SETTINGS;

use crate::base::settings::{Setting, Settings, parses, seconds};
use crate::base::{StartError, workers};
use crate::pipeline::HttpService;
use crate::stages::telemetry::SharedWrites;

const HOST: Setting = Setting::new("HOST", "The address to listen on").default("127.0.0.1");
const PORT: Setting = Setting::new("PORT", "The port to listen on, or 0 for any free one")
    .default("8080")
    .must_be("a number from 0 to 65535", parses::<u16>);
const SHUTDOWN_DELAY: Setting = Setting::new(
    "SHUTDOWN_DELAY",
    "The seconds to go on accepting after SIGTERM, while not ready",
)
.default("0")
.must_be("seconds", |text| seconds(text).is_some());
/// The default leaves time to send the last spans and close the database, within the 30 seconds
/// that Kubernetes allows before it kills a process.
const SHUTDOWN_TIMEOUT: Setting = Setting::new(
    "SESTINA_SHUTDOWN_TIMEOUT",
    "The seconds from SIGTERM until requests that are still under way are dropped",
)
.default("25")
.must_be("seconds", |text| seconds(text).is_some());
pub(crate) const SETTINGS: &[Setting] = &[HOST, PORT, SHUTDOWN_DELAY, SHUTDOWN_TIMEOUT];

/// What the last requests get, however long the delay is.
const LEAST_GRACE: Duration = Duration::from_secs(5);
/// A worker stops at its next `await`, which one that blocks may never reach.
const WORKERS_STOP_WITHIN: Duration = Duration::from_millis(500);

pub(crate) struct Banner {
    pub title: String,
    pub next_step: Option<String>,
}

/// `names` are those to register, each with its context path.
pub(crate) async fn run(
    service: HttpService,
    settings: &Settings,
    banner: Banner,
    names: &[(String, String)],
) -> Result<(), StartError> {
    let tls = Tls::from_settings(settings, &service.stages().load.limits)?;
    let host = settings.get(&HOST).unwrap_or_default();
    let port = settings.parsed(&PORT).unwrap_or_default();
    let listener = listener::bind(host, port).await.map_err(|error| {
        StartError::new(format!(
            "can't listen on {host}:{port}: {error}. Choose another address with HOST and PORT"
        ))
    })?;

    let duration = |setting| settings.get(setting).and_then(seconds).unwrap_or_default();
    let delay = duration(&SHUTDOWN_DELAY);
    let timeout = duration(&SHUTDOWN_TIMEOUT);
    let presence = Presence::new(settings, names, listener.local_addr()?, delay)?;

    // Whoever reads the banner may send a signal at once, so we must be listening for one by then.
    let signal = stop_signal()?;
    banner.print(listener.local_addr()?, tls_settings::is_on(settings));

    let _shared_writes = SharedWrites::start();
    let stages = service.stages();
    let mut connections = Connections::new(service.clone(), tls);
    let mut workers = workers::start(service.workers());
    let mut signalled = Instant::now();
    let stop = async {
        presence.keep_until(&service, signal).await;
        signalled = Instant::now();
        tracing::info!("shutting down");
        stages.shutdown.cancel();
        presence.withdraw().await;
        tokio::time::sleep(delay).await;
        stages.last_requests.cancel();
    };
    connections.accept_until(listener, stop).await?;

    let finish = async {
        connections.drain().await;
        service.finish_detached_requests().await;
    };
    let left = timeout.saturating_sub(signalled.elapsed());
    let grace = left.max(LEAST_GRACE.min(timeout));
    if tokio::time::timeout(grace, finish).await.is_err() {
        tracing::warn!("stopped with requests still under way");
    }
    drop(connections);
    drop(tokio::time::timeout(WORKERS_STOP_WITHIN, workers.shutdown()).await);
    stages.telemetry.flush();
    Ok(())
}

impl Banner {
    fn print(&self, mut address: SocketAddr, is_secure: bool) {
        let scheme = if is_secure { "https" } else { "http" };
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        let next_step = self
            .next_step
            .as_deref()
            .unwrap_or("open the docs, and try an operation");
        let text = format!(
            "\n{} is listening on {scheme}://{address}\n  Docs: {scheme}://{address}/docs\n  Next: {next_step}\n\n",
            self.title
        );
        // A closed stdout is no reason to stop serving.
        drop(std::io::stdout().write_all(text.as_bytes()));
    }
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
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
