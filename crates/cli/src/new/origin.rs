//! Where a new project gets Sestina from.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::outcome::{Outcome, file_error};

#[derive(Debug, PartialEq)]
pub enum Origin {
    Checkout(PathBuf),
    Git {
        url: String,
        commit: String,
        /// A checkout of that commit on this machine.
        checkout: Option<PathBuf>,
    },
    Registry,
}

impl Origin {
    pub fn find(checkout: Option<&Path>) -> Outcome<Self> {
        match checkout {
            Some(path) => Self::checkout(path)
                .ok_or_else(|| file_error("use", path, "it is not a checkout of Sestina")),
            None => Ok(Self::installed()
                .or_else(Self::built)
                .unwrap_or(Self::Registry)),
        }
    }

    /// The manifest's value for the crate in this folder of `crates/`.
    pub fn dependency(&self, folder: &str, feature: Option<&str>) -> String {
        // A JSON string is a TOML string too.
        let source = match self {
            Self::Checkout(root) => format!(
                "path = {}",
                json!(root.join("crates").join(folder).to_string_lossy())
            ),
            Self::Git { url, commit, .. } => {
                format!("git = {}, rev = {}", json!(url), json!(commit))
            }
            Self::Registry => format!("version = {}", json!(env!("CARGO_PKG_VERSION"))),
        };
        let features = feature
            .map(|feature| format!(", features = [{}]", json!(feature)))
            .unwrap_or_default();
        format!("{{ {source}{features} }}")
    }

    /// The command that installs this same CLI, as a YAML string.
    pub fn install_step(&self) -> String {
        let quoted = |word: &str| format!("'{}'", word.replace('\'', r"'\''"));
        let source = match self {
            Self::Checkout(root) => format!(
                "--path {}",
                quoted(&root.join("crates/cli").to_string_lossy())
            ),
            Self::Git { url, commit, .. } => {
                format!("--git {} --rev {} sestina-cli", quoted(url), quoted(commit))
            }
            Self::Registry => concat!("sestina-cli@", env!("CARGO_PKG_VERSION")).to_owned(),
        };
        json!(format!("cargo install --locked {source}")).to_string()
    }

    pub fn lock_file(&self) -> Option<Vec<u8>> {
        let (Self::Checkout(root)
        | Self::Git {
            checkout: Some(root),
            ..
        }) = self
        else {
            return None;
        };
        fs::read(root.join("Cargo.lock")).ok()
    }

    fn checkout(path: &Path) -> Option<Self> {
        path.canonicalize()
            .ok()
            .filter(|root| root.join("crates/sestina/Cargo.toml").is_file())
            .map(Self::Checkout)
    }

    /// `cargo install` records each source beside the `bin` folder.
    fn installed() -> Option<Self> {
        let record = std::env::current_exe()
            .ok()?
            .parent()?
            .parent()?
            .join(".crates2.json");
        let record: Value = serde_json::from_slice(&fs::read(record).ok()?).ok()?;
        record["installs"]
            .as_object()?
            .keys()
            .find_map(|package| Self::from_package_id(package))
    }

    fn from_package_id(package: &str) -> Option<Self> {
        let (_, source) = package
            .strip_prefix(concat!(env!("CARGO_PKG_NAME"), " "))?
            .strip_suffix(')')?
            .split_once(" (")?;
        match source.split_once('+')? {
            ("git", located) => {
                let (url, commit) = located.rsplit_once('#')?;
                Some(Self::Git {
                    url: url.split('?').next()?.to_owned(),
                    commit: commit.to_owned(),
                    checkout: None,
                })
            }
            ("path", _) => None,
            _ => Some(Self::Registry),
        }
    }

    /// The checkout that this binary was built in, if it is still there.
    fn built() -> Option<Self> {
        let found = Self::checkout(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."))?;
        Some(found.published().unwrap_or(found))
    }

    /// The checkout's remote and commit, if another machine would get the same code from there.
    fn published(&self) -> Option<Self> {
        let Self::Checkout(root) = self else {
            return None;
        };
        let git = |arguments: &[&str]| {
            let done = Command::new("git")
                .arg("-C")
                .arg(root)
                .args(arguments)
                .output()
                .ok()?;
            let text = String::from_utf8(done.stdout).ok()?;
            done.status.success().then(|| text.trim().to_owned())
        };
        let is_own_repository = git(&["rev-parse", "--show-prefix"])?.is_empty();
        if !is_own_repository
            || !git(&["status", "--porcelain", "--untracked-files=no"])?.is_empty()
        {
            return None;
        }
        let branches = git(&["branch", "--remotes", "--contains", "HEAD"])?;
        let (remote, _) = branches.split_once('/')?;
        Some(Self::Git {
            url: public_url(&git(&["remote", "get-url", remote])?)?,
            commit: git(&["rev-parse", "HEAD"])?,
            checkout: Some(root.clone()),
        })
    }

    /// What must change before the project builds on another machine.
    pub fn advice(&self) -> Option<String> {
        let Self::Checkout(root) = self else {
            return None;
        };
        Some(format!(
            "Sestina comes from {}, which only this machine has. Before CI or anyone else builds \
             the project, push that checkout, and then change:\n  \
             in Cargo.toml, each `path = \"…\"` to `git = \"URL\", rev = \"COMMIT\"`\n  \
             in .github/workflows/ci.yml, `--path …` to `--git URL --rev COMMIT sestina-cli`\n",
            root.display()
        ))
    }
}

/// A remote as cargo takes it, with no credential. `None` for a folder on this machine.
fn public_url(remote: &str) -> Option<String> {
    match remote.split_once("://") {
        Some((scheme @ ("https" | "http" | "git"), rest)) => {
            let (authority, path) = rest.split_once('/')?;
            Some(format!(
                "{scheme}://{}/{path}",
                authority.rsplit('@').next()?
            ))
        }
        Some(("ssh", _)) => Some(remote.to_owned()),
        Some(_) => None,
        None => {
            let (login, path) = remote
                .split_once(':')
                .filter(|(login, _)| login.contains('@'))?;
            Some(format!("ssh://{login}/{path}"))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_checkout_is_named_by_its_remote_only_while_that_has_the_same_code() {
        let folder = tempfile::tempdir().unwrap();
        let git = |line: &str| {
            let mut git = Command::new("git");
            git.current_dir(&folder)
                .args(["-c", "user.name=a", "-c", "user.email=a@example.com"]);
            assert!(
                git.args(line.split(' ')).output().unwrap().status.success(),
                "{line}"
            );
        };
        let dependency = || {
            let published = Origin::Checkout(folder.path().into()).published();
            published.map(|origin| origin.dependency("build", None))
        };
        fs::write(folder.path().join("code"), "1").unwrap();
        git("init");
        git("add code");
        git("commit --no-gpg-sign -m first");
        git("remote add upstream https://ann:secret@example.com/sestina.git");
        assert_eq!(dependency(), None, "it is not pushed");

        git("update-ref refs/remotes/upstream/main HEAD");
        let expected = r#"{ git = "https://example.com/sestina.git", rev = ""#;
        assert!(dependency().unwrap().starts_with(expected));
        git("remote set-url upstream git@example.com:team/sestina.git");
        assert!(
            dependency()
                .unwrap()
                .contains("ssh://git@example.com/team/sestina.git")
        );

        fs::write(folder.path().join("code"), "2").unwrap();
        assert_eq!(dependency(), None, "it has changed");
    }

    #[test]
    fn a_git_install_pins_its_commit() {
        let origin = Origin::from_package_id(
            "sestina-cli 0.1.0 (git+https://example.com/sestina?branch=main#0a1b2c)",
        )
        .unwrap();
        assert_eq!(
            origin.dependency("build", None),
            r#"{ git = "https://example.com/sestina", rev = "0a1b2c" }"#
        );
        let install = r#""cargo install --locked --git 'https://example.com/sestina' --rev '0a1b2c' sestina-cli""#;
        assert_eq!(origin.install_step(), install);
    }

    #[test]
    fn only_this_package_counts() {
        assert_eq!(
            Origin::from_package_id("sestina-cli 0.1.0 (registry+https://example.com/index)"),
            Some(Origin::Registry)
        );
        assert_eq!(
            Origin::from_package_id("ripgrep 14.0.0 (registry+https://example.com/index)"),
            None
        );
    }
}
