//! The plain types and rules that every slice's domain shares.

use chrono::{DateTime, SubsecRound, Utc};

/// A failure that is not the caller's doing.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// Trying again later may work.
    #[error(transparent)]
    Unavailable(Box<dyn std::error::Error + Send + Sync>),
    #[error(transparent)]
    Broken(Box<dyn std::error::Error + Send + Sync>),
}

impl Fault {
    pub fn broken(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Broken(cause.into())
    }
}

#[derive(Debug, Clone, Copy)]
pub struct PageRequest {
    /// Counted from 1.
    pub page: i32,
    pub size: i32,
}

impl PageRequest {
    pub fn offset(self) -> i64 {
        (i64::from(self.page) - 1) * i64::from(self.size)
    }
}

pub struct Page<T> {
    pub items: Vec<T>,
    pub request: PageRequest,
    pub total_count: i64,
}

impl<T> Page<T> {
    pub fn has_next(&self) -> bool {
        self.request.offset() + i64::from(self.request.size) < self.total_count
    }
}

/// To the millisecond, so that a time reads the same before and after it is stored.
pub fn now() -> DateTime<Utc> {
    Utc::now().trunc_subsecs(3)
}

/// What makes two names the same name.
pub fn name_key(name: &str) -> String {
    name.to_lowercase()
}
