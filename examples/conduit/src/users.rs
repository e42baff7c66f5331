use sestina::types::MaybeUndefined;
use sestina::{Caller, Error, Result, StoreError, convert};
use sestina_data::{Db, Repo, changes};
use sestina_identity::{Account, Identity, Users};

use crate::api::conduit::*;
use crate::errors::taken;
use crate::tables::{NewUserRow, UserRow};

/// The id of whoever is logged in.
pub fn id_of(caller: &Caller) -> Result<i64> {
    caller.subject().parse().map_err(|_| Error::invalid_token())
}

pub struct Logins(pub Db);

impl Users for Logins {
    async fn by_login(&self, email: &str) -> Result<Option<Account>> {
        let user = self.0.repo().filter(UserRow::EMAIL.eq(email));
        Ok(user.fetch_one().await?.as_ref().map(account))
    }

    async fn by_subject(&self, subject: &str) -> Result<Option<Account>> {
        let id = subject.parse().map_err(Error::internal)?;
        Ok(self.0.repo().fetch_by_id(id).await?.as_ref().map(account))
    }
}

fn account(user: &UserRow) -> Account {
    let caller = Caller::new(user.id.to_string()).with_username(&user.username);
    // RealWorld's clients keep their token when the password changes.
    Account::new(caller, &user.password_hash).with_token_epoch(0)
}

pub struct Accounts(pub Repo<UserRow>, pub Identity<Logins>);

impl UserApi for Accounts {
    async fn register(&self, body: RegisterRequest) -> Result<User> {
        let password_hash = self.1.hash_new_password(&body.user.password, &[]).await?;
        let new = convert!(
            NewUserRow {
                password_hash,
                bio: None,
                image: None,
                ..body.user as NewUser
            },
            except(password)
        );
        let user = self.0.insert(new).await.map_err(duplicate)?;
        self.with_token(user).await
    }

    async fn login(&self, body: LoginRequest) -> Result<User> {
        let account = self.1.log_in(&body.user.email, &body.user.password).await?;
        self.get_user(account.caller().clone()).await
    }

    async fn get_user(&self, caller: Caller) -> Result<User> {
        let user = self.0.fetch_by_id(id_of(&caller)?).await?;
        self.with_token(user.ok_or_else(Error::invalid_token)?)
            .await
    }

    async fn update_user(&self, caller: Caller, body: UpdateUserRequest) -> Result<User> {
        let edit = body.user;
        let password_hash = match &edit.password {
            Some(password) => Some(self.1.hash_new_password(password, &[]).await?),
            None => None,
        };
        let changes = changes!(
            UserRow {
                password_hash,
                bio: empty_as_null(edit.bio),
                image: empty_as_null(edit.image),
                ..edit as UserEdit
            },
            except(password)
        );
        let user = self.0.modify(id_of(&caller)?, changes).await;
        self.with_token(user.map_err(duplicate)?).await
    }
}

impl Accounts {
    async fn with_token(&self, user: UserRow) -> Result<User> {
        let token = self.1.access_token(&account(&user)).await?;
        Ok(convert!(User { token, ..user }))
    }
}

fn empty_as_null(text: MaybeUndefined<String>) -> MaybeUndefined<String> {
    text.map(|given| given.filter(|text| !text.is_empty()))
}

fn duplicate(error: StoreError) -> Error {
    match error {
        _ if error.is_duplicate_of(UserRow::USERNAME) => taken("username"),
        _ if error.is_duplicate_of(UserRow::EMAIL) => taken("email"),
        other => other.into(),
    }
}
