//! Puts services together under their context paths.

use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use poem::endpoint::BoxEndpoint;
use poem::{EndpointExt, Middleware};
use sestina_table::Template;

use crate::access::DynAuthenticator;
use crate::audit::DynAuditStore;
use crate::cors::Cors;
use crate::encode::{DynErrorFormat, Standard};
use crate::endpoint::Wrap;
use crate::limits::{Limits, Load};
use crate::open_routes::{OpenRoutes, Probe};
use crate::pipeline::{Parts, Pipeline, Target};
use crate::proxies::Proxies;
use crate::server::workers::{DynWorker, Periodic};
use crate::telemetry::Telemetry;
use crate::{
    AppEndpoint, AuditStore, Authenticator, ErrorFormat, IdempotencyStore, Messages, Service,
    Settings, StartError, Worker, idempotency, mounts, server,
};

/// A whole HTTP application: mounted contracts, and `/health`, `/health/ready`, `/info`, `/metrics` and `/docs`.
#[must_use]
pub struct App {
    name: String,
    version: String,
    services: Vec<(String, Service)>,
    authenticator: Option<Box<dyn DynAuthenticator>>,
    probes: Vec<Probe>,
    limits: Limits,
    messages: Messages,
    error_format: Box<dyn DynErrorFormat>,
    audit: Option<Box<dyn DynAuditStore>>,
    idempotency: Option<Box<dyn IdempotencyStore>>,
    workers: Vec<Arc<dyn DynWorker>>,
    middleware: Vec<Wrap>,
    proxies: Proxies,
    cors: Option<Cors>,
    telemetry: Telemetry,
    next_step: Option<String>,
    pub(crate) checks_responses: Option<bool>,
}

impl App {
    /// `name` and `version` are what `/info` and the start-up banner show.
    pub fn new(name: impl Into<String>, version: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            version: version.into(),
            services: Vec::new(),
            authenticator: None,
            probes: Vec::new(),
            limits: Limits::default(),
            messages: Messages::new(),
            error_format: Box::new(Standard),
            audit: None,
            idempotency: None,
            workers: Vec::new(),
            middleware: Vec::new(),
            proxies: Proxies::default(),
            cors: None,
            telemetry: Telemetry::default(),
            next_step: None,
            checks_responses: None,
        }
    }

    /// Serves a contract's paths under a context path, such as `/catalog` or `/`.
    pub fn mount(mut self, context: impl Into<String>, service: impl Into<Service>) -> Self {
        self.services.push((context.into(), service.into()));
        self
    }

    /// Sets what verifies credentials. Without one, or the `JWT_…` settings, every guarded operation answers 401.
    pub fn authenticator(mut self, authenticator: impl Authenticator) -> Self {
        self.authenticator = Some(Box::new(authenticator));
        self
    }

    /// Sets the catalogs that errors are translated from.
    pub fn messages(mut self, messages: Messages) -> Self {
        self.messages = messages;
        self
    }

    /// Sets how an error's body is written, such as [`ProblemJson`](crate::ProblemJson).
    pub fn error_format(mut self, format: impl ErrorFormat) -> Self {
        self.error_format = Box::new(format);
        self
    }

    /// Records the audited operations in this store. `AUDIT=off` overrides it.
    pub fn audit(mut self, store: impl AuditStore) -> Self {
        self.audit = Some(Box::new(store));
        self
    }

    /// Remembers the answers to requests with an `Idempotency-Key` in this store, and not in this process's memory.
    pub fn idempotency(mut self, store: impl IdempotencyStore) -> Self {
        self.idempotency = Some(Box::new(store));
        self
    }

    /// Runs this beside the requests while the app [serves](Self::serve), and shows its gauges in `/metrics`.
    pub fn worker(mut self, worker: impl Worker) -> Self {
        self.workers.push(Arc::new(worker));
        self
    }

    /// Runs a job when the app starts to serve, and again after each pause. Every replica does. A failure is logged.
    pub fn every<F, T, E>(
        self,
        pause: Duration,
        name: &'static str,
        job: impl Fn() -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<T, E>> + Send + 'static,
        E: std::fmt::Display,
    {
        self.worker(Periodic { name, pause, job })
    }

    /// Puts poem middleware around every route. The one that is added last sees a request first.
    ///
    /// It runs before the guard and the limits on bodies and time. An error that it returns takes the usual shape.
    pub fn middleware(
        mut self,
        middleware: impl Middleware<BoxEndpoint<'static>, Output: 'static> + Send + Sync + 'static,
    ) -> Self {
        self.middleware.push(Box::new(move |inner| {
            middleware.transform(inner).map_to_response().boxed()
        }));
        self
    }

    /// Applies the built-in settings, which [`serve`](Self::serve) does by itself.
    ///
    /// # Errors
    /// With every one that is wrong.
    pub fn configure(mut self, settings: &Settings) -> Result<Self, StartError> {
        settings.check(&[])?;
        self.limits = Limits::new(settings, self.limits.body_bytes, self.limits.upload_bytes);
        (self.proxies, self.cors) = (Proxies::new(settings), Cors::new(settings));
        #[cfg(feature = "otlp")]
        if self.telemetry.exporter.is_none() {
            self.telemetry.exporter =
                crate::telemetry::otlp::Exporter::new(settings, &self.name, &self.version)?;
        }
        self.messages = settings.messages(self.messages);
        if self.audit.take_if(|_| !settings.audits()).is_some() {
            tracing::warn!("AUDIT is off, so nothing is recorded");
        }
        #[cfg(feature = "jwt")]
        if self.authenticator.is_none() {
            self.authenticator = crate::jwt::JwtAuthenticator::from_settings(settings)?
                .map(|tokens| Box::new(tokens) as _);
        }
        Ok(self)
    }

    /// Makes `/health/ready` answer 503 while this check fails. The failure goes only to the log.
    pub fn ready_when<F, T, E>(
        mut self,
        name: &'static str,
        check: impl Fn() -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<T, E>> + Send + 'static,
        E: std::fmt::Display,
    {
        let run = move || {
            check()
                .map(|outcome| outcome.map(drop).map_err(|error| error.to_string()))
                .boxed()
        };
        self.probes.push(Probe {
            name,
            run: Box::new(run),
        });
        self
    }

    /// The most bytes in a JSON, form or text body: 2 MiB unless set. `MAX_BODY_BYTES` overrides it.
    pub fn body_limit(mut self, bytes: u64) -> Self {
        self.limits.body_bytes = bytes;
        self
    }

    /// The most bytes in a multipart or binary body: 100 MiB unless set. `MAX_UPLOAD_BYTES` overrides it.
    pub fn upload_limit(mut self, bytes: u64) -> Self {
        self.limits.upload_bytes = bytes;
        self
    }

    /// Whether a response that breaks the contract becomes a 500, with the faults in the log.
    /// Unless set, it does in debug builds and under the test kit.
    pub fn check_responses(mut self, checks: bool) -> Self {
        self.checks_responses = Some(checks);
        self
    }

    /// What the start-up banner suggests doing first.
    pub fn next_step(mut self, suggestion: impl Into<String>) -> Self {
        self.next_step = Some(suggestion.into());
        self
    }

    /// Serves until SIGINT or SIGTERM, and then finishes the requests that are under way.
    ///
    /// # Errors
    /// If the address is taken, or for the reasons of [`into_endpoint`](Self::into_endpoint).
    pub async fn serve(mut self, settings: &Settings) -> Result<(), StartError> {
        let banner = server::Banner {
            title: format!("{} {}", self.name, self.version),
            next_step: self.next_step.take(),
        };
        server::run(self.configure(settings)?.into_pipeline()?, settings, banner).await
    }

    /// The app as a poem endpoint, to run on a server of your own.
    /// That server must limit connections and headers, and [run the workers](AppEndpoint::run_workers).
    ///
    /// # Errors
    /// If a tag has no handler, two operations have the same route, or a catalog is not valid.
    pub fn into_endpoint(self) -> Result<AppEndpoint, StartError> {
        self.into_pipeline().map(AppEndpoint)
    }

    pub(crate) fn into_pipeline(self) -> Result<Pipeline, StartError> {
        let (mut router, mounted) = mounts::routes(&self.services)?;
        let mut operations = mounted
            .iter()
            .flat_map(|mounted| &mounted.contract.table().operations);
        if self.idempotency.is_none() && operations.any(idempotency::takes_key) {
            tracing::warn!(
                "only this process remembers an Idempotency-Key: pass a store to `App::idempotency`"
            );
        }
        let open = OpenRoutes {
            name: self.name,
            version: self.version,
            mounted,
            probes: self.probes,
        };
        // These come last, so that a contract that declares `/health` keeps it.
        for (path, route) in open.routes() {
            router.insert(
                "GET",
                Template::parse(&path).map_err(StartError::new)?,
                Target::Open(route),
            );
        }
        let parts = Arc::new(Parts {
            router,
            open,
            authenticator: self.authenticator,
            load: Load::new(self.limits),
            proxies: self.proxies,
            cors: self.cors,
            checks_responses: self.checks_responses.unwrap_or(cfg!(debug_assertions)),
            catalog: self.messages.compile()?,
            error_format: self.error_format,
            audit: self.audit,
            idempotency: self
                .idempotency
                .unwrap_or_else(|| Box::new(idempotency::InMemory::default())),
            telemetry: self.telemetry,
            workers: self.workers,
            shutdown: Default::default(),
            changes: Default::default(),
        });
        let middleware = (!self.middleware.is_empty()).then(|| {
            let inner = AppEndpoint(Pipeline {
                parts: Arc::clone(&parts),
                middleware: None,
            })
            .boxed();
            Arc::new(
                self.middleware
                    .into_iter()
                    .fold(inner, |inner, wrap| wrap(inner)),
            )
        });
        Ok(Pipeline { parts, middleware })
    }
}
