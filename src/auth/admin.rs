//! The user `admin`, which whoever runs the program can always get back, as they can any other.

use sestina::Result;
use sestina_identity::Passwords;
use uuid::Uuid;

use super::commands::Accounts;
use crate::common::ADMIN_ROLE;
use crate::user;
use crate::user::domain::{Profile, UserError, UserStore};

const USERNAME: &str = "admin";

/// Makes the user unless there is one. Returns its password if it had to be made up.
pub async fn ensure(
    accounts: &Accounts<impl UserStore>,
    chosen: Option<&str>,
) -> Result<Option<String>> {
    let existing = user::queries::by_username(&accounts.users, USERNAME).await?;
    if existing.is_some() {
        return Ok(None);
    }

    let (hash, made_up) = new_password(accounts, chosen).await?;
    match user::commands::create(&accounts.users, profile(), hash, ADMIN_ROLE).await {
        Ok(_) => Ok(made_up),
        // Another instance that started at the same time made it first.
        Err(UserError::UsernameTaken) => Ok(None),
        Err(error) => Err(error.into()),
    }
}

/// Gives it a new password, and makes it an active admin again. Returns its id, and the password if
/// it was made up.
pub async fn reset(
    accounts: &Accounts<impl UserStore>,
    chosen: Option<&str>,
) -> Result<(Uuid, Option<String>)> {
    let admin = user::queries::by_username(&accounts.users, USERNAME)
        .await?
        .ok_or(UserError::NotFound)?;
    let password = chosen.map_or_else(Passwords::random, |chosen| Ok(chosen.to_owned()))?;
    accounts.reset_password_of(&admin, &password).await?;
    user::commands::reinstate_admin(&accounts.users, admin.id).await?;
    Ok((admin.id, chosen.is_none().then_some(password)))
}

/// Returns the user's id, and the password that was made up.
pub async fn reset_any(
    accounts: &Accounts<impl UserStore>,
    username: &str,
) -> Result<(Uuid, String)> {
    let user = user::queries::by_username(&accounts.users, username).await?;
    let user = user.ok_or(UserError::NotFound)?;
    let password = Passwords::random()?;
    accounts.reset_password_of(&user, &password).await?;
    Ok((user.id, password))
}

/// Its hash, and itself if it was made up.
async fn new_password(
    accounts: &Accounts<impl UserStore>,
    chosen: Option<&str>,
) -> Result<(String, Option<String>)> {
    let password = match chosen {
        Some(chosen) => chosen.to_owned(),
        None => Passwords::random()?,
    };
    let hash = accounts.hash(&password, &profile()).await?;
    let made_up = chosen.is_none().then_some(password);
    Ok((hash, made_up))
}

fn profile() -> Profile {
    Profile {
        username: USERNAME.to_owned(),
        email: "admin@shop.invalid".to_owned(),
        first_name: "Shop".to_owned(),
        last_name: "Administrator".to_owned(),
    }
}
