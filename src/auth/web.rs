use std::sync::Arc;

use sestina::{Error, Result};

use super::domain::{AccountStore, AuthError, Profile, User};
use super::tokens::{LIFETIME_SECONDS, PublicKey};
use super::{Passwords, Tokens, commands, queries};
use crate::api::auth::{
    AuthApi, JwkData, JwksData, LoginRequest, RegisterRequest, TokenData, TokenDataTokenType, UserData,
};

pub struct Accounts<S> {
    pub store: S,
    pub passwords: Passwords,
    pub tokens: Arc<Tokens>,
}

impl<S: AccountStore> AuthApi for Accounts<S> {
    async fn register(&self, body: RegisterRequest) -> Result<UserData> {
        let RegisterRequest { username, email, password, first_name, last_name } = body;
        let profile = Profile { username, email, first_name, last_name };
        Ok(commands::register(&self.store, &self.passwords, profile, password).await?.into())
    }

    async fn login(&self, body: LoginRequest) -> Result<TokenData> {
        let user = queries::user_with_credentials(&self.store, &self.passwords, &body.username, body.password).await?;
        Ok(TokenData {
            access_token: self.tokens.issue(&user).map_err(Error::internal)?,
            token_type: TokenDataTokenType::Bearer,
            expires_in: LIFETIME_SECONDS,
        })
    }

    async fn get_jwks(&self) -> Result<JwksData> {
        Ok(JwksData { keys: vec![(&self.tokens.public_key).into()] })
    }
}

impl From<User> for UserData {
    fn from(User { id, profile, roles, created_at, .. }: User) -> Self {
        let Profile { username, email, first_name, last_name } = profile;
        Self { id, username, email, first_name, last_name, roles, created_at: created_at.into() }
    }
}

impl From<&PublicKey> for JwkData {
    fn from(key: &PublicKey) -> Self {
        let [kty, crv, alg, r#use] = ["EC", "P-256", "ES256", "sig"].map(String::from);
        Self { kid: key.id.clone(), kty, crv, alg, r#use, x: key.x.clone(), y: key.y.clone() }
    }
}

impl From<AuthError> for Error {
    fn from(error: AuthError) -> Self {
        let message = error.to_string();
        match error {
            AuthError::UsernameTaken => Self::bad_request("USERNAME_EXISTS", message),
            AuthError::EmailTaken => Self::bad_request("EMAIL_EXISTS", message),
            AuthError::WeakPassword => Self::bad_request("PASSWORD_WEAK", message),
            AuthError::WrongCredentials => Self::unauthorized("INVALID_CREDENTIALS", message),
            AuthError::Store(error) => error.into(),
            AuthError::Fault(fault) => Self::internal(fault),
        }
    }
}
