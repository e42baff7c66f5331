//! Catalogs of messages, and the language that a request gets.

mod bundle;
mod faults;
mod gaps;
mod java_format;
mod languages;
mod properties;
pub(crate) mod settings;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt;
use std::sync::LazyLock;

pub(crate) use faults::{detail, either};
use poem::http::{HeaderMap, HeaderName, header};
use sestina_common::Message;

use self::bundle::{Bundle, Syntax};
use super::start_error::StartError;

const BUILT_IN: [(&str, &str); 3] = [
    ("en", include_str!("../../../locales/en.ftl")),
    ("ko", include_str!("../../../locales/ko.ftl")),
    ("id", include_str!("../../../locales/id.ftl")),
];

/// For the log, and wherever no app is at hand.
pub(crate) static ENGLISH: LazyLock<Catalog> = LazyLock::new(|| {
    Messages::new()
        .compile()
        .expect("the built-in catalogs are valid")
});

/// An app's catalogs, in [Fluent](https://projectfluent.org) or as Java's `.properties`. Its
/// messages override the built-in ones.
///
/// ```
/// # use sestina::Messages;
/// let messages = Messages::new().add("en", "BRAND_NOT_FOUND = No brand has this id");
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Messages {
    sources: Vec<(String, Syntax, String)>,
    default_language: String,
    header: String,
}

pub(crate) struct Catalog {
    /// By language tag, in lower case.
    bundles: BTreeMap<String, Bundle>,
    default_language: String,
    pub header: HeaderName,
}

/// The catalog as one request reads it.
pub(crate) struct Translator<'c> {
    catalog: &'c Catalog,
    /// The languages to try, the best first.
    languages: Vec<&'c str>,
}

impl Default for Messages {
    fn default() -> Self {
        Self {
            sources: Vec::new(),
            default_language: "en".into(),
            header: header::ACCEPT_LANGUAGE.to_string(),
        }
    }
}

impl Messages {
    /// Only the built-in English, Korean and Indonesian.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a catalog's text for a language such as `ko` or `pt-BR`. A later one overrides an
    /// earlier one.
    pub fn add(mut self, language: &str, fluent: impl Into<String>) -> Self {
        let text: String = fluent.into();
        self.sources.push((
            languages::normal(language),
            Syntax::Fluent,
            text.trim_start_matches('\u{feff}').to_owned(),
        ));
        self
    }

    /// Adds a Java `.properties` catalog, in UTF-8 or ISO 8859-1. `{0}` is a message's first
    /// argument, and `{name}` the one of that name.
    ///
    /// ```
    /// # use sestina::Messages;
    /// let messages = Messages::new().add_properties("en", "brand.not.found=No brand is called {0}");
    /// ```
    pub fn add_properties(mut self, language: &str, properties: impl AsRef<[u8]>) -> Self {
        let text = properties::decode(properties.as_ref());
        self.sources
            .push((languages::normal(language), Syntax::Properties, text));
        self
    }

    /// The language for a request that accepts none that has a catalog: `en` unless set.
    /// `DEFAULT_LANGUAGE` overrides it.
    pub fn default_language(self, language: &str) -> Self {
        Self {
            default_language: languages::normal(language),
            ..self
        }
    }

    /// The header that names a request's languages: `Accept-Language` unless set. `LANGUAGE_HEADER`
    /// overrides it.
    pub fn header(self, name: &str) -> Self {
        Self {
            header: name.to_owned(),
            ..self
        }
    }

    pub(crate) fn compile(&self) -> Result<Catalog, StartError> {
        let mut bundles = BTreeMap::new();
        let built_in = BUILT_IN.map(|(language, text)| (language, Syntax::Fluent, text));
        let own = self
            .sources
            .iter()
            .map(|(language, syntax, text)| (language.as_str(), *syntax, text.as_str()));
        for (language, syntax, text) in built_in.into_iter().chain(own) {
            let bundle = match bundles.entry(language.to_owned()) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(Bundle::new(language)?),
            };
            bundle.add(syntax, text)?;
        }
        let header = &self.header;
        let default = &self.default_language;
        let header = header
            .parse()
            .map_err(|_| StartError::new(format!("`{header}` can't be the language's header")))?;
        let default_language =
            languages::with_parents(default).find(|language| bundles.contains_key(*language));
        let default_language = default_language.ok_or_else(|| {
            StartError::new(format!("the default language `{default}` has no catalog"))
        })?;
        Ok(Catalog {
            bundles,
            default_language: default_language.to_owned(),
            header,
        })
    }
}

impl Catalog {
    pub fn reader(&self, headers: &HeaderMap) -> Translator<'_> {
        let accepted = languages::accepted(
            headers
                .get_all(&self.header)
                .iter()
                .filter_map(|line| line.to_str().ok()),
        );
        self.reading(
            accepted
                .iter()
                .map(|tag| {
                    if tag == "*" {
                        &self.default_language
                    } else {
                        tag
                    }
                })
                .map(String::as_str),
        )
    }

    /// Whether any language has this key.
    pub fn has(&self, key: &str) -> bool {
        self.bundles
            .values()
            .any(|bundle| bundle.keys.contains(key))
    }

    pub fn in_default_language(&self, message: &Message) -> String {
        self.reading([]).text(message)
    }

    fn reading<'c: 't, 't>(&'c self, tags: impl IntoIterator<Item = &'t str>) -> Translator<'c> {
        let tags = tags
            .into_iter()
            .chain([&*self.default_language, "en"])
            .flat_map(languages::with_parents);
        Translator {
            catalog: self,
            languages: tags
                .filter_map(|tag| Some(&**self.bundles.get_key_value(tag)?.0))
                .collect(),
        }
    }
}

impl fmt::Debug for Translator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.languages).finish()
    }
}

impl<'c> Translator<'c> {
    pub fn text(&self, message: &Message) -> String {
        self.translate(message).0
    }

    /// The text and its language. It never fails: a key or an argument that is missing tries the
    /// next language.
    pub fn translate(&self, message: &Message) -> (String, &'c str) {
        let default = &*self.catalog.default_language;
        for language in &self.languages {
            if let Some(text) = self.format(message, language) {
                return (text, language);
            }
            if *language == default && message.text().is_some() {
                break;
            }
        }
        match message.otherwise() {
            Some(other) => self.translate(other),
            None => (message.to_string(), default),
        }
    }

    fn format(&self, message: &Message, language: &str) -> Option<String> {
        let bundle = self.catalog.bundles.get(language)?;
        bundle.format(message, &|part| self.part(part, language))
    }

    /// A part of a sentence, in a language that the reader would take no sooner than the sentence's
    /// own.
    fn part(&self, part: &Message, language: &str) -> String {
        let is_related =
            |other: &&&str| languages::with_parents(other).any(|parent| parent == language);
        let regional = self.languages.iter().filter(is_related).copied();
        let mut nearest = regional.chain(languages::with_parents(language));
        let found = nearest.find_map(|language| self.format(part, language));
        found
            .or_else(|| self.format(part, "en").filter(|_| part.text().is_none()))
            .unwrap_or_else(|| part.to_string())
    }
}
