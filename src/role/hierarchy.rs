//! Walks the roles that include each other, one level at a time. A recursive query would be one
//! statement, but PostgreSQL plans that for large tables until someone has analyzed them.

use sestina_data::{Db, Record, Result, optional};
use uuid::Uuid;

use super::domain::Rights;
use crate::tables::{RoleInclusionRow, UserRoleRow, UserRow};

const GRANTS: &str = "
    SELECT included AS name, TRUE AS is_role FROM role_inclusions WHERE role IN ({roles})
    UNION ALL SELECT permission, FALSE FROM role_permissions WHERE role IN ({roles})";

#[derive(Record)]
struct Grant {
    name: String,
    is_role: bool,
}

/// These roles, those that they include, and the permissions of all of them.
pub async fn rights(db: &Db, roles: &[String]) -> Result<Rights> {
    let mut rights = Rights::default();
    let mut level = roles.to_vec();
    while !level.is_empty() {
        let grants = db.sql::<Grant>(GRANTS).bind_list("roles", level.clone());
        rights.roles.append(&mut level);
        for Grant { name, is_role } in grants.all().fetch_all().await? {
            if !is_role {
                rights.permissions.push(name);
            } else if !rights.roles.contains(&name) && !level.contains(&name) {
                level.push(name);
            }
        }
    }
    rights.permissions.sort();
    rights.permissions.dedup();
    Ok(rights)
}

/// An organization other than `own` with a member who holds one of these roles, be it through
/// another.
pub async fn other_holder(
    db: &Db,
    mut roles: Vec<String>,
    own: Option<Uuid>,
) -> Result<Option<Uuid>> {
    let mut level = roles.clone();
    while !level.is_empty() {
        let links = db.repo().filter(RoleInclusionRow::INCLUDED.is_in(level));
        level = links.fetch_distinct(RoleInclusionRow::ROLE).await?;
        level.retain(|role| !roles.contains(role));
        roles.extend(level.clone());
    }

    let holders = db.repo().filter(UserRoleRow::ROLE.is_in(roles));
    let is_holder = UserRow::ID.is_among(holders.values(UserRoleRow::USER_ID));
    let is_member = UserRow::ORGANIZATION_ID.is_not_null();
    let is_of_another = UserRow::ORGANIZATION_ID.ne(optional(own));
    let found = db
        .repo()
        .filter(is_holder.and(is_member).and(is_of_another));
    Ok(found
        .fetch_first()
        .await?
        .and_then(|user| user.organization_id))
}
