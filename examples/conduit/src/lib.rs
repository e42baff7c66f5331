//! RealWorld's Conduit: users, articles, comments and favorites.

mod articles;
mod comments;
mod errors;
mod profiles;
mod users;
pub mod api {
    sestina::include_contracts!();
}
pub mod tables {
    sestina_data::include_tables!();
}

use std::time::Duration;

use sestina::{App, StartError};
use sestina_data::{AuditLog, Db};
use sestina_identity::{IdentityOptions, PasswordPolicy};

pub async fn app(db: &Db) -> Result<App, StartError> {
    // RealWorld's clients have no refresh, and its tests choose simple passwords.
    let identity = IdentityOptions::new("conduit")
        .token_lifetime(Duration::from_secs(24 * 3600))
        .password_policy(PasswordPolicy::new().allow_guessable())
        .open(db, users::Logins(db.clone()))
        .await?;
    let service = api::conduit::service()
        .user(users::Accounts(db.repo(), identity.clone()))
        .profile(profiles::Profiles(db.clone()))
        .article(articles::Articles(db.clone()))
        .comment(comments::Comments(db.clone()));
    Ok(App::new("conduit", "2.0.0")
        .mount("/api", service)
        .authenticator(identity)
        .audit(AuditLog::open(db).await?)
        .messages(errors::messages())
        .error_format(errors::BySubject))
}
