//! What takes the place of `presence.rs` in a build without the feature `discovery`.

use std::net::SocketAddr;
use std::time::Duration;

use crate::base::StartError;
use crate::base::settings::Settings;
use crate::pipeline::HttpService;

pub(crate) fn has_registry(_: &Settings) -> bool {
    false
}

pub(super) struct Presence;

impl Presence {
    pub fn new(
        _: &Settings,
        _: &[(String, String)],
        _: SocketAddr,
        _: Duration,
    ) -> Result<Self, StartError> {
        if std::env::var_os("SESTINA_EUREKA_URL").is_some_and(|url| !url.is_empty()) {
            return Err(StartError::new(
                "SESTINA_EUREKA_URL needs the feature `discovery` of sestina",
            ));
        }
        Ok(Self)
    }

    pub async fn keep_until(&self, _: &HttpService, signal: impl Future<Output = ()>) {
        signal.await;
    }

    pub async fn withdraw(&self) {}
}
