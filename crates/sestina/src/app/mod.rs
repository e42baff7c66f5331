//! Puts services together under their context paths.

mod code_first;
mod mounts;
mod service;
mod settings;

use std::sync::Arc;
use std::time::Duration;

pub use code_first::Access;
use futures_util::FutureExt;
use poem::endpoint::BoxEndpoint;
use poem::{EndpointExt, Middleware};
use serde_json::Value;
pub use service::Service;
use sestina_common::{AuditStore, IdempotencyStore, Worker};
use sestina_table::Template;
pub use settings::Program;

use crate::base::StartError;
use crate::base::messages::Messages;
use crate::base::settings::Settings;
use crate::base::workers::{DynWorker, Periodic};
use crate::pipeline::spring_paths::SpringPaths;
use crate::pipeline::{
    AppEndpoint, HttpService, OpenRoutes, Pipeline, Probe, Routes, Target, Wrap,
};
use crate::request::Authenticator;
use crate::request::limits::{Limits, Load};
use crate::server;
use crate::stages::encode::{
    DynErrorFormat, ErrorEncoder, ErrorFormat, ErrorReport, Rewriting, SharedByResponses, Standard,
};
use crate::stages::{Stages, idempotency};

/// A whole HTTP application: mounted contracts, and `/health`, `/health/ready`, `/info`, `/metrics`
/// and `/docs`.
///
/// The [crate's page](crate) mounts a contract. The other methods say how all of them are served:
///
/// ```
/// # use sestina::testing::TestApp;
/// use sestina::{App, ProblemJson};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() {
/// let app = App::new("shop", "1.0.0")
///     .error_format(ProblemJson)
///     .ready_when("queue", || async { Err::<(), _>("it is out of reach") });
///
/// let client = TestApp::new(app).anonymous();
/// client.get("/health").await.assert_status(200);
/// client.get("/health/ready").await.assert_status(503);
/// # }
/// ```
#[must_use]
pub struct App {
    name: String,
    version: String,
    services: Vec<(String, Service)>,
    stages: Stages,
    has_idempotency_store: bool,
    probes: Vec<Probe>,
    messages: Messages,
    error_format: Box<dyn DynErrorFormat>,
    /// Each with its context path.
    mount_formats: Vec<(String, Box<dyn DynErrorFormat>)>,
    workers: Vec<Arc<dyn DynWorker>>,
    middleware: Vec<Wrap>,
    next_step: Option<String>,
    /// Each name in Eureka, with its context path.
    registered_as: Vec<(String, String)>,
    spring_paths: SpringPaths,
    pub(crate) checks_responses: Option<bool>,
}

impl App {
    /// `name` and `version` are what `/info` and the start-up banner show.
    pub fn new(name: impl Into<String>, version: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            version: version.into(),
            services: Vec::new(),
            stages: Stages::default(),
            has_idempotency_store: false,
            probes: Vec::new(),
            messages: Messages::new(),
            error_format: Box::new(Standard),
            mount_formats: Vec::new(),
            workers: Vec::new(),
            middleware: Vec::new(),
            next_step: None,
            registered_as: Vec::new(),
            spring_paths: SpringPaths::default(),
            checks_responses: None,
        }
    }

    /// Serves a contract's paths under a context path, such as `/catalog` or `/`.
    pub fn mount(mut self, context: impl Into<String>, service: impl Into<Service>) -> Self {
        self.services.push((context.into(), service.into()));
        self
    }

    /// Names a service of this app in Eureka, with the context path that Sestina's clients then
    /// call. Unless this is used, the app has its own name there, and no such path. It needs `SESTINA_EUREKA_URL`.
    pub fn register_as(mut self, name: impl Into<String>, context: impl Into<String>) -> Self {
        self.registered_as.push((name.into(), context.into()));
        self
    }

    /// Sets what verifies credentials. Without one, or the `JWT_…` settings, every guarded
    /// operation answers 401.
    pub fn authenticator(mut self, authenticator: impl Authenticator) -> Self {
        self.stages.authenticator = Some(Box::new(authenticator));
        self
    }

    /// Sets the catalogs that errors are translated from.
    pub fn messages(mut self, messages: Messages) -> Self {
        self.messages = messages;
        self
    }

    /// Sets how an error's body is written, such as [`ProblemJson`](crate::ProblemJson). A
    /// contract that has an `x-error-body` keeps that.
    pub fn error_format(mut self, format: impl ErrorFormat) -> Self {
        self.error_format = Box::new(format);
        self
    }

    /// Sets how errors are written under one context path that is [mounted](Self::mount), also for
    /// a path there that has no route.
    pub fn error_format_at(mut self, context: impl Into<String>, format: impl ErrorFormat) -> Self {
        self.mount_formats.push((context.into(), Box::new(format)));
        self
    }

    /// For the mock, whose errors have a format for each operation.
    #[doc(hidden)]
    pub fn rewrite_errors(
        mut self,
        rewrite: impl Fn(&ErrorReport<'_>, &Value) -> Option<(&'static str, Value)>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        self.error_format = Box::new(Rewriting(rewrite));
        self
    }

    /// Records the audited operations in this store. `AUDIT=off` overrides it.
    pub fn audit(mut self, store: impl AuditStore) -> Self {
        self.stages.audit = Some(Box::new(store));
        self
    }

    /// Remembers the answers to requests with an `Idempotency-Key` in this store, and not in this
    /// process's memory.
    pub fn idempotency(mut self, store: impl IdempotencyStore) -> Self {
        self.stages.idempotency = Box::new(store);
        self.has_idempotency_store = true;
        self
    }

    /// Runs this beside the requests while the app [serves](Self::serve), and shows its gauges in
    /// `/metrics`.
    pub fn worker(mut self, worker: impl Worker) -> Self {
        self.workers.push(Arc::new(worker));
        self
    }

    /// Runs a job when the app starts to serve, and again after each pause. Every replica does. A
    /// failure is logged.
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
        self.worker(Periodic::new(name, pause, job))
    }

    /// Puts poem middleware around every route. The one that is added last sees a request first.
    ///
    /// It runs before the guard and the limits on bodies and time. An error that it returns takes
    /// the usual shape.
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
        settings::check(settings, &[])?;
        self.stages.configure(settings);
        self.messages = self.messages.configured(settings);
        self.spring_paths = SpringPaths::from_settings(settings, server::has_registry(settings));

        crate::stages::telemetry::warn_of_unfollowed_variables();
        #[cfg(feature = "otlp")]
        if self.stages.telemetry.exporter.is_none() {
            self.stages.telemetry.exporter =
                crate::stages::telemetry::otlp::Exporter::new(settings, &self.name, &self.version)?;
        }
        #[cfg(feature = "jwt")]
        if self.stages.authenticator.is_none()
            && let Some(tokens) = crate::tokens::jwt::JwtAuthenticator::from_settings(settings)?
        {
            self.stages.authenticator = Some(Box::new(tokens));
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

    /// The most bytes in a JSON, form or text body: 2 MiB unless set. `MAX_BODY_BYTES` overrides
    /// it.
    pub fn body_limit(mut self, bytes: u64) -> Self {
        self.stages.load = Load::new(Limits {
            body_bytes: bytes,
            ..self.stages.load.limits
        });
        self
    }

    /// The most bytes in a multipart or binary body: 100 MiB unless set. `MAX_UPLOAD_BYTES`
    /// overrides it.
    pub fn upload_limit(mut self, bytes: u64) -> Self {
        self.stages.load = Load::new(Limits {
            upload_bytes: bytes,
            ..self.stages.load.limits
        });
        self
    }

    /// Whether a response that breaks the contract becomes a 500, with the faults in the log.
    /// Unless set, it does in debug builds and under the test kit.
    pub fn check_responses(mut self, checks: bool) -> Self {
        self.checks_responses = Some(checks);
        self
    }

    /// Whether a large answer goes as gzip to a client that asks for it. Unless set, none does.
    /// `SESTINA_COMPRESSION` overrides it.
    pub fn compress_responses(mut self, compresses: bool) -> Self {
        self.stages.compresses = compresses;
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
        let mut names = std::mem::take(&mut self.registered_as);
        if names.is_empty() {
            names.push((self.name.clone(), String::new()));
        }
        let service = self.configure(settings)?.into_service()?;
        server::run(service, settings, banner, &names).await
    }

    /// The app as a poem endpoint, to run on a server of your own.
    /// That server must limit connections and headers, and [run the
    /// workers](AppEndpoint::run_workers).
    ///
    /// # Errors
    /// If a tag has no handler, two operations have the same route, or a catalog is not valid.
    pub fn into_endpoint(self) -> Result<AppEndpoint, StartError> {
        self.into_service().map(AppEndpoint)
    }

    pub(crate) fn into_service(mut self) -> Result<HttpService, StartError> {
        let (mut router, mounted) = mounts::routes(&self.services)?;
        let mut operations = mounted
            .iter()
            .flat_map(|mounted| &mounted.contract.table().operations);
        if !self.has_idempotency_store && operations.any(idempotency::takes_key) {
            tracing::warn!(
                "only this process remembers an Idempotency-Key: pass a store to `App::idempotency`"
            );
        }

        let errors = ErrorEncoder {
            service: self.name.clone(),
            shared: Arc::new(SharedByResponses {
                catalog: self.messages.compile()?,
                shutdown: Arc::clone(&self.stages.last_requests),
            }),
            format: self.error_format,
            mounts: mounts::error_formats(&mounted, self.mount_formats)?,
        };
        let open_routes = OpenRoutes {
            name: self.name,
            version: self.version,
            mounted,
            probes: self.probes,
            workers: self.workers,
            spring_paths: self.spring_paths,
        };
        // These come last, so that a contract that declares `/health` keeps it.
        for (path, route) in open_routes.routes() {
            router.insert(
                "GET",
                Template::parse(&path).map_err(StartError::new)?,
                &[],
                Target::Open(route),
            );
        }

        if let Some(checks) = self.checks_responses {
            self.stages.checks_responses = checks;
        }
        let pipeline = Pipeline {
            routes: Routes(router),
            open_routes,
            stages: self.stages,
            errors,
        };
        Ok(HttpService::new(pipeline, self.middleware))
    }
}
