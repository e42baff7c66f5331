//! Layouts in which a number starts the name of each file, or of each folder as with Prisma and
//! Diesel.

use super::{File, Folder, Migration, Tool, Version, same_versions};
use crate::Fault;

pub(super) fn is_migration(file: File<'_>) -> bool {
    file.is_undo() || leading_number(file.name()).is_some()
}

pub(super) fn read<'f>(files: &[File<'f>], folder: &mut Folder<'f>, errors: &mut Vec<Fault>) {
    let tool = folder.tool;
    for &file in files.iter().filter(|file| !file.is_undo()) {
        let found = match tool {
            Tool::Prisma => in_own_folder(file, tool, "migration.sql"),
            Tool::Diesel => in_own_folder(file, tool, "up.sql"),
            _ => at_top(file, tool),
        };
        match found {
            Ok(migration) => folder.migrations.push(migration),
            Err(reason) => folder.warnings.extend(file.never_runs(&reason)),
        }
    }

    match tool {
        // These two know a migration by its whole name.
        Tool::Prisma => folder
            .migrations
            .sort_by(|a, b| a.description.cmp(&b.description)),
        Tool::SqlMigrate => {
            let order = |migration: &Migration<'f>| {
                (
                    migration.version.is_none(),
                    migration.version.clone(),
                    migration.file.path,
                )
            };
            folder.migrations.sort_by_cached_key(order);
        }
        Tool::Diesel => {
            folder
                .migrations
                .sort_by(|a, b| a.description.cmp(&b.description));
            follow_diesel_settings(files, folder);
        }
        _ => {
            folder.migrations.sort_by(|a, b| a.version.cmp(&b.version));
            errors.extend(same_versions(&folder.migrations));
        }
    }
}

fn at_top(file: File<'_>, tool: Tool) -> Result<Migration<'_>, String> {
    if !file.is_at_top() {
        return Err(
            "only Flyway's and Liquibase's folders may have migrations in subfolders".to_owned(),
        );
    }
    let is_go =
        tool == Tool::Goose && file.name().ends_with(".go") && !file.name().ends_with("_test.go");
    if !file.is_sql() && !is_go {
        return Err("it is not a .sql file".to_owned());
    }
    let version = leading_number(file.name());
    if version.is_none() && tool != Tool::SqlMigrate {
        return Err("its name must start with a whole number, as 0001_brands.sql does".to_owned());
    }
    Ok(Migration::new(file, tool, version, file.name()))
}

/// The description is the folder's name.
fn in_own_folder<'f>(file: File<'f>, tool: Tool, script: &str) -> Result<Migration<'f>, String> {
    let Some((name, _)) = file
        .path
        .split_once('/')
        .filter(|(_, rest)| *rest == script)
    else {
        return Err(format!(
            "{} runs only the {script} of each folder",
            tool.name()
        ));
    };
    let version = Version::parse(&name.split('_').next().unwrap_or_default().replace('-', ""));
    Ok(Migration::new(file, tool, version, name))
}

fn follow_diesel_settings<'f>(files: &[File<'f>], folder: &mut Folder<'f>) {
    for migration in &mut folder.migrations {
        let path = format!("{}/metadata.toml", migration.description);
        let Some(&metadata) = files.iter().find(|file| file.path == path) else {
            continue;
        };
        if metadata.text.lines().any(|line| {
            line.replace(' ', "")
                .starts_with("run_in_transaction=false")
        }) {
            migration.is_transactional = Some(false);
            folder.settings.push(metadata);
        }
    }
}

/// The number of `0001_brands.sql`, `001-brands.sql`, `1.up.sql` or `V1_brands.sql`.
pub(super) fn leading_number(name: &str) -> Option<Version> {
    let name = name.strip_prefix('V').unwrap_or(name);
    let (digits, _) = name.split_once(['_', '-', '.'])?;
    Version::parse(digits).filter(|version| version.major().is_some())
}
