//! Decides where a request goes when several operations have its method and path.

use std::collections::HashMap;

use indexmap::IndexMap;
use serde_json::Value;
use sestina_table::{Location, Selector, Types};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Contract, Operation, Parameter, SchemaSet};

pub(super) fn settle(contract: &mut Contract, diagnostics: &mut Diagnostics) {
    let mut routes: IndexMap<_, Vec<&mut Operation>> = IndexMap::new();
    for operation in &mut contract.operations {
        if operation.template.has_adjacent_parameters() {
            let message =
                "no request reaches this operation, since nothing tells where one parameter ends";
            let help =
                "put some text between the parameters, as in `{id}.{format}`, or make them one";
            diagnostics.push(Diagnostic::warning(operation.span.clone(), message).help(help));
            operation.shadowed = true;
        } else {
            routes
                .entry((operation.method.clone(), operation.template.signature()))
                .or_default()
                .push(operation);
        }
    }

    for rivals in routes.values_mut().filter(|rivals| rivals.len() > 1) {
        // `/files#variant` is a way to document one route twice, and the plain path comes first.
        rivals.sort_by_key(|operation| operation.template.is_variant);
        assign_selectors(rivals, &contract.schemas);
        shadow_twins(rivals, diagnostics);
    }
}

/// Such operations often differ in a required parameter that has one value, as in `Action=Fill`.
fn assign_selectors(rivals: &mut [&mut Operation], schemas: &SchemaSet) {
    let fixed = |operation: &Operation| -> Vec<Selector> {
        operation
            .parameters
            .iter()
            .filter_map(|parameter| selector(operation, parameter, schemas))
            .collect()
    };
    let mut shared = fixed(rivals[0]);
    for operation in rivals.iter_mut() {
        operation.selectors = fixed(operation);
        operation.selectors.sort();
        shared.retain(|selector| operation.selectors.contains(selector));
    }
    for operation in rivals.iter_mut() {
        operation
            .selectors
            .retain(|selector| !shared.contains(selector));
    }

    // If the first takes whatever selects no other, a client learns which parameter is wrong, in
    // place of a 404.
    let [first, others @ ..] = rivals else { return };
    let contradicts_first =
        |selector: &Selector| first.selectors.iter().any(|own| own.contradicts(selector));
    if others
        .iter()
        .all(|other| other.selectors.iter().any(contradicts_first))
    {
        first.selectors.clear();
    }
}

fn selector(operation: &Operation, parameter: &Parameter, schemas: &SchemaSet) -> Option<Selector> {
    let name = match parameter.location {
        Location::Query => parameter.name.clone(),
        Location::Header => parameter.name.to_lowercase(),
        Location::Path | Location::Cookie => return None,
    };
    let view = schemas.view(&[parameter.schema]);
    let value = match view.values().unwrap_or_default()[..] {
        [Value::String(text)] => Some(text.clone()),
        [scalar @ (Value::Number(_) | Value::Bool(_))] => Some(scalar.to_string()),
        // springfox writes `/pets{?age}` for a method that Spring picks when a request has that
        // parameter.
        _ if operation.path.contains("{?") && !view.admits.contains(Types::OBJECT) => None,
        _ => return None,
    };
    parameter.required.then_some(Selector {
        in_header: parameter.location == Location::Header,
        name,
        value,
    })
}

/// Of the operations that nothing tells apart, the first gets the requests.
fn shadow_twins(rivals: &mut [&mut Operation], diagnostics: &mut Diagnostics) {
    let mut routed = HashMap::new();
    for index in 0..rivals.len() {
        let first = *routed
            .entry(rivals[index].selectors.clone())
            .or_insert(index);
        if first != index {
            let message = format!(
                "every request for this operation goes to `{}`",
                rivals[first].id
            );
            let help = format!(
                "`{}` and `{}` match the same URLs; merge the two",
                rivals[first].path, rivals[index].path
            );
            diagnostics.push(Diagnostic::warning(rivals[index].span.clone(), message).help(help));
            rivals[index].shadowed = true;
        }
    }
}
