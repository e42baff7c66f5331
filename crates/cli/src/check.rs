//! `sestina check`: all that the build would say of contracts and migrations, with no compiling.

use std::path::{Path, PathBuf};

use sestina_build::compile::candidates;
use sestina_build::migrations::{self, Database, Saved};
use sestina_build::{Finding, Generated, Tables};
use sestina_contract::{Diagnostic, Diagnostics, Level, ProjectOptions, Span, is_fragment};

use crate::outcome::{Failure, Outcome, file_error, require_file, say};
use crate::project::{self, Flags, Reading};

enum Subject {
    Contract(PathBuf),
    /// With a folder for each database.
    Migrations(PathBuf),
    MigrationsFor(Database, PathBuf),
}

pub fn run(paths: &[PathBuf], flags: &Flags, database: Option<Database>) -> Outcome {
    let usual = usual_folders(Path::new(""));
    let paths = if paths.is_empty() { &usual } else { paths };
    if paths.is_empty() {
        return Err(Failure::WrongCall(
            "there is no openapi or migrations folder here: name what to check".to_owned(),
        ));
    }
    let mut subjects = Vec::new();
    for path in paths {
        subjects.extend(subjects_at(path, database)?);
    }

    let is_contract = |subject: &&Subject| matches!(subject, Subject::Contract(_));
    flags.require_fit_for(subjects.iter().filter(is_contract).count())?;

    let mut is_sound = true;
    for subject in &subjects {
        is_sound &= match subject {
            Subject::Contract(file) => check_contract(file, &flags.reading(file)?),
            Subject::Migrations(root) => {
                let options = project::options(root)?;
                report_migrations(root, &Tables::new(root).generate(&options), &options)
            }
            Subject::MigrationsFor(database, folder) => {
                let options = project::options(folder)?;
                let dump = folder.with_file_name(migrations::dump_name(*database));
                let saved = Saved::read(
                    *database,
                    Some(folder),
                    dump.exists().then_some(&*dump),
                    options.encoding.as_deref(),
                );
                report_migrations(
                    folder,
                    &Tables::new(folder).generate_from(saved.map(|saved| vec![saved]), &options),
                    &options,
                )
            }
        };
    }
    if is_sound {
        Ok(())
    } else {
        Err(Failure::Findings)
    }
}

fn subjects_at(path: &Path, database: Option<Database>) -> Outcome<Vec<Subject>> {
    let named_database = |folder: &Path| folder.file_name()?.to_str()?.parse::<Database>().ok();
    let is_sql = |file: &Path| {
        file.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("sql"))
    };
    if !path.is_dir() {
        require_file(path)?;
        if !is_sql(path) {
            return Ok(vec![Subject::Contract(path.to_owned())]);
        }
        // A migration makes sense only after those before it.
        let parent = path
            .parent()
            .filter(|parent| parent.is_dir())
            .unwrap_or(Path::new("."));
        let folder = parent
            .ancestors()
            .find(|above| named_database(above).is_some());
        return subjects_at(folder.unwrap_or(parent), database);
    }

    let found = candidates(path).map_err(|why| file_error("read", path, why))?;
    let contracts: Vec<_> = found
        .into_iter()
        .filter(|file| !is_fragment(file))
        .map(Subject::Contract)
        .collect();
    let is_root = |own: &Database| {
        path.join(own.folder_name()).is_dir() || path.join(migrations::dump_name(*own)).is_file()
    };
    let has_sql = || {
        migrations::files_below(path)
            .is_ok_and(|files| files.iter().any(|file| is_sql(Path::new(file))))
    };
    let inner = usual_folders(path);

    if !contracts.is_empty() {
        Ok(contracts)
    } else if Database::ALL.iter().any(is_root) {
        Ok(vec![Subject::Migrations(path.to_owned())])
    } else if !inner.is_empty() {
        let subjects = inner
            .iter()
            .map(|inner| subjects_at(inner, database))
            .collect::<Outcome<Vec<_>>>()?;
        Ok(subjects.into_iter().flatten().collect())
    } else if has_sql() {
        let unnamed = || {
            file_error(
                "check",
                path,
                "say which database its migrations are for, with --database",
            )
        };
        Ok(vec![Subject::MigrationsFor(
            database.or(named_database(path)).ok_or_else(unnamed)?,
            path.to_owned(),
        )])
    } else {
        Err(file_error(
            "check",
            path,
            "it holds no contract, and no migration",
        ))
    }
}

/// Those that a project has.
fn usual_folders(project: &Path) -> Vec<PathBuf> {
    ["openapi", "migrations"]
        .iter()
        .map(|name| project.join(name))
        .filter(|folder| folder.is_dir())
        .collect()
}

/// Returns whether it has no error.
fn check_contract(file: &Path, reading: &Reading) -> bool {
    let (lowered, diagnostics, _) = reading.analyze(file);
    let notes: String = diagnostics
        .of_level(Level::Note)
        .iter()
        .map(|note| format!("note: {}\n", note.brief()))
        .collect();
    let gap = if notes.is_empty() { "" } else { "\n" };
    let operations = lowered
        .as_ref()
        .map(|lowered| counted(lowered.contract.operations.len(), "operation", "operations"));
    say(&format!(
        "{notes}{gap}{}",
        summary(file, operations, &diagnostics)
    ));
    lowered.is_some()
}

fn report_migrations(folder: &Path, generated: &Generated, options: &ProjectOptions) -> bool {
    let migrations = counted(generated.migration_count, "migration", "migrations");
    let entities = counted(generated.entities.len(), "entity", "entities");
    let is_sound = generated.errors.is_empty();
    say(&summary(
        folder,
        is_sound.then(|| format!("{migrations}, {entities}")),
        &diagnostics_of(generated, options),
    ));
    is_sound
}

/// Each with an excerpt of its file, as a contract's have.
pub fn diagnostics_of(generated: &Generated, options: &ProjectOptions) -> Diagnostics {
    let diagnostic = |finding: &Finding, level: Level| {
        let (message, help) = finding
            .message
            .split_once("\n  help: ")
            .unwrap_or((&finding.message, ""));
        let span = finding.origin.as_ref().and_then(|origin| {
            let text = migrations::text(&origin.path, options.encoding.as_deref()).ok()?;
            Some(Span::of_line(
                &origin.path,
                text.trim_start_matches('\u{feff}').replace("\r\n", "\n"),
                origin.line?,
            ))
        });
        let mut diagnostic = match span {
            Some(span) => Diagnostic::error(span, message),
            None => Diagnostic::unlocated(
                Finding {
                    message: message.to_owned(),
                    ..finding.clone()
                }
                .to_string(),
            ),
        };
        diagnostic.level = level;
        if help.is_empty() {
            diagnostic
        } else {
            diagnostic.help(help)
        }
    };

    let mut diagnostics = Diagnostics::default();
    generated
        .warnings
        .iter()
        .for_each(|warning| diagnostics.push(diagnostic(warning, Level::Warning)));
    generated
        .errors
        .iter()
        .for_each(|error| diagnostics.push(diagnostic(error, Level::Error)));
    diagnostics
}

fn summary(path: &Path, found: Option<String>, diagnostics: &Diagnostics) -> String {
    let errors = counted(diagnostics.count(Level::Error), "error", "errors");
    let warnings = counted(diagnostics.count(Level::Warning), "warning", "warnings");
    let counts: Vec<String> = found.into_iter().chain([errors, warnings]).collect();
    format!("{diagnostics}{}: {}\n", path.display(), counts.join(", "))
}

fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}
