use sestina::Caller;
use uuid::Uuid;

use super::domain::{Edit, Profile, Result, Status, User, UserStore};
use super::queries;
use crate::common::{ADMIN_ROLE, require_membership, require_role, role_name};
use crate::role;
use crate::role::domain::{Assignment, RoleStore};

pub async fn create(
    store: &impl UserStore,
    profile: Profile,
    password_hash: String,
    role: &str,
) -> Result<User> {
    store.insert(profile, password_hash, role).await
}

/// Blocking takes a user's roles and membership away and unblocking gives them back, so the caller
/// must hold each.
pub async fn edit(store: &impl UserStore, caller: &Caller, id: Uuid, edit: Edit) -> Result<User> {
    let user = queries::get(store, id).await?;
    for role in &user.roles {
        require_role(caller, role)?;
    }
    let old_and_new = [user.organization_id, edit.organization_id.flatten()];
    for organization in old_and_new.into_iter().flatten() {
        require_membership(caller, &organization.to_string())?;
    }

    store.edit(id, edit).await?;
    queries::get(store, id).await
}

pub async fn set_role(
    store: &impl UserStore,
    roles: &impl RoleStore,
    caller: &Caller,
    id: Uuid,
    role: &str,
    how: Assignment,
) -> Result<()> {
    let role = role_name(role);
    let user = queries::get(store, id).await?;
    role::queries::require(roles, &role).await?;
    require_role(caller, &role)?;
    if let Some(organization) = user.organization_id {
        require_membership(caller, &organization.to_string())?;
    }
    store.set_role(id, &role, how).await
}

/// Fails if the user's tokens were ended since `user` was read, as by another change of password.
pub async fn set_password_hash(
    store: &impl UserStore,
    user: &User,
    password_hash: String,
) -> Result<()> {
    store.set_password_hash(user, password_hash).await
}

/// For whoever can run the program, and so needs no caller.
pub async fn reinstate_admin(store: &impl UserStore, id: Uuid) -> Result<()> {
    store.set_role(id, ADMIN_ROLE, Assignment::Grant).await?;
    store
        .edit(
            id,
            Edit {
                status: Some(Status::Active),
                organization_id: None,
            },
        )
        .await
}
