//! Entitlements for a process that does not run iam.

use sestina::{StoreError, StoreErrorKind};
use uuid::Uuid;

use super::domain::{EntitlementSource, Entitlements};
use crate::api::iam::EntitlementsData;
use crate::api::iam::client::Client;
use crate::messages::catalogs;
use crate::role::domain::Rights;
use crate::user::domain::{Result, UserError};

/// Asks at each call, so that a change takes effect at once.
pub struct FromIam(pub Client);

impl EntitlementSource for FromIam {
    async fn of(&self, user_id: Uuid) -> Result<Entitlements> {
        let EntitlementsData {
            user_id,
            username,
            status,
            organization_id,
            token_epoch,
            roles,
            permissions,
        } = self
            .0
            .get_entitlements(user_id)
            .await
            .map_err(|error| match error.code() {
                "USER_NOT_FOUND" => UserError::NotFound,
                // Even a 401 is about this service, and not about its caller.
                _ => StoreError::new(
                    StoreErrorKind::Unavailable,
                    format!("iam: {}", catalogs().explain(&error)),
                )
                .into(),
            })?;
        let (status, rights) = (status.into(), Rights { roles, permissions });
        Ok(Entitlements {
            user_id,
            username,
            status,
            organization_id,
            token_epoch,
            rights,
        })
    }
}
