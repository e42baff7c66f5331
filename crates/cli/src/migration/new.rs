//! `sestina migration new`: one file for each database, all with the next free number.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use sestina_build::migrations::{self, Database};
use sestina_build::{Edition, Finding};
use sestina_schema::folder::{Folder, Migration, Tool};

use crate::outcome::{Failure, Outcome, file_error, say};
use crate::project;

const NOTE: &str = sestina_schema::folder::NOTE_OF_A_NEW_FILE;
/// A team that numbers its files by the time, as 20240131093000, has numbers of this size.
const TIMESTAMPS: std::ops::Range<i64> = 19_700_101_000_000..99_991_231_000_000;

pub fn run(name: &str, root: &Path) -> Outcome {
    let words: Vec<&str> = name
        .split([' ', '-', '_'])
        .filter(|word| !word.is_empty())
        .collect();
    if words.is_empty()
        || !words
            .iter()
            .all(|word| word.chars().all(char::is_alphanumeric))
    {
        let message = format!(
            "{name:?} can't name a migration: use letters, digits and `_`, as in add_brand_logo"
        );
        return Err(Failure::WrongCall(message));
    }
    if !root.exists() && !Path::new("Cargo.toml").exists() {
        return Err(file_error("find", root, "run this in a project's folder"));
    }
    let name = words.join("_").to_lowercase();

    for (path, text) in planned(&name, root, &|_| NOTE.to_owned())? {
        write(&path, &text)?;
    }
    Ok(())
}

/// Each new file and its text, which has the `sql` for its database.
pub fn planned(
    name: &str,
    root: &Path,
    sql: &dyn Fn(Database) -> String,
) -> Outcome<Vec<(PathBuf, String)>> {
    let options = project::options(root)?;
    let wrong = |finding: Finding| Failure::WrongCall(finding.to_string());
    let saved = if root.exists() {
        migrations::folders(root, options.encoding.as_deref()).map_err(wrong)?
    } else {
        Vec::new()
    };
    if saved.is_empty() {
        let folder = root.join(Database::Sqlite.folder_name());
        return Ok(vec![(
            folder.join(format!("0001_{name}.sql")),
            sql(Database::Sqlite),
        )]);
    }
    let folders = saved.iter().map(|saved| {
        saved
            .folder(options.edition == Edition::One)
            .map_err(|mut errors| wrong(errors.remove(0)))
    });
    let folders: Vec<Folder<'_>> = folders.collect::<Outcome<_>>()?;

    let last = folders
        .iter()
        .flat_map(|folder| &folder.migrations)
        .filter_map(Migration::number)
        .max()
        .unwrap_or(0);
    let next = last
        .checked_add(1)
        .ok_or_else(|| file_error("add to", root, "its numbers are used up"))?;
    let now = chrono::Utc::now()
        .format("%Y%m%d%H%M%S")
        .to_string()
        .parse()
        .unwrap_or(next);
    let number = if TIMESTAMPS.contains(&last) {
        next.max(now)
    } else {
        next
    };
    let mut planned = Vec::new();
    for (saved, folder) in saved.iter().zip(&folders) {
        for (path, text) in files(folder, number, name, &sql(saved.database)) {
            planned.push((saved.path.join(path), text));
        }
    }
    Ok(planned)
}

/// Each new file's path below the folder, and its text.
fn files(folder: &Folder<'_>, number: i64, name: &str, sql: &str) -> Vec<(String, String)> {
    let latest = folder
        .migrations
        .iter()
        .rfind(|migration| migration.version.is_some());
    let width = latest
        .and_then(|latest| latest.version.as_ref()?.as_str().split('.').next())
        .map_or(4, str::len);
    let digits = format!("{number:0width$}");
    let stem = format!("{digits}_{name}");
    let note = || sql.to_owned();
    let with_sections = |up: &str, down: &str| {
        vec![(
            format!("{stem}.sql"),
            format!("-- {up}\n{sql}\n-- {down}\n"),
        )]
    };

    match folder.tool {
        Tool::Flyway => vec![(format!("V{digits}__{name}.sql"), note())],
        Tool::Goose => with_sections("+goose Up", "+goose Down"),
        Tool::Dbmate => with_sections("migrate:up", "migrate:down"),
        Tool::SqlMigrate => with_sections("+migrate Up", "+migrate Down"),
        Tool::Prisma => vec![(format!("{stem}/migration.sql"), note())],
        Tool::Diesel => {
            let stem = format!("{}_{name}", chrono::Utc::now().format("%Y-%m-%d-%H%M%S"));
            vec![
                (format!("{stem}/up.sql"), note()),
                (format!("{stem}/down.sql"), String::new()),
            ]
        }
        Tool::Liquibase => {
            let beside = latest
                .and_then(|latest| latest.file.path.strip_suffix(latest.file.name()))
                .unwrap_or_default();
            let text = format!("--liquibase formatted sql\n\n--changeset sestina:{number}\n{sql}");
            vec![(
                format!("{beside}{digits}-{}.sql", name.replace('_', "-")),
                text,
            )]
        }
        Tool::Numbered if latest.is_some_and(|latest| latest.file.path.ends_with(".up.sql")) => {
            vec![
                (format!("{stem}.up.sql"), note()),
                (format!("{stem}.down.sql"), String::new()),
            ]
        }
        Tool::Numbered => vec![(format!("{stem}.sql"), note())],
    }
}

fn write(path: &Path, text: &str) -> Outcome {
    let created = path
        .parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| File::create_new(path));
    created
        .and_then(|mut file| file.write_all(text.as_bytes()))
        .map_err(|error| file_error("write", path, error))?;
    say(&format!("{}\n", path.display()));
    Ok(())
}
