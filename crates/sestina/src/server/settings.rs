//! Settings from flags or the environment.

use std::collections::HashMap;
use std::str::FromStr;
use std::time::Duration;

use poem::http::HeaderName;
use tracing_subscriber::EnvFilter;
use unic_langid::LanguageIdentifier;

use super::{Command, Setting, StartError, logging};
use crate::{Messages, cors, limits, proxies};

const HOST: Setting = Setting::new("HOST", "The address to listen on").default("127.0.0.1");
const PORT: Setting = Setting::new("PORT", "The port to listen on, or 0 for any free one")
    .default("8080")
    .must_be("a number from 0 to 65535", parses::<u16>);
const RUST_LOG: Setting = Setting::new("RUST_LOG", "Which log lines to keep")
    .default("info,sqlx::postgres::notice=warn")
    .must_be("a filter such as `info,sqlx=debug`", parses::<EnvFilter>);
const LOG_FORMAT: Setting = Setting::new("LOG_FORMAT", "`text` or `json`")
    .default("text")
    .must_be("`text` or `json`", |text| ["text", "json"].contains(&text));
const DEFAULT_LANGUAGE: Setting = Setting::new(
    "DEFAULT_LANGUAGE",
    "The language of errors when a request names none",
)
.must_be("a language tag such as `ko`", parses::<LanguageIdentifier>);
pub(crate) const LANGUAGE_HEADER: Setting = Setting::new(
    "LANGUAGE_HEADER",
    "The header to read in place of Accept-Language",
)
.must_be("a header's name", parses::<HeaderName>);
const AUDIT: Setting = Setting::new("AUDIT", "`on`, or `off` to record nothing")
    .default("on")
    .must_be("`on` or `off`", |text| ["on", "off"].contains(&text));
const SHUTDOWN_DELAY: Setting = Setting::new(
    "SHUTDOWN_DELAY",
    "The seconds to go on accepting after SIGTERM, while not ready",
)
.default("0")
.must_be("seconds", |text| seconds(text).is_some());

/// Under their headings in `--help`.
const BUILT_IN: &[(&str, &[Setting])] = &[
    (
        "Server",
        &[
            HOST,
            PORT,
            RUST_LOG,
            LOG_FORMAT,
            DEFAULT_LANGUAGE,
            LANGUAGE_HEADER,
            AUDIT,
            SHUTDOWN_DELAY,
        ],
    ),
    ("Proxies and browsers", &[proxies::TRUSTED_PROXIES]),
    ("Proxies and browsers", cors::SETTINGS),
    ("Limits", limits::SETTINGS),
    #[cfg(feature = "jwt")]
    ("Tokens", &crate::jwt::SETTINGS),
    #[cfg(feature = "client")]
    ("Other services", &crate::client::SETTINGS),
    #[cfg(feature = "otlp")]
    ("Traces", crate::telemetry::otlp::SETTINGS),
];

/// The values of a process's settings. It has no `Debug`, since some are secrets.
pub struct Settings {
    values: HashMap<&'static str, String>,
    command: Option<(String, Vec<String>)>,
}

impl Settings {
    /// Reads the built-in settings and the app's own, answers `--help`, and starts logging.
    ///
    /// To log in another way, set a `tracing` subscriber before calling this.
    ///
    /// # Errors
    /// With every setting that is wrong, one on each line.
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
        let built_in =
            built_in().filter(|(_, setting)| own.iter().all(|other| other.name != setting.name));
        let all: Vec<_> = own
            .iter()
            .map(|setting| ("Options", setting))
            .chain(built_in)
            .collect();
        let flags = all.iter().map(|(heading, setting)| {
            setting
                .flag()
                .help_heading(Some(*heading).filter(|own| *own != "Options"))
        });
        let program = clap::Command::new("service")
            .args(flags)
            .subcommands(commands.iter().map(Command::declared));
        let given = program.get_matches_from(arguments);
        let value = |(_, setting): &(_, &Setting)| {
            let set = given
                .get_one::<String>(setting.name)
                .map(String::as_str)
                .filter(|value| !value.is_empty());
            Some((setting.name, set.or(setting.default)?.to_owned()))
        };
        let command = given.subcommand().map(|(name, rest)| {
            let arguments = rest
                .try_get_many::<String>(Command::ARGUMENTS)
                .into_iter()
                .flatten()
                .flatten();
            (name.to_owned(), arguments.cloned().collect())
        });
        let settings = Self {
            values: all.iter().filter_map(value).collect(),
            command,
        };
        settings.check(own)?;
        logging::start(
            settings.parsed(&RUST_LOG).unwrap_or_default(),
            settings.get(&LOG_FORMAT) == Some("json"),
        );
        Ok(settings)
    }

    /// Exactly these values, for a test. It reads no variable or flag, and starts no logging.
    pub fn from_values(values: &[(&'static str, &str)]) -> Self {
        Self {
            values: values
                .iter()
                .map(|(name, value)| (*name, (*value).to_owned()))
                .collect(),
            command: None,
        }
    }

    /// The value of a setting that was passed to [`load`](Self::load), or its default.
    pub fn get(&self, setting: &Setting) -> Option<&str> {
        self.values
            .get(setting.name)
            .map(String::as_str)
            .or(setting.default)
    }

    /// Like [`get`](Self::get), for a setting that the service can't do without.
    pub fn require(&self, setting: &Setting) -> Result<&str, StartError> {
        self.get(setting).ok_or_else(|| {
            StartError::new(format!("{} is not set. {}", setting.name, setting.help))
        })
    }

    /// The entries of a value with commas between them.
    pub fn list(&self, setting: &Setting) -> impl Iterator<Item = &str> + use<'_> {
        self.get(setting)
            .unwrap_or_default()
            .split(',')
            .map(str::trim)
            .filter(|entry| !entry.is_empty())
    }

    /// Whether the program was started with this command.
    pub fn runs(&self, command: &Command) -> bool {
        self.command
            .as_ref()
            .is_some_and(|(name, _)| name == command.name)
    }

    /// The arguments of the command that the program was started with.
    pub fn arguments(&self) -> &[String] {
        self.command
            .as_ref()
            .map_or(&[], |(_, arguments)| arguments)
    }

    pub(crate) fn check(&self, own: &[Setting]) -> Result<(), StartError> {
        let mut mistakes = Vec::new();
        for setting in built_in().map(|(_, setting)| setting).chain(own) {
            mistakes.extend(
                setting
                    .mistake(self)
                    .filter(|mistake| !mistakes.contains(mistake)),
            );
        }
        if mistakes.is_empty() {
            Ok(())
        } else {
            Err(StartError::new(mistakes.join("\n")))
        }
    }

    pub(crate) fn audits(&self) -> bool {
        self.get(&AUDIT) != Some("off")
    }

    pub(crate) fn messages(&self, otherwise: Messages) -> Messages {
        let messages = self
            .get(&DEFAULT_LANGUAGE)
            .into_iter()
            .fold(otherwise, Messages::default_language);
        self.get(&LANGUAGE_HEADER)
            .into_iter()
            .fold(messages, Messages::header)
    }

    pub(super) fn address(&self) -> (&str, u16) {
        (
            self.get(&HOST).unwrap_or_default(),
            self.parsed(&PORT).unwrap_or_default(),
        )
    }

    pub(super) fn shutdown_delay(&self) -> Duration {
        self.get(&SHUTDOWN_DELAY)
            .and_then(seconds)
            .unwrap_or_default()
    }

    pub(crate) fn parsed<T: FromStr>(&self, setting: &Setting) -> Option<T> {
        self.get(setting)?.parse().ok()
    }
}

fn built_in<'s>() -> impl Iterator<Item = (&'static str, &'s Setting)> {
    BUILT_IN
        .iter()
        .flat_map(|(heading, settings)| settings.iter().map(move |setting| (*heading, setting)))
}

fn parses<T: FromStr>(text: &str) -> bool {
    text.parse::<T>().is_ok()
}

/// At most a year, so that it can be added to any instant.
pub(crate) fn seconds(text: &str) -> Option<Duration> {
    Some(
        Duration::try_from_secs_f64(text.parse().ok()?)
            .ok()?
            .min(Duration::from_secs(365 * 86_400)),
    )
}
