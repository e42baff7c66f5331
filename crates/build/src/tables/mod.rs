//! Entities from migrations, with no database running: `statements` parses, `replay` follows each database's
//! tables through its files, `entities` joins the databases, and `emit` writes the code.

mod change;
mod columns;
mod emit;
mod entities;
mod options;
mod replay;
mod schema;
mod simplify;
mod statements;
mod types;
mod warnings;

use std::fs;
use std::path::{Path, PathBuf};

use crate::migrations::{self, Folder};

/// Generates entities from migrations, with options. A column is named as `table.column`, or as `*.column`.
///
/// ```no_run
/// sestina_build::Tables::new("migrations")
///     .name("people", "PersonRow")
///     .column_type("orders.status", "crate::order::Status")
///     .column_role("*.organization_id", "tenant")
///     .build();
/// ```
#[derive(Debug, Clone)]
#[must_use = "nothing is generated until `build` is called"]
pub struct Tables {
    directory: PathBuf,
    names: Vec<(String, String)>,
    types: Vec<(String, String)>,
    roles: Vec<(String, String)>,
    skipped: Vec<(String, String)>,
    ignored: Vec<String>,
}

#[doc(hidden)]
pub struct Generated {
    pub code: String,
    pub warnings: Vec<String>,
}

impl Tables {
    /// Reads the folders `sqlite`, `postgres` and `mysql` of a directory.
    pub fn new(directory: impl AsRef<Path>) -> Self {
        let directory = directory.as_ref().to_owned();
        Self {
            directory,
            names: Vec::new(),
            types: Vec::new(),
            roles: Vec::new(),
            skipped: Vec::new(),
            ignored: Vec::new(),
        }
    }

    /// Names a table's entity.
    pub fn name(mut self, table: &str, entity: &str) -> Self {
        self.names.push((table.to_owned(), entity.to_owned()));
        self
    }

    /// Gives a column a Rust type, such as an enum or a `sestina_data::Json<…>`. A nullable one gets an `Option` of it.
    pub fn column_type(mut self, column: &str, rust: &str) -> Self {
        self.types.push((column.to_owned(), rust.to_owned()));
        self
    }

    /// Says who writes a column, in place of what its name implies: `plain`, `unaudited`, `insert_only`, `read_only`,
    /// `generated`, `tenant`, `created`, `updated`, `deleted` or `version`.
    pub fn column_role(mut self, column: &str, role: &str) -> Self {
        self.roles.push((column.to_owned(), role.to_owned()));
        self
    }

    /// Leaves out a column or a table. With `*`, no SQL is parsed, and only `MIGRATIONS` is generated.
    pub fn skip(mut self, table_or_column: &str) -> Self {
        self.skipped
            .push((table_or_column.to_owned(), String::new()));
        self
    }

    /// Passes over the statement that starts at a file's line, named as an error names it.
    pub fn ignore_statement(mut self, file_and_line: &str) -> Self {
        self.ignored.push(file_and_line.to_owned());
        self
    }

    /// Writes the code to `OUT_DIR`. On a mistake it prints every error, and exits.
    pub fn build(self) {
        match self
            .generate()
            .and_then(|generated| write(&generated.code).map(|()| generated.warnings))
        {
            Ok(warnings) => {
                let watch = format!("rerun-if-changed={}", self.directory.display());
                for line in warnings
                    .iter()
                    .map(|warning| format!("warning={warning}"))
                    .chain([watch])
                {
                    println!("cargo::{}", line.replace(char::is_control, " "));
                }
            }
            Err(errors) => {
                errors.iter().for_each(|error| eprintln!("error: {error}"));
                std::process::exit(1);
            }
        }
    }

    #[doc(hidden)]
    pub fn generate(&self) -> Result<Generated, Vec<String>> {
        let folders = migrations::folders(&self.directory).map_err(|error| vec![error])?;
        let read = |folder: &Folder| {
            folder
                .files
                .iter()
                .map(|file| text(&file.path))
                .collect::<Result<Vec<_>, _>>()
        };
        let texts = folders
            .iter()
            .map(read)
            .collect::<Result<Vec<_>, _>>()
            .map_err(|error| vec![error])?;
        let mut report = Report::default();
        let mut entities = Vec::new();
        if !self.skips("*") {
            let replayed = |(folder, texts): (&Folder, &Vec<String>)| {
                replay::folder(folder, texts, self, &mut report)
            };
            let schemas: Vec<_> = folders.iter().zip(&texts).map(replayed).collect();
            if report.errors.is_empty() {
                options::check(&schemas, self, &mut report);
                entities = entities::of(&schemas, self, &mut report);
            }
        }
        match report.errors.is_empty() {
            true => Ok(Generated {
                code: emit::module(&entities, &folders, &texts),
                warnings: report.warnings,
            }),
            false => Err(report.errors),
        }
    }

    fn skips(&self, name: &str) -> bool {
        self.skipped.iter().any(|(skipped, _)| skipped == name)
    }
}

#[derive(Default)]
struct Report {
    errors: Vec<String>,
    warnings: Vec<String>,
}

fn text(path: &Path) -> Result<String, String> {
    let text = fs::read_to_string(path)
        .map_err(|error| format!("can't read {}: {error}", path.display()))?;
    Ok(text.strip_prefix('\u{feff}').unwrap_or(&text).to_owned())
}

fn write(code: &str) -> Result<(), Vec<String>> {
    let out = std::env::var_os("OUT_DIR")
        .ok_or_else(|| vec!["OUT_DIR is not set; call this from build.rs".to_owned()])?;
    let out = Path::new(&out).join("sestina-data");
    let written = fs::create_dir_all(&out).and_then(|()| fs::write(out.join("tables.rs"), code));
    written.map_err(|error| vec![format!("can't write to {}: {error}", out.display())])
}
