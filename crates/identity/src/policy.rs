//! Which passwords may be chosen.

use std::collections::HashSet;

use sestina::{Error, Message, Result};

const LEAST_DISTINCT_CHARACTERS: usize = 4;
/// The first guesses of anyone who has only a few.
const COMMON_PASSWORDS: &str = "password password1 password12 password123 passw0rd p@ssw0rd qwertyui qwertyuiop qwerty123 \
    asdfghjk abcdefgh abcd1234 abc12345 1q2w3e4r 1qaz2wsx iloveyou sunshine football baseball superman princess \
    welcome1 letmein1 changeme trustno1 admin123 administrator";

/// Length and guessability, and no rule on kinds of character, as NIST SP 800-63B advises.
///
/// ```
/// # use sestina_identity::PasswordPolicy;
/// let policy = PasswordPolicy::new().length(12, 128);
/// assert!(policy.check("a long walk home", &["ann"]).is_ok());
/// assert_eq!(policy.check("short", &["ann"]).unwrap_err().code(), "PASSWORD_WEAK");
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct PasswordPolicy {
    least: usize,
    most: usize,
    allows_guessable: bool,
}

impl Default for PasswordPolicy {
    fn default() -> Self {
        Self {
            least: 8,
            most: 128,
            allows_guessable: false,
        }
    }
}

impl PasswordPolicy {
    /// From 8 to 128 characters, of which 4 differ. Not all digits, not one of the user's own names,
    /// and not one of a few very common ones.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the fewest and the most characters.
    pub fn length(self, least: usize, most: usize) -> Self {
        Self {
            least,
            most,
            ..self
        }
    }

    /// Checks only the length.
    pub fn allow_guessable(self) -> Self {
        Self {
            allows_guessable: true,
            ..self
        }
    }

    /// `names` are the user's own, such as the username and the email address.
    ///
    /// # Errors
    /// 400 `PASSWORD_WEAK`.
    pub fn check(&self, password: &str, names: &[&str]) -> Result<()> {
        if !(self.least..=self.most).contains(&password.chars().count()) {
            let message = Message::new("login-password-length");
            return Err(weak(
                message.with("least", self.least).with("most", self.most),
            ));
        }

        let mut known = COMMON_PASSWORDS.split(' ').chain(names.iter().copied());
        let is_guessable = known.any(|known| known.eq_ignore_ascii_case(password))
            || password.chars().collect::<HashSet<_>>().len() < LEAST_DISTINCT_CHARACTERS
            || password.chars().all(|character| character.is_ascii_digit());
        if is_guessable && !self.allows_guessable {
            return Err(weak(Message::new("login-password-guessable")));
        }
        Ok(())
    }
}

pub(crate) fn weak(message: Message) -> Error {
    Error::bad_request("PASSWORD_WEAK", message)
}
