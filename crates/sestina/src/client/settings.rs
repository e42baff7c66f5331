//! Connections by name, from settings.

use std::sync::Arc;
use std::time::Duration;

use poem::http::HeaderName;
use reqwest::Url;

use super::address::{Address, DynResolver, Resolver, base_url};
use super::connection::Connection;
use crate::base::StartError;
use crate::base::messages::settings::LANGUAGE_HEADER;
use crate::base::settings::{Setting, Settings, seconds};
use crate::discovery::{Registry, SCHEME, needs_registry};

const URLS: Setting = Setting::new(
    "SERVICE_URLS",
    "Where other services are, as in `iam=http://iam:8080/iam,pay=…`",
)
.checked_by(|settings| urls(settings).map(drop));
const GATEWAY: Setting = Setting::new(
    "GATEWAY_URL",
    "A gateway that has each service at /<its name>",
)
.must_be(PLAIN_URL, |text| base_url(text).is_ok());
const DNS: Setting = Setting::new(
    "SERVICE_DNS",
    "Each service's URL by its name, as in `http://{name}:8080/{name}`",
)
.must_be(PLAIN_URL, |text| {
    base_url(&text.replace("{name}", "name")).is_ok()
});
const TIMEOUT: Setting = Setting::new(
    "CLIENT_TIMEOUT",
    "The seconds that a call may take, as in `10,pay=30`",
)
.checked_by(|settings| timeouts(settings).map(drop));
const RETRIES: Setting = Setting::new(
    "CLIENT_RETRIES",
    "How often an idempotent call is retried, as in `2,pay=0`",
)
.checked_by(|settings| retries(settings).map(drop));
const PLAIN_URL: &str = "an http or https URL with no query and no password";
pub(crate) const SETTINGS: [Setting; 5] = [URLS, GATEWAY, DNS, TIMEOUT, RETRIES];

/// Entries by name. The empty name stands for all others.
type ByService<T> = Vec<(String, T)>;

/// Makes the connections that the settings describe.
///
/// ```
/// # use sestina_manual::api;
/// use sestina::Settings;
/// use sestina::client::{CallersToken, Clients};
///
/// # fn main() -> Result<(), sestina::StartError> {
/// let settings = Settings::from_values(&[("SERVICE_URLS", "catalog=http://localhost:8081")]);
/// let clients = Clients::from_settings(&settings)?;
///
/// let connection = clients.service("catalog")?.token(CallersToken);
/// let catalog = api::catalog::client::Client::new(connection);
/// assert!(clients.service("billing").is_err());
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Clients {
    urls: ByService<Url>,
    resolver: Option<Arc<dyn DynResolver>>,
    registry: Option<Registry>,
    gateway: Option<String>,
    dns: Option<String>,
    timeouts: ByService<Duration>,
    retries: ByService<u32>,
    language_header: Option<HeaderName>,
}

impl Clients {
    /// Reads `SERVICE_URLS`, `GATEWAY_URL`, `SERVICE_DNS`, `CLIENT_TIMEOUT`, `CLIENT_RETRIES` and
    /// Eureka's settings.
    pub fn from_settings(settings: &Settings) -> Result<Self, StartError> {
        Ok(Self {
            urls: urls(settings)?,
            resolver: None,
            registry: Registry::from_settings(settings)?,
            gateway: settings.get(&GATEWAY).map(str::to_owned),
            dns: settings.get(&DNS).map(str::to_owned),
            timeouts: timeouts(settings)?,
            retries: retries(settings)?,
            language_header: settings
                .get(&LANGUAGE_HEADER)
                .and_then(|name| name.parse().ok()),
        })
    }

    /// Finds the services that `SERVICE_URLS` does not name.
    #[must_use]
    pub fn resolver(self, resolver: impl Resolver) -> Self {
        Self {
            resolver: Some(Arc::new(resolver)),
            ..self
        }
    }

    /// One of your own services. It is sent the id, the trace and the language of the request that
    /// is being served.
    pub fn service(&self, name: &str) -> Result<Connection, StartError> {
        let blaming =
            |setting: &str, error: StartError| StartError::new(format!("{setting}: {error}"));
        let mut connection = match (self.listed(name), &self.resolver, &self.gateway, &self.dns) {
            (Some(connection), ..) => connection,
            (_, Some(resolver), ..) => {
                Connection::to(Address::Resolved(name.to_owned(), Arc::clone(resolver)))
            }
            (_, _, Some(gateway), _) => {
                Connection::gateway(gateway, name).map_err(|why| blaming("GATEWAY_URL", why))?
            }
            (.., Some(dns)) => Connection::direct(&dns.replace("{name}", name))
                .map_err(|why| blaming("SERVICE_DNS", why))?,
            _ => {
                let registry = self.registry.clone().ok_or_else(|| {
                    let how = "set SERVICE_URLS, GATEWAY_URL or SERVICE_DNS";
                    StartError::new(format!(
                        "there is no address for the service `{name}`: {how}"
                    ))
                })?;
                Connection::to(Address::Registered {
                    name: registry.name_of(name),
                    path: None,
                    registry,
                })
            }
        };
        connection.passed_on.extend(self.language_header.clone());
        Ok(self.tuned(name, connection))
    }

    /// Someone else's API, which `SERVICE_URLS` must name. Nothing of the request that is being
    /// served goes to it.
    pub fn outside(&self, name: &str) -> Result<Connection, StartError> {
        let missing = || {
            StartError::new(format!(
                "there is no address for `{name}`: add `{name}=URL` to SERVICE_URLS"
            ))
        };
        let mut connection = self.listed(name).ok_or_else(missing)?;
        connection.passed_on.clear();
        Ok(self.tuned(name, connection))
    }

    fn listed(&self, name: &str) -> Option<Connection> {
        let urls: Vec<_> = self
            .urls
            .iter()
            .filter(|(own, _)| own == name)
            .map(|(_, url)| url.clone())
            .collect();
        let first = urls.first()?;
        if first.scheme() != SCHEME {
            return Some(Connection::to(Address::Fixed(urls)));
        }
        Some(Connection::to(Address::Registered {
            registry: self.registry.clone()?,
            name: first.host_str()?.to_owned(),
            path: Some(first.path().to_owned()),
        }))
    }

    fn tuned(&self, name: &str, connection: Connection) -> Connection {
        let connection = chosen(&self.timeouts, name)
            .into_iter()
            .fold(connection, Connection::timeout);
        chosen(&self.retries, name)
            .into_iter()
            .fold(connection, Connection::retries)
    }
}

fn urls(settings: &Settings) -> Result<ByService<Url>, StartError> {
    let mistake = "SERVICE_URLS must hold `name=URL` pairs, each URL http or https with no query and no password";
    let parse = |text: &str| base_url(text).ok().or_else(|| registered_url(text));
    let urls = named(settings, &URLS, parse, mistake)?;
    if urls.iter().any(|(name, _)| name.is_empty()) {
        return Err(StartError::new(mistake));
    }

    for (name, _) in urls.iter().filter(|(_, url)| url.scheme() == SCHEME) {
        if !crate::discovery::is_in_use(settings) {
            return Err(needs_registry("SERVICE_URLS"));
        }
        if urls.iter().filter(|(other, _)| other == name).count() > 1 {
            return Err(StartError::new(format!(
                "SERVICE_URLS has an {SCHEME}:// URL for `{name}`, so it can have no other"
            )));
        }
    }
    Ok(urls)
}

/// As `lb://iam-service/iam`, with nothing but a name and a path.
fn registered_url(text: &str) -> Option<Url> {
    let url = Url::parse(text).ok()?;
    let plain = format!("{SCHEME}://{}{}", url.host_str()?, url.path());
    (url.as_str() == plain).then_some(url)
}

fn timeouts(settings: &Settings) -> Result<ByService<Duration>, StartError> {
    let time = |text: &str| seconds(text).filter(|time| !time.is_zero());
    named(
        settings,
        &TIMEOUT,
        time,
        "CLIENT_TIMEOUT must be seconds above 0, as in `10,pay=30`",
    )
}

fn retries(settings: &Settings) -> Result<ByService<u32>, StartError> {
    named(
        settings,
        &RETRIES,
        |text| text.parse().ok(),
        "CLIENT_RETRIES must be counts, as in `2,pay=0`",
    )
}

fn named<T>(
    settings: &Settings,
    setting: &Setting,
    parse: impl Fn(&str) -> Option<T>,
    mistake: &str,
) -> Result<ByService<T>, StartError> {
    let entry = |entry: &str| {
        let (name, text) = entry.split_once('=').unwrap_or(("", entry));
        Ok((
            name.trim().to_owned(),
            parse(text.trim()).ok_or_else(|| StartError::new(mistake))?,
        ))
    };
    settings.list(setting).map(entry).collect()
}

fn chosen<T: Copy>(entries: &ByService<T>, name: &str) -> Option<T> {
    [name, ""]
        .iter()
        .find_map(|wanted| entries.iter().find(|(own, _)| own == wanted))
        .map(|(_, value)| *value)
}
