use super::domain::{
    ADMIN_ROLE, ADMIN_USERNAME, AccountStore, AuthError, Profile, Result, SHOPPER_ROLE, SigningKey, User,
    check_strength,
};
use super::{Passwords, passwords, tokens};

pub async fn register(
    store: &impl AccountStore,
    passwords: &Passwords,
    profile: Profile,
    password: String,
) -> Result<User> {
    create(store, passwords, profile, password, SHOPPER_ROLE).await
}

/// Makes the user `admin` unless there is one. Returns its password if it had to be made up.
pub async fn ensure_admin(
    store: &impl AccountStore,
    passwords: &Passwords,
    chosen: Option<&str>,
) -> Result<Option<String>> {
    if store.find_by_username(ADMIN_USERNAME).await?.is_some() {
        return Ok(None);
    }
    let password = chosen.map_or_else(passwords::random, |chosen| Ok(chosen.to_owned()))?;
    let profile = Profile {
        username: ADMIN_USERNAME.to_owned(),
        email: "admin@shop.invalid".to_owned(),
        first_name: "Shop".to_owned(),
        last_name: "Administrator".to_owned(),
    };
    match create(store, passwords, profile, password.clone(), ADMIN_ROLE).await {
        Ok(_) => Ok(chosen.is_none().then_some(password)),
        // Another instance that started at the same time made it first.
        Err(AuthError::UsernameTaken) => Ok(None),
        Err(error) => Err(error),
    }
}

/// The key that was made on the first start.
pub async fn signing_key(store: &impl AccountStore) -> Result<SigningKey> {
    store.keep_first_key(tokens::new_key()?).await
}

async fn create(
    store: &impl AccountStore,
    passwords: &Passwords,
    profile: Profile,
    password: String,
    role: &str,
) -> Result<User> {
    check_strength(&password)?;
    store.insert(profile, passwords.hash(password).await?, role).await
}
