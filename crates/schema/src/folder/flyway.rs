//! Flyway's names: `V1.2__add_phone.sql`, `B5__squashed.sql`, `R__views.sql`, `U2__undo.sql` and
//! callbacks.

use super::{File, Folder, Migration, Timing, Tool, Version, same_versions};
use crate::Fault;

/// A moment in a run at which callbacks run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Event {
    AfterConnect,
    BeforeValidate,
    AfterValidate,
    BeforeMigrate,
    BeforeEachMigrate,
    AfterEachMigrate,
    AfterVersioned,
    BeforeRepeatables,
    AfterMigrateApplied,
    AfterMigrate,
    AfterMigrateError,
}

const EVENTS: [(&str, Event); 11] = [
    ("afterConnect", Event::AfterConnect),
    ("beforeValidate", Event::BeforeValidate),
    ("afterValidate", Event::AfterValidate),
    ("beforeMigrate", Event::BeforeMigrate),
    ("beforeEachMigrate", Event::BeforeEachMigrate),
    ("afterEachMigrate", Event::AfterEachMigrate),
    ("afterVersioned", Event::AfterVersioned),
    ("beforeRepeatables", Event::BeforeRepeatables),
    ("afterMigrateApplied", Event::AfterMigrateApplied),
    ("afterMigrate", Event::AfterMigrate),
    ("afterMigrateError", Event::AfterMigrateError),
];

/// A migration in one of these languages can be counted, and never run.
const JVM_EXTENSIONS: [&str; 4] = ["java", "kt", "scala", "groovy"];

pub(super) fn is_migration(file: File<'_>) -> bool {
    named(file).is_some_and(|migration| !matches!(migration.timing, Timing::Callback(_)))
}

pub(super) fn read<'f>(files: &[File<'f>], folder: &mut Folder<'f>, errors: &mut Vec<Fault>) {
    for &file in files {
        let is_undo = file
            .stem()
            .strip_prefix('U')
            .is_some_and(|rest| versioned(rest).is_some());
        let is_setting = file.name().ends_with(".sql.conf");
        match named(file) {
            Some(mut migration) => {
                let conf = files
                    .iter()
                    .find(|other| other.path.strip_suffix(".conf") == Some(file.path));
                if let Some(&conf) = conf {
                    errors.extend(configure(&mut migration, conf));
                    folder.settings.push(conf);
                }
                match migration.timing {
                    Timing::Callback(_) => folder.callbacks.push(migration),
                    _ => folder.migrations.push(migration),
                }
            }
            None if is_undo || file.is_undo() || is_setting => {}
            None if file.name().starts_with("before") || file.name().starts_with("after") => {
                let known = EVENTS.map(|(name, _)| name).join(", ");
                folder
                    .warnings
                    .extend(file.never_runs(&format!("the callbacks that run are {known}")));
            }
            None => folder.warnings.extend(
                file.never_runs("Flyway's names are as V1__name.sql, with two underscores"),
            ),
        }
    }

    let order = |migration: &Migration<'_>| {
        let is_repeatable = migration.timing == Timing::Repeatable;
        let is_baseline = migration.timing == Timing::Baseline;
        (
            is_repeatable,
            migration.version.clone(),
            is_baseline,
            migration.description.clone(),
        )
    };
    folder.migrations.sort_by_cached_key(order);
    folder.callbacks.sort_by_cached_key(order);
    errors.extend(same_versions(&folder.migrations));
}

fn named(file: File<'_>) -> Option<Migration<'_>> {
    let stem = Some(file.stem())
        .filter(|_| (file.is_sql() && !file.is_undo()) || file.has_extension(&JVM_EXTENSIONS))?;
    let (head, description) = stem.split_once("__").unwrap_or((stem, ""));
    let event = EVENTS
        .iter()
        .find(|(name, _)| *name == head && file.is_sql());
    let (timing, version) = match (event, stem.split_at_checked(1)?) {
        (Some((_, event)), _) => (Timing::Callback(*event), None),
        (None, ("V", rest)) => (Timing::Once, Some(versioned(rest)?)),
        (None, ("B", rest)) => (Timing::Baseline, Some(versioned(rest)?)),
        (None, ("R", rest)) if rest.starts_with("__") => (Timing::Repeatable, None),
        _ => return None,
    };
    let migration = Migration::new(file, Tool::Flyway, version, &description.replace('_', " "));
    Some(Migration {
        timing,
        has_placeholders: true,
        ..migration
    })
}

/// The version of `1.2__add_phone`, or of `1.2`.
fn versioned(rest: &str) -> Option<Version> {
    Version::parse(rest.split_once("__").map_or(rest, |(version, _)| version))
}

/// Follows the `.sql.conf` file beside a script.
fn configure(migration: &mut Migration<'_>, conf: File<'_>) -> Vec<Fault> {
    let mut errors = Vec::new();
    for (index, line) in conf.clean_text().lines().map(str::trim).enumerate() {
        let (key, value) = line.split_once('=').unwrap_or((line, ""));
        match (
            key.trim().trim_start_matches("flyway."),
            value.trim().to_lowercase().parse::<bool>(),
        ) {
            _ if line.is_empty() || line.starts_with(['#', '!']) => {}
            ("executeInTransaction", Ok(value)) => migration.is_transactional = Some(value),
            ("placeholderReplacement", Ok(value)) => migration.has_placeholders = value,
            // The build has followed it in reading the script.
            ("encoding", _) => {}
            _ => {
                let message = "a script takes encoding, and executeInTransaction or placeholderReplacement as true or false";
                errors.push(Fault::at(conf.path, index + 1, message));
            }
        }
    }
    errors
}
