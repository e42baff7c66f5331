//! Entities from migrations, with no database running: `replay` follows each database's tables
//! through its files, `entities` joins the databases, and `emit` writes the code.

mod editions;
mod emit;
mod entities;
mod entity_names;
mod fields;
mod keys;
mod options;
mod replay;
mod report;
mod schema;
mod types;
mod warnings;

use std::fs;
use std::path::{Path, PathBuf};

use sestina_contract::{Edition, ProjectOptions};

pub use self::entities::Entity;
use self::options::Options;
pub use self::report::Finding;
pub(crate) use self::report::Origin;
use self::report::Report;
#[cfg(feature = "scaffold")]
pub(crate) use self::{entities::Field as Column, types::RustType};
use crate::migrations::{self, Saved};

/// Generates entities from migrations, with options. A column is named as `table.column`, or as
/// `*.column`.
///
/// ```
/// # let out_dir = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/example/set_up.rs"));
/// sestina_build::Tables::new("migrations")
///     .name("people", "PersonRow")
///     .column_type("people.status", "crate::Status")
///     .column_role("*.organization_id", "tenant")
///     .build();
/// ```
#[derive(Debug, Clone)]
#[must_use = "nothing is generated until `build` is called"]
pub struct Tables {
    directory: PathBuf,
    edition: Option<Edition>,
    names: Vec<(String, String)>,
    audit_names: Vec<(String, String)>,
    sequences: Vec<(String, String)>,
    types: Vec<(String, String)>,
    roles: Vec<(String, String)>,
    skipped: Vec<(String, String)>,
    ignored: Vec<String>,
}

#[doc(hidden)]
#[derive(Default)]
pub struct Generated {
    /// Empty if there is an error.
    pub code: String,
    pub errors: Vec<Finding>,
    pub warnings: Vec<Finding>,
    pub migration_count: usize,
    pub entities: Vec<Entity>,
}

impl Tables {
    /// Reads the folders `sqlite`, `postgres` and `mysql` of a directory.
    pub fn new(directory: impl AsRef<Path>) -> Self {
        Self {
            directory: directory.as_ref().to_owned(),
            edition: None,
            names: Vec::new(),
            audit_names: Vec::new(),
            sequences: Vec::new(),
            types: Vec::new(),
            roles: Vec::new(),
            skipped: Vec::new(),
            ignored: Vec::new(),
        }
    }

    /// Sets the edition, in place of the one in sestina.yaml.
    pub fn edition(self, edition: Edition) -> Self {
        Self {
            edition: Some(edition),
            ..self
        }
    }

    /// Names a table's entity.
    pub fn name(mut self, table: &str, entity: &str) -> Self {
        self.names.push((table.to_owned(), entity.to_owned()));
        self
    }

    /// Says which audit entries a table's rows are the resource of: those whose `entity`, usually a
    /// tag, is this.
    pub fn audited_as(mut self, table: &str, entity: &str) -> Self {
        self.audit_names.push((table.to_owned(), entity.to_owned()));
        self
    }

    /// Draws a table's key from a sequence, as JPA's `@SequenceGenerator` does.
    pub fn sequence(mut self, table: &str, sequence: &str) -> Self {
        self.sequences.push((table.to_owned(), sequence.to_owned()));
        self
    }

    /// Gives a column a Rust type, such as an enum or a `sestina_data::Json<…>`. A nullable one
    /// gets an `Option` of it.
    pub fn column_type(mut self, column: &str, rust: &str) -> Self {
        self.types.push((column.to_owned(), rust.to_owned()));
        self
    }

    /// Says who writes a column, in place of what its name implies: `plain`, `unaudited`,
    /// `insert_only`, `read_only`, `generated`, `tenant`, `created`, `updated`, `deleted` or
    /// `version`.
    pub fn column_role(mut self, column: &str, role: &str) -> Self {
        self.roles.push((column.to_owned(), role.to_owned()));
        self
    }

    /// Leaves out a column or a table. With `*`, no SQL is parsed, and only `MIGRATIONS` is
    /// generated.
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
        if let Err(report) = self.write() {
            eprintln!("{report}");
            std::process::exit(1);
        }
    }

    fn write(&self) -> Result<(), String> {
        let project = crate::project::options()?;
        let generated = self.generate(&project);
        if !generated.errors.is_empty() {
            return Err(generated
                .errors
                .iter()
                .map(|error| format!("error: {error}\n"))
                .collect());
        }

        let out = std::env::var_os("OUT_DIR")
            .ok_or("error: OUT_DIR is not set; call this from build.rs")?;
        let out = Path::new(&out).join("sestina-data");
        let written = fs::create_dir_all(&out)
            .and_then(|()| fs::write(out.join("tables.rs"), generated.code));
        written.map_err(|error| format!("error: can't write to {}: {error}", out.display()))?;

        let warnings = generated
            .warnings
            .iter()
            .map(|warning| format!("warning={warning}"));
        let watched = project.path.iter().chain([&self.directory]);
        for line in
            warnings.chain(watched.map(|path| format!("rerun-if-changed={}", path.display())))
        {
            println!(
                "cargo::{}",
                line.replace("\n  ", "; ").replace(char::is_control, " ")
            );
        }
        Ok(())
    }

    #[doc(hidden)]
    pub fn generate(&self, project: &ProjectOptions) -> Generated {
        self.generate_from(
            migrations::folders(&self.directory, project.encoding.as_deref()),
            project,
        )
    }

    /// Like `generate`, for folders that are read already.
    #[doc(hidden)]
    pub fn generate_from(
        &self,
        saved: Result<Vec<Saved>, Finding>,
        project: &ProjectOptions,
    ) -> Generated {
        let saved = match saved {
            Ok(saved) => saved,
            Err(error) => {
                return Generated {
                    errors: vec![error],
                    ..Generated::default()
                };
            }
        };
        let options = Options {
            tables: self,
            project,
            edition: self.edition.unwrap_or(project.edition),
        };
        let mut report = Report::default();

        let mut folders = Vec::new();
        for saved in &saved {
            match saved.folder(options.edition == Edition::One) {
                Ok(folder) => {
                    report.warnings.extend(
                        folder
                            .warnings
                            .iter()
                            .map(|fault| Finding::of_fault(&saved.path, fault.clone())),
                    );
                    folders.push((saved, folder));
                }
                Err(errors) => report.errors.extend(errors),
            }
        }

        let mut entities = Vec::new();
        if report.errors.is_empty() && !options.skips("*") {
            let schemas = editions::schemas(&folders, &options, &mut report);
            if report.errors.is_empty() {
                options.check(&schemas, &mut report);
                entities = entities::of(&schemas, &options, &mut report);
            }
        }
        Generated {
            code: if report.errors.is_empty() {
                emit::module(&entities, &folders, &options)
            } else {
                String::new()
            },
            errors: report.errors,
            warnings: report.warnings,
            migration_count: folders
                .iter()
                .map(|(_, folder)| folder.migrations.len())
                .sum(),
            entities,
        }
    }
}
