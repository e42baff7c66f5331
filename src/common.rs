//! The rules that several slices share.

use sestina::{Caller, ErrorCode};
use uuid::Uuid;

/// Holds every permission, and every role but [`INTERNAL_ROLE`].
pub const ADMIN_ROLE: &str = "ROLE_ADMIN";
/// Every account starts with it.
pub const SHOPPER_ROLE: &str = "ROLE_USER";
/// For services. No account can have it.
pub const INTERNAL_ROLE: &str = "ROLE_INTERNAL";

/// Nobody can give, or take away, what they don't hold.
#[derive(Debug, ErrorCode)]
pub enum GrantError {
    #[code(403, "FORBIDDEN", key = "grant-not-held")]
    NotHeld { name: String },
}

pub fn require_role(granter: &Caller, role: &str) -> Result<(), GrantError> {
    let is_held = granter.has_role(role) || granter.has_role(ADMIN_ROLE);
    require(is_held && role != INTERNAL_ROLE, role)
}

pub fn require_permission(granter: &Caller, permission: &str) -> Result<(), GrantError> {
    let is_held = granter.has_permission(permission) || granter.has_role(ADMIN_ROLE);
    require(is_held, permission)
}

/// A membership opens an organization's data, so it is granted as a right is.
pub fn require_membership(granter: &Caller, organization: &str) -> Result<(), GrantError> {
    let is_held = granter.tenant() == Some(organization) || granter.has_role(ADMIN_ROLE);
    require(is_held, organization)
}

pub fn organization_of(caller: &Caller) -> Option<Uuid> {
    caller.tenant()?.parse().ok()
}

fn require(is_held: bool, name: &str) -> Result<(), GrantError> {
    if is_held {
        return Ok(());
    }
    Err(GrantError::NotHeld {
        name: name.to_owned(),
    })
}

/// `editor` and `ROLE_EDITOR` name one role.
pub fn role_name(given: &str) -> String {
    let name = given.to_ascii_uppercase();
    format!("ROLE_{}", name.trim_start_matches("ROLE_"))
}
