//! Entitlements for a process that does not run iam.

use sestina::{StoreError, StoreErrorKind, convert};
use uuid::Uuid;

use super::domain::{EntitlementSource, Entitlements};
use crate::api::iam::GetEntitlementsParams;
use crate::api::iam::client::Client;
use crate::messages::catalogs;
use crate::role::domain::Rights;
use crate::user::domain::{Result, UserError};

/// Asks at each call.
pub struct FromIam(pub Client);

impl EntitlementSource for FromIam {
    async fn of(&self, user_id: Uuid, session: Option<Uuid>) -> Result<Entitlements> {
        let params = GetEntitlementsParams { session };
        let data = self
            .0
            .get_entitlements(user_id, params)
            .await
            .map_err(user_error)?;
        let rights = Rights {
            roles: data.roles,
            permissions: data.permissions,
        };
        Ok(convert!(Entitlements { rights, ..data }))
    }
}

fn user_error(error: sestina::Error) -> UserError {
    if error.code() == "USER_NOT_FOUND" {
        return UserError::NotFound;
    }
    // Even a 401 is about this service, and not about its caller.
    let cause = format!("iam: {}", catalogs().explain(&error));
    StoreError::new(StoreErrorKind::Unavailable, cause).into()
}
