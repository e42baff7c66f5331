use std::fmt;

use super::causes::chain;

/// Why a service could not start. `?` makes one of any `std::error::Error`, and `main` can return
/// it: it prints as plain text. So it is no such error itself: for anyhow, write
/// `.map_err(anyhow::Error::msg)`.
pub struct StartError(String);

impl StartError {
    /// An error with this message, which should say what to do about it.
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

impl<E: std::error::Error + 'static> From<E> for StartError {
    fn from(error: E) -> Self {
        Self(chain(&error))
    }
}

impl From<StartError> for Box<dyn std::error::Error + Send + Sync> {
    fn from(error: StartError) -> Self {
        error.0.into()
    }
}

impl From<StartError> for Box<dyn std::error::Error> {
    fn from(error: StartError) -> Self {
        error.0.into()
    }
}

impl fmt::Display for StartError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// What `main` prints.
impl fmt::Debug for StartError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
