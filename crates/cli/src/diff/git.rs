//! Reads files as they were at a revision, without touching the working tree.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::outcome::{Failure, Outcome};

pub struct Revision {
    pub name: String,
    commit: String,
}

impl Revision {
    /// Looks in the repository that `path` is in.
    pub fn find(name: &str, path: &Path) -> Outcome<Self> {
        let (folder, _) = split(path);
        let found = git(
            folder,
            &[
                "rev-parse",
                "--verify",
                "--end-of-options",
                &format!("{name}^{{commit}}"),
            ],
            "",
        );
        let commit = found.map_err(|why| {
            let is_shallow = git(folder, &["rev-parse", "--is-shallow-repository"], "")
                .is_ok_and(|said| said.starts_with(b"true"));
            let hint = if is_shallow {
                "\nA shallow clone must fetch it first."
            } else {
                ""
            };
            Failure::WrongCall(format!("can't find the revision `{name}`: {why}{hint}"))
        })?;
        Ok(Self {
            name: name.to_owned(),
            commit: String::from_utf8_lossy(&commit).trim().to_owned(),
        })
    }

    pub fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        match self.object(file)? {
            Some(Object::File(bytes)) => Ok(bytes),
            _ => Err(io::Error::new(
                io::ErrorKind::NotFound,
                format!("there is no such file at {}", self.name),
            )),
        }
    }

    /// The files in a folder, or the file itself, or nothing if the revision has no such path.
    pub fn files(&self, path: &Path) -> io::Result<Vec<PathBuf>> {
        match self.object(path)? {
            None => Ok(Vec::new()),
            Some(Object::File(_)) => Ok(vec![path.to_owned()]),
            Some(Object::Folder { id }) => {
                let names = git(
                    split(path).0,
                    &["ls-tree", "--full-tree", "--name-only", "-z", &id],
                    "",
                )?;
                Ok(String::from_utf8_lossy(&names)
                    .split_terminator('\0')
                    .map(|name| path.join(name))
                    .collect())
            }
        }
    }

    fn object(&self, path: &Path) -> io::Result<Option<Object>> {
        let (folder, rest) = split(path);
        let wanted = format!(
            "{}:./{}\n",
            self.commit,
            rest.to_string_lossy().replace('\\', "/")
        );
        let output = git(
            folder,
            &["cat-file", "--batch", "--follow-symlinks"],
            &wanted,
        )?;
        let (head, content) = output.split_at(
            output
                .iter()
                .position(|byte| *byte == b'\n')
                .map_or(0, |end| end + 1),
        );
        match String::from_utf8_lossy(head)
            .split_whitespace()
            .collect::<Vec<_>>()[..]
        {
            [.., "missing"] => Ok(None),
            [_, "blob", _] => Ok(Some(Object::File(
                content.strip_suffix(b"\n").unwrap_or(content).to_vec(),
            ))),
            [id, "tree", _] => Ok(Some(Object::Folder { id: id.to_owned() })),
            _ => Err(io::Error::other(format!(
                "at {} it is a link or a submodule that git can't follow",
                self.name
            ))),
        }
    }
}

enum Object {
    File(Vec<u8>),
    Folder { id: String },
}

/// The deepest folder of a path that exists today, where git can run, and the rest of the path.
fn split(path: &Path) -> (&Path, &Path) {
    match path.ancestors().find(|folder| folder.is_dir()) {
        Some(folder) => (folder, path.strip_prefix(folder).unwrap_or(path)),
        None => (Path::new("."), path),
    }
}

fn git(folder: &Path, arguments: &[&str], input: &str) -> io::Result<Vec<u8>> {
    let mut command = Command::new("git");
    command
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command
        .spawn()
        .map_err(|why| io::Error::other(format!("git did not start: {why}")))?;
    // If git has already given up, its own message says more than a broken pipe would.
    drop(
        child
            .stdin
            .take()
            .map(|mut stdin| stdin.write_all(input.as_bytes())),
    );
    let output = child.wait_with_output()?;
    match output.status.success() {
        true => Ok(output.stdout),
        false => Err(io::Error::other(
            String::from_utf8_lossy(&output.stderr).trim().to_owned(),
        )),
    }
}
