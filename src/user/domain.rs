//! `User` has no `Debug`, so that its hash can't reach a log.

use chrono::{DateTime, Utc};
use sestina::{ErrorCode, Fields, Page, PageRequest, StoreError};
use sestina_data::ColumnType;
use uuid::Uuid;

use crate::common::GrantError;
use crate::role::domain::{Assignment, RoleError};

#[derive(Fields)]
pub struct User {
    pub id: Uuid,
    pub profile: Profile,
    pub status: Status,
    pub organization_id: Option<Uuid>,
    /// Only those that are assigned directly.
    pub roles: Vec<String>,
    pub password_hash: String,
    pub token_epoch: i64,
    pub created_at: DateTime<Utc>,
}

#[derive(Fields)]
pub struct Profile {
    pub username: String,
    pub email: String,
    pub first_name: String,
    pub last_name: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ColumnType, Fields)]
pub enum Status {
    Active,
    Inactive,
    Blocked,
}

/// What is `None` stays as it is.
#[derive(Fields)]
pub struct Edit {
    pub status: Option<Status>,
    pub organization_id: Option<Option<Uuid>>,
}

pub struct Search {
    pub text: Option<String>,
    pub status: Option<Status>,
    pub organization_id: Option<Uuid>,
}

#[derive(Debug, ErrorCode)]
pub enum UserError {
    #[code(404, "USER_NOT_FOUND", store = NotFound)]
    NotFound,
    #[code(400, "USERNAME_EXISTS")]
    UsernameTaken,
    #[code(400, "EMAIL_EXISTS")]
    EmailTaken,
    #[code(400, "ORGANIZATION_NOT_FOUND")]
    OrganizationNotFound,
    #[code(409, "LAST_ADMIN")]
    LastAdmin,
    #[code(401, "UNAUTHORIZED", key = "invalid-token")]
    TokensEnded,
    #[code(from)]
    Grant(GrantError),
    #[code(from)]
    Role(RoleError),
    #[code(from)]
    Store(StoreError),
}

pub type Result<T> = std::result::Result<T, UserError>;

/// `edit` and `set_role` refuse to leave no active admin, in the transaction that would.
pub trait UserStore: Send + Sync + 'static {
    fn insert(
        &self,
        profile: Profile,
        password_hash: String,
        role: &str,
    ) -> impl Future<Output = Result<User>> + Send;
    fn edit(&self, id: Uuid, edit: Edit) -> impl Future<Output = Result<()>> + Send;
    fn set_role(
        &self,
        id: Uuid,
        role: &str,
        how: Assignment,
    ) -> impl Future<Output = Result<()>> + Send;
    /// Starts a new epoch of tokens too.
    fn set_password_hash(
        &self,
        user: &User,
        password_hash: String,
    ) -> impl Future<Output = Result<()>> + Send;
    fn find(&self, id: Uuid) -> impl Future<Output = Result<Option<User>>> + Send;
    /// In any letter case.
    fn find_by_username(&self, username: &str)
    -> impl Future<Output = Result<Option<User>>> + Send;
    /// Whether that login has not ended.
    fn is_logged_in(&self, session: Uuid) -> impl Future<Output = Result<bool>> + Send;
    fn search(
        &self,
        search: Search,
        request: &PageRequest,
    ) -> impl Future<Output = Result<Page<User>>> + Send;
}
