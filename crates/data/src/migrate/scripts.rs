//! From a migration's file to the statements that are sent.

use sestina_schema::folder::{Migration, Part, Tool, replace_placeholders};
use sestina_schema::sql::{Handling, Lexer, Writes};
use sestina_schema::{Database, Fault};

use super::options::ResolvedOptions;
use super::session::Session;
use super::{Migrations, refusal};
use crate::{Result, StoreError, Utc};

/// What one row of a history records: a file, or one changeset of Liquibase's.
#[derive(Clone)]
pub(super) struct Step<'f> {
    pub migration: &'f Migration<'f>,
    pub change_set: Option<Part>,
}

/// A step that is known to be ready to run.
pub(super) struct Script<'f> {
    pub step: Step<'f>,
    pub parts: Vec<Part>,
    pub is_transactional: bool,
}

/// Reads files with the values that their placeholders have on this database.
pub(super) struct ScriptReader {
    pub database: Database,
    /// `None` if `${…}` is plain text. The first of a name counts.
    given: Option<Vec<(String, String)>>,
    built_in: Vec<(&'static str, String)>,
    is_mixed: bool,
}

impl<'f> Step<'f> {
    pub fn whole(migration: &'f Migration<'f>) -> Self {
        Self {
            migration,
            change_set: None,
        }
    }

    /// Whether its file is that of one of these.
    pub fn is_of_any(&self, others: &[Step<'_>]) -> bool {
        others
            .iter()
            .any(|other| other.migration.file.path == self.migration.file.path)
    }

    /// What a message calls it.
    pub fn name(&self) -> String {
        let path = self.migration.file.path;
        match self
            .change_set
            .as_ref()
            .and_then(|part| part.change_set.as_ref())
        {
            Some(change_set) => format!("{path}::{}::{}", change_set.id, change_set.author),
            None => path.to_owned(),
        }
    }
}

impl ScriptReader {
    pub fn new(
        session: &Session,
        migrations: &Migrations,
        settings: &ResolvedOptions,
        history: &str,
    ) -> Self {
        let given = migrations.placeholders.map(|embedded| {
            let embedded = embedded
                .iter()
                .map(|(name, value)| ((*name).to_owned(), (*value).to_owned()));
            settings
                .placeholders
                .iter()
                .cloned()
                .chain(embedded)
                .collect()
        });
        let folder = std::env::current_dir().unwrap_or_default();
        let built_in = vec![
            ("flyway:defaultSchema", session.schema.clone()),
            ("flyway:user", session.user.clone()),
            ("flyway:database", session.database.clone()),
            ("flyway:table", history.to_owned()),
            (
                "flyway:timestamp",
                Utc::now().format("%Y-%m-%d %H:%M:%S").to_string(),
            ),
            ("flyway:workingDirectory", folder.display().to_string()),
            ("flyway:environment", "default".to_owned()),
        ];
        Self {
            database: session.dialect.database(),
            given,
            built_in,
            is_mixed: settings.is_mixed,
        }
    }

    /// A file's clean text, with its placeholders replaced. One with no value is an error.
    pub fn text(&self, migration: &Migration<'_>) -> Result<String> {
        let (text, unset) = self.replaced(migration);
        let Some(unset) = unset else { return Ok(text) };
        Err(refusal(unset.to_string()))
    }

    fn replaced(&self, migration: &Migration<'_>) -> (String, Option<Fault>) {
        let text = migration.file.clean_text();
        let Some(given) = self.given.as_ref().filter(|_| migration.has_placeholders) else {
            return (text, None);
        };
        let value_of = |name: &str| {
            let own_name = ("flyway:filename", migration.file.name().to_owned());
            let built_in = self
                .built_in
                .iter()
                .chain([&own_name])
                .find(|(own, _)| own.eq_ignore_ascii_case(name));
            let given = given
                .iter()
                .find(|(own, _)| as_variable(own) == as_variable(name));
            built_in
                .map(|(_, value)| value)
                .or(given.map(|(_, value)| value))
                .cloned()
        };

        let (text, unset) = replace_placeholders(&text, &value_of);
        let fault = unset.first().map(|unset| {
            let message = format!(
                "the placeholder `{}` has no value: set SESTINA_PLACEHOLDER_{}, or `migrations.placeholders` in sestina.yaml",
                unset.name,
                as_variable(&unset.name)
            );
            Fault::at(migration.file.path, unset.line, message)
        });
        (text, fault)
    }

    /// What a file may write to, as far as it can be read.
    pub fn writes(&self, migration: &Migration<'_>) -> Writes {
        let mut writes = Writes::default();
        for part in migration
            .parts(&self.replaced(migration).0, self.database)
            .unwrap_or_default()
        {
            for statement in part.statements(self.database).unwrap_or_default() {
                writes.add(statement.sql, self.database);
            }
        }
        writes
    }

    /// Whether the first statement that names a table changes it, and so fails unless it is there.
    pub fn expects_table(&self, migrations: &[Migration<'_>], table: &str) -> bool {
        for migration in migrations {
            let parts = migration.parts(&self.replaced(migration).0, self.database);
            for part in parts.unwrap_or_default() {
                for statement in part.statements(self.database).unwrap_or_default() {
                    if !statement.sql.to_ascii_lowercase().contains(table) {
                        continue;
                    }
                    let head: Vec<String> = Lexer::new(statement.sql, self.database)
                        .take(3)
                        .map(|token| token.value(self.database).to_ascii_lowercase())
                        .collect();
                    let head: Vec<&str> = head.iter().map(String::as_str).collect();
                    return matches!(
                        head[..],
                        ["alter", "table", name] | ["insert", "into", name] | ["delete", "from", name] | ["update", name, _] if name == table
                    );
                }
            }
        }
        false
    }

    /// Finds all that is wrong with a step before anything runs.
    pub fn script<'f>(&self, step: Step<'f>) -> Result<Script<'f>> {
        let migration = step.migration;
        let only_its_tool = |what: &str| {
            let tool = migration.tool.name();
            refusal(format!(
                "migration {} is pending, and {what}: let {tool} apply it first",
                step.name()
            ))
        };
        if !migration.is_sql {
            return Err(only_its_tool("it is not SQL"));
        }
        let parts = match &step.change_set {
            Some(part) => vec![part.clone()],
            None => migration
                .parts(&self.text(migration)?, self.database)
                .map_err(of_fault)?,
        };

        let mut handlings = Vec::new();
        for part in &parts {
            if let Some(what) = part
                .change_set
                .as_ref()
                .and_then(|change_set| change_set.unsupported.as_ref())
            {
                return Err(only_its_tool(&format!("it has {what}")));
            }
            let statements = part.statements(self.database).map_err(of_fault)?;
            handlings.extend(
                statements
                    .iter()
                    .map(|statement| statement.handling(self.database)),
            );
        }

        let wants_none = parts
            .iter()
            .any(|part| part.is_transactional == Some(false));
        let needs_none = handlings.contains(&Handling::NeedsNoTransaction);
        let is_mixed = needs_none
            && handlings
                .iter()
                .any(|handling| *handling != Handling::NeedsNoTransaction);
        if migration.tool == Tool::Flyway
            && self.database == Database::Postgres
            && is_mixed
            && !wants_none
            && !self.is_mixed
        {
            return Err(refusal(format!(
                "migration {} has statements that can't run in a transaction, and others that can: split it, or set \
                 SESTINA_MIXED=true to run all of it with none",
                step.name()
            )));
        }
        // A file may have its own BEGIN and COMMIT around all of it, and then runs in ours. Any
        // others are its own affair.
        let inside = handlings
            .strip_prefix(&[Handling::Begin])
            .and_then(|rest| rest.strip_suffix(&[Handling::Commit]));
        let has_own = inside
            .unwrap_or(&handlings)
            .iter()
            .any(|handling| matches!(handling, Handling::Begin | Handling::Commit));
        Ok(Script {
            step,
            parts,
            is_transactional: !wants_none && !needs_none && !has_own,
        })
    }

    /// A database's error may quote the statement, and a placeholder may be a password.
    pub fn without_values(&self, migration: &Migration<'_>, message: &str) -> String {
        let text = migration.file.text.to_uppercase();
        let is_used = |name: &String| {
            text.split("${")
                .skip(1)
                .any(|rest| rest.split('}').next().map(as_variable) == Some(as_variable(name)))
        };
        let used = self
            .given
            .iter()
            .flatten()
            .filter(|(name, value)| !value.is_empty() && is_used(name));
        used.fold(message.to_owned(), |message, (name, value)| {
            message.replace(value, &format!("${{{name}}}"))
        })
    }
}

pub(super) fn of_fault(fault: Fault) -> StoreError {
    refusal(fault.to_string())
}

/// `db.owner` is set as `SESTINA_PLACEHOLDER_DB_OWNER`.
fn as_variable(name: &str) -> String {
    name.to_uppercase()
        .replace(|letter: char| !letter.is_alphanumeric(), "_")
}
