use sqlx::{Row, SqlitePool};

use super::domain::{AccountStore, AuthError, Profile, Result, SigningKey, User};
use crate::common::{name_key, now};
use crate::database;

pub struct SqlAccounts(pub SqlitePool);

impl AccountStore for SqlAccounts {
    async fn insert(&self, user: &User) -> Result<()> {
        let Profile { username, email, first_name, last_name } = &user.profile;
        let mut transaction = self.0.begin_with("BEGIN IMMEDIATE").await?;
        let inserted = sqlx::query(
            "INSERT INTO users (id, username, username_key, email, email_key, password_hash, first_name, last_name, created_at)
             VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (username_key) DO NOTHING",
        )
        .bind(user.id)
        .bind(username)
        .bind(name_key(username))
        .bind(email)
        .bind(name_key(email))
        .bind(&user.password_hash)
        .bind(first_name)
        .bind(last_name)
        .bind(user.created_at)
        .execute(&mut *transaction)
        .await;
        match inserted {
            Ok(done) if done.rows_affected() == 0 => return Err(AuthError::UsernameTaken),
            Err(error) if database::is_duplicate(&error) => return Err(AuthError::EmailTaken),
            other => other?,
        };
        for role in &user.roles {
            let insert = sqlx::query("INSERT INTO user_roles (user_id, role) VALUES (?, ?)");
            insert.bind(user.id).bind(role).execute(&mut *transaction).await?;
        }
        Ok(transaction.commit().await?)
    }

    async fn find_by_username(&self, username: &str) -> Result<Option<User>> {
        let select = sqlx::query("SELECT * FROM users WHERE username_key = ?").bind(name_key(username));
        let Some(row) = select.fetch_optional(&self.0).await? else { return Ok(None) };
        let id = row.try_get("id")?;
        let roles = sqlx::query_scalar("SELECT role FROM user_roles WHERE user_id = ? ORDER BY role").bind(id);
        Ok(Some(User {
            id,
            profile: Profile {
                username: row.try_get("username")?,
                email: row.try_get("email")?,
                first_name: row.try_get("first_name")?,
                last_name: row.try_get("last_name")?,
            },
            password_hash: row.try_get("password_hash")?,
            created_at: row.try_get("created_at")?,
            roles: roles.fetch_all(&self.0).await?,
        }))
    }

    async fn keep_first_key(&self, fresh: SigningKey) -> Result<SigningKey> {
        sqlx::query("INSERT INTO signing_keys (id, private_key, created_at) SELECT ?, ?, ? WHERE NOT EXISTS (SELECT 1 FROM signing_keys)")
            .bind(fresh.id)
            .bind(fresh.private_key)
            .bind(now())
            .execute(&self.0)
            .await?;
        let (id, private_key) = sqlx::query_as("SELECT id, private_key FROM signing_keys").fetch_one(&self.0).await?;
        Ok(SigningKey { id, private_key })
    }
}

impl From<sqlx::Error> for AuthError {
    fn from(error: sqlx::Error) -> Self {
        Self::Fault(error.into())
    }
}
