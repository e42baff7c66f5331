use sestina::convert;
use uuid::Uuid;

use super::domain::{EntitlementSource, Entitlements};
use crate::common::role_name;
use crate::permission::domain::PermissionStore;
use crate::role::domain::{Rights, RoleStore};
use crate::user::domain::{Result, Status, UserError, UserStore};
use crate::{role, user};

/// Reads the stores at each call.
#[derive(Clone)]
pub struct FromStores<U, R, P> {
    pub users: U,
    pub roles: R,
    pub permissions: P,
}

impl<U: UserStore, R: RoleStore, P: PermissionStore> EntitlementSource for FromStores<U, R, P> {
    async fn of(&self, user_id: Uuid, session: Option<Uuid>) -> Result<Entitlements> {
        if let Some(session) = session
            && !user::queries::is_logged_in(&self.users, session).await?
        {
            return Err(UserError::NotFound);
        }
        let user = user::queries::get(&self.users, user_id).await?;
        let rights = match user.status {
            Status::Active => {
                role::queries::rights_of(&self.roles, &self.permissions, &user.roles).await?
            }
            Status::Inactive | Status::Blocked => Rights::default(),
        };
        Ok(convert!(Entitlements {
            user_id,
            username: user.profile.username,
            rights,
            ..user
        }))
    }
}

pub async fn holds(
    source: &impl EntitlementSource,
    user_id: Uuid,
    role: Option<&str>,
    permission: Option<&str>,
) -> Result<bool> {
    let Rights { roles, permissions } = source.of(user_id, None).await?.rights;
    Ok(role.is_none_or(|role| roles.contains(&role_name(role)))
        && permission.is_none_or(|permission| permissions.iter().any(|held| held == permission)))
}
