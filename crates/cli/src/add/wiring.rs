//! Declares a new file of handlers, and passes them to their contract's service.

use std::path::Path;

use syn::visit::{self, Visit};
use syn::{Expr, ExprCall, ExprMethodCall, Item, ItemFn, Lit};

use super::edits::Edits;
use super::handlers::HandlersFile;
use super::project::Tagged;
use super::source::{Source, at, bytes_of, compact};
use crate::outcome::Outcome;

/// What is known of how the project makes its app.
#[derive(Default)]
pub struct App {
    /// The contract's context path, with no slash at the end.
    pub mount: Option<String>,
    pub advice: Vec<String>,
}

/// The calls in one function.
#[derive(Default)]
struct Calls<'s> {
    services: Vec<&'s ExprCall>,
    mounts: Vec<&'s ExprMethodCall>,
}

impl<'s> Visit<'s> for Calls<'s> {
    fn visit_expr_call(&mut self, call: &'s ExprCall) {
        if compact(&call.func).ends_with("::service") {
            self.services.push(call);
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_expr_method_call(&mut self, call: &'s ExprMethodCall) {
        visit::visit_expr_method_call(self, call);
        if call.method == "mount" && call.args.len() == 2 {
            self.mounts.push(call);
        }
    }
}

/// Where a contract is mounted, if that is written plainly.
pub fn mount_of(module: &str, edits: &Edits) -> Outcome<Option<String>> {
    let sources = Source::all_with(".mount(", edits)?;
    let mut calls = Calls::default();
    sources
        .iter()
        .for_each(|source| calls.visit_file(&source.syntax));

    let service = format!("{module}::service()");
    let named = calls
        .mounts
        .iter()
        .find(|mount| compact(&mount.args[1]).contains(&service));
    let is_the_only =
        calls.mounts.len() == 1 && calls.services.iter().any(|call| is_of(call, module));
    let mount = named.or(calls.mounts.first().filter(|_| is_the_only));
    Ok(mount.and_then(|mount| match &mount.args[0] {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Str(path),
            ..
        }) => Some(path.value().trim_end_matches('/').to_owned()),
        _ => None,
    }))
}

pub fn plan(contract: &Tagged, handlers: &HandlersFile, edits: &mut Edits) -> Outcome<App> {
    let mut advice = Vec::new();
    if let Some((module, name)) = &handlers.new {
        declare(module, edits)?;
        let call = format!(
            ".{}(crate::{module}::{name} {{ db: db.clone() }})",
            contract.names.setter
        );
        if !pass(contract, &call, edits)? {
            advice.push(format!(
                "Pass the handlers to their service: api::{}::service(){call}",
                contract.module
            ));
        }
        if Source::all_with(".audit(", edits)?.is_empty() {
            advice.push(
                "To audit its changes, give the app `.audit(AuditLog::open(&db).await?)`."
                    .to_owned(),
            );
        }
    }
    Ok(App {
        mount: mount_of(&contract.module, edits)?,
        advice,
    })
}

fn declare(module: &str, edits: &mut Edits) -> Outcome {
    let library = Path::new("src/lib.rs");
    let root = Source::read(
        if library.exists() {
            library
        } else {
            Path::new("src/main.rs")
        },
        edits,
    )?;
    let is_declaration = |item: &&Item| matches!(item, Item::Mod(own) if own.content.is_none());
    let line = format!("mod {module};\n");
    let splice = match root.syntax.items.iter().rfind(is_declaration) {
        Some(last) => root.after_line(bytes_of(last).end, line),
        None => root.at_end(&line),
    };
    root.plan(vec![splice], edits)
}

/// Returns whether a function was found that makes the service and has a `db`.
fn pass(contract: &Tagged, call: &str, edits: &mut Edits) -> Outcome<bool> {
    let module = &contract.module;
    let sources = Source::all_with("::service()", edits)?;
    let mut everywhere = Calls::default();
    sources
        .iter()
        .for_each(|source| everywhere.visit_file(&source.syntax));
    let is_mounted = everywhere.services.iter().any(|own| is_of(own, module));

    for source in &sources {
        for item in &source.syntax.items {
            let Item::Fn(function) = item else { continue };
            let mut calls = Calls::default();
            calls.visit_item_fn(function);

            let splice = if is_mounted {
                let service = calls.services.iter().find(|own| is_of(own, module));
                service.map(|own| at(bytes_of(own).end, call.to_owned()))
            } else {
                let path = format!("/{}", module.trim_start_matches("r#"));
                let mount = format!(".mount({path:?}, crate::api::{module}::service(){call})");
                calls
                    .mounts
                    .last()
                    .map(|last| at(bytes_of(last).end, mount))
            };
            if let Some(splice) = splice.filter(|_| has_db(function)) {
                return source.plan(vec![splice], edits).map(|()| true);
            }
        }
    }
    Ok(false)
}

fn is_of(service: &ExprCall, module: &str) -> bool {
    compact(&service.func).rsplit("::").nth(1) == Some(module)
}

fn has_db(function: &ItemFn) -> bool {
    let is_argument = function
        .sig
        .inputs
        .iter()
        .any(|input| compact(input).starts_with("db:"));
    is_argument
        || function.block.stmts.iter().any(|own| {
            ["letdb=", "letdb:"]
                .iter()
                .any(|start| compact(own).starts_with(start))
        })
}
