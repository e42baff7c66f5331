//! Reads a URL's parameters and the `PG…` variables as libpq does. The driver would drop those that
//! it does not know, and log their values.

use std::collections::HashMap;

use url::Url;

use crate::db::connect::unknown_parameters;
use crate::{Result, misuse};

/// Each that is read here, with the variable that stands in for it.
const OWN: [(&str, &str); 20] = [
    ("host", "PGHOST"),
    ("port", "PGPORT"),
    ("hostaddr", "PGHOSTADDR"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("sslmode", "PGSSLMODE"),
    ("requiressl", "PGREQUIRESSL"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
    ("sslcrl", "PGSSLCRL"),
    ("sslcrldir", "PGSSLCRLDIR"),
    ("sslcertmode", "PGSSLCERTMODE"),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("gssencmode", "PGGSSENCMODE"),
    ("require_auth", "PGREQUIREAUTH"),
    ("requirepeer", "PGREQUIREPEER"),
    ("service", "PGSERVICE"),
    ("pgbouncer", ""),
];

/// The driver follows these as libpq does.
const OF_THE_DRIVER: [&str; 5] = [
    "dbname",
    "user",
    "password",
    "application_name",
    "statement-cache-capacity",
];

/// libpq's others. Nothing is less safe without them, and the pool has its own way to find a dead
/// connection.
const HARMLESS: &str = "client_encoding fallback_application_name gssdelegation gsslib keepalives \
    keepalives_count keepalives_idle keepalives_interval krbsrvname load_balance_hosts passfile \
    ssl_max_protocol_version sslcompression sslkeylogfile sslnegotiation sslpassword sslsni \
    tcp_user_timeout";

/// What can't be followed, the values that ask for nothing, and the way out.
const UNSUPPORTED: [(&str, &[&str], &str); 7] = [
    ("channel_binding", &["disable", "prefer"], USE_VERIFY_FULL),
    ("gssencmode", &["disable", "prefer"], USE_VERIFY_FULL),
    ("require_auth", &[], USE_VERIFY_FULL),
    ("requirepeer", &[], "protect the socket's folder instead"),
    ("sslcertmode", &["allow"], "give `sslcert`, or leave it out"),
    ("sslcrldir", &[], "join the lists in one file, as `sslcrl`"),
    ("service", &[], "put the service's parameters in the URL"),
];
const USE_VERIFY_FULL: &str = "`sslmode=verify-full` also makes sure of the server";

pub(super) struct Parameters {
    own: HashMap<&'static str, String>,
    /// The URL with only what the driver follows, and none of `settings`.
    pub url: Url,
    /// The pairs that give the server's settings, as `options=-c search_path=shop` does.
    pub settings: Vec<(String, String)>,
}

impl Parameters {
    pub fn read(given: &Url) -> Result<Self> {
        let mut parameters = Self {
            own: HashMap::new(),
            url: given.clone(),
            settings: Vec::new(),
        };
        parameters.url.set_query(None);
        for (name, variable) in OWN {
            let is_in_address =
                (name == "host" && given.has_host()) || (name == "port" && given.port().is_some());
            if let Some(value) = std::env::var(variable).ok().filter(|_| !is_in_address) {
                parameters.own.insert(name, value);
            }
        }

        let mut previous = None;
        for (name, value) in given.query_pairs() {
            parameters.add(&name, &value, previous.as_deref())?;
            previous = Some(name);
        }
        parameters.refuse_unsupported()?;
        Ok(parameters)
    }

    /// An empty value counts as none.
    pub fn get(&self, name: &str) -> Option<&str> {
        let value = self.own.get(name)?;
        (!value.is_empty()).then_some(value)
    }

    /// A template whose variable is not set leaves this.
    pub fn is_empty(&self, name: &str) -> bool {
        self.own.get(name).is_some_and(String::is_empty)
    }

    fn add(&mut self, name: &str, value: &str, previous: Option<&str>) -> Result<()> {
        let (name, value) = match (name, value) {
            ("ssl-mode", _) => ("sslmode", value),
            ("ssl-root-cert" | "ssl-ca", _) => ("sslrootcert", value),
            ("ssl-cert", _) => ("sslcert", value),
            ("ssl-key", _) => ("sslkey", value),
            ("ssl", "true") => ("requiressl", "1"),
            other => other,
        };
        if let Some((own, _)) = OWN.iter().find(|(own, _)| *own == name) {
            self.own.insert(own, value.to_owned());
        } else if OF_THE_DRIVER.contains(&name) {
            self.url.query_pairs_mut().append_pair(name, value);
        } else if name == "options" || (name.starts_with("options[") && name.ends_with(']')) {
            self.settings.push((name.to_owned(), value.to_owned()));
        } else if HARMLESS.split_whitespace().any(|known| known == name) {
            tracing::warn!("the database URL has the parameter `{name}`, which has no effect here");
        } else {
            unknown_parameters::pass_over(name, value, previous)?;
        }
        Ok(())
    }

    fn refuse_unsupported(&self) -> Result<()> {
        for (name, harmless, way_out) in UNSUPPORTED {
            if self.get(name).is_some_and(|own| !harmless.contains(&own)) {
                return Err(misuse(format!(
                    "{} asks for what Sestina can't ensure, so remove it: {way_out}",
                    described(name)
                )));
            }
        }
        Ok(())
    }
}

/// How a message names a parameter, which may have come from its variable.
pub(super) fn described(name: &str) -> String {
    match OWN.iter().find(|(own, _)| *own == name) {
        Some((_, "")) | None => format!("the database URL's `{name}`"),
        Some((_, variable)) => format!("the database URL's `{name}`, or {variable},"),
    }
}

/// The pairs of `-c name=value --other=value`, where a backslash keeps a space in its word.
pub(super) fn server_settings(options: &str) -> Result<Vec<(String, String)>> {
    let mut words = vec![String::new()];
    let mut letters = options.chars();
    while let Some(letter) = letters.next() {
        match (letter, words.last_mut()) {
            ('\\', Some(word)) => word.extend(letters.next()),
            (letter, Some(word)) if !letter.is_whitespace() => word.push(letter),
            _ => words.push(String::new()),
        }
    }
    words.retain(|word| !word.is_empty() && word != "-c");

    let setting = |word: &String| {
        let word = word
            .strip_prefix("--")
            .or(word.strip_prefix("-c"))
            .unwrap_or(word);
        let (name, value) = word.split_once('=')?;
        Some((name.replace('-', "_"), value.to_owned()))
    };
    let settings: Option<_> = words.iter().map(setting).collect();
    settings.ok_or_else(|| misuse("behind a pooler, `options` can hold only `-c name=value`"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_read_in_each_form_that_the_server_takes() {
        let found = server_settings(r"-c a=1  -cb=x\ y --c-d=\\").unwrap();
        let expected = [("a", "1"), ("b", "x y"), ("c_d", r"\")];
        assert_eq!(
            found,
            expected.map(|(name, value)| (name.into(), value.into()))
        );
        assert!(server_settings("-e").is_err());
    }
}
