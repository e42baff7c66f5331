//! Stands in for `tls/` in a build without that feature.

use std::net::IpAddr;
use std::sync::Arc;

use tokio::net::TcpStream;

use super::watch::Watch;
use crate::base::StartError;
use crate::base::settings::Settings;
use crate::pipeline::HttpService;
use crate::request::limits::Limits;

#[derive(Clone)]
pub(super) enum Tls {}

impl Tls {
    /// The check of the settings has refused them already.
    pub fn from_settings(_: &Settings, _: &Limits) -> Result<Option<Self>, StartError> {
        Ok(None)
    }

    pub async fn serve(self, _: TcpStream, _: IpAddr, _: HttpService, _: Arc<Watch>) {
        match self {}
    }
}
