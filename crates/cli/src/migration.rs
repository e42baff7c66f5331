//! `sestina migration new`: one file for each database, all with the next free number.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use sestina_build::migrations::{self, Database};

use crate::outcome::{Failure, Outcome, file_error, say};

pub fn new(name: &str, root: &Path) -> Outcome {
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
    let folders = if root.exists() {
        migrations::folders(root).map_err(Failure::WrongCall)?
    } else {
        Vec::new()
    };
    let last = folders
        .iter()
        .filter_map(|folder| folder.files.last())
        .map(|file| file.number)
        .max()
        .unwrap_or(0);
    let number = last
        .checked_add(1)
        .ok_or_else(|| file_error("add to", root, "its numbers are used up"))?;
    let mut paths: Vec<_> = folders.into_iter().map(|folder| folder.path).collect();
    if paths.is_empty() {
        paths.push(root.join(Database::Sqlite.folder_name()));
    }
    for folder in paths {
        let path = folder.join(format!(
            "{number:04}_{}.sql",
            words.join("_").to_lowercase()
        ));
        let created = fs::create_dir_all(&folder).and_then(|()| File::create_new(&path));
        let written = created.and_then(|mut file| {
            writeln!(file, "-- Once this has been applied, it must not change.")
        });
        written.map_err(|error| file_error("write", &path, error))?;
        say(&format!("{}\n", path.display()));
    }
    Ok(())
}
