//! `sestina new`: plans every file of a project, and writes them only if none exists.

mod database;
mod from_specs;
mod origin;
mod starter;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use sestina_build::compile::module_name;
use sestina_contract::AccessMode;

use self::origin::Origin;
use crate::outcome::{Failure, Outcome, file_error, say};
use crate::project::Flags;
use crate::{rustfmt, template};

macro_rules! templates {
    ($folder:literal: $($path:literal),*) => {
        &[$(($path, include_str!(concat!("../../templates/", $folder, "/", $path, ".tmpl")))),*]
    };
}

type Templates = &'static [(&'static str, &'static str)];

const COMMON: Templates = templates!("common": "Cargo.toml", "build.rs", "sestina.yaml", ".env", ".gitignore", "Dockerfile", ".dockerignore", ".github/workflows/ci.yml");
const SPEC: Templates =
    templates!("spec": "README.md", "src/main.rs", "src/lib.rs", "src/app.rs", "tests/api.rs");
/// In place of those of `SPEC`.
const DATABASE: Templates =
    templates!("database": "src/main.rs", "src/lib.rs", "src/app.rs", "tests/api.rs");
const STARTER: Templates = templates!("starter":
    "README.md", "openapi/notes.yaml", "src/main.rs", "src/lib.rs", "src/app.rs", "src/note.rs", "src/seed.rs", "tests/api.rs"
);
/// Beside those of `STARTER`, or in their place.
const ACCOUNTS: Templates = templates!("accounts": "openapi/accounts.yaml", "src/main.rs", "src/app.rs", "src/account.rs", "tests/accounts.rs");

const IMAGE_WITHOUT_SQLITE: &str = r#"# SQLite is only for tests and development, so the image does not compile it.
ENV RUSTFLAGS="--cfg sestina_no_sqlite"
"#;

/// What cargo refuses as a package or binary, and the project's own dependencies.
const RESERVED_NAMES: [&str; 14] = [
    "alloc",
    "build",
    "core",
    "deps",
    "examples",
    "incremental",
    "proc_macro",
    "sestina",
    "sestina_build",
    "sestina_data",
    "sestina_identity",
    "std",
    "test",
    "tokio",
];

#[derive(Default)]
struct Project {
    files: BTreeMap<PathBuf, Vec<u8>>,
    /// What `{{name}}` stands for in a template.
    values: template::Values,
}

#[derive(Args)]
#[group(id = "new")]
pub struct Options {
    /// Where to make it. The package and the binary are named after it
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// A contract to start from. One is mounted at /, and several each at /<file stem>
    #[arg(long = "spec", value_name = "FILE")]
    specs: Vec<PathBuf>,
    /// Mount the contracts below this path, as Spring's context path does
    #[arg(long, value_name = "PATH", requires = "specs")]
    mount: Option<String>,
    /// Add users, with register and login, and guard the notes
    #[arg(long, conflicts_with = "specs")]
    accounts: bool,
    #[command(flatten)]
    tables: database::Options,
    /// Depend on this checkout of Sestina, and not on where this command was installed from
    #[arg(long, value_name = "CHECKOUT")]
    sestina_path: Option<PathBuf>,
}

pub fn run(options: &Options, flags: &Flags) -> Outcome {
    flags.require_fit_for(options.specs.len())?;
    let directory = &options.directory;
    let package = package_name(directory)?;
    let origin = Origin::find(options.sestina_path.as_deref())?;
    let is_starter = options.specs.is_empty();
    let has_tables = is_starter || options.tables.is_given();
    let mode = flags.mode.unwrap_or(if is_starter {
        AccessMode::Strict
    } else {
        AccessMode::Standard
    });

    let mut project = Project::default();
    project.values.extend([
        ("crate", package.replace('-', "_")),
        ("package", package.clone()),
        ("access", mode.to_string()),
        ("overlays", String::new()),
        ("run", "cargo run".to_owned()),
        ("install", origin.install_step()),
        ("sestina", origin.dependency("sestina", None)),
        (
            "sestina_build",
            origin.dependency("build", has_tables.then_some("tables")),
        ),
    ]);
    if has_tables {
        project.values.insert(
            "tables",
            "    sestina_build::tables(\"migrations\");\n".to_owned(),
        );
    }
    if options.tables.server().is_some() {
        project
            .values
            .insert("image_flags", IMAGE_WITHOUT_SQLITE.to_owned());
    }

    if is_starter {
        starter::plan(&mut project, options, &origin);
        project.render(STARTER);
        if options.accounts {
            project.render(ACCOUNTS);
        }
    } else {
        from_specs::plan(&mut project, options, mode, &flags.overlays)?;
        database::plan(&mut project, &options.tables, &origin)?;
        project.render(SPEC);
        if has_tables {
            project.render(DATABASE);
        }
    }
    project.render(COMMON);
    // Starting from the checkout's lock file gives the versions that Sestina was tested with.
    project
        .files
        .extend(origin.lock_file().map(|lock| ("Cargo.lock".into(), lock)));
    project.write(directory)?;

    let folder = directory.display();
    let run = &project.values["run"];
    say(&format!(
        "Made {package}. Next:\n\n  cd {folder}\n  {run}\n\nThen open http://127.0.0.1:8080/docs\n"
    ));
    if let Some(advice) = origin.advice() {
        say(&format!("\n{advice}"));
    }
    Ok(())
}

fn package_name(directory: &Path) -> Outcome<String> {
    let absolute = directory
        .canonicalize()
        .unwrap_or_else(|_| directory.to_owned());
    let name = absolute
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || "-_".contains(letter));
    let as_crate = name.replace('-', "_");
    let is_keyword = module_name(&name).starts_with("r#")
        || ["self", "super", "crate"].contains(&&*name.to_lowercase());
    if !is_plain || is_keyword || RESERVED_NAMES.contains(&as_crate.as_str()) {
        let why = if is_plain {
            "Rust or a dependency has that name"
        } else {
            "use a letter, and then letters, digits, `-` and `_`"
        };
        return Err(Failure::WrongCall(format!(
            "`{name}` can't be the name of the package: {why}"
        )));
    }
    Ok(name)
}

impl Project {
    fn render(&mut self, templates: Templates) {
        for (path, template) in templates {
            self.files
                .insert(path.into(), self.filled(template).into_bytes());
        }
    }

    fn filled(&self, template: &str) -> String {
        template::filled(template, &self.values)
    }

    fn write(&self, directory: &Path) -> Outcome {
        let files: Vec<_> = self
            .files
            .iter()
            .map(|(path, bytes)| (directory.join(path), bytes))
            .collect();
        // A contract or a migration that is already in its place needs no copy.
        let is_input = |path: &Path| {
            ["openapi", "migrations"]
                .iter()
                .any(|folder| path.starts_with(directory.join(folder)))
        };
        let files: Vec<_> = files
            .into_iter()
            .filter(|(path, bytes)| {
                !fs::read(path).is_ok_and(|old| old == **bytes && is_input(path))
            })
            .collect();
        if let Some((taken, _)) = files
            .iter()
            .find(|(path, _)| path.symlink_metadata().is_ok())
        {
            return Err(Failure::WrongCall(format!(
                "{} exists, so nothing was written",
                taken.display()
            )));
        }
        for (path, bytes) in &files {
            let is_rust = path.extension().is_some_and(|extension| extension == "rs");
            let tidy = is_rust
                .then(|| rustfmt::formatted(&String::from_utf8_lossy(bytes)))
                .flatten();
            let bytes = tidy.as_ref().map_or(bytes.as_slice(), String::as_bytes);

            let created = path
                .parent()
                .map_or(Ok(()), fs::create_dir_all)
                .and_then(|()| File::create_new(path));
            created
                .and_then(|mut file| file.write_all(bytes))
                .map_err(|error| file_error("write", path, error))?;
        }
        Ok(())
    }
}
