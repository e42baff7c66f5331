//! When this process is listed in a registry: from being ready until it is told to stop.

use std::net::SocketAddr;
use std::time::Duration;

use crate::base::StartError;
use crate::base::settings::Settings;
use crate::discovery::Registration;
pub(crate) use crate::discovery::is_in_use as has_registry;
use crate::pipeline::HttpService;

const ASK_READINESS_EVERY: Duration = Duration::from_millis(500);

pub(super) struct Presence(Option<Registration>);

impl Presence {
    pub fn new(
        settings: &Settings,
        names: &[(String, String)],
        address: SocketAddr,
        shutdown_delay: Duration,
    ) -> Result<Self, StartError> {
        let registration = Registration::from_settings(
            settings,
            names,
            address,
            super::tls_settings::is_on(settings),
        )?;
        if registration.is_some() && shutdown_delay.is_zero() {
            tracing::warn!(
                "Eureka's clients call a stopped instance until their lists are renewed: set SHUTDOWN_DELAY"
            );
        }
        Ok(Self(registration))
    }

    pub async fn keep_until(&self, service: &HttpService, signal: impl Future<Output = ()>) {
        let Some(registration) = &self.0 else {
            return signal.await;
        };
        let keep = async {
            while !service.is_ready().await {
                tokio::time::sleep(ASK_READINESS_EVERY).await;
            }
            registration.keep().await;
            std::future::pending().await
        };
        tokio::select! {
            () = signal => {}
            () = keep => {}
        }
    }

    pub async fn withdraw(&self) {
        if let Some(registration) = &self.0 {
            registration.withdraw().await;
        }
    }
}
