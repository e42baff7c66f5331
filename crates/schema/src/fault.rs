use std::fmt;

/// Something that is wrong in a migration, or likely is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    /// Below the database's folder.
    pub path: String,
    /// Counted from 1. `None` if it is about the whole file.
    pub line: Option<usize>,
    pub message: String,
}

impl Fault {
    pub fn of_file(path: &str, message: impl Into<String>) -> Self {
        Self {
            path: path.to_owned(),
            line: None,
            message: message.into(),
        }
    }

    pub fn at(path: &str, line: usize, message: impl Into<String>) -> Self {
        Self {
            line: Some(line),
            ..Self::of_file(path, message)
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}: {}", self.path, self.message),
            None => write!(f, "{}: {}", self.path, self.message),
        }
    }
}
