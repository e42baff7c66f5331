//! Settles what needs the whole contract to be known. Each pass relies on the ones before it.

mod admits;
mod direction;
mod echoes;
mod envelopes;
mod error_bodies;
mod inheritance;
mod layout;
mod lineage;
mod paging;
mod payload;
mod routes;
mod secrets;
mod tagging;

use std::collections::HashMap;

use sestina_table::Direction;

use crate::Edition;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Applicator, Contract, SchemaSet};

pub(crate) fn contract(contract: &mut Contract, edition: Edition, diagnostics: &mut Diagnostics) {
    let mut parents_left_whole = inheritance::untangle(contract, edition);
    if !admits::compute(&mut contract.schemas, diagnostics) {
        return;
    }
    tagging::find(&mut contract.schemas, diagnostics);
    parents_left_whole.extend(inheritance::open_own_branches(
        &mut contract.schemas,
        edition,
    ));
    inheritance::warn_of_dropped_children(contract, &parents_left_whole, diagnostics);
    admits::compute(&mut contract.schemas, diagnostics);
    direction::mark_dropped_properties(&mut contract.schemas);
    payload::settle(contract, edition, diagnostics);
    envelopes::settle(contract, edition, diagnostics);
    error_bodies::settle(contract, diagnostics);
    routes::settle(contract, diagnostics);
    assign_keys(&mut contract.schemas);
    check_conditions(&contract.schemas, diagnostics);
    check_unevaluated(&contract.schemas, diagnostics);
    if !diagnostics.has_errors() {
        paging::spread_pageables(contract);
        settle_parameter_defaults(contract, diagnostics);
        paging::settle(contract, edition, diagnostics);
        secrets::find(contract);
        echoes::find(contract);
    }
}

/// Keys are made of names, so that one edit to a contract changes little of the generated code.
fn assign_keys(schemas: &mut SchemaSet) {
    let mut uses: HashMap<String, usize> = HashMap::new();
    for id in schemas.ids() {
        let is_unsafe_in_uri =
            |letter: char| !letter.is_ascii_alphanumeric() && !"._".contains(letter);
        let key = schemas[id]
            .name
            .words
            .join(".")
            .replace(is_unsafe_in_uri, "_");
        let count = uses
            .entry(key.clone())
            .and_modify(|count| *count += 1)
            .or_insert(1);
        schemas[id].key = if *count == 1 && !key.is_empty() {
            key
        } else {
            format!("{key}-{count}")
        };
    }
}

/// An `x-required-when` that names no real property would never apply.
fn check_conditions(schemas: &SchemaSet, diagnostics: &mut Diagnostics) {
    let mut met = HashMap::new();
    for owner in schemas.ids() {
        let properties = schemas.view(&[owner]).properties();
        for declarations in properties.values() {
            for id in schemas.view(declarations).facets {
                let is_met = schemas[id]
                    .required_when
                    .iter()
                    .all(|condition| properties.contains_key(&*condition.property));
                *met.entry(id).or_insert(false) |= is_met;
            }
        }
    }
    for id in schemas
        .ids()
        .filter(|id| !schemas[*id].required_when.is_empty() && met.get(id) != Some(&true))
    {
        let message =
            "`x-required-when` must be on a property, and name other properties of the same object";
        diagnostics.push(Diagnostic::error(schemas[id].span.clone(), message));
    }
}

/// Only the judge knows which members are "unevaluated", so the runtime could not act on them.
fn check_unevaluated(schemas: &SchemaSet, diagnostics: &mut Diagnostics) {
    let keywords = [
        Applicator::UnevaluatedProperties,
        Applicator::UnevaluatedItems,
    ];
    let roots = schemas
        .ids()
        .flat_map(|id| keywords.map(|keyword| schemas[id].applicator(keyword)))
        .flatten();
    for schema in schemas
        .reachable(roots, |_| false)
        .into_iter()
        .map(|id| &schemas[id])
    {
        if schema.read_only || schema.write_only || schema.custom_check.is_some() {
            let message = "`readOnly`, `writeOnly` and `x-validate` can't be enforced under an `unevaluated` keyword";
            diagnostics.push(
                Diagnostic::error(schema.span.clone(), message)
                    .help("use `additionalProperties` or `items`"),
            );
        }
    }
}

fn settle_parameter_defaults(contract: &mut Contract, diagnostics: &mut Diagnostics) {
    let parameters = contract
        .operations
        .iter_mut()
        .flat_map(|operation| &mut operation.parameters);
    for parameter in parameters.filter(|parameter| !parameter.required) {
        parameter.default = contract
            .schemas
            .valid_default(&[parameter.schema], &[Direction::Request], diagnostics)
            .cloned();
    }
}
