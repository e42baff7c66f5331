//! What a project's build.rs says of its contracts and tables, where it says so in plain text.

use std::path::{Path, PathBuf};

use sestina_build::Tables;
use syn::visit::{self, Visit};
use syn::{Expr, ExprCall, ExprMethodCall, Lit};

use super::edits::Edits;
use super::source::{Source, compact};
use crate::outcome::Outcome;

/// Each call's name, and its arguments, if they are all string literals.
#[derive(Default)]
pub struct BuildScript(Vec<(String, Vec<String>)>);

impl BuildScript {
    pub fn read() -> Outcome<Self> {
        let mut script = Self::default();
        script.visit_file(&Source::read(Path::new("build.rs"), &Edits::default())?.syntax);
        Ok(script)
    }

    pub fn contract_folders(&self) -> impl Iterator<Item = PathBuf> {
        let calls = self
            .calls("directory")
            .chain(self.calls("sestina_build::contracts"));
        calls.filter_map(|arguments| arguments.first().map(PathBuf::from))
    }

    /// Each one's module and file.
    pub fn named_contracts(&self) -> impl Iterator<Item = (&str, PathBuf)> {
        self.calls("contract")
            .filter_map(|arguments| match arguments {
                [module, path] => Some((module.as_str(), PathBuf::from(path))),
                _ => None,
            })
    }

    pub fn migrations(&self) -> Option<PathBuf> {
        let is_it = |name: &str| name.ends_with("tables") || name.ends_with("Tables::new");
        let (_, arguments) = self.0.iter().find(|(name, _)| is_it(name))?;
        arguments.first().map(PathBuf::from)
    }

    /// Its options, for the migrations in this folder.
    pub fn tables(&self, folder: &Path) -> Tables {
        let apply = |tables: Tables, (name, arguments): &(String, Vec<String>)| match (
            name.as_str(),
            &arguments[..],
        ) {
            ("name", [table, entity]) => tables.name(table, entity),
            ("sequence", [table, sequence]) => tables.sequence(table, sequence),
            ("column_type", [column, rust]) => tables.column_type(column, rust),
            ("column_role", [column, role]) => tables.column_role(column, role),
            ("skip", [what]) => tables.skip(what),
            ("ignore_statement", [place]) => tables.ignore_statement(place),
            _ => tables,
        };
        self.0.iter().fold(Tables::new(folder), apply)
    }

    fn calls(&self, wanted: &str) -> impl Iterator<Item = &[String]> {
        self.0
            .iter()
            .filter(move |(name, _)| name == wanted)
            .map(|(_, arguments)| arguments.as_slice())
    }

    fn note<'e>(&mut self, name: String, arguments: impl Iterator<Item = &'e Expr>) {
        let text = |argument: &Expr| match argument {
            Expr::Lit(syn::ExprLit {
                lit: Lit::Str(text),
                ..
            }) => Some(text.value()),
            _ => None,
        };
        if let Some(texts) = arguments.map(text).collect() {
            self.0.push((name, texts));
        }
    }
}

impl Visit<'_> for BuildScript {
    fn visit_expr_call(&mut self, call: &ExprCall) {
        visit::visit_expr_call(self, call);
        self.note(compact(&call.func), call.args.iter());
    }

    fn visit_expr_method_call(&mut self, call: &ExprMethodCall) {
        visit::visit_expr_method_call(self, call);
        self.note(call.method.to_string(), call.args.iter());
    }
}
