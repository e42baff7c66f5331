//! Reads `migrations/` from the disk: a folder for each database, and perhaps a dump of its schema
//! beside it.

use std::fs;
use std::path::{Path, PathBuf};

use encoding_rs::{DecoderResult, Encoding, UTF_8};
pub use sestina_schema::Database;
use sestina_schema::folder::{File, Folder};

use crate::tables::{Finding, Origin};

/// A link may lead back to a folder that it is in.
const DEEPEST_FOLDER: usize = 16;

/// One database's folder, as it was saved.
pub struct Saved {
    pub database: Database,
    pub path: PathBuf,
    /// Each file's path below the folder, and its text if that is ever read.
    files: Vec<(String, String)>,
    /// What the entities come from in place of the migrations, with LF at the ends of its lines.
    pub(crate) dump: Option<(PathBuf, String)>,
}

impl Saved {
    /// `encoding` is that of the files that have no byte order mark, if it is not UTF-8.
    pub fn read(
        database: Database,
        folder: Option<&Path>,
        dump: Option<&Path>,
        encoding: Option<&str>,
    ) -> Result<Self, Finding> {
        let path = folder
            .map(Path::to_owned)
            .or_else(|| Some(dump?.with_file_name(database.folder_name())))
            .unwrap_or_default();
        let mut files = Vec::new();
        for below in folder.map(files_below).transpose()?.unwrap_or_default() {
            let file = path.join(&below);
            let own_encoding = encoding_beside(&file);
            let is_read = File {
                path: &below,
                text: "",
            }
            .is_read();
            let text = match is_read.then(|| text(&file, own_encoding.as_deref().or(encoding))) {
                Some(Err(error)) if is_sql(&file) => return Err(error),
                read => read.and_then(Result::ok).unwrap_or_default(),
            };
            files.push((below, text));
        }

        let dump = match dump {
            Some(dump) => Some((
                dump.to_owned(),
                File {
                    path: "",
                    text: &text(dump, encoding)?,
                }
                .clean_text(),
            )),
            None => None,
        };
        Ok(Self {
            database,
            path,
            files,
            dump,
        })
    }

    pub fn folder(&self, takes_mixed_names: bool) -> Result<Folder<'_>, Vec<Finding>> {
        let files: Vec<File<'_>> = self
            .files
            .iter()
            .map(|(path, text)| File { path, text })
            .collect();
        let located = |faults: Vec<_>| {
            faults
                .into_iter()
                .map(|fault| Finding::of_fault(&self.path, fault))
                .collect()
        };
        Folder::read(&files, takes_mixed_names).map_err(located)
    }
}

pub fn dump_name(database: Database) -> String {
    format!("{}.schema.sql", database.folder_name())
}

/// Richest in types first. A `.sql` file that is in none of them is an error, since it would never
/// run.
pub fn folders(root: &Path, encoding: Option<&str>) -> Result<Vec<Saved>, Finding> {
    let is_known = |path: &Path| {
        let is_of = |database: Database| {
            path.ends_with(database.folder_name()) || path.ends_with(dump_name(database))
        };
        Database::ALL.into_iter().any(is_of)
    };
    for path in entries(root)?.into_iter().filter(|path| !is_known(path)) {
        if is_sql(&path) || (path.is_dir() && entries(&path)?.iter().any(|inner| is_sql(inner))) {
            let message = format!(
                "{} would never run: migrations go in the folders sqlite, postgres and mysql",
                path.display()
            );
            return Err(Finding::unlocated(message));
        }
    }

    let mut folders = Vec::new();
    for database in Database::ALL {
        let folder = Some(root.join(database.folder_name())).filter(|folder| folder.exists());
        let dump = Some(root.join(dump_name(database))).filter(|dump| dump.exists());
        if folder.is_some() || dump.is_some() {
            folders.push(Saved::read(
                database,
                folder.as_deref(),
                dump.as_deref(),
                encoding,
            )?);
        }
    }
    Ok(folders)
}

/// The paths of the files in a folder and its subfolders, with `/` between their parts. Hidden ones
/// are left out.
pub fn files_below(folder: &Path) -> Result<Vec<String>, Finding> {
    let mut files = Vec::new();
    let mut pending = vec![(folder.to_owned(), String::new())];
    while let Some((current, prefix)) = pending.pop() {
        if prefix.matches('/').count() > DEEPEST_FOLDER {
            return Err(unreadable(&current, "it is nested too deeply"));
        }
        for path in entries(&current)? {
            let name = path.file_name().and_then(|name| name.to_str());
            let name = name.ok_or_else(|| unreadable(&path, "its name is not Unicode"))?;
            if path.is_dir() {
                pending.push((path.clone(), format!("{prefix}{name}/")));
            } else {
                files.push(format!("{prefix}{name}"));
            }
        }
    }
    files.sort();
    Ok(files)
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>, Finding> {
    let listed =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listed.map_err(|error| unreadable(folder, error))?;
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

/// What a `.sql.conf` file of Flyway's says.
fn encoding_beside(script: &Path) -> Option<String> {
    let conf = fs::read_to_string(script.with_added_extension("conf")).ok()?;
    let mut settings = conf.lines().filter_map(|line| line.split_once('='));
    settings
        .find(|(key, _)| key.trim().trim_start_matches("flyway.") == "encoding")
        .map(|(_, label)| label.trim().to_owned())
}

/// A byte order mark stays in the text, since some tools' checksums count it.
pub fn text(path: &Path, label: Option<&str>) -> Result<String, Finding> {
    let bytes = fs::read(path).map_err(|error| unreadable(path, error))?;
    let stated = label
        .map(|label| Encoding::for_label(label.as_bytes()).ok_or(label))
        .transpose();
    let stated = stated
        .map_err(|label| Finding::unlocated(format!("`{label}` is not the name of an encoding")))?;
    // PowerShell's `>` writes UTF-16, with a mark.
    let encoding = Encoding::for_bom(&bytes)
        .map(|(marked, _)| marked)
        .or(stated)
        .unwrap_or(UTF_8);

    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(
        decoder
            .max_utf8_buffer_length_without_replacement(bytes.len())
            .unwrap_or(0),
    );
    let (result, _) = decoder.decode_to_string_without_replacement(&bytes, &mut text, true);
    // UTF-16 with no mark is valid UTF-8, with a NUL beside each letter.
    let is_wide = text.bytes().take(2).any(|byte| byte == 0);
    if result == DecoderResult::InputEmpty && !is_wide {
        return Ok(text);
    }
    let line = if is_wide {
        1
    } else {
        1 + text.matches('\n').count()
    };
    let help =
        "name the files' encoding as `migrations.encoding` in sestina.yaml, such as windows-1252";
    let origin = Origin {
        path: path.to_owned(),
        line: Some(line),
    };
    Err(origin.says(format!(
        "this text is not valid {}\n  help: {help}",
        encoding.name()
    )))
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Finding {
    Finding::unlocated(format!("can't read {}: {cause}", path.display()))
}
