use sestina::StoreErrorKind;
use sestina_data::{Db, Projection, queries};

use super::domain::{AccountStore, AuthError, Fault, Profile, Result, SigningKey, User};
use crate::common::name_key;
use crate::tables::{NewSigningKeyRow, NewUserRoleRow, NewUserRow, SigningKeyRow, UserRoleRow, UserRow};

pub struct SqlAccounts(pub Db);

#[derive(Projection)]
#[projection(from = UserRow)]
struct Account {
    #[projection(whole)]
    user: UserRow,
    #[many(UserRow::ID = UserRoleRow::USER_ID)]
    roles: Vec<UserRoleRow>,
}

#[queries(UserRow)]
trait UserQueries {
    async fn fetch_by_username_key(&self, username_key: String) -> sestina_data::Result<Option<Account>>;
    async fn exists_by_username_key(&self, username_key: &str) -> sestina_data::Result<bool>;
}

impl AccountStore for SqlAccounts {
    async fn insert(&self, profile: Profile, password_hash: String, role: &str) -> Result<User> {
        let Profile { username, email, first_name, last_name } = profile;
        let (key, email_key) = (name_key(&username), name_key(&email));
        let new =
            NewUserRow { username, username_key: key.clone(), email, email_key, password_hash, first_name, last_name };
        let transaction = self.0.begin().await?;
        let user = match transaction.repo::<UserRow>().insert(new).await {
            // When both are taken, the databases differ in which one they name.
            Err(error) if error.kind() == StoreErrorKind::Unique => {
                transaction.rollback().await?;
                let is_taken = self.0.repo::<UserRow>().exists_by_username_key(&key).await?;
                return Err(if is_taken { AuthError::UsernameTaken } else { AuthError::EmailTaken });
            }
            inserted => inserted?,
        };
        let role = NewUserRoleRow { user_id: user.id, role: role.to_owned() };
        let roles = vec![transaction.repo::<UserRoleRow>().insert(role).await?];
        transaction.commit().await?;
        Ok(Account { user, roles }.into())
    }

    async fn find_by_username(&self, username: &str) -> Result<Option<User>> {
        Ok(self.0.repo::<UserRow>().fetch_by_username_key(name_key(username)).await?.map(Into::into))
    }

    async fn keep_first_key(&self, SigningKey { id, private_key }: SigningKey) -> Result<SigningKey> {
        let keys = self.0.repo::<SigningKeyRow>();
        keys.insert_all_skipping_duplicates([(id, NewSigningKeyRow { generation: 1, private_key })]).await?;
        let first = keys.filter(SigningKeyRow::GENERATION.eq(1)).fetch_one().await?;
        let SigningKeyRow { id, private_key, .. } = first.ok_or_else(|| Fault::broken("the signing key is gone"))?;
        Ok(SigningKey { id, private_key })
    }
}

impl From<Account> for User {
    fn from(Account { user, roles }: Account) -> Self {
        let UserRow { id, username, email, first_name, last_name, password_hash, created_at, .. } = user;
        let roles = roles.into_iter().map(|row| row.role).collect();
        Self { id, profile: Profile { username, email, first_name, last_name }, password_hash, roles, created_at }
    }
}
