//! How a setting or a command is declared.

use clap::Arg;

use super::Settings;
use crate::base::start_error::StartError;

type Check = fn(&Settings) -> Result<(), StartError>;
type Form = (&'static str, fn(&str) -> bool);

/// One setting. `DATABASE_URL` is read from that variable, or from the flag `--database-url`, which
/// wins.
///
/// ```
/// # use sestina::Setting;
/// const BATCH: Setting = Setting::new("BATCH", "How many orders to send at once")
///     .default("50")
///     .must_be("a whole number", |text| text.parse::<u32>().is_ok());
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Setting {
    pub(crate) name: &'static str,
    pub(super) help: &'static str,
    pub(super) default: Option<&'static str>,
    form: Option<Form>,
    check: Option<Check>,
    pub(super) built_in: Option<&'static str>,
}

impl Setting {
    /// `help` is its line in `--help`.
    pub const fn new(name: &'static str, help: &'static str) -> Self {
        Self {
            name,
            help,
            default: None,
            form: None,
            check: None,
            built_in: None,
        }
    }

    /// The value when it is not set, or set to nothing.
    #[must_use]
    pub const fn default(self, value: &'static str) -> Self {
        Self {
            default: Some(value),
            ..self
        }
    }

    /// Refuses a value at start-up, with the words "NAME must be `expected`".
    #[must_use]
    pub const fn must_be(self, expected: &'static str, is_valid: fn(&str) -> bool) -> Self {
        Self {
            form: Some((expected, is_valid)),
            ..self
        }
    }

    /// Runs a check at start-up, also if the setting is not set. It may read other settings.
    #[must_use]
    pub const fn checked_by(self, check: fn(&Settings) -> Result<(), StartError>) -> Self {
        Self {
            check: Some(check),
            ..self
        }
    }

    /// Makes this another name for a built-in setting, which takes its value unless it is set
    /// itself. It is for a deployment whose variables have their names already.
    #[must_use]
    pub const fn stands_for(self, built_in: &'static str) -> Self {
        Self {
            built_in: Some(built_in),
            ..self
        }
    }

    pub(super) fn mistake(&self, settings: &Settings) -> Option<String> {
        match (self.form, settings.get(self)) {
            (Some((expected, is_valid)), Some(value)) if !is_valid(value) => {
                let may_be_secret = sestina_common::is_secret_name(self.name)
                    || ["KEY", "URL", "ENDPOINT"]
                        .iter()
                        .any(|word| self.name.contains(word));
                let given = if may_be_secret {
                    String::new()
                } else {
                    format!(", not {value:?}")
                };
                Some(format!("{} must be {expected}{given}", self.name))
            }
            _ => Some(self.check?(settings).err()?.to_string()),
        }
    }

    pub(super) fn flag(&self) -> Arg {
        let help = self.default.map_or_else(
            || self.help.to_owned(),
            |default| format!("{} [default: {default}]", self.help),
        );
        let flag = Arg::new(self.name)
            .long(self.name.to_lowercase().replace('_', "-"))
            .value_name("VALUE");
        flag.env(self.name)
            .hide_env_values(true)
            .global(true)
            .help(help)
    }
}

/// Something that the program does in place of serving, as in `shop reset-admin-password`.
#[derive(Debug, Clone, Copy)]
pub struct Command {
    pub(crate) name: &'static str,
    help: &'static str,
    arguments: Option<&'static str>,
}

impl Command {
    pub(super) const ARGUMENTS: &str = "arguments";

    /// `help` is its line in `--help`.
    pub const fn new(name: &'static str, help: &'static str) -> Self {
        Self {
            name,
            help,
            arguments: None,
        }
    }

    /// Takes one or more arguments, which `--help` calls by this name. [`Settings::arguments`]
    /// gives them.
    #[must_use]
    pub const fn arguments(self, name: &'static str) -> Self {
        Self {
            arguments: Some(name),
            ..self
        }
    }

    pub(super) fn declared(&self) -> clap::Command {
        let arguments = self.arguments.map(|name| {
            Arg::new(Self::ARGUMENTS)
                .value_name(name)
                .num_args(1..)
                .required(true)
        });
        clap::Command::new(self.name)
            .about(self.help)
            .args(arguments)
    }
}
