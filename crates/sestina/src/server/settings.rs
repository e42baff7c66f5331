//! Settings from flags or the environment.

use std::collections::HashMap;
use std::str::FromStr;

use clap::Arg;
use tracing_subscriber::EnvFilter;

use super::{StartError, logging};
use crate::Messages;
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
        flag.env(self.name).hide_env_values(true).global(true).help(help)
    }
}

/// Something that the program does in place of serving, as in `shop reset-admin-password`.
#[derive(Debug, Clone, Copy)]
pub struct Command {
    name: &'static str,
    help: &'static str,
}

impl Command {
    /// `help` is its line in `--help`.
    pub const fn new(name: &'static str, help: &'static str) -> Self {
        Self { name, help }
    }
}

const HOST: Setting = Setting::new("HOST", "The address to listen on").default("127.0.0.1");
const PORT: Setting = Setting::new("PORT", "The port to listen on, or 0 for any free one").default("8080");
const RUST_LOG: Setting = Setting::new("RUST_LOG", "Which log lines to keep").default(logging::DEFAULT_FILTER);
const LOG_FORMAT: Setting = Setting::new("LOG_FORMAT", "`text` or `json`").default("text");
const MAX_BODY_BYTES: Setting = Setting::new("MAX_BODY_BYTES", "The largest JSON, form or text body");
const MAX_UPLOAD_BYTES: Setting = Setting::new("MAX_UPLOAD_BYTES", "The largest multipart or binary body");
const DEFAULT_LANGUAGE: Setting = Setting::new("DEFAULT_LANGUAGE", "The language of errors when a request names none");
pub(crate) const LANGUAGE_HEADER: Setting =
    Setting::new("LANGUAGE_HEADER", "The header to read in place of Accept-Language");
const AUDIT: Setting = Setting::new("AUDIT", "`on`, or `off` to record nothing").default("on");
const BUILT_IN: [Setting; 9] =
    [HOST, PORT, RUST_LOG, LOG_FORMAT, MAX_BODY_BYTES, MAX_UPLOAD_BYTES, DEFAULT_LANGUAGE, LANGUAGE_HEADER, AUDIT];

/// The values of a process's settings. It has no `Debug`, since some are secrets.
pub struct Settings {
    values: HashMap<&'static str, String>,
    command: Option<String>,
}

impl Settings {
    /// Reads the built-in settings and the app's own, answers `--help`, and starts logging.
    ///
    /// To log in another way, set a `tracing` subscriber before calling this.
    ///
    /// # Errors
    /// With every built-in setting that has a wrong value.
    pub fn load(own: &[Setting]) -> Result<Self, StartError> {
        Self::load_with_commands(own, &[])
    }

    /// Like [`load`](Self::load), for a program that has commands too.
    pub fn load_with_commands(own: &[Setting], commands: &[Command]) -> Result<Self, StartError> {
        Self::load_from(own, commands, std::env::args_os())
    }

    #[doc(hidden)]
    pub fn load_from(
        own: &[Setting],
        commands: &[Command],
        arguments: impl IntoIterator<Item = std::ffi::OsString>,
    ) -> Result<Self, StartError> {
        let built_in = BUILT_IN.iter();
        #[cfg(feature = "jwt")]
        let built_in = built_in.chain(&crate::jwt::SETTINGS);
        #[cfg(feature = "client")]
        let built_in = built_in.chain(&crate::client::SETTINGS);
        let built_in = built_in.filter(|setting| own.iter().all(|other| other.name != setting.name));
        let all: Vec<_> = built_in.chain(own).collect();
        let commands = commands.iter().map(|command| clap::Command::new(command.name).about(command.help));
        let program =
            clap::Command::new("service").args(all.iter().map(|setting| setting.flag())).subcommands(commands);
        let given = program.get_matches_from(arguments);
        let value = |setting: &&Setting| {
            let set = given.get_one::<String>(setting.name).map(String::as_str).filter(|value| !value.is_empty());
            Some((setting.name, set.or(setting.default)?.to_owned()))
        };
        let settings = Self {
            values: all.iter().filter_map(value).collect(),
            command: given.subcommand_name().map(str::to_owned),
        };

        let format = settings.get(&LOG_FORMAT);
        let mistakes = [
            settings.check::<u16>(&PORT, "a number from 0 to 65535"),
            settings.check::<u64>(&MAX_BODY_BYTES, "a number of bytes"),
            settings.check::<u64>(&MAX_UPLOAD_BYTES, "a number of bytes"),
            settings.check::<EnvFilter>(&RUST_LOG, "a filter such as `info,sqlx=debug`"),
            (!matches!(format, None | Some("text" | "json"))).then(|| "LOG_FORMAT must be `text` or `json`".to_owned()),
            (!matches!(settings.get(&AUDIT), Some("on" | "off"))).then(|| "AUDIT must be `on` or `off`".to_owned()),
        ];
        let mistakes: Vec<_> = mistakes.into_iter().flatten().collect();
        if !mistakes.is_empty() {
            return Err(StartError::new(mistakes.join("\n")));
        }
        logging::start(settings.parsed(&RUST_LOG).unwrap_or_default(), format == Some("json"));
        Ok(settings)
    }

    /// Exactly these values, for a test. It reads no variable or flag, and starts no logging.
    pub fn from_values(values: &[(&'static str, &str)]) -> Self {
        Self { values: values.iter().map(|(name, value)| (*name, (*value).to_owned())).collect(), command: None }
    }

    /// The value of a setting that was passed to [`load`](Self::load), or its default.
    pub fn get(&self, setting: &Setting) -> Option<&str> {
        self.values.get(setting.name).map(String::as_str).or(setting.default)
    }

    /// Like [`get`](Self::get), for a setting that the service can't do without.
    pub fn require(&self, setting: &Setting) -> Result<&str, StartError> {
        self.get(setting).ok_or_else(|| StartError::new(format!("{} is not set. {}", setting.name, setting.help)))
    }

    /// Whether the program was started with this command.
    pub fn runs(&self, command: &Command) -> bool {
        self.command.as_deref() == Some(command.name)
    }

    pub(crate) fn audits(&self) -> bool {
        self.get(&AUDIT) != Some("off")
    }

    pub(crate) fn messages(&self, otherwise: Messages) -> Messages {
        let messages = self.get(&DEFAULT_LANGUAGE).into_iter().fold(otherwise, Messages::default_language);
        self.get(&LANGUAGE_HEADER).into_iter().fold(messages, Messages::header)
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
