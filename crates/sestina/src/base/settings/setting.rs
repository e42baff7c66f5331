//! How a setting or a command is declared.

use clap::Arg;
use sestina_common::{Command, Operands};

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
    refuses_empty: bool,
    pub(crate) built_in: Option<&'static str>,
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
            refuses_empty: false,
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

    /// Stops the start if it is set to nothing, as by an unset variable in a script. It is for a
    /// setting whose default would then do harm, such as that of a database.
    #[must_use]
    pub const fn not_empty(self) -> Self {
        Self {
            refuses_empty: true,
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
    ///
    /// `built_in` is the variable's name, such as `"SESTINA_EUREKA_URL"`, and loading fails if there is
    /// none. A default of this setting wins over the built-in one's.
    #[must_use]
    pub const fn stands_for(self, built_in: &'static str) -> Self {
        Self {
            built_in: Some(built_in),
            ..self
        }
    }

    pub(super) fn mistake(&self, settings: &Settings) -> Option<String> {
        if self.refuses_empty && settings.empty.contains(&self.name) {
            return Some(format!(
                "{} is set, but empty: give it a value, or unset it",
                self.name
            ));
        }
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

/// The id of a command's arguments.
pub(super) const ARGUMENTS: &str = "arguments";

pub(super) fn subcommand(command: &Command) -> clap::Command {
    let arguments = Arg::new(ARGUMENTS).required(true);
    let arguments = match command.operands {
        Operands::Each([]) => None,
        Operands::Each(names) => Some(arguments.value_names(names).num_args(names.len())),
        Operands::OneOrMore(name) => Some(arguments.value_name(name).num_args(1..)),
    };
    clap::Command::new(command.name)
        .about(command.help)
        .args(arguments)
}
