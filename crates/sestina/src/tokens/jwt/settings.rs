use super::{JwtAuthenticator, algorithm, remote};
use crate::base::StartError;
use crate::base::settings::{Setting, Settings};

const ISSUER: Setting = Setting::new(
    "JWT_ISSUER",
    "Accept bearer tokens with this `iss`, unless the app has its own authenticator",
)
.checked_by(|settings| match settings.get(&ISSUER) {
    Some(issuer) if settings.get(&JWKS_URL).is_none() => remote::key_url(issuer).map(drop),
    _ => required(settings, &ISSUER),
});
const AUDIENCE: Setting = Setting::new("JWT_AUDIENCE", "The `aud` that a token must have")
    .checked_by(|settings| required(settings, &AUDIENCE));
const JWKS_URL: Setting = Setting::new(
    "JWT_JWKS_URL",
    "The issuer's keys. Found by OpenID Connect discovery if not set",
)
.must_be("an http or https URL", |text| remote::key_url(text).is_ok());
const ALGORITHMS: Setting = Setting::new(
    "JWT_ALGORITHMS",
    "The algorithms that a token may use, in place of RS256,ES256",
)
.checked_by(|settings| {
    settings
        .list(&ALGORITHMS)
        .try_for_each(|name| algorithm(name).map(drop))
});
const ROLES: Setting = Setting::new(
    "JWT_ROLES_CLAIM",
    "The claims with roles, in place of roles,realm_access.roles",
);
const SCOPES: Setting = Setting::new(
    "JWT_SCOPES_CLAIM",
    "The claims with permissions, in place of scope,scp,permissions",
);
const TENANT: Setting = Setting::new(
    "JWT_TENANT_CLAIM",
    "The claim with the tenant, such as org_id",
);
pub(crate) const SETTINGS: [Setting; 7] = [
    ISSUER, AUDIENCE, JWKS_URL, ALGORITHMS, ROLES, SCOPES, TENANT,
];

fn is_in_use(settings: &Settings) -> bool {
    SETTINGS
        .iter()
        .any(|setting| settings.get(setting).is_some())
}

fn required(settings: &Settings, setting: &Setting) -> Result<(), StartError> {
    if is_in_use(settings) {
        settings.require(setting).map(drop)
    } else {
        Ok(())
    }
}

impl JwtAuthenticator {
    /// The authenticator that the `JWT_…` settings describe, if any is set. An app that has none
    /// uses this one.
    pub fn from_settings(settings: &Settings) -> Result<Option<Self>, StartError> {
        if !is_in_use(settings) {
            return Ok(None);
        }
        let issuer = settings.require(&ISSUER)?;
        let audience = settings.require(&AUDIENCE)?;
        let mut tokens = match settings.get(&JWKS_URL) {
            Some(url) => Self::with_jwks_url(issuer, audience, url)?,
            None => Self::discover(issuer, audience)?,
        };
        let list = |setting| {
            settings
                .get(setting)
                .map(|text| text.split(',').map(str::trim).collect::<Vec<_>>())
        };
        if let Some(names) = list(&ALGORITHMS) {
            tokens = tokens.algorithms(&names)?;
        }
        if let Some(names) = list(&ROLES) {
            tokens = tokens.roles_claim(&names);
        }
        if let Some(names) = list(&SCOPES) {
            tokens = tokens.scopes_claim(&names);
        }
        Ok(Some(
            settings
                .get(&TENANT)
                .into_iter()
                .fold(tokens, Self::tenant_claim),
        ))
    }
}
