//! How a service treats its database when it starts.

use crate::db::MigrateMode;
use crate::schema::Table;
use crate::{Entity, Result, misuse};

const PLACEHOLDER_PREFIX: &str = "SESTINA_PLACEHOLDER_";

/// What happens when an entity does not match its table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableCheck {
    /// The start fails, with every difference. This is the default from edition 2 on, and in
    /// [`MigrateMode::Verify`].
    Refuse,
    /// Every difference is logged.
    Warn,
    /// Nothing is compared.
    Off,
}

/// Options for [`Db::migrate_with`](crate::Db::migrate_with). Each that is not set here is read
/// from the variable that its method names, so an operator can set it for any service.
///
/// ```
/// use sestina_data::{Db, MigrateOptions, Migrations, Result};
///
/// async fn start(db: &Db, migrations: &Migrations) -> Result<()> {
///     let options = MigrateOptions::new().out_of_order(true).placeholder("owner", "library_admin");
///     db.migrate_with(migrations, &options).await
/// }
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct MigrateOptions {
    mode: Option<MigrateMode>,
    table_check: Option<TableCheck>,
    baseline: Option<String>,
    history_table: Option<String>,
    contexts: Option<String>,
    is_shared: Option<bool>,
    is_out_of_order: Option<bool>,
    is_mixed: Option<bool>,
    placeholders: Vec<(String, String)>,
    entities: Vec<fn() -> &'static Table>,
}

/// The options, with what the variables and the defaults add.
pub(super) struct ResolvedOptions {
    pub mode: MigrateMode,
    pub table_check: TableCheck,
    pub baseline: Option<String>,
    pub history_table: Option<String>,
    pub contexts: Option<String>,
    pub is_shared: bool,
    pub is_out_of_order: bool,
    pub is_mixed: bool,
    /// The first of a name counts.
    pub placeholders: Vec<(String, String)>,
    pub entities: Vec<fn() -> &'static Table>,
}

impl MigrateOptions {
    /// Nothing is set.
    pub fn new() -> Self {
        Self::default()
    }

    /// `SESTINA_MIGRATE`, as `apply` or `verify`.
    pub fn mode(self, mode: MigrateMode) -> Self {
        Self {
            mode: Some(mode),
            ..self
        }
    }

    /// `SESTINA_CHECK_TABLES`, as `refuse`, `warn` or `off`.
    pub fn table_check(self, check: TableCheck) -> Self {
        Self {
            table_check: Some(check),
            ..self
        }
    }

    /// Compares an entity that is written by hand with its table too, as the generated ones are.
    pub fn check_entity<E: Entity>(mut self) -> Self {
        self.entities.push(E::table);
        self
    }

    /// `SESTINA_BASELINE`. A database that has tables and no history is taken to have every
    /// migration up to this version or file, and only later ones run. `0` says that it has none.
    /// Any other database ignores this.
    pub fn baseline(self, version: &str) -> Self {
        Self {
            baseline: Some(version.to_owned()),
            ..self
        }
    }

    /// `SESTINA_SHARED_DATABASE`. A database that has tables and no history is refused only if a
    /// migration would write to one of them. This is the default in edition 1.
    pub fn shared_database(self, is_shared: bool) -> Self {
        Self {
            is_shared: Some(is_shared),
            ..self
        }
    }

    /// `SESTINA_HISTORY_TABLE`, as `table` or `schema.table`, for a team that has renamed its
    /// tool's history.
    pub fn history_table(self, name: &str) -> Self {
        Self {
            history_table: Some(name.to_owned()),
            ..self
        }
    }

    /// `SESTINA_OUT_OF_ORDER`. Applies a file that is older than the newest applied one, which
    /// Flyway and goose refuse.
    pub fn out_of_order(self, is_allowed: bool) -> Self {
        Self {
            is_out_of_order: Some(is_allowed),
            ..self
        }
    }

    /// `SESTINA_MIXED`. Runs a Flyway file with no transaction if some of its statements can't have
    /// one.
    pub fn mixed(self, is_allowed: bool) -> Self {
        Self {
            is_mixed: Some(is_allowed),
            ..self
        }
    }

    /// `SESTINA_CONTEXTS`. The contexts of Liquibase's whose changesets run, with commas between
    /// them, or `*` for all.
    pub fn contexts(self, contexts: &str) -> Self {
        Self {
            contexts: Some(contexts.to_owned()),
            ..self
        }
    }

    /// `SESTINA_PLACEHOLDER_NAME`. The value of `${name}` in Flyway's files, in place of that in
    /// sestina.yaml.
    pub fn placeholder(mut self, name: &str, value: &str) -> Self {
        self.placeholders
            .insert(0, (name.to_owned(), value.to_owned()));
        self
    }

    pub(super) fn settle(&self, is_edition_1: bool) -> Result<ResolvedOptions> {
        let flag =
            |own: Option<bool>, name: &str| choice(own, name, &[("true", true), ("false", false)]);
        let mode = mode(self.mode)?;
        let checks = [
            ("refuse", TableCheck::Refuse),
            ("warn", TableCheck::Warn),
            ("off", TableCheck::Off),
        ];
        let only_warns = is_edition_1 && mode == MigrateMode::Apply;
        let usual_check = if only_warns {
            TableCheck::Warn
        } else {
            TableCheck::Refuse
        };

        let from_variables = std::env::vars_os().filter_map(|(name, value)| {
            Some((
                name.to_str()?.strip_prefix(PLACEHOLDER_PREFIX)?.to_owned(),
                value.into_string().ok()?,
            ))
        });
        Ok(ResolvedOptions {
            mode,
            table_check: choice(self.table_check, "SESTINA_CHECK_TABLES", &checks)?
                .unwrap_or(usual_check),
            baseline: self
                .baseline
                .clone()
                .or_else(|| variable("SESTINA_BASELINE")),
            history_table: self
                .history_table
                .clone()
                .or_else(|| variable("SESTINA_HISTORY_TABLE")),
            contexts: self
                .contexts
                .clone()
                .or_else(|| variable("SESTINA_CONTEXTS")),
            is_shared: flag(self.is_shared, "SESTINA_SHARED_DATABASE")?.unwrap_or(is_edition_1),
            is_out_of_order: flag(self.is_out_of_order, "SESTINA_OUT_OF_ORDER")?.unwrap_or(false),
            is_mixed: flag(self.is_mixed, "SESTINA_MIXED")?.unwrap_or(false),
            placeholders: self
                .placeholders
                .iter()
                .cloned()
                .chain(from_variables)
                .collect(),
            entities: self.entities.clone(),
        })
    }
}

/// It leaves out the placeholders, which may be passwords.
impl std::fmt::Debug for MigrateOptions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("MigrateOptions")
            .field("mode", &self.mode)
            .field("baseline", &self.baseline)
            .finish_non_exhaustive()
    }
}

pub(super) fn mode(own: Option<MigrateMode>) -> Result<MigrateMode> {
    let modes = [
        ("apply", MigrateMode::Apply),
        ("verify", MigrateMode::Verify),
    ];
    Ok(choice(own, "SESTINA_MIGRATE", &modes)?.unwrap_or(MigrateMode::Apply))
}

fn choice<T: Copy>(own: Option<T>, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
    let Some(given) = variable(name).filter(|_| own.is_none()) else {
        return Ok(own);
    };
    let found = choices
        .iter()
        .find(|(word, _)| word.eq_ignore_ascii_case(&given));
    found.map(|(_, value)| Some(*value)).ok_or_else(|| {
        let words: Vec<_> = choices
            .iter()
            .map(|(word, _)| format!("`{word}`"))
            .collect();
        misuse(format!(
            "{name} must be {}, not {given:?}",
            words.join(" or ")
        ))
    })
}

fn variable(name: &str) -> Option<String> {
    let value = std::env::var_os(name)?.to_string_lossy().trim().to_owned();
    Some(value).filter(|value| !value.is_empty())
}
