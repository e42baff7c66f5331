use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::authenticator::JwtAuthenticator;
use super::introspection::Introspection;
use super::remote::{Remote, check_url};
use super::secret::Secret;
use super::signatures::public_key_algorithm;
use crate::base::StartError;
use crate::base::settings::{Setting, Settings, parses, seconds};
use crate::discovery::{Registry, RemoteUrl};

const ISSUER: Setting = Setting::new(
    "JWT_ISSUER",
    "Accept bearer tokens with this `iss`, unless the app has its own authenticator",
)
.checked_by(check_issuer);
const AUDIENCE: Setting = Setting::new("JWT_AUDIENCE", "The `aud` that a token must have")
    .checked_by(|settings| audience(settings).map(drop));
const JWKS_URL: Setting = Setting::new(
    "JWT_JWKS_URL",
    "The issuer's keys. Found by OpenID Connect discovery if not set",
)
.must_be("an http or https URL", is_url)
.checked_by(|settings| key_setting(settings).map(drop));
const ALGORITHMS: Setting = Setting::new(
    "JWT_ALGORITHMS",
    "The algorithms that a token may use, in place of RS256,ES256",
)
.checked_by(|settings| {
    let (_, for_keys) = algorithms(settings);
    let mut names = for_keys.into_iter();
    names.try_for_each(|name| public_key_algorithm(name).map(drop))
});
const ROLES: Setting = Setting::new(
    "JWT_ROLES_CLAIM",
    "The claims with roles, in place of roles,realm_access.roles",
);
const SCOPES: Setting = Setting::new(
    "JWT_SCOPES_CLAIM",
    "The claims with scopes and permissions, in place of scope,scp,permissions",
);
const PERMISSIONS: Setting = Setting::new(
    "SESTINA_JWT_PERMISSIONS_CLAIM",
    "The only claims with permissions, so that a scope is none",
);
const USERNAME: Setting = Setting::new(
    "SESTINA_JWT_USERNAME_CLAIM",
    "The claim with the user's name, in place of preferred_username or username",
);
const TENANT: Setting = Setting::new(
    "JWT_TENANT_CLAIM",
    "The claim with the tenant, such as org_id",
);
const CLIENTS: Setting = Setting::new(
    "SESTINA_JWT_CLIENTS",
    "The clients whose tokens need no fitting `aud`, by their `azp` or `client_id`",
);
const REQUIRED_CLAIMS: Setting = Setting::new(
    "SESTINA_JWT_REQUIRED_CLAIMS",
    "Claims that a token must have, and that the issuer's ID tokens lack",
);
const HEADER_TYPE: Setting = Setting::new(
    "SESTINA_JWT_HEADER_TYPE",
    "The only `typ` that a token's header may have, such as at+jwt",
);
const NO_AUDIENCE: Setting = Setting::new(
    "SESTINA_JWT_NO_AUDIENCE",
    "With `true`, accept a token that has no `aud`",
)
.must_be("true or false", parses::<bool>);
const NO_ISSUER: Setting = Setting::new(
    "SESTINA_JWT_NO_ISSUER",
    "With `true`, accept a token that has no `iss`",
)
.must_be("true or false", parses::<bool>);
const MORE_ISSUERS: Setting = Setting::new(
    "SESTINA_JWT_MORE_ISSUERS",
    "Further issuers, with commas between. Each is ISSUER or ISSUER=JWKS_URL",
)
.checked_by(|settings| {
    let has_url = |(issuer, keys): (&str, Option<&str>)| is_url(keys.unwrap_or(issuer));
    if more_issuers(settings).all(has_url) {
        return Ok(());
    }
    Err(StartError::new(
        "each of SESTINA_JWT_MORE_ISSUERS must be an http or https URL, or ISSUER=JWKS_URL",
    ))
});
const KEY_FILE: Setting = Setting::new(
    "SESTINA_JWT_KEY_FILE",
    "A file with the issuer's public key, as PEM, a certificate or JWKS",
);
const SECRET: Setting = Setting::new(
    "SESTINA_JWT_SECRET",
    "Verify HS256 with this text, which the issuer has too",
)
.must_be("at least 32 bytes", |text| {
    Secret::new(text.as_bytes()).is_ok()
});
const SECRET_BASE64: Setting = Setting::new(
    "SESTINA_JWT_SECRET_BASE64",
    "The same, for an issuer that decodes its secret from Base64",
)
.must_be("the Base64 of at least 32 bytes", |text| {
    Secret::new(&decoded(text)).is_ok()
});
const INTROSPECTION_URL: Setting = Setting::new(
    "SESTINA_INTROSPECTION_URL",
    "Ask the issuer about each token here, which may then be opaque",
)
.must_be("an http or https URL", is_url);
const INTROSPECTION_CLIENT: Setting = Setting::new(
    "SESTINA_INTROSPECTION_CLIENT_ID",
    "The client as which this service asks the issuer about tokens",
)
.checked_by(|settings| require_for_introspection(settings, &INTROSPECTION_CLIENT));
const INTROSPECTION_SECRET: Setting = Setting::new(
    "SESTINA_INTROSPECTION_CLIENT_SECRET",
    "The secret of that client",
)
.checked_by(|settings| require_for_introspection(settings, &INTROSPECTION_SECRET));
const INTROSPECTION_CACHE: Setting = Setting::new(
    "SESTINA_INTROSPECTION_CACHE",
    "The seconds for which an accepted token is not asked about again",
)
.must_be("seconds", |text| seconds(text).is_some());

pub(crate) const SETTINGS: [Setting; 22] = [
    ISSUER,
    AUDIENCE,
    JWKS_URL,
    ALGORITHMS,
    ROLES,
    SCOPES,
    PERMISSIONS,
    USERNAME,
    TENANT,
    CLIENTS,
    REQUIRED_CLAIMS,
    HEADER_TYPE,
    NO_AUDIENCE,
    NO_ISSUER,
    MORE_ISSUERS,
    KEY_FILE,
    SECRET,
    SECRET_BASE64,
    INTROSPECTION_URL,
    INTROSPECTION_CLIENT,
    INTROSPECTION_SECRET,
    INTROSPECTION_CACHE,
];
/// Each says how the first issuer's tokens are verified.
const KEY_SETTINGS: [Setting; 5] = [JWKS_URL, KEY_FILE, SECRET, SECRET_BASE64, INTROSPECTION_URL];

impl JwtAuthenticator {
    /// The authenticator that the `JWT_…` settings describe, if any is set. An app that has none
    /// uses this one.
    pub fn from_settings(settings: &Settings) -> Result<Option<Self>, StartError> {
        if !is_in_use(settings) {
            return Ok(None);
        }
        settings.check(SETTINGS.iter())?;
        let audience = audience(settings)?;
        let registry = Registry::from_settings(settings)?;
        let registry = registry.as_ref();
        let (for_secret, for_keys) = algorithms(settings);

        let first = Self::of_first_issuer(settings, audience, registry)?;
        let own_algorithms = match secret(settings) {
            Some(_) => &for_secret,
            None => &for_keys,
        };
        let mut all = first.configured(settings, own_algorithms)?;
        if is_on(settings, &NO_ISSUER) {
            all = all.allow_no_issuer();
        }

        for (issuer, url) in more_issuers(settings) {
            let other = Self::with_keys(issuer, audience, remote(issuer, url, registry)?);
            all = all.or(other.configured(settings, &for_keys)?);
        }
        Ok(Some(all))
    }

    fn of_first_issuer(
        settings: &Settings,
        audience: &str,
        registry: Option<&Registry>,
    ) -> Result<Self, StartError> {
        let issuer = settings.get(&ISSUER).unwrap_or_default();
        if let Some(secret) = secret(settings) {
            return Self::with_secret(issuer, audience, secret);
        }
        if let Some(file) = settings.get(&KEY_FILE) {
            return Self::with_key_file(issuer, audience, file);
        }
        if let Some(url) = settings.get(&INTROSPECTION_URL) {
            let id = settings.require(&INTROSPECTION_CLIENT)?;
            let secret = settings.require(&INTROSPECTION_SECRET)?;
            let max_age = settings.get(&INTROSPECTION_CACHE).and_then(seconds);
            let endpoint = Introspection::at(url, id, secret, registry)?;
            let endpoint = endpoint.cache(max_age.unwrap_or_default());
            return Ok(Self::with_introspection(issuer, audience, endpoint));
        }
        let keys = remote(issuer, settings.get(&JWKS_URL), registry)?;
        Ok(Self::with_keys(issuer, audience, keys))
    }

    /// Applies the settings that all issuers share.
    fn configured(mut self, settings: &Settings, algorithms: &[&str]) -> Result<Self, StartError> {
        type Takes<T> = fn(JwtAuthenticator, T) -> JwtAuthenticator;
        let lists: [(Setting, Takes<Vec<&str>>); 5] = [
            (ROLES, |own, names| own.roles_claim(&names)),
            (SCOPES, |own, names| own.scopes_claim(&names)),
            (PERMISSIONS, |own, names| own.permissions_claim(&names)),
            (CLIENTS, |own, names| {
                own.allow_clients_without_audience(&names)
            }),
            (REQUIRED_CLAIMS, |own, names| own.required_claims(&names)),
        ];
        for (setting, apply) in lists {
            if settings.get(&setting).is_some() {
                self = apply(self, settings.list(&setting).collect());
            }
        }

        if let Some(name) = settings.get(&USERNAME) {
            self = self.username_claim(name);
        }
        if let Some(name) = settings.get(&TENANT) {
            self = self.tenant_claim(name);
        }
        if let Some(media_type) = settings.get(&HEADER_TYPE) {
            self = self.header_type(media_type);
        }
        if is_on(settings, &NO_AUDIENCE) {
            self = self.allow_no_audience();
        }
        match algorithms {
            [] => Ok(self),
            names => self.algorithms(names),
        }
    }
}

fn remote(
    issuer: &str,
    url: Option<&str>,
    registry: Option<&Registry>,
) -> Result<Remote, StartError> {
    match url {
        Some(url) => Remote::at(url, registry),
        None => Remote::discovered(issuer, registry),
    }
}

fn is_in_use(settings: &Settings) -> bool {
    SETTINGS
        .iter()
        .any(|setting| settings.get(setting).is_some())
}

fn is_on(settings: &Settings, setting: &Setting) -> bool {
    settings.parsed(setting) == Some(true)
}

fn is_url(text: &str) -> bool {
    RemoteUrl::parse(text).is_some()
}

fn check_issuer(settings: &Settings) -> Result<(), StartError> {
    let needs_discovery = matches!(key_setting(settings), Ok(None));
    let may_be_unset = !is_in_use(settings) || is_on(settings, &NO_ISSUER) && !needs_discovery;
    match settings.get(&ISSUER) {
        Some(issuer) if needs_discovery => check_url(issuer),
        None if !may_be_unset => settings.require(&ISSUER).map(drop),
        _ => Ok(()),
    }
}

/// It is empty where another setting says which tokens are for this service.
fn audience(settings: &Settings) -> Result<&str, StartError> {
    let has_other_rule = is_on(settings, &NO_AUDIENCE) || settings.get(&CLIENTS).is_some();
    if has_other_rule || !is_in_use(settings) {
        return Ok(settings.get(&AUDIENCE).unwrap_or_default());
    }
    settings.require(&AUDIENCE)
}

/// The name of the one that is set.
fn key_setting(settings: &Settings) -> Result<Option<&'static str>, StartError> {
    let given = KEY_SETTINGS
        .iter()
        .filter(|own| settings.get(own).is_some());
    match Vec::from_iter(given.map(|setting| setting.name))[..] {
        [] => Ok(None),
        [name] => Ok(Some(name)),
        ref names => Err(StartError::new(format!(
            "set only one of {}",
            names.join(" and ")
        ))),
    }
}

/// The three settings go together.
fn require_for_introspection(settings: &Settings, setting: &Setting) -> Result<(), StartError> {
    match (settings.get(&INTROSPECTION_URL), settings.get(setting)) {
        (Some(_), None) => settings.require(setting).map(drop),
        (None, Some(_)) => settings.require(&INTROSPECTION_URL).map(drop),
        _ => Ok(()),
    }
}

fn more_issuers(settings: &Settings) -> impl Iterator<Item = (&str, Option<&str>)> {
    settings
        .list(&MORE_ISSUERS)
        .map(|entry| match entry.split_once('=') {
            Some((issuer, keys)) => (issuer.trim(), Some(keys.trim())),
            None => (entry, None),
        })
}

/// Those for the shared secret, and those for public keys. A list that has only the wrong kind is
/// given to the side that will refuse it.
fn algorithms(settings: &Settings) -> (Vec<&str>, Vec<&str>) {
    let has_secret = secret(settings).is_some();
    let has_keys_too = settings.get(&MORE_ISSUERS).is_some();
    let is_for_secret = |name: &&str| has_secret && (name.starts_with("HS") || !has_keys_too);
    settings.list(&ALGORITHMS).partition(is_for_secret)
}

fn secret(settings: &Settings) -> Option<Vec<u8>> {
    let text = settings.get(&SECRET).map(|text| text.as_bytes().to_vec());
    text.or_else(|| settings.get(&SECRET_BASE64).map(decoded))
}

/// In either alphabet, with or without padding. It is empty if the text is not Base64.
fn decoded(text: &str) -> Vec<u8> {
    let text: String = text.split_whitespace().collect();
    let text = text.replace('-', "+").replace('_', "/");
    let decoded = STANDARD_NO_PAD.decode(text.trim_end_matches('='));
    decoded.unwrap_or_default()
}
