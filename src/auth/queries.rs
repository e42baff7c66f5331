use super::Passwords;
use super::domain::{AccountStore, AuthError, Result, User};

pub async fn user_with_credentials(
    store: &impl AccountStore,
    passwords: &Passwords,
    username: &str,
    password: String,
) -> Result<User> {
    let Some(user) = store.find_by_username(username).await? else {
        // The same work as for a real account, so that the time doesn't tell which usernames exist.
        passwords.hash(password).await?;
        return Err(AuthError::WrongCredentials);
    };
    passwords.matches(password, user.password_hash.clone()).await?.then_some(user).ok_or(AuthError::WrongCredentials)
}
