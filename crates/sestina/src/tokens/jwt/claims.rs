use serde_json::{Map, Value};

use crate::base::text::plain_text;
use crate::request::Caller;

/// A verified token's claims, from `caller.data::<Claims>()`.
#[derive(Clone)]
pub struct Claims(Map<String, Value>);

const ROLES: [&str; 2] = ["roles", "realm_access.roles"];
const SCOPES: [&str; 2] = ["scope", "scp"];
const PERMISSIONS: [&str; 1] = ["permissions"];
const USERNAMES: [&str; 3] = ["preferred_username", "username", "cognito:username"];

/// Which claims say what a caller holds. `None` stands for the usual ones.
#[derive(Default)]
pub(super) struct Layout {
    pub roles: Option<Vec<String>>,
    pub scopes: Option<Vec<String>>,
    pub permissions: Option<Vec<String>>,
    pub username: Option<String>,
    pub tenant: Option<String>,
}

impl Claims {
    pub(super) fn new(members: Map<String, Value>) -> Self {
        Self(members)
    }

    /// A claim. A dot steps into an object, unless it is part of a name, as in
    /// `https://example.com/roles`.
    pub fn get(&self, name: &str) -> Option<&Value> {
        find(&self.0, name)
    }

    /// From a list, or from text with spaces between the names.
    fn names<'c>(&'c self, claims: &'c [String]) -> impl Iterator<Item = &'c str> {
        claims
            .iter()
            .filter_map(|claim| self.get(claim))
            .flat_map(|value| {
                let listed = value
                    .as_array()
                    .into_iter()
                    .flatten()
                    .filter_map(Value::as_str);
                listed.chain(value.as_str().into_iter().flat_map(str::split_whitespace))
            })
    }
}

fn find<'c>(members: &'c Map<String, Value>, name: &str) -> Option<&'c Value> {
    let mut dots = name.match_indices('.').map(|(at, _)| at);
    members.get(name).or_else(|| {
        dots.find_map(|at| find(members.get(&name[..at])?.as_object()?, &name[at + 1..]))
    })
}

pub(super) fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(|name| (*name).to_owned()).collect()
}

impl Layout {
    /// `None` if the token has no subject.
    pub fn caller(&self, claims: Claims) -> Option<Caller> {
        let subject = claims.get("sub")?.as_str();
        let mut caller = Caller::new(subject.filter(|subject| !subject.is_empty())?);

        // A contract's roles are in `UPPER_SNAKE`, and an issuer's are often like `catalog-editor`.
        let as_role = |name: &str| name.to_ascii_uppercase().replace(['-', ' '], "_");
        caller = caller.with_roles(claims.names(&self.role_claims()).map(as_role));
        caller = caller.with_permissions(claims.names(&self.permission_claims()));

        // A token with no such claim was not narrowed for a client, unless the service has said
        // that scopes and permissions are different things.
        let scope_claims = self.scope_claims();
        let has_scopes = scope_claims.iter().any(|name| claims.get(name).is_some());
        if has_scopes || self.permissions.is_some() {
            caller = caller.with_scopes(claims.names(&scope_claims));
        }

        if let Some(username) = self.username_in(&claims) {
            caller = caller.with_username(username);
        }
        let tenant = self.tenant.as_ref().and_then(|name| claims.get(name));
        if let Some(tenant) = tenant.and_then(sole_tenant) {
            caller = caller.with_tenant(tenant);
        }
        Some(caller.with_data(claims))
    }

    /// Entra keeps an application's permissions in `roles`. Named as such, they are no roles too.
    fn role_claims(&self) -> Vec<String> {
        self.roles.clone().unwrap_or_else(|| {
            let mut usual = owned(&ROLES);
            usual.retain(|name| !self.permissions.iter().flatten().any(|other| other == name));
            usual
        })
    }

    fn scope_claims(&self) -> Vec<String> {
        self.scopes.clone().unwrap_or_else(|| owned(&SCOPES))
    }

    /// Unless the service names them, a scope is a permission too, as in Spring Security.
    fn permission_claims(&self) -> Vec<String> {
        let named = self.permissions.clone().or_else(|| self.scopes.clone());
        named.unwrap_or_else(|| [owned(&SCOPES), owned(&PERMISSIONS)].concat())
    }

    fn username_in<'c>(&self, claims: &'c Claims) -> Option<&'c str> {
        let text = |name: &str| claims.get(name)?.as_str();
        match &self.username {
            Some(name) => text(name),
            None => USERNAMES.into_iter().find_map(text),
        }
    }
}

/// Keycloak writes organizations as a list or as a map. With several, none is chosen.
fn sole_tenant(value: &Value) -> Option<String> {
    let tenant = match value {
        Value::String(_) | Value::Number(_) => Some(plain_text(value)),
        Value::Array(items) if items.len() == 1 => sole_tenant(&items[0]),
        Value::Object(members) if members.len() == 1 => members.keys().next().cloned(),
        _ => None,
    };
    tenant.filter(|tenant| !tenant.is_empty())
}
