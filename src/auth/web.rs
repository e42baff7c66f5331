use std::net::{IpAddr, Ipv6Addr};

use sestina::{Caller, RequestHead, Result};

use super::commands::Accounts;
use super::domain::{ACCESS_TOKEN_LIFETIME, AuthStore, TokenPair};
use super::keys::{self, PublicKey};
use crate::api::auth::{
    AccountData, AuthApi, ChangePasswordRequest, JwkData, JwksData, LoginRequest, LogoutRequest,
    RefreshRequest, RegisterRequest, TokenData, TokenDataTokenType,
};
use crate::user::domain::{Profile, User, UserStore};

impl<S: AuthStore, U: UserStore> AuthApi for Accounts<S, U> {
    async fn register(&self, body: RegisterRequest) -> Result<AccountData> {
        let RegisterRequest {
            username,
            email,
            password,
            first_name,
            last_name,
        } = body;
        Ok(self
            .sign_up(
                Profile {
                    username,
                    email,
                    first_name,
                    last_name,
                },
                password,
            )
            .await?
            .into())
    }

    async fn login(&self, body: LoginRequest) -> Result<TokenData> {
        Ok(self
            .log_in(&body.username, body.password, &source())
            .await?
            .into())
    }

    async fn refresh(&self, body: RefreshRequest) -> Result<TokenData> {
        Ok(self.renew(&body.refresh_token).await?.into())
    }

    async fn logout(&self, body: LogoutRequest) -> Result<()> {
        Ok(self.log_out(&body.refresh_token).await?)
    }

    async fn change_password(&self, caller: Caller, body: ChangePasswordRequest) -> Result<()> {
        Ok(self
            .replace_password(
                caller.subject(),
                body.current_password,
                body.new_password,
                &source(),
            )
            .await?)
    }

    async fn get_jwks(&self) -> Result<JwksData> {
        key_set(&self.store).await
    }
}

pub async fn key_set(store: &impl AuthStore) -> Result<JwksData> {
    Ok(JwksData {
        keys: keys::published(store)
            .await?
            .into_iter()
            .map(Into::into)
            .collect(),
    })
}

/// Where a guess comes from. One IPv6 subscriber has a whole /64.
fn source() -> String {
    match RequestHead::current().and_then(|request| request.address()) {
        Some(IpAddr::V6(address)) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).to_string(),
        Some(address) => address.to_string(),
        None => "unknown".to_owned(),
    }
}

impl From<User> for AccountData {
    fn from(
        User {
            id,
            profile,
            roles,
            created_at,
            ..
        }: User,
    ) -> Self {
        let Profile {
            username,
            email,
            first_name,
            last_name,
        } = profile;
        Self {
            id,
            username,
            email,
            first_name,
            last_name,
            roles,
            created_at: created_at.into(),
        }
    }
}

impl From<TokenPair> for TokenData {
    fn from(
        TokenPair {
            access_token,
            refresh_token,
        }: TokenPair,
    ) -> Self {
        Self {
            access_token,
            refresh_token,
            token_type: TokenDataTokenType::Bearer,
            expires_in: ACCESS_TOKEN_LIFETIME.num_seconds(),
        }
    }
}

impl From<PublicKey> for JwkData {
    fn from(PublicKey { id, x, y }: PublicKey) -> Self {
        let [kty, crv, alg, r#use] = ["EC", "P-256", "ES256", "sig"].map(String::from);
        Self {
            kid: id,
            kty,
            crv,
            alg,
            r#use,
            x,
            y,
        }
    }
}
