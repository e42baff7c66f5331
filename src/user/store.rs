use sestina::{convert, mapping};
use sestina_data::{
    Changes, Db, Page, PageRequest, Projection, StoreErrorKind, TextIndex, Transaction, changes,
    name_key, optional, queries,
};
use uuid::Uuid;

use super::domain::{Edit, Profile, Result, Search, Status, User, UserError, UserStore};
use crate::common::ADMIN_ROLE;
use crate::role::domain::Assignment;
use crate::tables::{NewUserRoleRow, NewUserRow, RoleRow, SessionRow, UserRoleRow, UserRow};

#[derive(Clone)]
pub struct SqlUsers {
    db: Db,
    words: TextIndex<UserRow>,
}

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
        let all = self.db.repo::<UserRow>().all();
        let email_key = all
            .name_key_for(UserRow::EMAIL_KEY, &profile.email, None)
            .await?;
        let new = convert!(NewUserRow {
            organization_id: None,
            username_key: key.clone(),
            email_key,
            status: Status::Active,
            password_hash,
            token_epoch: 1,
            ..profile as Profile
        });
        let transaction = self.db.begin().await?;
        let user = match transaction.repo::<UserRow>().insert(new).await {
            // When both are taken, the databases differ in which one they name.
            Err(error) if error.kind() == StoreErrorKind::Unique => {
                transaction.rollback().await?;
                let is_taken = self
                    .db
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
        let transaction = self.db.begin().await?;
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
        let users = self.db.repo::<UserRow>();
        let found = users
            .by_id(id)
            .select::<UserWithRoles>()
            .fetch_one()
            .await?;
        Ok(found.map(Into::into))
    }

    async fn find_by_username(&self, username: &str) -> Result<Option<User>> {
        let users = self.db.repo::<UserRow>();
        match users.fetch_by_username_key(name_key(username)).await {
            // No account has a name that can't be stored.
            Err(error) if error.kind() == StoreErrorKind::Invalid => Ok(None),
            found => Ok(found?.map(Into::into)),
        }
    }

    async fn is_logged_in(&self, session: Uuid) -> Result<bool> {
        let own = self.db.repo::<SessionRow>().by_id(session);
        Ok(own.filter(SessionRow::ENDED.eq(false)).exists().await?)
    }

    async fn search(&self, search: Search, request: &PageRequest) -> Result<Page<User>> {
        let in_status = UserRow::STATUS.eq(optional(search.status));
        let matching = match search.organization_id {
            Some(id) => UserRow::ORGANIZATION_ID.eq(id).and(in_status.unselective()),
            None => in_status,
        };
        let matching = matching.and(self.words.contains_ignore_case(&search.text));

        let users = self.db.repo().filter(matching);
        let sorted = users.sort_field("username", UserRow::USERNAME_KEY);
        let page = sorted.select::<UserWithRoles>().page(request).await?;
        Ok(page.map(Into::into))
    }
}

impl SqlUsers {
    /// Its searches read every row.
    pub fn new(db: &Db) -> Self {
        Self {
            db: db.clone(),
            words: TextIndex::on(UserRow::USERNAME).and(UserRow::EMAIL),
        }
    }

    pub async fn indexed(self) -> sestina_data::Result<Self> {
        let words = self.words.open(&self.db).await?;
        Ok(Self { words, db: self.db })
    }

    /// Changes that may remove an admin take turns, or two admins could each remove the other.
    async fn begin_on_admins(&self) -> Result<Transaction> {
        let transaction = self.db.begin().await?;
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
