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
        let profile = Profile {
            username: body.username,
            email: body.email,
            first_name: body.first_name,
            last_name: body.last_name,
        };
        let user = self.sign_up(profile, body.password).await?;
        Ok(user.into())
    }

    async fn login(&self, body: LoginRequest) -> Result<TokenData> {
        let tokens = self
            .log_in(&body.username, body.password, &source())
            .await?;
        Ok(tokens.into())
    }

    async fn refresh(&self, body: RefreshRequest) -> Result<TokenData> {
        Ok(self.renew(&body.refresh_token).await?.into())
    }

    async fn logout(&self, body: LogoutRequest) -> Result<()> {
        Ok(self.log_out(&body.refresh_token).await?)
    }

    async fn change_password(&self, caller: Caller, body: ChangePasswordRequest) -> Result<()> {
        self.replace_password(
            caller.subject(),
            body.current_password,
            body.new_password,
            &source(),
        )
        .await?;
        Ok(())
    }

    async fn get_jwks(&self) -> Result<JwksData> {
        key_set(&self.store).await
    }
}

pub async fn key_set(store: &impl AuthStore) -> Result<JwksData> {
    let published = keys::published(store).await?;
    Ok(JwksData {
        keys: published.into_iter().map(Into::into).collect(),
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
    fn from(user: User) -> Self {
        Self {
            id: user.id,
            username: user.profile.username,
            email: user.profile.email,
            first_name: user.profile.first_name,
            last_name: user.profile.last_name,
            roles: user.roles,
            created_at: user.created_at.into(),
        }
    }
}

impl From<TokenPair> for TokenData {
    fn from(pair: TokenPair) -> Self {
        Self {
            access_token: pair.access_token,
            refresh_token: pair.refresh_token,
            token_type: TokenDataTokenType::Bearer,
            expires_in: ACCESS_TOKEN_LIFETIME.num_seconds(),
        }
    }
}

impl From<PublicKey> for JwkData {
    fn from(key: PublicKey) -> Self {
        Self {
            kid: key.id,
            kty: "EC".to_owned(),
            crv: "P-256".to_owned(),
            alg: "ES256".to_owned(),
            r#use: "sig".to_owned(),
            x: key.x,
            y: key.y,
        }
    }
}
