//! Keeps this instance listed in Eureka while it serves.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::OnceLock;
use std::time::Duration;

use futures_util::future::join_all;
use reqwest::header::CONTENT_TYPE;
use reqwest::{Method, RequestBuilder, StatusCode};
use serde_json::{Value, json};
use tokio::net::{UdpSocket, lookup_host};
use tokio::time::{sleep, timeout};

use super::listing::{CONTEXT_PATH, in_url};
use super::servers::Servers;
use super::settings::{self, HOST, Naming, PORT, REGISTER};
use crate::base::settings::Settings;
use crate::base::{StartError, outbound};

const LEASE_INTERVALS: u64 = 3;
const LONGEST_PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(5);
/// A registry that is down must not use up the time that a process has to stop.
const WITHDRAWAL_LASTS: Duration = Duration::from_secs(4);

pub(crate) struct Registration {
    servers: Servers,
    interval: Duration,
    metadata: BTreeMap<String, String>,
    /// The context path of each name. A name that several contexts share has none.
    services: BTreeMap<String, String>,
    host: Option<String>,
    listening_on: SocketAddr,
    port: u16,
    is_secure: bool,
    /// Set by the first attempt to register.
    address: OnceLock<IpAddr>,
}

/// One name's entry in the registry.
struct Lease<'r> {
    registration: &'r Registration,
    name: &'r str,
    context_path: &'r str,
    address: IpAddr,
}

impl Registration {
    /// `services` has the program's own name for each of its services, and the context path.
    pub fn from_settings(
        settings: &Settings,
        services: &[(String, String)],
        listening_on: SocketAddr,
        is_secure: bool,
    ) -> Result<Option<Self>, StartError> {
        let servers = Servers::from_settings(settings)?;
        let Some(servers) = servers.filter(|_| settings.parsed(&REGISTER) == Some(true)) else {
            return Ok(None);
        };

        let naming = Naming::from_settings(settings);
        let mut named = BTreeMap::new();
        for (name, context_path) in services {
            let name = naming.own(name);
            if !settings::is_host_name(&name) {
                return Err(StartError::new(format!(
                    "Spring can't call a service named {name:?}: set SESTINA_EUREKA_NAME"
                )));
            }
            let entry = named.entry(name).and_modify(String::clear);
            entry.or_insert_with(|| context_path.trim_end_matches('/').to_owned());
        }
        Ok(Some(Self {
            servers,
            interval: settings::interval(settings),
            metadata: settings::metadata(settings),
            services: named,
            host: settings.get(&HOST).map(str::to_owned),
            listening_on,
            port: settings.parsed(&PORT).unwrap_or(listening_on.port()),
            is_secure,
            address: OnceLock::new(),
        }))
    }

    /// Registers and renews, through any outage, until it is dropped.
    pub async fn keep(&self) {
        let mut has_warned = false;
        let address = loop {
            if let Some(address) = self.own_address().await {
                break address;
            }
            if !std::mem::replace(&mut has_warned, true) {
                tracing::warn!("can't register in Eureka: there is no route to its host");
            }
            sleep(self.pause_after_failure()).await;
        };
        let is_remote = |url| !outbound::is_loopback(url);
        if address.is_loopback() && self.host.is_none() && self.servers.urls().any(is_remote) {
            tracing::warn!("other machines can't call the address that is registered: set HOST");
        }
        self.address.get_or_init(|| address);
        join_all(self.leases().map(Lease::keep)).await;
    }

    /// Call it once `keep` is dropped.
    pub async fn withdraw(&self) {
        let all = join_all(self.leases().map(Lease::withdraw));
        if timeout(WITHDRAWAL_LASTS, all).await.is_err() {
            tracing::warn!("Eureka did not answer, so it lists this instance until the lease ends");
        }
    }

    fn leases(&self) -> impl Iterator<Item = Lease<'_>> {
        self.services.iter().filter_map(|(name, context_path)| {
            Some(Lease {
                registration: self,
                name,
                context_path,
                address: *self.address.get()?,
            })
        })
    }

    /// On a machine with several addresses, it is the one from which the registry is reached.
    async fn own_address(&self) -> Option<IpAddr> {
        let stated = self.host.as_ref().and_then(|host| host.parse().ok());
        let bound = self.listening_on.ip();
        if stated.is_some() || !bound.is_unspecified() {
            return stated.or(Some(bound));
        }
        for url in self.servers.urls() {
            let server = format!("{}:{}", url.host_str()?, url.port_or_known_default()?);
            for server in lookup_host(server).await.into_iter().flatten() {
                if let Ok(address) = address_towards(bound, server).await {
                    return Some(address);
                }
            }
        }
        // Others call the host, and Eureka only demands that there is an address too.
        self.host.as_ref().map(|_| Ipv4Addr::LOCALHOST.into())
    }

    fn pause_after_failure(&self) -> Duration {
        self.interval.min(LONGEST_PAUSE_AFTER_FAILURE)
    }
}

/// Connecting a UDP socket chooses a route, and sends nothing.
async fn address_towards(any: IpAddr, server: SocketAddr) -> std::io::Result<IpAddr> {
    let socket = UdpSocket::bind((any, 0)).await?;
    socket.connect(server).await?;
    Ok(socket.local_addr()?.ip().to_canonical())
}

impl Lease<'_> {
    async fn keep(self) {
        let name = self.name;
        let mut registered_at = None;
        let mut is_failing = false;
        loop {
            match self.renew_or_register(registered_at).await {
                Ok(time) => {
                    if registered_at != Some(time) || is_failing {
                        tracing::info!(name, instance = self.id(), "registered in Eureka");
                    }
                    registered_at = Some(time);
                    is_failing = false;
                    sleep(self.registration.interval).await;
                }
                Err(cause) => {
                    if !std::mem::replace(&mut is_failing, true) {
                        tracing::warn!(name, cause, "can't register in Eureka");
                    }
                    sleep(self.registration.pause_after_failure()).await;
                }
            }
        }
    }

    /// Returns the time of the record that the server has now.
    async fn renew_or_register(&self, registered_at: Option<i64>) -> Result<i64, String> {
        if let Some(time) = registered_at {
            let path = format!("{}?status=UP&lastDirtyTimestamp={time}", self.path());
            let servers = &self.registration.servers;
            let answer = servers.send(Method::PUT, &path, |it| it.body("")).await?;
            if answer.status() != StatusCode::NOT_FOUND {
                return Ok(time);
            }
        }
        self.register("UP").await
    }

    /// As Spring does. A status that is set as an override would outlast a restart.
    async fn withdraw(self) {
        let servers = &self.registration.servers;
        let down = self.register("DOWN").await;
        let cancelled = servers.send(Method::DELETE, &self.path(), |it| it).await;
        match down.and(cancelled) {
            Ok(_) => tracing::info!(name = self.name, "withdrawn from Eureka"),
            Err(cause) => tracing::warn!(name = self.name, cause, "can't withdraw from Eureka"),
        }
    }

    /// The server keeps whichever record has the later time.
    async fn register(&self, status: &str) -> Result<i64, String> {
        let time = chrono::Utc::now().timestamp_millis();
        let body = json!({"instance": self.record(status, time)}).to_string();
        let with_body = |request: RequestBuilder| {
            let request = request.header(CONTENT_TYPE, "application/json");
            request.body(body.clone())
        };
        let path = format!("apps/{}", self.name.to_uppercase());
        let servers = &self.registration.servers;
        servers.send(Method::POST, &path, with_body).await?;
        Ok(time)
    }

    fn record(&self, status: &str, time: i64) -> Value {
        let own = self.registration;
        let (scheme, secure_port) = if own.is_secure {
            ("https", own.port)
        } else {
            ("http", 443)
        };
        let origin = format!("{scheme}://{}:{}", in_url(&self.host()), own.port);
        let mut metadata = own.metadata.clone();
        if !self.context_path.is_empty() {
            let entry = metadata.entry(CONTEXT_PATH.to_owned());
            entry.or_insert_with(|| self.context_path.to_owned());
        }
        json!({
            "instanceId": self.id(),
            "app": self.name.to_uppercase(),
            "vipAddress": self.name,
            "secureVipAddress": self.name,
            "hostName": self.host(),
            "ipAddr": self.address,
            "port": {"$": own.port, "@enabled": (!own.is_secure).to_string()},
            "securePort": {"$": secure_port, "@enabled": own.is_secure.to_string()},
            "status": status,
            "homePageUrl": format!("{origin}/"),
            "statusPageUrl": format!("{origin}/info"),
            "healthCheckUrl": format!("{origin}/health/ready"),
            "dataCenterInfo": {
                "@class": "com.netflix.appinfo.InstanceInfo$DefaultDataCenterInfo",
                "name": "MyOwn",
            },
            "leaseInfo": {
                "renewalIntervalInSecs": own.interval.as_secs(),
                "durationInSecs": own.interval.as_secs() * LEASE_INTERVALS,
            },
            "metadata": metadata,
            "lastDirtyTimestamp": time.to_string(),
        })
    }

    fn host(&self) -> String {
        let stated = self.registration.host.clone();
        stated.unwrap_or_else(|| self.address.to_string())
    }

    fn id(&self) -> String {
        format!("{}:{}:{}", self.host(), self.name, self.registration.port)
    }

    fn path(&self) -> String {
        format!("apps/{}/{}", self.name.to_uppercase(), self.id())
    }
}
