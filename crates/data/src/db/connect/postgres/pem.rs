//! A certificate, a key or a list that a parameter names.

use std::io;
use std::path::{Path, PathBuf};

use super::parameters::Parameters;

/// A file is read at each connection, so that one that is renewed needs no restart.
#[derive(Clone)]
pub(super) enum Pem {
    File(PathBuf),
    Text(String),
}

impl Pem {
    /// What the parameter names, or else libpq's usual file, if that is there.
    pub fn of(parameters: &Parameters, name: &str, usual_file: &str) -> Option<Self> {
        match parameters.get(name) {
            Some(text) if text.trim_start().starts_with("-----BEGIN") => {
                Some(Self::Text(text.to_owned()))
            }
            Some(path) => Some(Self::File(path.into())),
            None => {
                let folder = match cfg!(windows) {
                    true => Path::new(&std::env::var_os("APPDATA")?).join("postgresql"),
                    false => std::env::home_dir()?.join(".postgresql"),
                };
                let path = folder.join(usual_file);
                path.exists().then_some(Self::File(path))
            }
        }
    }

    pub fn read(&self, parameter: &str) -> io::Result<Vec<u8>> {
        match self {
            Self::Text(text) => Ok(text.clone().into_bytes()),
            Self::File(path) => std::fs::read(path)
                .map_err(|error| io::Error::other(format!("can't read `{parameter}`: {error}"))),
        }
    }
}
