use sestina::{convert, mapping};
use sestina_data::{
    Changes, Db, Page, PageRequest, Projection, StoreErrorKind, Transaction, changes, optional,
    queries,
};
use uuid::Uuid;

use super::domain::{Edit, Profile, Result, Search, Status, User, UserError, UserStore};
use crate::common::{ADMIN_ROLE, name_key};
use crate::role::domain::Assignment;
use crate::tables::{NewUserRoleRow, NewUserRow, RoleRow, UserRoleRow, UserRow};

#[derive(Clone)]
pub struct SqlUsers(pub Db);

#[derive(Projection)]
#[projection(from = UserRow)]
struct UserWithRoles {
    #[projection(whole)]
    user: UserRow,
    #[many(UserRow::ID = UserRoleRow::USER_ID, of = UserRoleRow::ROLE)]
    roles: Vec<String>,
}

#[queries(UserRow)]
trait UserQueries {
    async fn fetch_by_username_key(
        &self,
        username_key: String,
    ) -> sestina_data::Result<Option<UserWithRoles>>;
    async fn exists_by_username_key(&self, username_key: &str) -> sestina_data::Result<bool>;
}

impl UserStore for SqlUsers {
    async fn insert(&self, profile: Profile, password_hash: String, role: &str) -> Result<User> {
        let key = name_key(&profile.username);
        let new = convert!(NewUserRow {
            organization_id: None,
            username_key: key.clone(),
            email_key: name_key(&profile.email),
            status: Status::Active,
            password_hash,
            token_epoch: 1,
            ..profile as Profile
        });
        let transaction = self.0.begin().await?;
        let user = match transaction.repo::<UserRow>().insert(new).await {
            // When both are taken, the databases differ in which one they name.
            Err(error) if error.kind() == StoreErrorKind::Unique => {
                transaction.rollback().await?;
                let is_taken = self
                    .0
                    .repo::<UserRow>()
                    .exists_by_username_key(&key)
                    .await?;
                return Err(if is_taken {
                    UserError::UsernameTaken
                } else {
                    UserError::EmailTaken
                });
            }
            inserted => inserted?,
        };
        let link = NewUserRoleRow {
            user_id: user.id,
            role: role.to_owned(),
        };
        let roles = vec![transaction.repo::<UserRoleRow>().insert(link).await?.role];
        transaction.commit().await?;
        Ok(UserWithRoles { user, roles }.into())
    }

    async fn edit(&self, id: Uuid, edit: Edit) -> Result<()> {
        let transaction = self.begin_on_admins().await?;
        let changes = changes!(UserRow { ..edit as Edit });
        match transaction.repo().modify(id, changes).await {
            Err(error) if error.kind() == StoreErrorKind::ForeignKey => {
                return Err(UserError::OrganizationNotFound);
            }
            outcome => outcome?,
        };

        // An account may be blocked because its tokens were stolen. End them, so that they don't
        // work again once it is unblocked.
        if edit.status.is_some_and(|status| status != Status::Active) {
            transaction
                .repo::<UserRow>()
                .by_id(id)
                .increment(UserRow::TOKEN_EPOCH, 1)
                .await?;
        }
        commit_if_an_admin_is_left(transaction).await
    }

    async fn set_role(&self, id: Uuid, role: &str, how: Assignment) -> Result<()> {
        let transaction = self.begin_on_admins().await?;
        let links = transaction.repo::<UserRoleRow>();
        let name = role.to_owned();
        let is_changed = match how {
            Assignment::Grant => {
                links
                    .insert_all_skipping_duplicates([NewUserRoleRow {
                        user_id: id,
                        role: name,
                    }])
                    .await?
                    > 0
            }
            Assignment::Revoke => links.hard_delete((id, name)).await?,
        };
        if is_changed {
            how.record("role", role);
        }
        if how == Assignment::Grant {
            Ok(transaction.commit().await?)
        } else {
            commit_if_an_admin_is_left(transaction).await
        }
    }

    async fn set_password_hash(&self, user: &User, password_hash: String) -> Result<()> {
        let transaction = self.0.begin().await?;
        let unchanged = transaction
            .repo::<UserRow>()
            .by_id(user.id)
            .filter(UserRow::TOKEN_EPOCH.eq(user.token_epoch));
        let changes = Changes::new()
            .set(UserRow::PASSWORD_HASH, password_hash)
            .set(UserRow::TOKEN_EPOCH, user.token_epoch + 1);
        if unchanged.modify(changes).await? == 0 {
            return Err(UserError::TokensEnded);
        }
        Ok(transaction.commit().await?)
    }

    async fn find(&self, id: Uuid) -> Result<Option<User>> {
        let users = self.0.repo::<UserRow>();
        let found = users
            .by_id(id)
            .select::<UserWithRoles>()
            .fetch_one()
            .await?;
        Ok(found.map(Into::into))
    }

    async fn find_by_username(&self, username: &str) -> Result<Option<User>> {
        let users = self.0.repo::<UserRow>();
        match users.fetch_by_username_key(name_key(username)).await {
            // No account has a name that can't be stored.
            Err(error) if error.kind() == StoreErrorKind::Invalid => Ok(None),
            found => Ok(found?.map(Into::into)),
        }
    }

    async fn search(&self, search: Search, request: &PageRequest) -> Result<Page<User>> {
        let in_username = UserRow::USERNAME.contains_ignore_case(&search.text);
        let in_email = UserRow::EMAIL.contains_ignore_case(&search.text);
        let matching = in_username
            .or(in_email)
            .and(UserRow::STATUS.eq(optional(search.status)))
            .and(UserRow::ORGANIZATION_ID.eq(optional(search.organization_id)));

        let users = self.0.repo().filter(matching);
        let sorted = users.sort_field("username", UserRow::USERNAME_KEY);
        let page = sorted.select::<UserWithRoles>().page(request).await?;
        Ok(page.map(Into::into))
    }
}

impl SqlUsers {
    /// Changes that may remove an admin take turns, or two admins could each remove the other.
    async fn begin_on_admins(&self) -> Result<Transaction> {
        let transaction = self.0.begin().await?;
        transaction
            .repo()
            .filter(RoleRow::NAME.eq(ADMIN_ROLE))
            .for_update()
            .fetch_one()
            .await?;
        Ok(transaction)
    }
}

async fn commit_if_an_admin_is_left(transaction: Transaction) -> Result<()> {
    let admins = transaction.repo().filter(UserRoleRow::ROLE.eq(ADMIN_ROLE));
    let is_admin = UserRow::ID.is_among(admins.values(UserRoleRow::USER_ID));
    let is_active = UserRow::STATUS.eq(Status::Active);
    let active_admins = transaction.repo().filter(is_admin.and(is_active));
    if !active_admins.exists().await? {
        return Err(UserError::LastAdmin);
    }
    Ok(transaction.commit().await?)
}

mapping!(|found: UserWithRoles| User {
    profile: convert!(Profile { ..found.user }),
    roles: found.roles,
    ..found.user
});
