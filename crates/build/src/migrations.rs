//! The layout of `migrations/`: a folder for each database, with numbered files.

use std::fs;
use std::path::{Path, PathBuf};

/// Richest in types first, since the first one decides what a column's Rust type is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Database {
    Postgres,
    MySql,
    Sqlite,
}

pub struct Folder {
    pub database: Database,
    pub path: PathBuf,
    /// By number.
    pub files: Vec<Migration>,
}

pub struct Migration {
    pub number: i64,
    pub path: PathBuf,
}

impl Database {
    pub fn folder_name(self) -> &'static str {
        match self {
            Self::Postgres => "postgres",
            Self::MySql => "mysql",
            Self::Sqlite => "sqlite",
        }
    }
}

/// A `.sql` file that would never run is an error.
pub fn folders(root: &Path) -> Result<Vec<Folder>, String> {
    let mut folders = Vec::new();
    for path in entries(root)? {
        let databases = [Database::Postgres, Database::MySql, Database::Sqlite];
        match databases
            .into_iter()
            .find(|database| path.ends_with(database.folder_name()))
        {
            Some(database) => folders.push(Folder {
                database,
                files: files(&path)?,
                path,
            }),
            None if is_sql(&path)
                || (path.is_dir() && entries(&path)?.iter().any(|inner| is_sql(inner))) =>
            {
                return Err(format!(
                    "{} would never run: migrations go in the folders sqlite, postgres and mysql",
                    path.display()
                ));
            }
            None => {}
        }
    }
    folders.sort_by_key(|folder| folder.database);
    Ok(folders)
}

fn files(folder: &Path) -> Result<Vec<Migration>, String> {
    let is_undo = |path: &PathBuf| path.to_string_lossy().ends_with(".down.sql");
    let mut files = Vec::new();
    for path in entries(folder)?
        .into_iter()
        .filter(|path| is_sql(path) && !is_undo(path))
    {
        // Flyway's `V1__name.sql` is read too.
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let digits = name
            .strip_prefix('V')
            .unwrap_or(&name)
            .split_once('_')
            .map(|(digits, _)| digits);
        let number = digits
            .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
            .and_then(|digits| digits.parse().ok());
        let number = number.ok_or_else(|| {
            format!(
                "{} needs a name that starts with a whole number, such as 0001_brands.sql",
                path.display()
            )
        })?;
        files.push(Migration { number, path });
    }
    files.sort_by_key(|file| file.number);
    match files
        .array_windows()
        .find(|[first, second]| first.number == second.number)
    {
        Some([first, second]) => Err(format!(
            "{} and {} have the same number",
            first.path.display(),
            second.path.display()
        )),
        None => Ok(files),
    }
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let listed =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> =
        listed.map_err(|error| format!("can't read {}: {error}", folder.display()))?;
    paths.retain(|path| {
        !path
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    });
    paths.sort();
    Ok(paths)
}

fn is_sql(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("sql"))
}
