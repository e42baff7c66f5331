//! How the shop's users look to `sestina-identity`.

use sestina::{Caller, Message, Result};
use sestina_identity::{Account, IdentityOptions, Users};

use crate::user::domain::{Status, User, UserStore};

/// The issuer and the audience of its tokens.
pub const ISSUER: &str = "sestina-shop";

pub fn options() -> IdentityOptions {
    IdentityOptions::new(ISSUER)
        .refresh_prefix("shop_refresh_")
        .declared_tables()
}

/// The keys of the messages for accounts that are not active.
pub const INACTIVE: &str = "ACCOUNT_INACTIVE";
pub const BLOCKED: &str = "ACCOUNT_BLOCKED";

pub struct Logins<U>(pub U);

impl<U: UserStore> Users for Logins<U> {
    async fn by_login(&self, username: &str) -> Result<Option<Account>> {
        Ok(self.0.find_by_username(username).await?.map(account))
    }

    async fn by_subject(&self, subject: &str) -> Result<Option<Account>> {
        match subject.parse() {
            Ok(id) => Ok(self.0.find(id).await?.map(account)),
            Err(_) => Ok(None),
        }
    }
}

fn account(user: User) -> Account {
    let caller = Caller::new(user.id)
        .with_username(user.profile.username)
        .with_roles(user.roles);
    let account = Account::new(caller, user.password_hash)
        .with_token_epoch(user.token_epoch)
        .with_claim("org_id", user.organization_id.map(String::from));
    let code = match user.status {
        Status::Active => return account,
        Status::Inactive => INACTIVE,
        Status::Blocked => BLOCKED,
    };
    account.disabled(code, Message::new(code))
}
