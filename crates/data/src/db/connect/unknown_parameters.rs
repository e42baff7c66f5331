//! What becomes of a URL's parameter that is not followed. No message has its value, which may be a
//! password.

use crate::{Result, misuse};

/// A name with one of these in it is most likely about TLS, in another driver's spelling.
const ABOUT_SAFETY: [&str; 5] = ["ssl", "tls", "cert", "encrypt", "verif"];
const OFF: [&str; 6] = ["false", "0", "no", "off", "disable", "disabled"];

/// Warns of it, unless it asks for safety, which must not be dropped. `previous` is the name of the
/// parameter before it.
pub(super) fn pass_over(name: &str, value: &str, previous: Option<&str>) -> Result<()> {
    // Part of a password with a bare `&` in it would look like a name.
    let may_be_secret = value.is_empty() || previous.is_some_and(|name| name.contains("password"));
    let which = match may_be_secret {
        true => "a parameter".to_owned(),
        false => format!("the parameter `{}`", name.escape_debug()),
    };

    let name = name.to_ascii_lowercase();
    let is_off = OFF.iter().any(|off| value.eq_ignore_ascii_case(off));
    if !is_off && ABOUT_SAFETY.iter().any(|word| name.contains(word)) {
        return Err(misuse(format!(
            "the database URL has {which}, which seems to ask for safety, and which Sestina can't \
             follow: say it with `sslmode`, or remove it"
        )));
    }
    tracing::warn!("the database URL has {which}, which has no effect here");
    Ok(())
}
