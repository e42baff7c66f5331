//! Settings from flags or the environment.

mod env_file;
mod setting;

use std::collections::HashMap;
use std::ffi::OsString;
use std::str::FromStr;
use std::time::Duration;

use sestina_common::Command;
pub use setting::Setting;

use super::start_error::StartError;

/// Some settings, with their heading in `--help`.
pub(crate) type Group = (&'static str, &'static [Setting]);

/// The values of a process's settings. It has no `Debug`, since some are secrets.
///
/// ```
/// use sestina::{Setting, Settings};
///
/// const BATCH: Setting = Setting::new("BATCH", "How many to send at once").default("50");
/// const REGION: Setting = Setting::new("REGION", "Where this instance runs");
///
/// // A program reads its variables and flags, with `Settings::load(&[BATCH, REGION])?`.
/// let settings = Settings::from_values(&[("REGION", "north")]);
/// assert_eq!(settings.get(&REGION), Some("north"));
/// assert_eq!(settings.get(&BATCH), Some("50"));
/// ```
pub struct Settings {
    values: HashMap<&'static str, String>,
    /// Those that were given, as nothing.
    empty: Vec<&'static str>,
    command: Option<(Command, Vec<String>)>,
}

impl Settings {
    /// Takes each setting from its flag or its variable. It ends the process on `--help`, or on a
    /// flag that is unknown.
    pub(crate) fn parse(
        settings: &[(Option<&'static str>, &Setting)],
        commands: &[Command],
        name_and_version: Option<(&'static str, &'static str)>,
        arguments: impl IntoIterator<Item = OsString>,
    ) -> Self {
        let flags = settings
            .iter()
            .map(|(heading, setting)| setting.flag().help_heading(*heading));
        let program = match name_and_version {
            Some((name, version)) => clap::Command::new(name).version(version),
            None => clap::Command::new("service"),
        };
        let program = program
            .args(flags)
            .subcommands(commands.iter().map(setting::subcommand));
        let given = program.get_matches_from(arguments);

        let value = |setting: &Setting| {
            let value = given.get_one::<String>(setting.name).map(String::as_str);
            value.filter(|value| !value.is_empty())
        };
        let mut values = HashMap::new();
        for (_, setting) in settings {
            let mut aliases = settings
                .iter()
                .filter(|(_, other)| other.built_in == Some(setting.name));
            let by_alias = aliases.find_map(|(_, alias)| value(alias).or(alias.default));
            if let Some(value) = value(setting).or(by_alias).or(setting.default) {
                values.insert(setting.name, value.to_owned());
            }
        }

        let is_empty = |name: &&str| given.get_one::<String>(name).is_some_and(String::is_empty);
        let names = settings.iter().map(|(_, setting)| setting.name);
        let empty = names.filter(is_empty).collect();

        let command = given.subcommand().and_then(|(name, rest)| {
            let command = commands.iter().find(|command| command.name == name)?;
            let arguments = rest
                .try_get_many::<String>(setting::ARGUMENTS)
                .into_iter()
                .flatten()
                .flatten();
            Some((*command, arguments.cloned().collect()))
        });
        Self {
            values,
            empty,
            command,
        }
    }

    /// Exactly these values, for a test. It reads no variable or flag, and starts no logging.
    pub fn from_values(values: &[(&'static str, &str)]) -> Self {
        Self {
            values: values
                .iter()
                .map(|(name, value)| (*name, (*value).to_owned()))
                .collect(),
            empty: Vec::new(),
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
        self.command().is_some_and(|own| own.name == command.name)
    }

    /// The command that the program was started with. With none, it is to serve.
    pub fn command(&self) -> Option<Command> {
        self.command.as_ref().map(|(command, _)| *command)
    }

    /// The arguments of the command that the program was started with.
    pub fn arguments(&self) -> &[String] {
        self.command
            .as_ref()
            .map_or(&[], |(_, arguments)| arguments)
    }

    /// Fails with every one of these that is wrong.
    pub(crate) fn check<'s>(
        &self,
        settings: impl Iterator<Item = &'s Setting>,
    ) -> Result<(), StartError> {
        let mut mistakes = Vec::new();
        for setting in settings {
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

    pub(crate) fn parsed<T: FromStr>(&self, setting: &Setting) -> Option<T> {
        self.get(setting)?.parse().ok()
    }
}

pub(crate) fn parses<T: FromStr>(text: &str) -> bool {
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
