//! The last list of instances that Eureka gave, kept fresh in the background.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once, PoisonError, RwLock, Weak};
use std::time::{Duration, Instant};

use reqwest::{Method, Url};
use tokio::sync::Mutex;

use super::listing::{self, Instance};
use super::servers::Servers;
use super::settings::{Naming, interval};
use crate::base::settings::Settings;
use crate::base::{Error, Result, StartError, outbound};

/// As in `lb://catalog-service/path`, which is how Spring Cloud names a service in a URL.
pub(crate) const SCHEME: &str = "lb";

const MOST_BYTES: usize = 64 << 20;
/// A call for a service with no instance causes a fetch, but no sooner than this after the last.
const LEAST_PAUSE: Duration = Duration::from_secs(1);
/// A server that has restarted lists nobody until each instance has registered again. So a service
/// that vanishes altogether keeps its instances for this many intervals.
const KEPT_FOR_INTERVALS: u32 = 3;

#[derive(Clone)]
pub(crate) struct Registry(Arc<Shared>);

struct Shared {
    servers: Servers,
    interval: Duration,
    naming: Naming,
    services: RwLock<HashMap<String, Service>>,
    /// Held during a fetch.
    last_fetch: Mutex<Option<Fetch>>,
    has_fetched: AtomicBool,
    polling: Once,
}

struct Service {
    instances: Vec<Instance>,
    missing_since: Option<Instant>,
}

struct Fetch {
    ended: Instant,
    failure: Option<String>,
}

pub(crate) fn needs_registry(setting: &str) -> StartError {
    StartError::new(format!(
        "{setting} has an {SCHEME}:// URL, so set SESTINA_EUREKA_URL"
    ))
}

impl Registry {
    /// It asks nothing until it is first used.
    pub fn from_settings(settings: &Settings) -> Result<Option<Self>, StartError> {
        let registry = |servers| {
            Self(Arc::new(Shared {
                servers,
                interval: interval(settings),
                naming: Naming::from_settings(settings),
                services: RwLock::default(),
                last_fetch: Mutex::default(),
                has_fetched: AtomicBool::new(false),
                polling: Once::new(),
            }))
        };
        Ok(Servers::from_settings(settings)?.map(registry))
    }

    /// The registry's name for one of the program's services.
    pub fn name_of(&self, service: &str) -> String {
        self.0.naming.other(service)
    }

    /// The URL of `path` on each instance that is `UP`, of which there is at least one. With no
    /// path, it is the context path, if all instances state the same.
    pub async fn urls(&self, name: &str, path: Option<&str>) -> Result<Vec<Url>> {
        let shared = self.polled();
        if let Some(instances) = shared.listed(name) {
            return Ok(urls_of(instances, path));
        }
        let failure = shared.fetch().await;
        let instances = shared.listed(name).ok_or_else(|| {
            Error::unavailable(match failure {
                Some(cause) => format!("can't ask Eureka for `{name}`: {cause}"),
                None => format!("Eureka lists no instance of `{name}` that is UP"),
            })
        })?;
        Ok(urls_of(instances, path))
    }

    /// For a name that may well be no service, and so is worth no fetch but the first.
    pub async fn urls_if_listed(&self, name: &str, path: &str) -> Option<Vec<Url>> {
        let shared = self.polled();
        if !shared.has_fetched.load(Ordering::Relaxed) {
            shared.fetch().await;
        }
        Some(urls_of(shared.listed(name)?, Some(path)))
    }

    fn polled(&self) -> &Shared {
        let shared = &self.0;
        shared.polling.call_once(|| {
            tokio::spawn(poll(Arc::downgrade(shared), shared.interval));
        });
        shared
    }
}

fn urls_of(instances: Vec<Instance>, path: Option<&str>) -> Vec<Url> {
    let mut stated = instances.iter().map(|own| own.context_path.as_str());
    let first = stated.next().unwrap_or_default();
    let agreed = if stated.all(|other| other == first) {
        first
    } else {
        ""
    };
    let url = |instance: &Instance| {
        let mut url = instance.origin.clone();
        url.set_path(path.unwrap_or(agreed));
        url
    };
    instances.iter().map(url).collect()
}

/// It ends once nobody has the registry.
async fn poll(shared: Weak<Shared>, interval: Duration) {
    loop {
        tokio::time::sleep(interval).await;
        let Some(shared) = shared.upgrade() else {
            return;
        };
        shared.fetch().await;
    }
}

impl Shared {
    fn listed(&self, name: &str) -> Option<Vec<Instance>> {
        let services = self.services.read().unwrap_or_else(PoisonError::into_inner);
        let instances = &services.get(&name.to_lowercase())?.instances;
        (!instances.is_empty()).then(|| instances.clone())
    }

    /// Returns why it failed, in which case the last list stays.
    async fn fetch(&self) -> Option<String> {
        let mut last = self.last_fetch.lock().await;
        if let Some(recent) = last.as_ref().filter(|it| it.ended.elapsed() < LEAST_PAUSE) {
            return recent.failure.clone();
        }

        let failure = self.download().await.map(|new| self.store(new)).err();
        let was_failing = last.as_ref().is_some_and(|last| last.failure.is_some());
        match (&failure, was_failing) {
            (Some(cause), false) => tracing::warn!(cause, "can't fetch Eureka's list"),
            (None, true) => tracing::info!("Eureka's list is fetched again"),
            _ => {}
        }
        self.has_fetched.store(true, Ordering::Relaxed);
        *last = Some(Fetch {
            ended: Instant::now(),
            failure: failure.clone(),
        });
        failure
    }

    async fn download(&self) -> Result<HashMap<String, Vec<Instance>>, String> {
        let response = self.servers.send(Method::GET, "apps/", |it| it).await?;
        let answer = outbound::read_json(response, MOST_BYTES).await?;
        listing::read(&answer).ok_or_else(|| "the answer is no list of applications".to_owned())
    }

    fn store(&self, new: HashMap<String, Vec<Instance>>) {
        let mut services = self
            .services
            .write()
            .unwrap_or_else(PoisonError::into_inner);
        services.retain(|_, old| {
            let missing_since = old.missing_since.get_or_insert_with(Instant::now);
            missing_since.elapsed() < self.interval * KEPT_FOR_INTERVALS
        });
        for (name, instances) in new {
            let service = Service {
                instances,
                missing_since: None,
            };
            services.insert(name, service);
        }
    }
}
