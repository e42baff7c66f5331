//! Who may call an operation.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Location;

/// A caller must satisfy one entry of `security`, and then the rule.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Access {
    /// Whether a request with no credentials is admitted.
    pub anonymous: bool,
    /// Alternatives, each a list of schemes that are all needed.
    pub security: Vec<Vec<SchemeUse>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rule: Option<Rule>,
    /// `x-privileges`: named rules that refuse nobody. The handler is told which of them the caller
    /// meets.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub privileges: Vec<(String, Rule)>,
}

impl Access {
    pub fn public() -> Self {
        Self {
            anonymous: true,
            ..Self::default()
        }
    }

    /// All that the rule and the privileges name.
    pub fn grants(&self) -> impl Iterator<Item = &Grant> {
        self.rule
            .iter()
            .chain(self.privileges.iter().map(|(_, rule)| rule))
            .flat_map(Rule::grants)
    }

    /// The rule and the listed scopes as one rule. `None` when any admitted caller will do.
    pub fn requirements(&self) -> Option<Rule> {
        if self.anonymous {
            return None;
        }
        let scopes_of = |entry: &Vec<SchemeUse>| {
            entry
                .iter()
                .flat_map(|used| &used.scopes)
                .cloned()
                .map(Grant::Permission)
                .collect()
        };
        let scopes = Rule::new(self.security.iter().map(scopes_of));
        let whole = self
            .rule
            .as_ref()
            .map_or_else(|| scopes.clone(), |rule| rule.and(&scopes));
        (!whole.alternatives.iter().any(Vec::is_empty)).then_some(whole)
    }
}

/// Alternatives, each a list of what is all required.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Rule {
    pub alternatives: Vec<Vec<Grant>>,
}

impl Rule {
    /// Keeps the written order and drops repeats.
    pub fn new(alternatives: impl IntoIterator<Item = Vec<Grant>>) -> Self {
        Self {
            alternatives: without_repeats(alternatives.into_iter().map(without_repeats)),
        }
    }

    pub fn or(&self, other: &Self) -> Self {
        Self::new(self.alternatives.iter().chain(&other.alternatives).cloned())
    }

    pub fn and(&self, other: &Self) -> Self {
        let pairs = self
            .alternatives
            .iter()
            .flat_map(|a| other.alternatives.iter().map(move |b| (a, b)));
        Self::new(pairs.map(|(a, b)| a.iter().chain(b).cloned().collect()))
    }

    pub fn grants(&self) -> impl Iterator<Item = &Grant> {
        self.alternatives.iter().flatten()
    }

    /// Whether both rules admit the same callers, however they are worded.
    pub fn means_the_same_as(&self, other: &Self) -> bool {
        self.implies(other) && other.implies(self)
    }

    fn implies(&self, other: &Self) -> bool {
        let meets = |held: &Vec<Grant>| {
            other
                .alternatives
                .iter()
                .any(|all| all.iter().all(|g| held.contains(g)))
        };
        self.alternatives.iter().all(meets)
    }
}

fn without_repeats<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let alternative = |all: &Vec<Grant>| {
            let text = all
                .iter()
                .map(Grant::to_string)
                .collect::<Vec<_>>()
                .join(" and ");
            if all.len() > 1 && self.alternatives.len() > 1 {
                format!("({text})")
            } else {
                text
            }
        };
        f.write_str(
            &self
                .alternatives
                .iter()
                .map(alternative)
                .collect::<Vec<_>>()
                .join(" or "),
        )
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Grant {
    /// Without its `ROLE_` prefix.
    Role(String),
    Permission(String),
    Policy(String),
}

impl Grant {
    /// The form that `sestina routes --json` prints, such as `role:ADMIN`.
    pub fn qualified(&self) -> String {
        match self {
            Self::Role(name) => format!("role:{name}"),
            Self::Permission(name) => format!("permission:{name}"),
            Self::Policy(name) => format!("policy:{name}"),
        }
    }
}

impl fmt::Display for Grant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Role(name) => write!(f, "ROLE_{name}"),
            Self::Permission(name) if name.contains(':') && !name.starts_with("ROLE_") => {
                f.write_str(name)
            }
            Self::Permission(name) => write!(f, "permission {name}"),
            Self::Policy(name) => write!(f, "policy {name}"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SchemeUse {
    /// A key of `Table::schemes`.
    pub scheme: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scopes: Vec<String>,
}

/// Where a security scheme's credential is found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Scheme {
    /// The `Authorization` header, with this lower-case scheme. OAuth 2 and OpenID Connect use
    /// `bearer`.
    Http(String),
    ApiKey {
        location: Location,
        name: String,
    },
    MutualTls,
}
