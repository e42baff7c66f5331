//! What the build has to say about migrations.

use std::fmt;
use std::path::{Path, PathBuf};

use sestina_schema::Fault;

/// A place in a migration.
#[derive(Debug, Default, Clone, PartialEq)]
pub struct Origin {
    pub path: PathBuf,
    pub line: Option<usize>,
}

#[doc(hidden)]
#[derive(Debug, Clone, PartialEq)]
pub struct Finding {
    /// `None` if the message names its own places, or is about build.rs.
    pub origin: Option<Origin>,
    pub message: String,
}

#[derive(Debug, Default)]
pub struct Report {
    pub errors: Vec<Finding>,
    pub warnings: Vec<Finding>,
}

impl Origin {
    pub fn says(&self, message: impl Into<String>) -> Finding {
        Finding {
            origin: Some(self.clone()),
            message: message.into(),
        }
    }
}

impl Finding {
    pub fn unlocated(message: impl Into<String>) -> Self {
        Self {
            origin: None,
            message: message.into(),
        }
    }

    pub fn of_fault(folder: &Path, fault: Fault) -> Self {
        Origin {
            path: folder.join(fault.path),
            line: fault.line,
        }
        .says(fault.message)
    }
}

impl Report {
    /// A statement in a loop, or a table in several databases, would say the same thing again.
    pub fn warn(&mut self, warning: Finding) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn append(&mut self, other: Self) {
        self.errors.extend(other.errors);
        for warning in other.warnings {
            self.warn(warning);
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}", self.path.display()),
            None => write!(f, "{}", self.path.display()),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.origin {
            Some(origin) => write!(f, "{origin}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}
