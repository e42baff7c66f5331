//! Finds the messages that a language lacks, before a client does.

use std::collections::BTreeSet;

use sestina_common::Message;

use super::{Messages, languages};

impl Messages {
    /// What would fall back to another language, a line each. Assert in a test that there is none:
    /// `messages.gaps([BrandError::messages(), OrderError::messages()].concat())`.
    ///
    /// Each of the app's languages needs every given message, using only its arguments, every
    /// built-in one, and every key that another of the app's catalogs has.
    pub fn gaps(&self, used: impl IntoIterator<Item = Message>) -> Vec<String> {
        let catalog = match self.compile() {
            Ok(catalog) => catalog,
            Err(error) => return vec![error.to_string()],
        };
        let keys: BTreeSet<&String> = catalog
            .bundles
            .values()
            .flat_map(|bundle| &bundle.keys)
            .collect();
        let own = self
            .sources
            .iter()
            .map(|(language, ..)| language)
            .chain([&catalog.default_language]);
        let used = Vec::from_iter(used);
        let mut gaps = BTreeSet::new();
        for language in BTreeSet::from_iter(own) {
            let reader = catalog.reading([language.as_str()]);
            let has = |key: &str| {
                languages::with_parents(language).any(|tag| {
                    catalog
                        .bundles
                        .get(tag)
                        .is_some_and(|bundle| bundle.keys.contains(key))
                })
            };
            // A field's own name is its English label.
            let is_needed = |key: &&str| {
                !(key.starts_with("field-")
                    && languages::with_parents(language).any(|tag| tag == "en"))
            };
            let wanted = keys
                .iter()
                .map(|key| key.as_str())
                .chain(used.iter().filter_map(Message::key));
            gaps.extend(
                wanted
                    .filter(is_needed)
                    .filter(|key| !has(key))
                    .map(|key| format!("{language} lacks {key}")),
            );
            for (key, message) in used
                .iter()
                .filter_map(|message| Some((message.key().filter(|key| has(key))?, message)))
            {
                if languages::with_parents(language)
                    .all(|tag| reader.format(message, tag).is_none())
                {
                    gaps.insert(format!(
                        "{language} has {key} with an argument that it is not given"
                    ));
                }
            }
        }
        gaps.into_iter().collect()
    }
}
