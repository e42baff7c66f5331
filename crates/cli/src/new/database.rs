//! The files and the wiring of a project that starts from existing migrations.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use sestina_build::migrations::{self, Database};
use sestina_build::{Edition, Tables};
use sestina_contract::ProjectOptions;

use super::Project;
use super::origin::Origin;
use crate::outcome::{Failure, Outcome, file_error, say};

const README_SECTION: &str = include_str!("../../templates/database/README.md.tmpl");

const MIGRATED: &str = "TestDb::new(&{{crate}}::tables::MIGRATIONS).await";
const MIGRATED_IF_THERE_IS_A_SERVER: &str = r#"// A handler that reads a table needs the server that this variable names.
    match std::env::var_os("TEST_DATABASE_URL") {
        Some(_) => TestDb::new(&{{crate}}::tables::MIGRATIONS).await,
        None => TestDb::empty().await,
    }"#;

#[derive(Args)]
pub struct Options {
    /// Your folder of migrations, as Flyway, Liquibase, goose, dbmate, golang-migrate, sqlx or
    /// Prisma keeps it
    #[arg(long, value_name = "FOLDER", requires_all = ["specs", "database"])]
    migrations: Option<PathBuf>,
    /// The database: postgres, mysql or sqlite
    #[arg(long, value_name = "NAME")]
    pub database: Option<Database>,
    /// A dump of the schema, to take the entities from in place of the migrations
    #[arg(long, value_name = "FILE", requires_all = ["specs", "database"])]
    schema: Option<PathBuf>,
    /// The encoding of the migrations, if it is not UTF-8, such as windows-1252
    #[arg(long, value_name = "NAME", requires_all = ["specs", "database"])]
    encoding: Option<String>,
}

impl Options {
    pub fn is_given(&self) -> bool {
        self.database.is_some()
    }

    /// The database, unless it is SQLite.
    pub fn server(&self) -> Option<Database> {
        self.database.filter(|own| *own != Database::Sqlite)
    }
}

pub(super) fn plan(project: &mut Project, options: &Options, origin: &Origin) -> Outcome {
    let Some(database) = options.database else {
        return Ok(());
    };
    let name = database.folder_name();
    let source = options
        .migrations
        .as_deref()
        .map(|folder| folder_for(folder, database))
        .transpose()?;
    if source.is_none() && options.schema.is_none() {
        return Err(Failure::WrongCall(
            "--database needs --migrations FOLDER, or a dump as --schema FILE".to_owned(),
        ));
    }
    check(source.as_deref(), options, database)?;

    let read = |path: &Path| fs::read(path).map_err(|error| file_error("read", path, error));
    if let Some(source) = &source {
        for file in files(source)? {
            project.files.insert(
                Path::new("migrations").join(name).join(&file),
                read(&source.join(&file))?,
            );
        }
    }
    if let Some(dump) = &options.schema {
        project.files.insert(
            Path::new("migrations").join(migrations::dump_name(database)),
            read(dump)?,
        );
    }

    let package = &project.values["package"];
    let (url, feature) = match database {
        Database::Sqlite => (format!("sqlite://data/{package}.db"), None),
        Database::Postgres | Database::MySql => (
            format!("{name}://user:password@localhost/{package}"),
            Some(name),
        ),
    };
    // A server has no default, so that a missing setting never means somebody's database.
    let (default_url, run) = match database {
        Database::Sqlite => (format!(".default({url:?})"), "cargo run".to_owned()),
        Database::Postgres | Database::MySql => {
            (String::new(), format!("DATABASE_URL={url} cargo run"))
        }
    };
    let test_database = match database {
        Database::Sqlite => MIGRATED,
        Database::Postgres | Database::MySql => MIGRATED_IF_THERE_IS_A_SERVER,
    };
    let encoding = options
        .encoding
        .as_ref()
        .map(|label| format!("migrations:\n  encoding: {}\n", serde_json::json!(label)));
    project.values.extend([
        ("database", name.to_owned()),
        (
            "dependencies",
            format!("sestina-data = {}\n", origin.dependency("data", feature)),
        ),
        ("more_options", encoding.unwrap_or_default()),
        ("env_lines", format!("# DATABASE_URL={url}\n")),
        ("test_database", project.filled(test_database)),
        ("url", url),
        ("default_url", default_url),
        ("run", run),
    ]);
    project
        .values
        .insert("database_section", project.filled(README_SECTION));
    Ok(())
}

/// A team that runs on several databases has a folder for each, as Spring's `{vendor}` has it.
fn folder_for(given: &Path, database: Database) -> Outcome<PathBuf> {
    let files = files(given)?;
    let vendor_of = |file: &String| {
        let (top, _) = file.split_once('/')?;
        Some((top.to_owned(), top.parse::<Database>().ok()?))
    };
    let vendors: Vec<_> = files.iter().filter_map(vendor_of).collect();
    let Some((other, _)) = vendors.first() else {
        return Ok(given.to_owned());
    };

    let own = vendors.iter().find(|(_, own)| *own == database);
    let beside = files
        .iter()
        .find(|file| file.to_lowercase().ends_with(".sql") && vendor_of(file).is_none());
    match (own, beside) {
        (Some(_), Some(_)) if vendors.iter().all(|(_, own)| *own == database) => {
            Ok(given.to_owned())
        }
        (Some((own, _)), None) => {
            say(&format!(
                "Taking the migrations in {}.\n",
                given.join(own).display()
            ));
            Ok(given.join(own))
        }
        (_, Some(file)) => {
            let help = format!(
                "name a folder that has only what runs on {}",
                database.folder_name()
            );
            Err(file_error(
                "use",
                given,
                format!("it has {file} beside folders for databases, such as {other}: {help}"),
            ))
        }
        (None, None) => Err(file_error(
            "use",
            given,
            format!(
                "it has a folder for {other}, and none for {}",
                database.folder_name()
            ),
        )),
    }
}

fn files(folder: &Path) -> Outcome<Vec<String>> {
    migrations::files_below(folder).map_err(|error| Failure::WrongCall(error.to_string()))
}

/// Reports what the build would, with the places in the team's own files.
fn check(source: Option<&Path>, options: &Options, database: Database) -> Outcome {
    let project = ProjectOptions {
        edition: Edition::Two,
        encoding: options.encoding.clone(),
        ..ProjectOptions::default()
    };
    let saved = migrations::Saved::read(
        database,
        source,
        options.schema.as_deref(),
        project.encoding.as_deref(),
    );
    let generated = Tables::new("").generate_from(saved.map(|saved| vec![saved]), &project);
    eprint!("{}", crate::check::diagnostics_of(&generated, &project));
    match source {
        _ if !generated.errors.is_empty() => Err(Failure::Findings),
        Some(source) if generated.migration_count == 0 => {
            Err(file_error("use", source, "it holds no migration"))
        }
        _ => Ok(()),
    }
}
