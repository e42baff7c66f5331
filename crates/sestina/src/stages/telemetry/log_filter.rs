//! `RUST_LOG`. To `tracing`, any word that is no level is a module's name, and a filter of nothing
//! but that hides every line, errors too.

use tracing::level_filters::LevelFilter;

/// What other loggers call each level.
const OTHER_NAMES: [(&str, &str); 6] = [
    ("off", "none"),
    ("error", "err errors severe fatal critical crit"),
    ("warn", "warning warnings"),
    ("info", "information informational notice"),
    ("debug", "fine verbose"),
    ("trace", "all finer finest"),
];

pub(super) struct LogFilter {
    pub directives: String,
    /// A word that stands where a level would, in a filter that has none.
    pub doubtful_word: Option<String>,
}

impl LogFilter {
    pub fn read(text: &str) -> Self {
        let mut directives: Vec<String> = text.split(',').map(with_own_level).collect();
        let has_level = directives
            .iter()
            .any(|own| own.parse::<LevelFilter>().is_ok());
        let is_word = |own: &&String| own.chars().all(char::is_alphabetic);
        let doubtful_word = directives
            .iter()
            .find(is_word)
            .filter(|_| !has_level)
            .cloned();
        if doubtful_word.is_some() {
            directives.push("warn".to_owned());
        }
        Self {
            directives: directives.join(","),
            doubtful_word,
        }
    }
}

fn with_own_level(directive: &str) -> String {
    let directive = directive.trim();
    let (target, level) = directive.split_at(directive.rfind('=').map_or(0, |at| at + 1));
    let is_it = |names: &str| {
        names
            .split(' ')
            .any(|name| name.eq_ignore_ascii_case(level))
    };
    let own = OTHER_NAMES.iter().find(|(_, names)| is_it(names));
    format!("{target}{}", own.map_or(level, |(own, _)| own))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_may_have_another_name_and_a_stray_word_hides_no_warning() {
        for (given, directives, doubtful_word) in [
            ("warning", "warn", None),
            ("SEVERE, sqlx=warning", "error,sqlx=warn", None),
            ("info,shop", "info,shop", None),
            ("shop=debug", "shop=debug", None),
            ("inof", "inof,warn", Some("inof")),
        ] {
            let filter = LogFilter::read(given);
            assert_eq!(filter.directives, directives);
            assert_eq!(filter.doubtful_word.as_deref(), doubtful_word);
        }
    }
}
