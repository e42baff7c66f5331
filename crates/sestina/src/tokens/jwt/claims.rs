use serde_json::{Map, Value};

use crate::base::text::plain_text;
use crate::request::Caller;

/// A verified token's claims, from `caller.data::<Claims>()`.
#[derive(Clone)]
pub struct Claims(Map<String, Value>);

/// Which claims say what a caller holds.
pub(super) struct Layout {
    pub roles: Vec<String>,
    pub scopes: Vec<String>,
    pub tenant: Option<String>,
}

impl Claims {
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

impl Default for Layout {
    fn default() -> Self {
        Self {
            roles: owned(&["roles", "realm_access.roles"]),
            scopes: owned(&["scope", "scp", "permissions"]),
            tenant: None,
        }
    }
}

impl Layout {
    pub fn caller(&self, members: Map<String, Value>) -> Option<Caller> {
        let claims = Claims(members);
        let subject = claims
            .get("sub")?
            .as_str()
            .filter(|subject| !subject.is_empty())?;
        // A contract's roles are in `UPPER_SNAKE`, and an issuer's are often like `catalog-editor`.
        let roles = claims
            .names(&self.roles)
            .map(|role| role.to_ascii_uppercase().replace(['-', ' '], "_"));
        let mut caller = Caller::new(subject)
            .with_roles(roles)
            .with_permissions(claims.names(&self.scopes));
        if let Some(username) = claims.get("preferred_username").and_then(Value::as_str) {
            caller = caller.with_username(username);
        }
        if let Some(tenant) = self
            .tenant
            .as_ref()
            .and_then(|claim| sole_tenant(claims.get(claim)?))
        {
            caller = caller.with_tenant(tenant);
        }
        Some(caller.with_data(claims))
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
