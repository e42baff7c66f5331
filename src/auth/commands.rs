use chrono::Utc;
use sestina::Audit;

use super::domain::{
    AuthError, AuthStore, Result, SESSION_LIFETIME, Session, TokenPair, check_strength,
};
use super::throttle::Attempt;
use super::{Passwords, keys, tokens};
use crate::common::SHOPPER_ROLE;
use crate::user;
use crate::user::domain::{Profile, Status, User, UserStore};

/// What the commands of this slice work with.
pub struct Accounts<S, U> {
    pub store: S,
    pub users: U,
    pub passwords: Passwords,
}

impl<S: AuthStore, U: UserStore> Accounts<S, U> {
    pub async fn sign_up(&self, profile: Profile, password: String) -> Result<User> {
        check_strength(&password, &profile)?;
        let password_hash = self.passwords.hash(password).await?;
        Ok(user::commands::create(&self.users, profile, password_hash, SHOPPER_ROLE).await?)
    }

    /// An account's status is told only to someone who gave its password.
    pub async fn log_in(
        &self,
        username: &str,
        password: String,
        source: &str,
    ) -> Result<TokenPair> {
        let user = self.authenticate(username, password, source).await?;
        match user.status {
            Status::Active => {}
            Status::Inactive => return Err(AuthError::Inactive),
            Status::Blocked => return Err(AuthError::Blocked),
        }
        let pair = self.pair_for(&user, tokens::new_refresh_token()?).await?;
        let session = Session {
            user_id: user.id,
            token_epoch: user.token_epoch,
            expires_at: Utc::now() + SESSION_LIFETIME,
        };
        self.store
            .start_session(session, tokens::hash(&pair.refresh_token))
            .await?;
        Ok(pair)
    }

    pub async fn renew(&self, refresh_token: &str) -> Result<TokenPair> {
        let token_hash = tokens::hash(refresh_token);
        let found = self.store.find_session(token_hash.clone()).await?;
        let session = found.ok_or(AuthError::InvalidToken)?;
        let user = user::queries::get(&self.users, session.user_id).await?;
        name_in_audit(&user);

        let next = tokens::new_refresh_token()?;
        let rotated = self.store.rotate(token_hash, tokens::hash(&next)).await?;
        let session = rotated.ok_or(AuthError::InvalidToken)?;
        if session.expires_at <= Utc::now() {
            return Err(AuthError::ExpiredToken);
        }
        if user.status != Status::Active || user.token_epoch != session.token_epoch {
            return Err(AuthError::InvalidToken);
        }

        self.pair_for(&user, next).await
    }

    pub async fn log_out(&self, refresh_token: &str) -> Result<()> {
        let Some(session) = self.store.find_session(tokens::hash(refresh_token)).await? else {
            return Ok(());
        };
        name_in_audit(&user::queries::get(&self.users, session.user_id).await?);
        self.store.end_session(tokens::hash(refresh_token)).await
    }

    /// Every token of the account stops working.
    pub async fn replace_password(
        &self,
        subject: &str,
        current: String,
        new: String,
        source: &str,
    ) -> Result<()> {
        let user = user::queries::by_subject(&self.users, subject).await?;
        self.authenticate(&user.profile.username, current, source)
            .await?;
        check_strength(&new, &user.profile)?;

        let password_hash = self.passwords.hash(new).await?;
        Ok(user::commands::set_password_hash(&self.users, &user, password_hash).await?)
    }

    async fn authenticate(&self, username: &str, password: String, source: &str) -> Result<User> {
        let user = user::queries::by_username(&self.users, username).await?;
        user.iter().for_each(name_in_audit);
        let attempt = Attempt::new(&self.store, username, source);
        attempt.check().await?;
        let is_right = match &user {
            Some(user) => {
                self.passwords
                    .matches(password, user.password_hash.clone())
                    .await?
            }
            // The same work as for a real account, so that the time doesn't tell which usernames
            // exist.
            None => self.passwords.hash(password).await.map(|_| false)?,
        };
        attempt.settle(is_right).await?;
        user.filter(|_| is_right).ok_or(AuthError::WrongCredentials)
    }

    async fn pair_for(&self, user: &User, refresh_token: String) -> Result<TokenPair> {
        Ok(TokenPair {
            access_token: tokens::new_access_token(user, &keys::current(&self.store).await?)?,
            refresh_token,
        })
    }
}

pub async fn prune(store: &impl AuthStore) -> Result<()> {
    store.delete_expired_sessions().await?;
    store.delete_expired_failures().await
}

fn name_in_audit(user: &User) {
    Audit::actor(user.id, &user.profile.username);
    Audit::resource(user.id);
}
