//! Collects the built-in settings of every floor.

use std::ffi::OsString;

use sestina_common::Command;

use crate::base::settings::{Group, Setting, Settings};
use crate::base::{StartError, messages};
use crate::pipeline::spring_paths;
use crate::stages::telemetry::logging;
use crate::{server, stages};

const BUILT_IN: &[&[Group]] = &[
    &[
        ("Server", server::SETTINGS),
        ("TLS", server::TLS_SETTINGS),
        ("Server", messages::settings::SETTINGS),
        ("Server", spring_paths::SETTINGS),
    ],
    stages::SETTINGS,
    #[cfg(feature = "jwt")]
    &[("Tokens", &crate::tokens::jwt::SETTINGS)],
    #[cfg(feature = "client")]
    &[
        ("Other services", &crate::client::SETTINGS),
        ("Other services", &crate::client::OAUTH_SETTINGS),
    ],
    #[cfg(feature = "discovery")]
    &[("Eureka", &crate::discovery::SETTINGS)],
];

/// A program's command line: its settings, its commands and `--version`.
///
/// ```no_run
/// use sestina::{Command, Program, Setting};
///
/// const REGION: Setting = Setting::new("REGION", "Where this instance runs");
/// const SEED: Command = Command::new("seed", "Add a few rows");
///
/// let settings = Program::new("shop", "1.0.0").settings(&[REGION]).commands(&[SEED]).load()?;
/// # Ok::<_, sestina::StartError>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Program {
    name_and_version: (&'static str, &'static str),
    settings: Vec<Setting>,
    commands: Vec<Command>,
}

impl Program {
    /// `--version` prints these.
    pub fn new(name: &'static str, version: &'static str) -> Self {
        Self {
            name_and_version: (name, version),
            settings: Vec::new(),
            commands: Vec::new(),
        }
    }

    /// Adds settings to the built-in ones.
    pub fn settings(mut self, settings: &[Setting]) -> Self {
        self.settings.extend(settings);
        self
    }

    /// Adds commands.
    pub fn commands(mut self, commands: &[Command]) -> Self {
        self.commands.extend(commands);
        self
    }

    /// As [`Settings::load`].
    pub fn load(self) -> Result<Settings, StartError> {
        let known_as = Some(self.name_and_version);
        Settings::read(
            &self.settings,
            &self.commands,
            known_as,
            std::env::args_os(),
        )
    }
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
        arguments: impl IntoIterator<Item = OsString>,
    ) -> Result<Self, StartError> {
        Self::read(own, commands, None, arguments)
    }

    fn read(
        own: &[Setting],
        commands: &[Command],
        name_and_version: Option<(&'static str, &'static str)>,
        arguments: impl IntoIterator<Item = OsString>,
    ) -> Result<Self, StartError> {
        let mut all: Vec<_> = own.iter().map(|setting| (None, setting)).collect();
        for (heading, setting) in built_in() {
            // An app may declare a built-in setting anew, to give it another default.
            if own.iter().all(|other| other.name != setting.name) {
                all.push((Some(heading), setting));
            }
        }

        let settings = Self::parse(&all, commands, name_and_version, arguments);
        check(&settings, own)?;
        logging::start(&settings);
        Ok(settings)
    }
}

/// Checks the built-in settings, and then the app's own.
pub(super) fn check(settings: &Settings, own: &[Setting]) -> Result<(), StartError> {
    for setting in own {
        if let Some(other) = setting.built_in
            && built_in().all(|(_, known)| known.name != other)
        {
            let name = setting.name;
            return Err(StartError::new(format!(
                "{name} stands for {other}, which is no built-in setting"
            )));
        }
    }
    settings.check(built_in().map(|(_, setting)| setting).chain(own))
}

fn built_in<'s>() -> impl Iterator<Item = (&'static str, &'s Setting)> {
    let groups = BUILT_IN.iter().copied().flatten();
    groups.flat_map(|(heading, settings)| settings.iter().map(move |setting| (*heading, setting)))
}
