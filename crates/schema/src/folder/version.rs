use std::cmp::Ordering;
use std::fmt;

/// A migration's version. It compares part by part, as whole numbers of any size: 1 = 1.0 < 1.2 <
/// 1.10 < 2.
#[derive(Debug, Clone)]
pub struct Version {
    /// With dots between its parts, and otherwise as written.
    text: String,
}

impl Version {
    /// Takes digits, with `.` or `_` between the parts.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.replace('_', ".");
        let is_number =
            |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        text.split('.').all(is_number).then_some(Self { text })
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Its first part, if that fits.
    pub fn major(&self) -> Option<i64> {
        self.text.split('.').next()?.parse().ok()
    }

    /// Each part with its length first, so that they sort as numbers.
    fn sort_key(&self) -> Vec<(usize, &str)> {
        let parts = self
            .text
            .split('.')
            .map(|part| part.trim_start_matches('0'));
        let mut key: Vec<_> = parts.map(|digits| (digits.len(), digits)).collect();
        while key.pop_if(|(length, _)| *length == 0).is_some() {}
        key
    }
}

impl From<u64> for Version {
    fn from(number: u64) -> Self {
        Self {
            text: number.to_string(),
        }
    }
}

impl Ord for Version {
    fn cmp(&self, other: &Self) -> Ordering {
        self.sort_key().cmp(&other.sort_key())
    }
}

impl PartialOrd for Version {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Version {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Version {}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
