//! The rules that several slices share.

/// What makes two names the same name.
pub fn name_key(name: &str) -> String {
    name.to_lowercase()
}
