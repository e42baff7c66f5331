//! One database's folder of migrations: whose layout it has, which files run, and in what order.

mod flyway;
mod liquibase;
mod numbered;
mod parts;
mod placeholders;
mod version;

pub use flyway::Event;
pub use liquibase::{ChangeSet, Inclusion, OnFail};
pub use parts::Part;
pub use placeholders::{Unset, replace_placeholders};
pub use version::Version;

use crate::Fault;

#[derive(Debug, Clone, Copy)]
pub struct File<'f> {
    /// Below the folder, with `/` between its parts.
    pub path: &'f str,
    /// As saved, with any byte order mark and line ends, since some tools' checksums count them.
    pub text: &'f str,
}

/// The tool whose layout a folder has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    /// `0001_name.sql` or `0001_name.up.sql`, as Sestina, sqlx and golang-migrate have it.
    Numbered,
    Flyway,
    Goose,
    Dbmate,
    SqlMigrate,
    Prisma,
    Diesel,
    Liquibase,
}

/// When a file runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    Once,
    /// On a new database, in place of every version up to its own.
    Baseline,
    /// After all others, and again when it has changed.
    Repeatable,
    Callback(Event),
}

#[derive(Debug, Clone)]
pub struct Migration<'f> {
    pub file: File<'f>,
    pub tool: Tool,
    pub timing: Timing,
    pub version: Option<Version>,
    pub description: String,
    /// False for Java, Go or XML, which only its own tool can apply.
    pub is_sql: bool,
    /// Whether it runs in a transaction, if a file beside it says.
    pub is_transactional: Option<bool>,
    pub has_placeholders: bool,
    /// How a changelog of Liquibase's includes it.
    pub inclusion: Inclusion,
}

#[derive(Debug)]
pub struct Folder<'f> {
    pub tool: Tool,
    /// In the order in which they run.
    pub migrations: Vec<Migration<'f>>,
    pub callbacks: Vec<Migration<'f>>,
    /// Files that only say how or when others run.
    pub settings: Vec<File<'f>>,
    /// One for each file that looks like a migration and never runs.
    pub warnings: Vec<Fault>,
}

impl<'f> Folder<'f> {
    /// In edition 1, a folder in which every name starts with a whole number, or with `V` and one,
    /// runs all of its files, also those that Flyway would pass over. And what is in its subfolders
    /// is no reason to refuse it.
    pub fn read(files: &[File<'f>], is_edition_1: bool) -> Result<Self, Vec<Fault>> {
        let errors = match Self::read_all(files, is_edition_1) {
            Err(errors) if is_edition_1 => errors,
            outcome => return outcome,
        };
        let (at_top, below): (Vec<File<'f>>, Vec<File<'f>>) =
            files.iter().partition(|file| file.is_at_top());
        let folder = Self::read_all(&at_top, is_edition_1)
            .ok()
            .filter(|folder| !folder.migrations.is_empty());
        let reason = format!("with the subfolders, {}", errors[0]);
        let mut folder = folder.ok_or(errors)?;
        folder.warnings.extend(
            below
                .into_iter()
                .filter_map(|file| file.never_runs(&reason)),
        );
        Ok(folder)
    }

    fn read_all(files: &[File<'f>], takes_mixed_names: bool) -> Result<Self, Vec<Fault>> {
        let tool = detect(files, takes_mixed_names);
        let mut folder = Self {
            tool,
            migrations: Vec::new(),
            callbacks: Vec::new(),
            settings: Vec::new(),
            warnings: Vec::new(),
        };
        let mut errors = Vec::new();
        match tool {
            Tool::Flyway => flyway::read(files, &mut folder, &mut errors),
            Tool::Liquibase => liquibase::read(files, &mut folder),
            _ => numbered::read(files, &mut folder, &mut errors),
        }

        // With nothing to run, a file that is passed over is surely a mistake.
        if folder.migrations.is_empty() {
            errors.append(&mut folder.warnings);
        }
        if errors.is_empty() {
            Ok(folder)
        } else {
            Err(errors)
        }
    }

    /// What a new database gets, in order.
    pub fn for_new_database(&self) -> Vec<&Migration<'f>> {
        let baseline = self
            .migrations
            .iter()
            .rfind(|migration| migration.timing == Timing::Baseline);
        let start = baseline.and_then(|baseline| baseline.version.as_ref());
        let follows = |migration: &&Migration<'f>| match migration.timing {
            Timing::Once => start.is_none() || migration.version.as_ref() > start,
            Timing::Repeatable => true,
            Timing::Baseline | Timing::Callback(_) => false,
        };
        baseline
            .into_iter()
            .chain(self.migrations.iter().filter(follows))
            .collect()
    }

    pub fn callbacks_of(&self, event: Event) -> impl Iterator<Item = &Migration<'f>> {
        self.callbacks
            .iter()
            .filter(move |callback| callback.timing == Timing::Callback(event))
    }

    /// Whether each file outside of subfolders runs once and has a whole number of its own, which
    /// is all that sqlx's history can record.
    pub fn has_whole_numbers(&self) -> bool {
        let at_top = || {
            self.migrations
                .iter()
                .filter(|migration| migration.file.is_at_top())
        };
        let numbers: Option<Vec<i64>> = at_top().map(Migration::number).collect();
        let is_plain =
            |migration: &Migration<'f>| migration.timing == Timing::Once && migration.is_sql;
        at_top().all(is_plain)
            && numbers
                .is_some_and(|numbers| !numbers.is_empty() && numbers.is_sorted_by(|a, b| a < b))
    }

    pub fn has_subfolders(&self) -> bool {
        self.migrations
            .iter()
            .any(|migration| !migration.file.is_at_top())
    }

    /// The files that a service needs, to read the folder again.
    pub fn needed_files(&self) -> impl Iterator<Item = File<'f>> {
        let scripts = self.migrations.iter().chain(&self.callbacks);
        scripts
            .map(|migration| migration.file)
            .chain(self.settings.iter().copied())
    }
}

impl<'f> Migration<'f> {
    fn new(file: File<'f>, tool: Tool, version: Option<Version>, description: &str) -> Self {
        Self {
            file,
            tool,
            timing: Timing::Once,
            version,
            description: description.to_owned(),
            is_sql: file.is_sql(),
            is_transactional: None,
            has_placeholders: false,
            inclusion: Inclusion::default(),
        }
    }

    /// The whole number that its name starts with.
    pub fn number(&self) -> Option<i64> {
        self.version.as_ref()?.major()
    }
}

impl<'f> File<'f> {
    pub fn name(self) -> &'f str {
        self.path.rsplit('/').next().unwrap_or(self.path)
    }

    pub fn is_sql(self) -> bool {
        self.has_extension(&["sql"])
    }

    /// Whether [`Folder::read`] looks at the text of a file with this path.
    pub fn is_read(self) -> bool {
        self.has_extension(&["sql", "conf", "toml", "xml", "yaml", "yml", "json"])
    }

    /// With no byte order mark, and with LF at the end of each line, so that a file from Windows is
    /// like any other.
    pub fn clean_text(self) -> String {
        let text = self.text.strip_prefix('\u{feff}').unwrap_or(self.text);
        // Beside LF, a lone CR is in a string, and stays.
        if text.contains('\n') {
            text.replace("\r\n", "\n")
        } else {
            text.replace('\r', "\n")
        }
    }

    /// Without its last extension.
    fn stem(self) -> &'f str {
        self.name()
            .rsplit_once('.')
            .map_or(self.name(), |(stem, _)| stem)
    }

    pub fn is_at_top(self) -> bool {
        !self.path.contains('/')
    }

    /// A way down, as sqlx, golang-migrate and Diesel name it.
    fn is_undo(self) -> bool {
        let name = self.name().to_ascii_lowercase();
        name == "down.sql" || name.ends_with(".down.sql")
    }

    fn has_extension(self, extensions: &[&str]) -> bool {
        let own = self
            .name()
            .rsplit_once('.')
            .map_or("", |(_, extension)| extension);
        extensions
            .iter()
            .any(|extension| own.eq_ignore_ascii_case(extension))
    }

    /// A warning if its name makes it look like a migration.
    fn never_runs(self, reason: &str) -> Option<Fault> {
        let is_numbered = self
            .name()
            .trim_start_matches(['V', 'v'])
            .starts_with(|first: char| first.is_ascii_digit());
        let is_script =
            self.is_sql() || (is_numbered && !self.has_extension(&["md", "png", "svg", "json"]));
        is_script.then(|| Fault::of_file(self.path, format!("this file never runs: {reason}")))
    }
}

impl Tool {
    pub fn name(self) -> &'static str {
        match self {
            Self::Numbered => "sqlx",
            Self::Flyway => "Flyway",
            Self::Goose => "goose",
            Self::Dbmate => "dbmate",
            Self::SqlMigrate => "sql-migrate",
            Self::Prisma => "Prisma",
            Self::Diesel => "Diesel",
            Self::Liquibase => "Liquibase",
        }
    }
}

fn detect(files: &[File<'_>], takes_mixed_names: bool) -> Tool {
    let scripts = || files.iter().copied().filter(|file| file.is_sql());
    let at_top = || scripts().filter(|file| file.is_at_top());
    let ups = || at_top().filter(|file| numbered::is_migration(*file) && !file.is_undo());
    let has_numbered =
        at_top().any(|file| numbered::is_migration(file) && !flyway::is_migration(file));
    let is_mixed = takes_mixed_names && has_numbered && at_top().all(numbered::is_migration);

    if files
        .iter()
        .any(|file| liquibase::is_formatted(*file) || liquibase::is_changelog(*file))
    {
        Tool::Liquibase
    } else if scripts().any(flyway::is_migration) && !is_mixed {
        Tool::Flyway
    } else if !has_numbered && scripts().any(|file| file.path.ends_with("/migration.sql")) {
        Tool::Prisma
    } else if !has_numbered && scripts().any(|file| file.path.ends_with("/up.sql")) {
        Tool::Diesel
    } else if ups().all(|file| file.path.ends_with(".up.sql"))
        && ups().any(|file| parts::tool_of_markers(file).is_none())
    {
        // A tool that has markers needs them in every file, so these are only comments.
        Tool::Numbered
    } else {
        at_top()
            .find_map(parts::tool_of_markers)
            .unwrap_or(Tool::Numbered)
    }
}

/// An error for each two files that have one version. `migrations` are in the order of their
/// versions.
fn same_versions(migrations: &[Migration<'_>]) -> Vec<Fault> {
    let is_same = |[first, second]: &&[Migration<'_>; 2]| {
        let has_same_name = first.version.is_some() || first.description == second.description;
        first.timing == second.timing && first.version == second.version && has_same_name
    };
    let fault = |[first, second]: &[Migration<'_>; 2]| {
        let what = if first.version.is_some() {
            "version"
        } else {
            "description"
        };
        Fault::of_file(
            second.file.path,
            format!("{} has the same {what}", first.file.path),
        )
    };
    migrations
        .array_windows()
        .filter(is_same)
        .map(fault)
        .collect()
}

/// What `sestina migration new` starts a file with.
pub const NOTE_OF_A_NEW_FILE: &str =
    "-- Write the change below. Once it has been applied, it must not change.\n";

impl File<'_> {
    /// A service that restarts at each save would otherwise record it before its SQL is written.
    pub fn is_still_unwritten(&self) -> bool {
        let is_sql = |line: &str| !line.trim().is_empty() && !line.starts_with("--");
        self.text.contains(NOTE_OF_A_NEW_FILE.trim_end()) && !self.text.lines().any(is_sql)
    }
}
