use std::collections::BTreeMap;
use std::num::NonZeroU16;
use std::time::Duration;

use reqwest::Url;

use crate::base::outbound;
use crate::base::settings::{Setting, Settings, parses};

pub(super) const URL: Setting = Setting::new(
    "SESTINA_EUREKA_URL",
    "Register in this Eureka, and find services there, as Spring's defaultZone",
)
.must_be(
    "http or https URLs with commas between, such as http://localhost:8761/eureka/, with any password percent-encoded",
    |urls| server_urls(urls).is_some(),
);
const NAME: Setting = Setting::new(
    "SESTINA_EUREKA_NAME",
    "The name to register. A pattern such as `{name}-service` applies to other services too",
)
.must_be("letters, digits, dots and hyphens", |name| {
    is_host_name(&name.replace(PLACEHOLDER, "name"))
});
pub(super) const HOST: Setting = Setting::new(
    "SESTINA_EUREKA_HOST",
    "Where others reach this instance. The address from which it reaches Eureka if not set",
)
.must_be("a host's name or address, with no port", |host| {
    is_host_name(host) || parses::<std::net::IpAddr>(host)
});
pub(super) const PORT: Setting = Setting::new(
    "SESTINA_EUREKA_PORT",
    "The port at which others reach this instance, if it is not PORT",
)
.must_be("a number from 1 to 65535", parses::<NonZeroU16>);
const INTERVAL: Setting = Setting::new(
    "SESTINA_EUREKA_INTERVAL",
    "The seconds between renewals, and between fetches. A lease lasts three of them",
)
.default("30")
.must_be("whole seconds above 0", parses::<NonZeroU16>);
const METADATA: Setting = Setting::new(
    "SESTINA_EUREKA_METADATA",
    "The instance's metadata, as in `zone=north,version=2`",
)
.must_be("`name=value` pairs with commas between", |text| {
    let mut entries = text.split(',').filter(|entry| !entry.trim().is_empty());
    entries.all(|entry| pair(entry).is_some())
});
pub(super) const REGISTER: Setting = Setting::new(
    "SESTINA_EUREKA_REGISTER",
    "With `false`, it only finds other services",
)
.default("true")
.must_be("true or false", parses::<bool>);
pub(crate) const SETTINGS: [Setting; 7] = [URL, NAME, HOST, PORT, INTERVAL, METADATA, REGISTER];

const PLACEHOLDER: &str = "{name}";

pub(crate) fn is_in_use(settings: &Settings) -> bool {
    settings.get(&URL).is_some()
}

pub(super) fn server_urls(urls: &str) -> Option<Vec<Url>> {
    let entries = urls.split(',').map(str::trim);
    // A password with a bare `/`, `?` or `#` ends up outside of the login, where it would be logged.
    let is_plain =
        |url: &Url| !url.path().contains('@') && url.query().or(url.fragment()).is_none();
    let parsed: Option<Vec<_>> = entries
        .filter(|entry| !entry.is_empty())
        .map(|entry| outbound::http_url(entry).filter(is_plain))
        .collect();
    parsed.filter(|urls| !urls.is_empty())
}

pub(super) fn interval(settings: &Settings) -> Duration {
    Duration::from_secs(settings.parsed(&INTERVAL).unwrap_or(1))
}

pub(super) fn metadata(settings: &Settings) -> BTreeMap<String, String> {
    settings.list(&METADATA).filter_map(pair).collect()
}

/// What the registry calls the services that the program has names for.
#[derive(Clone)]
pub(super) struct Naming(String);

impl Naming {
    pub fn from_settings(settings: &Settings) -> Self {
        Self(settings.get(&NAME).unwrap_or(PLACEHOLDER).to_owned())
    }

    pub fn own(&self, name: &str) -> String {
        self.0.replace(PLACEHOLDER, name)
    }

    /// A name with no placeholder is this service's alone, and says nothing of others.
    pub fn other(&self, name: &str) -> String {
        if self.0.contains(PLACEHOLDER) {
            self.own(name)
        } else {
            name.to_owned()
        }
    }
}

/// Spring puts a service's name into a URL, in the host's place.
pub(super) fn is_host_name(text: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b".-_".contains(&byte);
    text.starts_with(|first: char| first.is_ascii_alphanumeric()) && text.bytes().all(is_allowed)
}

fn pair(entry: &str) -> Option<(String, String)> {
    let (name, value) = entry.split_once('=')?;
    let name = name.trim();
    // The server writes each name as an element of XML too.
    is_host_name(name).then(|| (name.to_owned(), value.trim().to_owned()))
}
