use sestina::{ErrorCode, Fields};
use uuid::Uuid;

use crate::role::domain::Rights;
use crate::user::domain::{Result, Status};

/// What a user may do right now. One who is not active has no rights.
#[derive(Fields)]
pub struct Entitlements {
    pub user_id: Uuid,
    pub username: String,
    pub status: Status,
    pub organization_id: Option<Uuid>,
    pub token_epoch: i64,
    pub rights: Rights,
}

#[derive(Debug, ErrorCode)]
pub enum CheckError {
    #[code(403, "FORBIDDEN", key = "check-of-another-user")]
    OfAnotherUser,
    #[code(400, "USER_NOT_FOUND")]
    UserNotFound,
}

pub trait EntitlementSource: Send + Sync + 'static {
    /// If `session` is given and has ended, the user is not found.
    fn of(
        &self,
        user_id: Uuid,
        session: Option<Uuid>,
    ) -> impl Future<Output = Result<Entitlements>> + Send;
}
