//! Where a new project gets Sestina from.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::outcome::{Outcome, file_error};

#[derive(Debug, PartialEq)]
pub enum Origin {
    Checkout(PathBuf),
    Git { url: String, commit: String },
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
            Self::Git { url, commit } => format!("git = {}, rev = {}", json!(url), json!(commit)),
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
            Self::Git { url, commit } => {
                format!("--git {} --rev {} sestina-cli", quoted(url), quoted(commit))
            }
            Self::Registry => concat!("sestina-cli@", env!("CARGO_PKG_VERSION")).to_owned(),
        };
        json!(format!("cargo install --locked {source}")).to_string()
    }

    pub fn lock_file(&self) -> Option<Vec<u8>> {
        let Self::Checkout(root) = self else {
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
                })
            }
            ("path", _) => None,
            _ => Some(Self::Registry),
        }
    }

    /// The checkout that this binary was built in, if it is still there.
    fn built() -> Option<Self> {
        Self::checkout(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."))
    }
}

#[cfg(test)]
mod tests {
    use super::Origin;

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
