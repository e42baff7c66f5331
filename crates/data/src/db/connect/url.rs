//! Takes a database's URL as a Java service has it, and gives it as the driver takes it.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use url::Url;

use crate::{Result, misuse};

/// They tune Java's drivers, or ask for what always holds here. In lower case.
const WITHOUT_EFFECT: &str = "allowloadlocalinfile allowmultiqueries allowpublickeyretrieval alwayssendsetisolation \
    assumeminserverversion autodeserialize autoreconnect autosave binarytransfer cachecallablestmts cacheprepstmts \
    cacheresultsetmetadata cacheserverconfiguration characterencoding charactersetresults connecttimeout \
    createdatabaseifnotexist defaultrowfetchsize elidesetautocommits enabledtlsprotocols failoverreadonly \
    forceconnectiontimezonetosession logintimeout loggerlevel logservererrordetail logunclosedconnections \
    maintaintimestats maxreconnects nullcatalogmeanscurrent permitmysqlscheme preparedstatementcachequeries \
    preparedstatementcachesizemib preparethreshold prepstmtcachesize prepstmtcachesqllimit preserveinstants \
    rewritebatchedinserts rewritebatchedstatements sockettimeout stringtype tcpkeepalive tinyint1isbit tlsversions \
    useaffectedrows usecursorfetch useinformationschema usejdbccomplianttimezoneshift uselegacydatetimecode \
    uselocalsessionstate uselocaltransactionstate useserverprepstmts usetimezone useunicode zerodatetimebehavior";

/// A user and a password that are given apart from the URL.
#[derive(Clone, Default)]
pub(in crate::db) struct Login {
    pub user: Option<String>,
    pub password: Option<String>,
}

impl Login {
    pub fn added_to(&self, url: String) -> Result<String> {
        if url.starts_with("sqlite:") || (self.user.is_none() && self.password.is_none()) {
            return Ok(url);
        }
        let mut url = parse(&url)?;
        let is_replaced = |key: &str| {
            (key == "user" && self.user.is_some()) || (key == "password" && self.password.is_some())
        };
        let kept: Vec<_> = url
            .query_pairs()
            .into_owned()
            .filter(|(key, _)| !is_replaced(key))
            .collect();
        url.query_pairs_mut().clear().extend_pairs(kept);

        let escaped = |text: &String| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string();
        let has_no_host =
            |()| misuse("the database URL needs a host, to be given a user or a password");
        if let Some(user) = &self.user {
            url.set_username(&escaped(user)).map_err(has_no_host)?;
        }
        if let Some(password) = &self.password {
            url.set_password(Some(&escaped(password)))
                .map_err(has_no_host)?;
        }
        Ok(url.into())
    }
}

impl std::fmt::Debug for Login {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Login")
            .field("user", &self.user)
            .finish_non_exhaustive()
    }
}

/// No error or warning has a parameter's value, which may be a password.
pub(crate) fn native_url(given: &str) -> Result<String> {
    let (is_jdbc, url) = given
        .strip_prefix("jdbc:")
        .map_or((false, given), |url| (true, url));
    let (scheme, rest) = url.split_once(':').unwrap_or_default();
    match scheme {
        "postgres" | "postgresql" | "mysql" | "mariadb" if is_jdbc => from_jdbc(scheme, rest),
        "sqlite" if is_jdbc => Ok(format!(
            "sqlite:{}",
            rest.strip_prefix("file:").unwrap_or(rest)
        )),
        _ if is_jdbc => Err(misuse(
            "a JDBC URL starts with jdbc:postgresql:, jdbc:mysql:, jdbc:mariadb: or jdbc:sqlite:",
        )),
        "postgres" | "postgresql" => Ok(with_hosts_as_parameters(url)
            .replace("?currentSchema=", "?options[search_path]=")
            .replace("&currentSchema=", "&options[search_path]=")),
        _ => Ok(url.to_owned()),
    }
}

/// `//a:1,b:2/shop` is no URL to a parser. libpq also takes it as `?host=a,b&port=1,2`.
fn with_hosts_as_parameters(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else {
        return url.to_owned();
    };
    let (authority, rest) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    let (login, addresses) = authority.split_at(authority.rfind('@').map_or(0, |at| at + 1));
    if !addresses.contains(',') {
        return url.to_owned();
    }

    let host_and_port = |address| match str::rsplit_once(address, ':') {
        Some((host, port)) if !port.contains(']') => (host, port),
        _ => (address, ""),
    };
    let (hosts, ports): (Vec<_>, Vec<_>) = addresses.split(',').map(host_and_port).unzip();
    let (path, query) = rest.split_once('?').unwrap_or((rest, ""));
    format!(
        "{scheme}://{login}localhost{path}?host={}&port={}&{query}",
        hosts.join(","),
        ports.join(",")
    )
}

fn from_jdbc(scheme: &str, rest: &str) -> Result<String> {
    let is_postgres = scheme.starts_with("postgres");
    let (address, query) = rest.split_once('?').unwrap_or((rest, ""));
    let has_failover_mode = address.contains("://") && !address.starts_with("//");
    if has_failover_mode || (address.contains(',') && !is_postgres) {
        return Err(misuse(
            "the database URL names several hosts, or a mode of failover: name the one that takes writes",
        ));
    }
    // A parameter in the wrong place would be taken for a part of a name, which the server's error
    // repeats.
    if address.contains([';', '&', '=']) || query.to_ascii_lowercase().contains(";password=") {
        return Err(misuse(
            "a database URL has `?` before its parameters, and `&` between them",
        ));
    }
    // `jdbc:postgresql:name` is a database on this host.
    let address = address
        .strip_prefix("//")
        .map_or_else(|| format!("localhost/{address}"), str::to_owned);
    let host = if address.starts_with(['/', ':']) {
        "localhost"
    } else {
        ""
    };
    let mut url = parse(&with_hosts_as_parameters(&format!(
        "{scheme}://{host}{address}"
    )))?;

    let given: Vec<(String, String)> = url::form_urlencoded::parse(query.as_bytes())
        .into_owned()
        .collect();
    let value_of = |name: &str| {
        given
            .iter()
            .rfind(|(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, value)| value.clone())
    };
    let mut pairs = Vec::new();
    for (index, (key, value)) in given.iter().enumerate() {
        let follows_password = index > 0 && given[index - 1].0.eq_ignore_ascii_case("password");
        let native_key = match (is_postgres, key.to_ascii_lowercase().as_str()) {
            (true, "currentschema" | "searchpath") => "options[search_path]",
            (true, "applicationname") => "application_name",
            (true, "options") => "options",
            (true, "sslrootcert") | (false, "serversslcert") => "ssl-ca",
            (true, "sslcert") => "ssl-cert",
            (true, "sslkey") => "ssl-key",
            (false, "connectioncollation") => "collation",
            (false, "servertimezone" | "connectiontimezone") => {
                warn_unless_utc(key, value);
                continue;
            }
            (_, "user" | "password" | "ssl" | "sslmode")
            | (false, "usessl" | "requiressl" | "verifyservercertificate") => continue,
            (true, "targetservertype") if ["primary", "master"].contains(&value.as_str()) => {
                pairs.push(("target_session_attrs", "read-write".to_owned()));
                continue;
            }
            (true, "targetservertype") if value == "any" => continue,
            (true, "gssencmode") if value != "require" => continue,
            (_, known) if WITHOUT_EFFECT.split_whitespace().any(|name| name == known) => continue,
            // Part of a password with a bare `&` in it would look like a name.
            _ if follows_password || value.is_empty() => {
                return Err(misuse(
                    "the database URL has a parameter that Sestina can't follow: remove it, or write a password's `&` as %26",
                ));
            }
            _ => {
                return Err(misuse(format!(
                    "the database URL has the parameter `{key}`, which Sestina can't follow: remove it"
                )));
            }
        };
        pairs.push((native_key, value.clone()));
    }

    let is_true = |name: &str| {
        value_of(name).map(|value| value.is_empty() || value.eq_ignore_ascii_case("true"))
    };
    let mode = match (is_postgres, value_of("sslmode")) {
        (true, Some(mode)) => Some(mode),
        (true, None) => is_true("ssl")
            .filter(|is_on| *is_on)
            .map(|_| "verify-full".to_owned()),
        (false, Some(mode)) => Some(mysql_ssl_mode(&mode)),
        (false, None) if is_true("useSSL") == Some(false) => Some("disabled".to_owned()),
        (false, None) if is_true("verifyServerCertificate") == Some(true) => {
            Some("verify_ca".to_owned())
        }
        (false, None) => ["useSSL", "requireSSL", "ssl"]
            .into_iter()
            .find(|name| is_true(name) == Some(true))
            .map(|_| "required".to_owned()),
    };
    pairs.extend(mode.map(|mode| ("ssl-mode", mode)));
    if !pairs.is_empty() {
        url.query_pairs_mut().extend_pairs(pairs);
    }
    Login {
        user: value_of("user"),
        password: value_of("password"),
    }
    .added_to(url.into())
}

/// MariaDB's driver has its own names for MySQL's modes.
fn mysql_ssl_mode(mode: &str) -> String {
    let mode = mode.to_ascii_lowercase();
    let same = match mode.as_str() {
        "disable" => "disabled",
        "trust" => "required",
        "verify-ca" => "verify_ca",
        "verify-full" => "verify_identity",
        mysqls => mysqls,
    };
    same.to_owned()
}

fn warn_unless_utc(key: &str, zone: &str) {
    if !["UTC", "GMT", "ETC/UTC", "Z", "+00:00", "00:00"]
        .contains(&zone.trim().to_ascii_uppercase().as_str())
    {
        tracing::warn!(
            "the database URL's {key} is not UTC. Sestina reads and writes DATETIME columns as UTC, so give those that \
             hold a local time the type NaiveDateTime, and the role plain"
        );
    }
}

pub(super) fn parse(url: &str) -> Result<Url> {
    Url::parse(url).map_err(|error| misuse(format!("the database URL is not valid: {error}")))
}
