//! Handlers and tests for the operations of a tag that map plainly onto a table. `sestina add`
//! hands them to the user.
//!
//! The code is text with whole paths, which the CLI shortens by the imports of its file.

mod bodies;
mod fixtures;
mod handlers;
mod operations;
mod shapes;
mod test_cases;

use serde_json::Value;
use sestina_contract::SchemaId;

use self::operations::Plain;
use crate::compile::Lowered;
use crate::emit::traits::{self, Signature};
use crate::emit::types::Paths;
use crate::ir::{Api, Method};
use crate::names::{Case, identifier};
use crate::tables::Column;
pub use crate::tables::Entity;

/// What is asked for, and what the project has already.
pub struct Request<'a> {
    pub lowered: &'a Lowered,
    /// The generated module's name, under `crate::api`.
    pub module: &'a str,
    pub tag: &'a str,
    pub entity: &'a Entity,
    pub entities: &'a [Entity],
    /// How a handler reaches the database, such as `self.db`. `None` if it can't.
    pub db: Option<&'a str>,
    /// Of a function that the handlers' file has, whether it returns a `Result`.
    pub returns_result: &'a dyn Fn(&str) -> Option<bool>,
    /// The package's name in Rust, for its tests.
    pub library: &'a str,
    /// Where the contract is mounted, with no slash at the end.
    pub mount: &'a str,
    /// A valid value of a schema. A higher number gives another.
    pub example: &'a dyn Fn(&[SchemaId], usize) -> Value,
}

/// The names that a tag has in Rust.
pub struct TagNames {
    pub trait_name: String,
    /// The method of `service()` that takes the handlers.
    pub setter: String,
}

/// One method of the tag's trait.
pub struct Written {
    pub method: Function,
    /// Why it does nothing yet.
    pub left_because: Option<String>,
    pub is_operation: bool,
    /// What the user should know of it.
    pub notes: Vec<String>,
    /// The functions that it calls, beside its `impl`.
    pub helpers: Vec<Function>,
    /// Its test, after the functions that this calls.
    pub test: Vec<Function>,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub code: String,
}

/// Why an operation is not plain.
type Outcome<T> = Result<T, String>;

impl Lowered {
    pub fn tag_names(&self, tag: &str) -> Option<TagNames> {
        self.api(tag).map(|api| TagNames {
            trait_name: api.trait_name.clone(),
            setter: api.setter.clone(),
        })
    }

    pub fn model_names(&self) -> impl Iterator<Item = String> {
        self.module.models.iter().map(|model| model.name.clone())
    }

    pub fn tags(&self) -> impl Iterator<Item = &str> {
        self.module.apis.iter().map(|api| api.tag.as_str())
    }

    fn api(&self, tag: &str) -> Option<&Api> {
        let apis = || self.module.apis.iter();
        let exact = apis().find(|api| api.tag == tag);
        exact.or_else(|| apis().find(|api| letters(&api.tag) == letters(tag)))
    }
}

impl Request<'_> {
    /// Each method of the trait. Empty if there is no such tag.
    pub fn methods(&self) -> Vec<Written> {
        let Some(api) = self.lowered.api(self.tag) else {
            return Vec::new();
        };
        let paths = self.paths();
        let mut written: Vec<Written> = api
            .methods
            .iter()
            .map(|method| self.operation(api, method))
            .collect();
        for policy in traits::policies(api) {
            written.push(unwritten(
                &policy,
                "Ok(false)",
                "it admits nobody until you write it",
                false,
            ));
        }
        for check in traits::checks(api, &paths) {
            written.push(unwritten(
                &check,
                NOT_IMPLEMENTED,
                "it answers 501 until you write it",
                false,
            ));
        }
        written
    }

    fn operation(&self, api: &Api, method: &Method) -> Written {
        let signature = traits::handler(method, &self.paths());
        let attempt = Plain::recognize(self, api, method).and_then(|plain| {
            let mut written = handlers::write(self, &plain, &signature)?;
            match test_cases::write(self, &plain) {
                Ok(test) => written.test = test,
                Err(why) => written.notes.push(format!("it has no test, since {why}")),
            }
            Ok(written)
        });
        attempt.unwrap_or_else(|why| unwritten(&signature, NOT_IMPLEMENTED, &why, true))
    }

    fn paths(&self) -> Paths<'_> {
        Paths::from_root(&self.lowered.module, self.module)
    }

    fn row(&self) -> String {
        format!("crate::tables::{}", self.entity.name)
    }
}

const NOT_IMPLEMENTED: &str = "Err(sestina::Error::not_implemented())";

fn unwritten(signature: &Signature, body: &str, why: &str, is_operation: bool) -> Written {
    Written {
        method: function(signature, body, &[]),
        left_because: Some(why.to_owned()),
        is_operation,
        notes: Vec::new(),
        helpers: Vec::new(),
        test: Vec::new(),
    }
}

/// An argument that is not among `used` gets a `_`.
fn function(signature: &Signature, body: &str, used: &[&str]) -> Function {
    let text = |tokens: &proc_macro2::TokenStream| tokens.to_string().replace(' ', "");
    let mut arguments = String::new();
    for (name, ty) in &signature.arguments {
        let name = name.to_string();
        let name = match used.contains(&name.as_str()) {
            true => name,
            false => format!("_{}", bare(&name)),
        };
        arguments += &format!(", {name}: {}", text(ty));
    }
    let name = signature.name.to_string();
    let returns = text(&signature.returns);
    Function {
        code: format!(
            "async fn {name}(&self{arguments}) -> sestina::Result<{returns}> {{\n{body}\n}}\n"
        ),
        name,
    }
}

fn bare(name: &str) -> &str {
    name.trim_start_matches("r#")
}

/// So that `pet-types` is `PetTypes`.
fn letters(name: &str) -> String {
    bare(name)
        .replace(|letter: char| !letter.is_alphanumeric(), "")
        .to_lowercase()
}

/// What one row is called: `pet_type` for `PetTypeRow`.
fn noun(entity: &Entity) -> String {
    let name = entity.name.strip_suffix("Row").unwrap_or(&entity.name);
    bare(&identifier(name, Case::Snake)).to_owned()
}

fn constant(column: &Column) -> String {
    bare(&column.name).to_uppercase()
}
