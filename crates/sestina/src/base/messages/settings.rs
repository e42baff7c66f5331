use poem::http::HeaderName;
use unic_langid::LanguageIdentifier;

use super::Messages;
use crate::base::settings::{Setting, Settings, parses};

const DEFAULT_LANGUAGE: Setting = Setting::new(
    "DEFAULT_LANGUAGE",
    "The language of errors when a request names none",
)
.must_be("a language tag such as `ko`", parses::<LanguageIdentifier>);
pub(crate) const LANGUAGE_HEADER: Setting = Setting::new(
    "LANGUAGE_HEADER",
    "The header to read in place of Accept-Language",
)
.must_be("a header's name", parses::<HeaderName>);
pub(crate) const SETTINGS: &[Setting] = &[DEFAULT_LANGUAGE, LANGUAGE_HEADER];

impl Messages {
    /// What is set at start-up wins over what the code says.
    pub(crate) fn configured(mut self, settings: &Settings) -> Self {
        if let Some(language) = settings.get(&DEFAULT_LANGUAGE) {
            self = self.default_language(language);
        }
        if let Some(header) = settings.get(&LANGUAGE_HEADER) {
            self = self.header(header);
        }
        self
    }
}
