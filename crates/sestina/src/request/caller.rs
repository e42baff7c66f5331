use std::any::Any;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

/// An authenticated caller: who they are, and what they hold. Cheap to clone.
///
/// ```
/// # use sestina::Caller;
/// let caller = Caller::new("42").with_roles(["ROLE_ADMIN"]).with_permissions(["catalog:brand:write"]);
/// assert!(caller.has_role("ADMIN"));
/// ```
#[derive(Clone)]
pub struct Caller(Arc<Identity>);

#[derive(Clone, Default)]
struct Identity {
    subject: String,
    username: Option<String>,
    tenant: Option<String>,
    data: Option<Arc<dyn Any + Send + Sync>>,
    roles: BTreeSet<String>,
    permissions: BTreeSet<String>,
    /// `None` unless the credential states any, and then the permissions stand in for them.
    scopes: Option<BTreeSet<String>>,
}

impl Caller {
    /// A caller with no roles and no permissions. `subject` identifies them, as a user id does.
    pub fn new(subject: impl Into<String>) -> Self {
        Self(Arc::new(Identity {
            subject: subject.into(),
            ..Identity::default()
        }))
    }

    /// Adds roles, written with or without `ROLE_`.
    #[must_use]
    pub fn with_roles(mut self, roles: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Arc::make_mut(&mut self.0)
            .roles
            .extend(roles.into_iter().map(|role| bare(role.as_ref()).to_owned()));
        self
    }

    /// Adds permissions. They meet a contract's OAuth scopes too, unless the caller has
    /// [scopes](Self::with_scopes).
    #[must_use]
    pub fn with_permissions(
        mut self,
        permissions: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        Arc::make_mut(&mut self.0)
            .permissions
            .extend(permissions.into_iter().map(|name| name.as_ref().to_owned()));
        self
    }

    /// Adds the OAuth scopes that their client was granted. After this, even with none, only these
    /// meet the scopes of a contract's `security`.
    #[must_use]
    pub fn with_scopes(mut self, scopes: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let granted = Arc::make_mut(&mut self.0).scopes.get_or_insert_default();
        granted.extend(scopes.into_iter().map(|name| name.as_ref().to_owned()));
        self
    }

    /// Sets the name that a person knows them by, for the audit trail.
    #[must_use]
    pub fn with_username(mut self, username: impl Into<String>) -> Self {
        Arc::make_mut(&mut self.0).username = Some(username.into());
        self
    }

    /// Sets the tenant that they act for.
    #[must_use]
    pub fn with_tenant(mut self, tenant: impl Into<String>) -> Self {
        Arc::make_mut(&mut self.0).tenant = Some(tenant.into());
        self
    }

    /// Attaches one value of any type, in place of an earlier one.
    #[must_use]
    pub fn with_data(mut self, data: impl Any + Send + Sync) -> Self {
        Arc::make_mut(&mut self.0).data = Some(Arc::new(data));
        self
    }

    /// The same person, holding nothing.
    pub(crate) fn without_rights(mut self) -> Self {
        let identity = Arc::make_mut(&mut self.0);
        identity.roles.clear();
        identity.permissions.clear();
        identity.scopes = None;
        self
    }

    /// The name that a person knows them by.
    pub fn username(&self) -> Option<&str> {
        self.0.username.as_deref()
    }

    /// The tenant that they act for.
    pub fn tenant(&self) -> Option<&str> {
        self.0.tenant.as_deref()
    }

    /// What the authenticator attached, if it is a `T`: a session, or a token's claims.
    pub fn data<T: Any>(&self) -> Option<&T> {
        self.0.data.as_deref()?.downcast_ref()
    }

    /// What identifies the caller.
    pub fn subject(&self) -> &str {
        &self.0.subject
    }

    /// Whether the caller has this role, written with or without `ROLE_`.
    pub fn has_role(&self, role: &str) -> bool {
        self.0.roles.contains(bare(role))
    }

    /// Whether the caller has this permission. `SCOPE_orders:read`, as Spring names a scope, is
    /// `orders:read`.
    pub fn has_permission(&self, permission: &str) -> bool {
        holds(&self.0.permissions, permission)
    }

    /// Whether they meet this scope of a contract's `security`.
    pub fn has_scope(&self, scope: &str) -> bool {
        holds(self.0.scopes.as_ref().unwrap_or(&self.0.permissions), scope)
    }

    /// The scopes that their credential states.
    pub fn scopes(&self) -> impl Iterator<Item = &str> {
        self.0.scopes.iter().flatten().map(String::as_str)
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

/// The data is left out, since it may hold a secret.
impl fmt::Debug for Caller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Identity {
            subject,
            tenant,
            roles,
            permissions,
            ..
        } = &*self.0;
        let mut caller = f.debug_struct("Caller");
        caller
            .field("subject", subject)
            .field("tenant", tenant)
            .field("roles", roles)
            .field("permissions", permissions);
        caller.finish_non_exhaustive()
    }
}

fn holds(held: &BTreeSet<String>, name: &str) -> bool {
    if held.contains(name) {
        return true;
    }
    // `SCOPE_MANAGE` may be the right to manage scopes, so a name in upper case is only ever itself.
    if !name.contains(char::is_lowercase) {
        return false;
    }
    match name.strip_prefix("SCOPE_") {
        Some(scope) => held.contains(scope),
        None => held.contains(&format!("SCOPE_{name}")),
    }
}

fn bare(role: &str) -> &str {
    role.strip_prefix("ROLE_").unwrap_or(role)
}
