const SECRET_WORDS: [&str; 5] = ["password", "secret", "token", "hash", "private"];

/// Whether a field is kept out of logs and audit entries by its name alone.
#[doc(hidden)]
pub fn is_secret_name(name: &str) -> bool {
    let name = name.to_lowercase();
    SECRET_WORDS.iter().any(|word| name.contains(word))
}
