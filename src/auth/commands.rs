use sestina::{Caller, Result};
use sestina_identity::Identity;

use super::domain::Logins;
use crate::common::SHOPPER_ROLE;
use crate::user;
use crate::user::domain::{Profile, User, UserStore};

/// What the commands of this slice work with.
pub struct Accounts<U> {
    pub identity: Identity<Logins<U>>,
    pub users: U,
}

impl<U: UserStore> Accounts<U> {
    pub async fn sign_up(&self, profile: Profile, password: &str) -> Result<User> {
        let password_hash = self.hash(password, &profile).await?;
        Ok(user::commands::create(&self.users, profile, password_hash, SHOPPER_ROLE).await?)
    }

    /// Every token of the account stops working.
    pub async fn replace_password(&self, caller: &Caller, current: &str, new: &str) -> Result<()> {
        let user = user::queries::by_subject(&self.users, caller.subject()).await?;
        self.identity.confirm_password(caller, current).await?;

        let password_hash = self.hash(new, &user.profile).await?;
        Ok(user::commands::set_password_hash(&self.users, &user, password_hash).await?)
    }

    /// For one who has forgotten theirs. Every token of the account stops working.
    pub async fn reset_password_of(&self, user: &User, new: &str) -> Result<()> {
        let password_hash = self.hash(new, &user.profile).await?;
        user::commands::set_password_hash(&self.users, user, password_hash).await?;
        self.identity.lift_throttle(&user.id.to_string()).await
    }

    pub async fn hash(&self, password: &str, owner: &Profile) -> Result<String> {
        let names = [owner.username.as_str(), &owner.email];
        self.identity.hash_new_password(password, &names).await
    }
}
