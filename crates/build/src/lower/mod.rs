//! Decides the Rust for a contract. Nothing here writes a token.

mod assertions;
mod cycles;
mod enums;
mod graph;
mod identity;
mod media;
mod objects;
mod operations;
mod responses;
mod scalars;
mod times;
mod traits;
mod types;
mod unions;

use std::collections::{HashMap, HashSet, VecDeque};

use sestina_contract::{
    Contract, Diagnostic, Diagnostics, Edition, SchemaId, SchemaSet, Span, View,
};
use sestina_table::{Payload, Types};

use self::identity::Key;
use crate::ir::{Alias, Form, Model, Module};
use crate::names::{self, Scope};

struct Lowerer<'c> {
    contract: &'c Contract,
    schemas: &'c SchemaSet,
    edition: Edition,
    diagnostics: &'c mut Diagnostics,
    in_requests: HashSet<SchemaId>,
    in_responses: HashSet<SchemaId>,
    in_multipart: HashSet<SchemaId>,
    models: Vec<Model>,
    known: HashMap<Key, usize>,
    /// A model's parts are lowered from a queue, so that no chain of references can overflow the
    /// stack.
    unfilled: VecDeque<Unfilled<'c>>,
    /// The lists and maps being lowered, to notice one that holds itself.
    open: Vec<Key>,
    model_names: Scope,
    /// The names that the contract's authors chose, until a model takes them.
    declared_names: HashMap<SchemaId, String>,
    /// The names beside `models`: traits, parameters, bodies and responses.
    api_names: Scope,
}

/// Some schemas, narrowed to some of the JSON types that they admit.
#[derive(Clone)]
struct Subject<'c> {
    ids: Vec<SchemaId>,
    view: View<'c>,
    types: Types,
    /// The name to use if no schema has one to give.
    hint: String,
    span: Span,
}

struct Unfilled<'c> {
    model: usize,
    subject: Subject<'c>,
    fill: Fill<'c>,
}

type Fill<'c> = fn(&mut Lowerer<'c>, &Subject<'c>) -> Form;

pub(crate) fn module(
    contract: &mut Contract,
    edition: Edition,
    diagnostics: &mut Diagnostics,
) -> Module {
    media::separate(contract, edition, diagnostics);
    let contract = &*contract;

    let mut lowerer = Lowerer::new(contract, edition, diagnostics);
    lowerer.reserve_declared_names();
    let declared = contract
        .schemas
        .ids()
        .filter(|id| contract.schemas[*id].name.declared);
    let declared: Vec<_> = declared.map(|id| (id, lowerer.root(id))).collect();
    let mut apis = lowerer.apis();
    contract
        .notification_schemas()
        .for_each(|id| drop(lowerer.root(id)));
    while let Some(Unfilled {
        model,
        subject,
        fill,
    }) = lowerer.unfilled.pop_front()
    {
        lowerer.models[model].form = fill(&mut lowerer, &subject);
    }
    lowerer.warn_of_unused_names();
    let alias = |(id, mut ty): (SchemaId, crate::ir::Ty)| {
        lowerer.make_times(&[id], &mut ty);
        let name = lowerer.declared_names.remove(&id)?;
        Some(Alias {
            name,
            docs: docs_of(&contract.schemas.view(&[id])),
            ty: ty.non_null(),
        })
    };
    let aliases = declared.into_iter().filter_map(alias).collect();
    let mut models = lowerer.models;
    graph::box_cycles(&mut models);
    graph::drop_unsafe_defaults(&mut models, contract, diagnostics);
    graph::mark_fast_path(&mut models, &mut apis);
    let (roles, permissions) = traits::constants(contract);
    Module {
        models,
        aliases,
        apis,
        lists_members: edition >= Edition::Two,
        writes_nulls: contract
            .operations
            .iter()
            .any(|operation| operation.writes_nulls),
        roles,
        permissions,
    }
}

impl<'c> Lowerer<'c> {
    fn new(contract: &'c Contract, edition: Edition, diagnostics: &'c mut Diagnostics) -> Self {
        let schemas = &contract.schemas;
        let operations = &contract.operations;
        let read_only = |id| schemas.view(&[id]).any(|schema| schema.read_only);
        let write_only = |id| schemas.view(&[id]).any(|schema| schema.write_only);
        let responses = operations
            .iter()
            .flat_map(|operation| operation.response_schemas());
        let contents = operations
            .iter()
            .flat_map(|operation| &operation.body)
            .flat_map(|body| &body.contents);
        let multipart = contents
            .filter(|content| content.payload == Payload::Multipart)
            .filter_map(|content| content.schema);
        Self {
            contract,
            schemas,
            edition,
            diagnostics,
            in_requests: schemas.reachable(
                operations
                    .iter()
                    .flat_map(|operation| operation.request_schemas()),
                read_only,
            ),
            in_responses: schemas
                .reachable(responses.chain(contract.notification_schemas()), write_only),
            in_multipart: schemas.reachable(multipart, read_only),
            models: Vec::new(),
            known: HashMap::new(),
            unfilled: VecDeque::new(),
            open: Vec::new(),
            model_names: Scope::default(),
            declared_names: HashMap::new(),
            api_names: Scope::reserving(&["Service"]),
        }
    }

    /// An `x-rust-name`, if it can be one.
    fn chosen_name(&mut self, name: Option<&'c String>, span: &Span) -> Option<&'c str> {
        let name = name?;
        if !names::is_usable(name) || names::is_in_prelude(name) {
            let error =
                Diagnostic::error(span.clone(), format!("`{name}` can't be an `x-rust-name`"));
            self.diagnostics.push(error.help(
                "use ASCII letters, digits and `_`, and no keyword or name from Rust's prelude",
            ));
            return None;
        }
        Some(name)
    }

    /// Names for things in one scope, each given as its text, its `x-rust-name` and its place.
    fn snake_names(
        &mut self,
        scope: &mut Scope,
        things: &[(&str, Option<&'c String>, &Span)],
    ) -> Vec<String> {
        let mut claim_chosen = |(_, chosen, span): &(&str, Option<&'c String>, &Span)| {
            let name = self.chosen_name(*chosen, span)?;
            if !scope.is_free(name) {
                self.diagnostics.push(Diagnostic::error(
                    (*span).clone(),
                    format!("the `x-rust-name` `{name}` is already taken"),
                ));
            }
            Some(scope.claim(name))
        };
        let chosen: Vec<_> = things.iter().map(&mut claim_chosen).collect();
        let rest: Vec<_> = things
            .iter()
            .zip(&chosen)
            .filter(|(_, chosen)| chosen.is_none())
            .map(|(thing, _)| thing.0)
            .collect();
        let mut derived = scope.claim_all(&rest, names::Case::Snake).into_iter();
        chosen
            .into_iter()
            .map(|chosen| chosen.or_else(|| derived.next()).unwrap_or_default())
            .collect()
    }
}

fn docs_of(view: &View<'_>) -> String {
    let description = view
        .find(|schema| schema.description.as_deref())
        .or_else(|| view.find(|schema| schema.title.as_deref()));
    paragraphs([
        description,
        view.any(|schema| schema.deprecated)
            .then_some("Deprecated."),
    ])
}

fn paragraphs<'t>(texts: impl IntoIterator<Item = Option<&'t str>>) -> String {
    texts
        .into_iter()
        .flatten()
        .map(str::trim)
        .filter(|text| !text.is_empty())
        .collect::<Vec<_>>()
        .join("\n\n")
}
