use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;

use super::claims::{Layout, owned};
use super::introspection::Introspection;
use super::key_file::KeyFile;
use super::keys::KeySource;
use super::permissions::RemotePermissions;
use super::remote::Remote;
use super::rules::{Rules, refuse};
use super::secret::Secret;
use super::signatures::Signatures;
use crate::base::{Error, Result, StartError};
use crate::request::{Authenticator, Caller, Credential, RequestHead};

/// Verifies an issuer's access tokens. The `JWT_…` settings make one with no code.
///
/// A token needs a pinned algorithm, the issuer, the audience, a subject and an expiry, and must
/// not say that it is of another kind, as an ID token or a logout token does. Its signature is
/// checked once. Its expiry, and that the issuer still has its key, are checked each time.
///
/// ```
/// use sestina::jwt::JwtAuthenticator;
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), sestina::StartError> {
/// // Pass it to `App::authenticator`. The keys are fetched when a token first needs them.
/// let tokens = JwtAuthenticator::discover("https://login.example.com/realms/demo", "notes")?
///     .roles_claim(&["resource_access.notes.roles"])
///     .tenant_claim("organization");
///
/// let refusal = tokens.verify("not a token").await.unwrap_err();
/// assert_eq!(refusal.status(), 401);
/// # Ok(()) }
/// ```
#[must_use]
pub struct JwtAuthenticator {
    proof: Proof,
    rules: Rules,
    layout: Layout,
    permissions: Option<Arc<RemotePermissions>>,
    /// Those of further issuers. None of them has others of its own.
    others: Vec<Self>,
}

/// How a token is known to be the issuer's.
enum Proof {
    Signatures(Box<Signatures>),
    Introspection(Box<Introspection>),
}

/// Where the keys are.
impl JwtAuthenticator {
    /// Finds the keys through the issuer's OpenID Connect discovery document.
    pub fn discover(issuer: &str, audience: &str) -> Result<Self, StartError> {
        let keys = Remote::discovered(issuer, None)?;
        Ok(Self::with_keys(issuer, audience, keys))
    }

    /// Fetches the keys from the URL of a JSON Web Key Set.
    pub fn with_jwks_url(issuer: &str, audience: &str, url: &str) -> Result<Self, StartError> {
        Ok(Self::with_keys(issuer, audience, Remote::at(url, None)?))
    }

    /// Takes the keys from a source of your own.
    pub fn with_keys(issuer: &str, audience: &str, source: impl KeySource) -> Self {
        let signatures = Box::new(Signatures::by_keys(source));
        Self::new(issuer, audience, Proof::Signatures(signatures))
    }

    /// Takes the keys from a file: public keys or a certificate, as PEM or DER, or a JSON Web Key
    /// Set. It is read again as often as keys would be fetched.
    ///
    /// # Errors
    /// If it has no public key now, or has a private one.
    pub fn with_key_file(
        issuer: &str,
        audience: &str,
        file: impl AsRef<Path>,
    ) -> Result<Self, StartError> {
        let keys = KeyFile::open(file.as_ref())?;
        Ok(Self::with_keys(issuer, audience, keys))
    }

    /// Verifies HS256 with a secret that the issuer has too, and HS384 and HS512 if it has 48 and
    /// 64 bytes. Whoever has it can also make tokens.
    ///
    /// # Errors
    /// If it has under 32 bytes.
    pub fn with_secret(
        issuer: &str,
        audience: &str,
        secret: impl AsRef<[u8]>,
    ) -> Result<Self, StartError> {
        let signatures = Box::new(Signatures::by_secret(Secret::new(secret.as_ref())?));
        Ok(Self::new(issuer, audience, Proof::Signatures(signatures)))
    }

    /// Asks the issuer about each token, which may then be opaque. Its answer is judged as a
    /// token's claims are. What concerns keys, algorithms or a token's header does not apply.
    pub fn with_introspection(issuer: &str, audience: &str, endpoint: Introspection) -> Self {
        Self::new(issuer, audience, Proof::Introspection(Box::new(endpoint)))
    }

    /// Also accepts another issuer's tokens, by that authenticator's own rules. A token's `iss`
    /// chooses, and an opaque one goes to the first that introspects. What is set after this call
    /// applies to both.
    ///
    /// Two issuers may give the same subject to different people. [`Claims`](super::Claims) tell
    /// them apart.
    pub fn or(mut self, mut other: Self) -> Self {
        let further = std::mem::take(&mut other.others);
        self.others.push(other);
        self.others.extend(further);
        self
    }

    /// The algorithms that a token may use. For public keys they are `RS256` and `ES256` unless
    /// set.
    ///
    /// # Errors
    /// For an unknown one, and for one such as `HS256` with no [secret](Self::with_secret).
    pub fn algorithms(mut self, names: &[&str]) -> Result<Self, StartError> {
        for signatures in self.signatures() {
            signatures.allow_only(names)?;
        }
        Ok(self)
    }

    /// How long keys are kept, and how soon after a fetch an unknown key may cause another:
    /// 5 minutes and 10 seconds unless set.
    pub fn key_cache(mut self, max_age: Duration, least_interval: Duration) -> Self {
        for signatures in self.signatures() {
            signatures.keys.max_age = max_age;
            signatures.keys.least_interval = least_interval;
        }
        self
    }

    /// How long past their age the last keys still serve while newer ones can't be had: an hour
    /// unless set. A key that the issuer has withdrawn may verify for that long too.
    pub fn key_grace(mut self, grace: Duration) -> Self {
        for signatures in self.signatures() {
            signatures.keys.grace = grace;
        }
        self
    }

    fn for_each_issuer(mut self, change: impl Fn(&mut Self)) -> Self {
        change(&mut self);
        self.others.iter_mut().for_each(change);
        self
    }

    fn signatures(&mut self) -> impl Iterator<Item = &mut Signatures> {
        let others = self.others.iter_mut().map(|other| &mut other.proof);
        let proofs = others.chain([&mut self.proof]);
        proofs.filter_map(|proof| match proof {
            Proof::Signatures(signatures) => Some(&mut **signatures),
            Proof::Introspection(_) => None,
        })
    }

    fn new(issuer: &str, audience: &str, proof: Proof) -> Self {
        Self {
            proof,
            rules: Rules::new(issuer, audience),
            layout: Layout::default(),
            permissions: None,
            others: Vec::new(),
        }
    }
}

/// Which tokens are accepted.
impl JwtAuthenticator {
    /// A token that was issued to one of these clients needs no fitting audience. Keycloak and
    /// Cognito name the client only so, in `azp` or `client_id`.
    pub fn allow_clients_without_audience(self, ids: &[&str]) -> Self {
        self.for_each_issuer(|own| own.rules.clients = owned(ids))
    }

    /// Claims that a token must have. Name one that the issuer's ID tokens lack, if nothing else
    /// tells them apart: `azp` for Entra, and `nbf` for Spring Authorization Server.
    pub fn required_claims(self, names: &[&str]) -> Self {
        self.for_each_issuer(|own| own.rules.required_claims = owned(names))
    }

    /// The only `typ` that a token's header may have, such as RFC 9068's `at+jwt`.
    pub fn header_type(self, media_type: &str) -> Self {
        self.for_each_issuer(|own| own.rules.header_type = Some(media_type.to_owned()))
    }

    /// Accepts a token with no `aud`, for an issuer that sets none. One that has it must still name
    /// the audience, which may be empty to refuse them all.
    pub fn allow_no_audience(self) -> Self {
        self.for_each_issuer(|own| own.rules.may_lack_audience = true)
    }

    /// Like [`allow_no_audience`](Self::allow_no_audience), for `iss`.
    pub fn allow_no_issuer(self) -> Self {
        self.for_each_issuer(|own| own.rules.may_lack_issuer = true)
    }

    /// How far the issuer's clock may be from this one: 5 seconds unless set, and 5 minutes at
    /// most.
    pub fn leeway(self, leeway: Duration) -> Self {
        self.for_each_issuer(|own| own.rules.leeway = leeway.as_secs().min(300))
    }
}

/// What a caller holds.
impl JwtAuthenticator {
    /// The claims that hold roles: `roles` and `realm_access.roles` unless set. A dot steps into an
    /// object.
    pub fn roles_claim(self, names: &[&str]) -> Self {
        self.for_each_issuer(|own| own.layout.roles = Some(owned(names)))
    }

    /// The claims that hold OAuth scopes: `scope` and `scp` unless set. Without
    /// [`permissions_claim`](Self::permissions_claim), these alone then hold the permissions too.
    pub fn scopes_claim(self, names: &[&str]) -> Self {
        self.for_each_issuer(|own| own.layout.scopes = Some(owned(names)))
    }

    /// The only claims that hold permissions. A scope is then no permission, which matters where
    /// any user can ask for any scope. Unless set, they are the scopes and `permissions`.
    pub fn permissions_claim(self, names: &[&str]) -> Self {
        self.for_each_issuer(|own| own.layout.permissions = Some(owned(names)))
    }

    /// Adds the permissions that another service has for each caller.
    pub fn permissions(self, source: RemotePermissions) -> Self {
        let source = Arc::new(source);
        self.for_each_issuer(|own| own.permissions = Some(Arc::clone(&source)))
    }

    /// The claim that holds the user's name. Unless set, it is the first of `preferred_username`,
    /// `username` and `cognito:username`.
    pub fn username_claim(self, name: &str) -> Self {
        self.for_each_issuer(|own| own.layout.username = Some(name.to_owned()))
    }

    /// The claim that holds the tenant. With none, a caller has no tenant.
    pub fn tenant_claim(self, name: &str) -> Self {
        self.for_each_issuer(|own| own.layout.tenant = Some(name.to_owned()))
    }
}

impl JwtAuthenticator {
    /// The caller that a token names, with its [`Claims`](super::Claims) as [data](Caller::data).
    ///
    /// # Errors
    /// 401 for a token that does not hold, and 503 if the issuer can't be asked.
    pub async fn verify(&self, token: &str) -> Result<Caller> {
        let own = self.responsible_for(token);
        let remembered = match &own.proof {
            Proof::Signatures(signatures) => signatures.remembered(token).await?,
            Proof::Introspection(_) => None,
        };
        let caller = match remembered {
            Some(caller) => caller,
            None => Box::pin(own.verify_anew(token)).await?,
        };
        match &own.permissions {
            Some(permissions) => Box::pin(permissions.add_to(caller)).await,
            None => Ok(caller),
        }
    }

    /// The claim is not verified yet, so it only chooses who will verify it.
    fn responsible_for(&self, token: &str) -> &Self {
        if self.others.is_empty() {
            return self;
        }
        let mut all = std::iter::once(self).chain(&self.others);
        let chosen = match jsonwebtoken::dangerous::insecure_decode_claims::<Value>(token) {
            Ok(claims) => all.find(|own| own.rules.is_issuer(claims.get("iss"))),
            Err(_) => all.find(|own| matches!(own.proof, Proof::Introspection(_))),
        };
        chosen.unwrap_or(self)
    }

    async fn verify_anew(&self, token: &str) -> Result<Caller> {
        let admit = |claims| {
            self.rules.check(&claims)?;
            let caller = self.layout.caller(claims);
            caller.ok_or_else(|| refuse("it has no subject"))
        };
        match &self.proof {
            Proof::Signatures(signatures) => signatures.verify(token, &self.rules, admit).await,
            Proof::Introspection(issuer) => issuer.verify(token, &self.rules, admit).await,
        }
    }
}

impl Authenticator for JwtAuthenticator {
    async fn authenticate(&self, credential: Credential, _: &RequestHead) -> Result<Caller> {
        let token = credential.token().ok_or_else(Error::invalid_token)?;
        self.verify(token).await
    }
}
