use sestina::{Caller, Error, Result, convert, mapping};
use sestina_identity::Tokens;
use uuid::Uuid;

use super::commands::Accounts;
use crate::api::auth::{
    AccountData, AuthApi, ChangePasswordRequest, JwksData, LoginRequest, LogoutRequest,
    RefreshRequest, RegisterRequest, ResetPasswordRequest, TokenData, TokenDataTokenType,
};
use crate::user;
use crate::user::domain::{Profile, User, UserStore};

impl<U: UserStore> AuthApi for Accounts<U> {
    async fn register(&self, body: RegisterRequest) -> Result<AccountData> {
        let profile = convert!(
            Profile {
                ..body as RegisterRequest
            },
            except(password)
        );
        Ok(self.sign_up(profile, &body.password).await?.into())
    }

    async fn login(&self, body: LoginRequest) -> Result<TokenData> {
        let account = self.identity.log_in(&body.username, &body.password).await?;
        Ok(self.identity.start_session(&account).await?.into())
    }

    async fn refresh(&self, body: RefreshRequest) -> Result<TokenData> {
        Ok(self.identity.refresh(&body.refresh_token).await?.into())
    }

    async fn logout(&self, body: LogoutRequest) -> Result<()> {
        self.identity.log_out(&body.refresh_token).await
    }

    async fn change_password(&self, caller: Caller, body: ChangePasswordRequest) -> Result<()> {
        self.replace_password(&caller, &body.current_password, &body.new_password)
            .await
    }

    async fn reset_password(&self, _: Caller, id: Uuid, body: ResetPasswordRequest) -> Result<()> {
        let user = user::queries::get(&self.users, id).await?;
        self.reset_password_of(&user, &body.new_password).await
    }

    async fn get_jwks(&self) -> Result<JwksData> {
        let key_set = self.identity.keys().key_set().await?;
        serde_json::from_value(key_set).map_err(Error::internal)
    }
}

mapping!(|user: User| AccountData {
    ..(user.profile as Profile, user)
});
mapping!(|tokens: Tokens| TokenData {
    token_type: TokenDataTokenType::Bearer,
    ..tokens
});
