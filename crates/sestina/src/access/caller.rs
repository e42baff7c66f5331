use std::collections::BTreeSet;
use std::sync::Arc;

/// An authenticated caller: who they are, and what they hold. Cheap to clone.
///
/// ```
/// # use sestina::Caller;
/// let caller = Caller::new("42").with_roles(["ROLE_ADMIN"]).with_permissions(["catalog:brand:write"]);
/// assert!(caller.has_role("ADMIN"));
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Caller(Arc<Identity>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Identity {
    subject: String,
    roles: BTreeSet<String>,
    permissions: BTreeSet<String>,
}

impl Caller {
    /// A caller with no roles and no permissions. `subject` identifies them, as a user id does.
    pub fn new(subject: impl Into<String>) -> Self {
        Self(Arc::new(Identity { subject: subject.into(), roles: BTreeSet::new(), permissions: BTreeSet::new() }))
    }

    /// Adds roles, written with or without `ROLE_`.
    #[must_use]
    pub fn with_roles(mut self, roles: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Arc::make_mut(&mut self.0).roles.extend(roles.into_iter().map(|role| bare(role.as_ref()).to_owned()));
        self
    }

    /// Adds permissions. An OAuth scope is a permission.
    #[must_use]
    pub fn with_permissions(mut self, permissions: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Arc::make_mut(&mut self.0).permissions.extend(permissions.into_iter().map(|name| name.as_ref().to_owned()));
        self
    }

    /// What identifies the caller.
    pub fn subject(&self) -> &str {
        &self.0.subject
    }

    /// Whether the caller has this role, written with or without `ROLE_`.
    pub fn has_role(&self, role: &str) -> bool {
        self.0.roles.contains(bare(role))
    }

    /// Whether the caller has this permission.
    pub fn has_permission(&self, permission: &str) -> bool {
        self.0.permissions.contains(permission)
    }

    /// The roles, without `ROLE_`.
    pub fn roles(&self) -> impl Iterator<Item = &str> {
        self.0.roles.iter().map(String::as_str)
    }

    /// The permissions.
    pub fn permissions(&self) -> impl Iterator<Item = &str> {
        self.0.permissions.iter().map(String::as_str)
    }
}

fn bare(role: &str) -> &str {
    role.strip_prefix("ROLE_").unwrap_or(role)
}
