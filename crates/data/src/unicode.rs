//! `é` may be one character, or `e` and an accent. Keyboards and systems differ in which they send.

use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};

/// What makes two names the same name: this is equal for any letter case, and for either way of
/// writing an accent. Store it in a unique column, beside the name.
///
/// ```
/// assert_eq!(sestina_data::name_key("CAFE\u{301}"), "café");
/// ```
pub fn name_key(name: &str) -> String {
    composed(&name.to_lowercase())
}

/// Unicode's NFC.
pub fn composed(text: &str) -> String {
    ComposingNormalizerBorrowed::new_nfc()
        .normalize(text)
        .into_owned()
}

/// The text as it is, and then its composed and its decomposed form, where those differ.
pub fn forms(text: &str) -> Vec<String> {
    let mut forms = vec![text.to_owned()];
    if text.is_ascii() {
        return forms;
    }
    let decomposed = DecomposingNormalizerBorrowed::new_nfd().normalize(text);
    for form in [composed(text), decomposed.into_owned()] {
        if !forms.contains(&form) {
            forms.push(form);
        }
    }
    forms
}
