//! `sestina.yaml`: a project's options, which build.rs and every command read, so that all see the
//! same contract.

use std::path::{Path, PathBuf};

use typed_arena::Arena;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::{Files, nearest, normalized};
use crate::yaml::{Node, read_from_disk};
use crate::{AccessMode, Read};

pub const OPTIONS_FILE: &str = "sestina.yaml";

/// Which names and types are generated. A fix that would stop a program from compiling goes into a
/// new edition.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Edition {
    /// Those of the first release, for a project that states no edition. The build warns where they
    /// fall short.
    #[default]
    One,
    /// What `sestina new` states.
    Two,
}

impl Edition {
    #[doc(hidden)]
    pub const LATEST: Self = Self::Two;
}

#[derive(Debug, Clone, Default)]
pub struct ProjectOptions {
    /// The file that they were read from.
    pub path: Option<PathBuf>,
    pub edition: Edition,
    pub access: Option<AccessMode>,
    /// Each contract that has overlays, with those in their order.
    pub overlays: Vec<(PathBuf, Vec<PathBuf>)>,
    pub placeholders: Vec<(String, String)>,
    /// `placeholders: false`, for migrations in which `${` is plain text.
    pub keeps_placeholders: bool,
    /// That of the migrations that are not in Unicode.
    pub encoding: Option<String>,
}

impl ProjectOptions {
    /// Those of the project whose manifest is in this folder. The file is optional.
    pub fn of_project(folder: &Path) -> Result<Self, Diagnostics> {
        Self::read_in(folder, &read_from_disk)
    }

    pub fn overlays_of(&self, contract: &Path) -> &[PathBuf] {
        let mut listed = self.overlays.iter();
        let found = listed.find(|(own, _)| is_same_file(own, contract));
        found.map_or(&[], |(_, overlays)| overlays)
    }

    fn read_in(folder: &Path, read: Read<'_>) -> Result<Self, Diagnostics> {
        let path = folder.join(OPTIONS_FILE);
        let mut options = Self::default();
        let mut diagnostics = Diagnostics::default();
        // Options that are ignored for a misspelt name could leave an operation unguarded.
        let misspelt = folder.join("sestina.yml");
        if misspelt.exists() {
            diagnostics.push(Diagnostic::unlocated(format!(
                "{} is not read: name it {OPTIONS_FILE}",
                misspelt.display()
            )));
        }

        let is_blank = |bytes: &Vec<u8>| {
            let is_empty = |line: &str| line.trim().is_empty() || line.trim().starts_with('#');
            str::from_utf8(bytes).is_ok_and(|text| text.lines().all(is_empty))
        };
        let content = read(&path);
        let exists = !is_missing(&content);
        if exists && !content.as_ref().is_ok_and(is_blank) {
            let arena = Arena::new();
            if let Some(root) = Files::new(&arena, read).open_root(&path, &mut diagnostics) {
                options.read(root, &mut diagnostics);
                if let Some(overlays) = root.get("overlays") {
                    options.read_overlays(overlays, folder, read, &mut diagnostics);
                }
            }
        }
        options.path = exists.then_some(path);
        if diagnostics.has_errors() {
            Err(diagnostics)
        } else {
            Ok(options)
        }
    }

    /// Those of the project that a file or a folder is in, or else of the one that the current
    /// folder is in. `read` may give the files of an earlier revision.
    pub fn around(path: &Path, read: Read<'_>) -> Result<Self, Diagnostics> {
        let is_project = |folder: &&Path| {
            [OPTIONS_FILE, "sestina.yml", "Cargo.toml"]
                .iter()
                .any(|name| folder.join(name).is_file())
        };
        let project_of =
            |path: &Path| Some(resolved(path).ancestors().find(is_project)?.to_owned());
        match project_of(path).or_else(|| project_of(Path::new("."))) {
            Some(folder) => Self::read_in(&folder, read),
            None => Ok(Self::default()),
        }
    }

    fn read(&mut self, root: Node<'_>, diagnostics: &mut Diagnostics) {
        for (key, value) in entries(
            root,
            &["edition", "access", "overlays", "migrations"],
            diagnostics,
        ) {
            let text = value.text().unwrap_or_default();
            match (key, text, text.parse::<AccessMode>()) {
                ("edition", "1", _) => self.edition = Edition::One,
                ("edition", "2", _) => self.edition = Edition::Two,
                ("edition", ..) => {
                    diagnostics.push(Diagnostic::error(value.span(), "the editions are 1 and 2"))
                }
                ("access", _, Ok(mode)) => self.access = Some(mode),
                ("access", _, Err(modes)) => {
                    diagnostics.push(Diagnostic::error(value.span(), modes))
                }
                ("migrations", ..) => self.read_migrations(value, diagnostics),
                _ => {}
            }
        }
    }

    fn read_overlays(
        &mut self,
        overlays: Node<'_>,
        folder: &Path,
        read: Read<'_>,
        diagnostics: &mut Diagnostics,
    ) {
        let form = "`overlays` gives each contract's file a list of its overlays' files";
        if !overlays.is_map() {
            diagnostics.push(Diagnostic::error(overlays.key_span(), form));
        }
        let file = |name: &str| folder.join(name.replace('\\', "/"));
        for (name, listed) in overlays.entries() {
            let contract = file(name);
            let items = match listed.is_list() {
                true => listed.items().collect(),
                false => vec![listed],
            };
            let files: Option<Vec<_>> = items.iter().map(|item| item.text().map(file)).collect();
            // Overlays that are left out for a misspelt name could leave an operation unguarded.
            let mistake = if is_missing(&read(&contract)) {
                format!("there is no contract at {name}")
            } else if self
                .overlays
                .iter()
                .any(|(own, _)| is_same_file(own, &contract))
            {
                format!("{name} is listed twice")
            } else if let Some(files) = files {
                self.overlays.push((contract, files));
                continue;
            } else {
                form.to_owned()
            };
            diagnostics.push(Diagnostic::error(listed.key_span(), mistake));
        }
    }

    fn read_migrations(&mut self, migrations: Node<'_>, diagnostics: &mut Diagnostics) {
        for (key, value) in entries(migrations, &["placeholders", "encoding"], diagnostics) {
            let texts: Option<Vec<_>> = value
                .entries()
                .map(|(name, value)| Some((name.to_owned(), value.text()?.to_owned())))
                .collect();
            match (key, value.text(), texts) {
                ("encoding", Some(label), _) => self.encoding = Some(label.to_owned()),
                ("encoding", ..) => diagnostics.push(Diagnostic::error(
                    value.key_span(),
                    "an encoding is a name, such as windows-1252",
                )),
                _ if value.as_bool() == Some(false) => self.keeps_placeholders = true,
                (_, _, Some(texts)) if value.is_map() => self.placeholders = texts,
                _ => diagnostics.push(Diagnostic::error(
                    value.key_span(),
                    "`placeholders` is a map of names to text, or `false`",
                )),
            }
        }
    }
}

pub fn is_same_file(left: &Path, right: &Path) -> bool {
    resolved(left) == resolved(right)
}

/// Absolute, and with no links. Its end need not exist, as a file of an earlier revision may not.
fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let below = |start: &Path| {
        Some(
            start
                .canonicalize()
                .ok()?
                .join(absolute.strip_prefix(start).ok()?),
        )
    };
    let found = absolute.ancestors().find_map(below);
    normalized(&found.unwrap_or(absolute))
}

fn is_missing(content: &std::io::Result<Vec<u8>>) -> bool {
    matches!(content, Err(error) if error.kind() == std::io::ErrorKind::NotFound)
}

/// The entries whose keys are known. Any other is an error.
fn entries<'a>(
    map: Node<'a>,
    known: &[&str],
    diagnostics: &mut Diagnostics,
) -> Vec<(&'a str, Node<'a>)> {
    let list = known
        .iter()
        .map(|key| format!("`{key}`"))
        .collect::<Vec<_>>()
        .join(", ");
    if !map.is_map() {
        diagnostics.push(Diagnostic::error(
            map.key_span(),
            format!("this must be a map, with some of {list}"),
        ));
    }
    let (entries, unknown): (Vec<_>, Vec<_>) =
        map.entries().partition(|(key, _)| known.contains(key));
    for (key, value) in unknown {
        let help = match nearest(key, known.iter().copied()) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("the options here are {list}"),
        };
        diagnostics.push(
            Diagnostic::error(value.key_span(), format!("there is no option `{key}`")).help(help),
        );
    }
    entries
}
