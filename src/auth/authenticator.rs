//! A token says who is calling. What they hold is looked up, so that a change reaches tokens
//! already issued.

use serde_json::Value;
use sestina::jwt::KeySource;
use sestina::{Authenticator, Caller, Credential, Error, RequestHead, Result};
use sestina_identity::{CallerCache, SigningKeys, TokenVerifier, VerifiedToken};

use super::ServiceTokens;
use super::domain::ISSUER;
use crate::api::auth::client::Client;
use crate::entitlement::domain::EntitlementSource;
use crate::user::domain::{Status, UserError};

/// Unlike `Identity`, it also works in a process that has neither the users nor the keys.
pub struct Bearers<E> {
    tokens: TokenVerifier,
    entitlements: E,
    callers: CallerCache,
    services: Option<ServiceTokens>,
}

pub enum Keys {
    Stored(SigningKeys),
    /// By auth, in another process.
    Published(Client),
}

impl<E> Bearers<E> {
    pub fn new(
        keys: Keys,
        entitlements: E,
        callers: CallerCache,
        services: Option<ServiceTokens>,
    ) -> Self {
        Self {
            tokens: TokenVerifier::new(ISSUER, ISSUER, keys),
            entitlements,
            callers,
            services,
        }
    }
}

impl KeySource for Keys {
    async fn jwks(&self) -> Result<Value> {
        match self {
            Self::Stored(keys) => keys.key_set().await,
            Self::Published(auth) => {
                serde_json::to_value(auth.get_jwks().await?).map_err(Error::internal)
            }
        }
    }
}

impl<E: EntitlementSource> Authenticator for Bearers<E> {
    async fn authenticate(&self, credential: Credential, request: &RequestHead) -> Result<Caller> {
        // A service is no user, so its token opens nothing that any logged-in user may call.
        if request.path().split('/').nth(2) == Some("internal")
            && let Some(services) = &self.services
            && let Some(service) = services.caller(credential.secret())
        {
            return Ok(service);
        }

        let token = self.tokens.verify(credential.secret()).await?;
        self.callers
            .caller(&token, request, || self.look_up(&token))
            .await
    }
}

impl<E: EntitlementSource> Bearers<E> {
    async fn look_up(&self, token: &VerifiedToken) -> Result<Caller> {
        let user_id = token.subject.parse().map_err(|_| Error::invalid_token())?;
        let user = match self.entitlements.of(user_id, token.session).await {
            Err(UserError::NotFound) => return Err(Error::invalid_token()),
            found => found?,
        };

        if user.status != Status::Active || token.epoch != user.token_epoch {
            let cause = "the account is not active, or its tokens were ended";
            return Err(Error::invalid_token().with_cause(cause));
        }

        let caller = Caller::new(&token.subject)
            .with_username(user.username)
            .with_roles(user.rights.roles)
            .with_permissions(user.rights.permissions);
        Ok(match user.organization_id {
            Some(organization) => caller.with_tenant(organization),
            None => caller,
        })
    }
}
