//! A token says who is calling. What they hold is asked anew, so that a change reaches tokens
//! already issued.

use std::time::Duration;

use serde_json::Value;
use sestina::jwt::{Claims, JwtAuthenticator, KeySource};
use sestina::{Authenticator, Caller, Credential, Error, RequestHead, Result, StartError};

use super::domain::AuthStore;
use super::tokens::{AUDIENCE, EPOCH_CLAIM, ISSUER};
use super::{ServiceTokens, web};
use crate::api::auth::client::Client;
use crate::entitlement::domain::EntitlementSource;
use crate::user::domain::{Status, UserError};

/// How long a revoked key may still verify.
const KEY_MAX_AGE: Duration = Duration::from_secs(2);

pub struct Bearers<E> {
    tokens: JwtAuthenticator,
    entitlements: E,
    services: Option<ServiceTokens>,
}

pub enum Keys<S> {
    Stored(S),
    /// By auth, in another process.
    Published(Client),
}

impl<E> Bearers<E> {
    pub fn new(
        keys: Keys<impl AuthStore>,
        entitlements: E,
        services: Option<ServiceTokens>,
    ) -> Result<Self, StartError> {
        // Another instance may have just begun to sign with a new key. Reading the keys is cheap,
        // so an unknown key is looked for at once.
        let tokens = JwtAuthenticator::with_keys(ISSUER, AUDIENCE, keys)
            .key_cache(KEY_MAX_AGE, Duration::ZERO)
            .key_grace(Duration::ZERO)
            .algorithms(&["ES256"])?
            .leeway(Duration::ZERO);
        Ok(Self {
            tokens,
            entitlements,
            services,
        })
    }
}

impl<S: AuthStore> KeySource for Keys<S> {
    async fn jwks(&self) -> Result<Value> {
        let keys = match self {
            Self::Stored(store) => web::key_set(store).await?,
            Self::Published(auth) => auth.get_jwks().await?,
        };
        serde_json::to_value(keys).map_err(Error::internal)
    }
}

impl<E: EntitlementSource> Authenticator for Bearers<E> {
    async fn authenticate(&self, credential: Credential, request: &RequestHead) -> Result<Caller> {
        // A service is no user, so its token opens nothing that any logged-in user may call.
        if request.path().starts_with("/iam/internal/")
            && let Some(services) = &self.services
            && let Some(service) = services.caller(credential.secret())
        {
            return Ok(service);
        }

        let token = self.tokens.verify(credential.secret()).await?;
        let user_id = token
            .subject()
            .parse()
            .map_err(|_| Error::invalid_token())?;
        let user = match self.entitlements.of(user_id).await {
            Err(UserError::NotFound) => return Err(Error::invalid_token()),
            found => found?,
        };

        let claims = token.data::<Claims>();
        let epoch = claims.and_then(|claims| claims.get(EPOCH_CLAIM)?.as_i64());
        if user.status != Status::Active || epoch != Some(user.token_epoch) {
            let cause = "the account is not active, or its tokens were ended";
            return Err(Error::invalid_token().with_cause(cause));
        }

        let caller = Caller::new(token.subject())
            .with_username(user.username)
            .with_roles(user.rights.roles)
            .with_permissions(user.rights.permissions);
        Ok(match user.organization_id {
            Some(organization) => caller.with_tenant(organization),
            None => caller,
        })
    }
}
