//! The settings of TLS. A build without it knows them too, so that it can refuse them, and never
//! serves in plain what was meant to be encrypted.

use crate::base::StartError;
use crate::base::settings::{Setting, Settings};

pub(super) const CERTIFICATE: Setting = Setting::new(
    "SESTINA_TLS_CERT_FILE",
    "Serve HTTPS with the certificate and its chain in this PEM file. It is read again when it changes",
)
.not_empty()
.checked_by(|settings| {
    let mistake = match (settings.get(&CERTIFICATE), settings.get(&KEY)) {
        (None, None) => return Ok(()),
        _ if !cfg!(feature = "tls") => "SESTINA_TLS_CERT_FILE needs the feature `tls` of sestina",
        (Some(_), Some(_)) => return Ok(()),
        _ => "set both of SESTINA_TLS_CERT_FILE and SESTINA_TLS_KEY_FILE, or neither",
    };
    Err(StartError::new(mistake))
});
pub(super) const KEY: Setting = Setting::new(
    "SESTINA_TLS_KEY_FILE",
    "The PEM file of the certificate's private key",
);
pub(super) const HTTP2: Setting =
    Setting::new("SESTINA_HTTP2", "`off` offers only HTTP/1.1 over TLS")
        .default("on")
        .must_be("`on` or `off`", |text| ["on", "off"].contains(&text));
pub(crate) const SETTINGS: &[Setting] = &[CERTIFICATE, KEY, HTTP2];

pub(super) fn is_on(settings: &Settings) -> bool {
    settings.get(&CERTIFICATE).is_some()
}
