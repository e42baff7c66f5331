//! The route table and the document, as JSON. A string compiles at once, however large the
//! contract.

use serde_json::json;
use sestina_contract::Contract;
use sestina_table::{Operation, Table};

use super::docs::changes_direction;
use crate::ir::{Form, Method, Module, Selector, Union};

pub(super) fn constants(module: &Module, contract: &Contract) -> String {
    let judged = module.models.iter().flat_map(|model| match &model.form {
        Form::Enum(_) | Form::OpenEnum(..) => Vec::new(),
        Form::Union(Union {
            selector: Selector::Schema(branches),
            ..
        }) => branches
            .iter()
            .map(|(id, _)| *id)
            .chain(model.schemas.iter().copied())
            .collect(),
        _ => model.schemas.clone(),
    });
    let mut table = contract.table(judged);
    for method in module.apis.iter().flat_map(|api| &api.methods) {
        let contents = table.operations[method.operation]
            .body
            .iter_mut()
            .flat_map(|body| &mut body.contents);
        for (content, media) in contents.zip(method.body.iter().flat_map(|body| &body.media)) {
            content.exact = media.on_fast_path;
        }
        add_date_patterns(method, &mut table.operations[method.operation]);
    }
    format!(
        "const ROUTE_TABLE: &str = {};\n\nconst DOCUMENT: &str = {};\n",
        raw_string(&one_row_a_line(&table)),
        raw_string(&contract.document)
    )
}

fn add_date_patterns(method: &Method, row: &mut Operation) {
    let others = method.params.iter().flat_map(|(_, fields)| fields);
    for (parameter, field) in row
        .parameters
        .iter_mut()
        .zip(method.path.iter().chain(others))
    {
        parameter.date_pattern.clone_from(&field.date_pattern);
    }
    for outcome in &method.output.outcomes {
        for (header, field) in row.responses[outcome.response]
            .headers
            .iter_mut()
            .zip(&outcome.headers)
        {
            header.date_pattern.clone_from(&field.date_pattern);
        }
    }
}

fn one_row_a_line(table: &Table) -> String {
    let operations: Vec<_> = table
        .operations
        .iter()
        .flat_map(serde_json::to_string)
        .collect();
    let schemas: Vec<_> = table
        .schemas
        .iter()
        .map(|(key, schema)| format!("{}:{schema}", json!(key)))
        .collect();
    format!(
        "{{\"title\":{},\"version\":{},\"schemes\":{},\"error_bodies\":{},\n\"operations\":[\n{}\n],\n\"schemas\":{{\n{}\n}}}}",
        json!(table.title),
        json!(table.version),
        json!(table.schemes),
        json!(table.error_bodies),
        operations.join(",\n"),
        schemas.join(",\n")
    )
}

/// JSON's own escapes take care of what a raw string can't hold, a long run of `#` included.
fn raw_string(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for letter in json.chars() {
        if changes_direction(letter) || letter == '#' && text.ends_with("\"#") {
            text += &format!("\\u{:04x}", u32::from(letter));
        } else {
            text.push(letter);
        }
    }
    format!("r##\"{text}\"##")
}
