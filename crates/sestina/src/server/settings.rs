//! Settings from flags or the environment.

use std::collections::HashMap;
use std::str::FromStr;

use clap::{Arg, Command};
use tracing_subscriber::EnvFilter;

use super::{StartError, logging};
use crate::decode::Limits;

/// One setting. `DATABASE_URL` is read from that variable, or from the flag `--database-url`, which wins.
///
/// ```
/// # use sestina::Setting;
/// const DATABASE_URL: Setting = Setting::new("DATABASE_URL", "The database to use").default("sqlite://data/app.db");
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Setting {
    name: &'static str,
    help: &'static str,
    default: Option<&'static str>,
}

impl Setting {
    /// `help` is its line in `--help`.
    pub const fn new(name: &'static str, help: &'static str) -> Self {
        Self { name, help, default: None }
    }

    /// The value when it is not set, or set to nothing.
    #[must_use]
    pub const fn default(self, value: &'static str) -> Self {
        Self { default: Some(value), ..self }
    }

    fn flag(&self) -> Arg {
        let help =
            self.default.map_or_else(|| self.help.to_owned(), |default| format!("{} [default: {default}]", self.help));
        let flag = Arg::new(self.name).long(self.name.to_lowercase().replace('_', "-")).value_name("VALUE");
        flag.env(self.name).hide_env_values(true).help(help)
    }
}

const HOST: Setting = Setting::new("HOST", "The address to listen on").default("127.0.0.1");
const PORT: Setting = Setting::new("PORT", "The port to listen on, or 0 for any free one").default("8080");
const RUST_LOG: Setting = Setting::new("RUST_LOG", "Which log lines to keep").default(logging::DEFAULT_FILTER);
const LOG_FORMAT: Setting = Setting::new("LOG_FORMAT", "`text` or `json`").default("text");
const MAX_BODY_BYTES: Setting = Setting::new("MAX_BODY_BYTES", "The largest JSON, form or text body");
const MAX_UPLOAD_BYTES: Setting = Setting::new("MAX_UPLOAD_BYTES", "The largest multipart or binary body");
const BUILT_IN: [Setting; 6] = [HOST, PORT, RUST_LOG, LOG_FORMAT, MAX_BODY_BYTES, MAX_UPLOAD_BYTES];

/// The values of a process's settings. It has no `Debug`, since some are secrets.
pub struct Settings {
    values: HashMap<&'static str, String>,
}

impl Settings {
    /// Reads the built-in settings and the app's own, answers `--help`, and starts logging.
    ///
    /// To log in another way, set a `tracing` subscriber before calling this.
    ///
    /// # Errors
    /// With every built-in setting that has a wrong value.
    pub fn load(own: &[Setting]) -> Result<Self, StartError> {
        Self::load_from(own, std::env::args_os())
    }

    #[doc(hidden)]
    pub fn load_from(
        own: &[Setting],
        arguments: impl IntoIterator<Item = std::ffi::OsString>,
    ) -> Result<Self, StartError> {
        let built_in = BUILT_IN.iter().filter(|setting| own.iter().all(|other| other.name != setting.name));
        let all: Vec<_> = built_in.chain(own).collect();
        let given = Command::new("service").args(all.iter().map(|setting| setting.flag())).get_matches_from(arguments);
        let value = |setting: &&Setting| {
            let set = given.get_one::<String>(setting.name).map(String::as_str).filter(|value| !value.is_empty());
            Some((setting.name, set.or(setting.default)?.to_owned()))
        };
        let settings = Self { values: all.iter().filter_map(value).collect() };

        let format = settings.get(&LOG_FORMAT);
        let mistakes = [
            settings.check::<u16>(&PORT, "a number from 0 to 65535"),
            settings.check::<u64>(&MAX_BODY_BYTES, "a number of bytes"),
            settings.check::<u64>(&MAX_UPLOAD_BYTES, "a number of bytes"),
            settings.check::<EnvFilter>(&RUST_LOG, "a filter such as `info,sqlx=debug`"),
            (!matches!(format, None | Some("text" | "json"))).then(|| "LOG_FORMAT must be `text` or `json`".to_owned()),
        ];
        let mistakes: Vec<_> = mistakes.into_iter().flatten().collect();
        if !mistakes.is_empty() {
            return Err(StartError::new(mistakes.join("\n")));
        }
        logging::start(settings.parsed(&RUST_LOG).unwrap_or_default(), format == Some("json"));
        Ok(settings)
    }

    /// The value of a setting that was passed to [`load`](Self::load), or its default.
    pub fn get(&self, setting: &Setting) -> Option<&str> {
        self.values.get(setting.name).map(String::as_str).or(setting.default)
    }

    /// Like [`get`](Self::get), for a setting that the service can't do without.
    pub fn require(&self, setting: &Setting) -> Result<&str, StartError> {
        self.get(setting).ok_or_else(|| StartError::new(format!("{} is not set. {}", setting.name, setting.help)))
    }

    pub(super) fn address(&self) -> (&str, u16) {
        (self.get(&HOST).unwrap_or_default(), self.parsed(&PORT).unwrap_or_default())
    }

    pub(crate) fn limits(&self, otherwise: Limits) -> Limits {
        Limits {
            body_bytes: self.parsed(&MAX_BODY_BYTES).unwrap_or(otherwise.body_bytes),
            upload_bytes: self.parsed(&MAX_UPLOAD_BYTES).unwrap_or(otherwise.upload_bytes),
        }
    }

    fn parsed<T: FromStr>(&self, setting: &Setting) -> Option<T> {
        self.get(setting)?.parse().ok()
    }

    fn check<T: FromStr>(&self, setting: &Setting, expected: &str) -> Option<String> {
        let value = self.get(setting).filter(|value| value.parse::<T>().is_err())?;
        Some(format!("{} must be {expected}, not {value:?}", setting.name))
    }
}
