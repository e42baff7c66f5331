//! One operation's test: it stores a row, calls the operation, and looks at what came of it.

use serde_json::{Map, Value};
use sestina_schema::Role;
use sestina_table::Grant;

use super::bodies::sent;
use super::operations::{Object, Plain, Verb, column_for};
use super::shapes::{STRING, Shape};
use super::{Function, Outcome, Request, bare, constant, fixtures, noun};
use crate::ir::Presence;
use crate::tables::{Column, RustType};

pub fn write(request: &Request<'_>, plain: &Plain<'_>) -> Outcome<Vec<Function>> {
    let entity = request.entity;
    let mut functions = fixtures::stored(request, entity, &stored_values(request), &[])?;
    let table = fixtures::repository(request, entity);

    let mut lines = vec![
        "let (app, db) = start().await;".to_owned(),
        format!("let row = stored_{}(&db).await;", noun(entity)),
        format!("let caller = {};", caller(plain)?),
        format!("let url = {};", url(request, plain)),
    ];
    let method = plain.operation.method.to_lowercase();
    let (json, sent_text) = match plain.body {
        Some(body) => {
            let (fields, sent_text) = body_fields(request, body);
            lines.push(format!(
                "let body = sestina::testing::json!({{\n{fields}    }});"
            ));
            (sending(plain)?, sent_text)
        }
        None => (String::new(), None),
    };
    lines.push(format!("\nlet answer = caller.{method}(url){json}.await;"));
    lines.push(format!("answer.assert_status({});", plain.status));

    let column_path = |column: &Column| {
        format!(
            "{}::tables::{}::{}",
            request.library,
            entity.name,
            constant(column)
        )
    };
    let own_row = format!("{table}.by_id(row.{})", plain.key.name);
    lines.push(match (plain.verb, sent_text) {
        (Verb::List | Verb::Get, _) => format!("assert!(answer.text().contains(&{}));", shown_value(request, plain)?),
        (Verb::Delete, _) => format!("assert!(!{own_row}.exists().await.unwrap());"),
        (Verb::Create, _) => format!(
            "let others = {table}.filter({}.ne(row.{}));\nassert!(others.exists().await.unwrap());",
            column_path(plain.key),
            plain.key.name
        ),
        (Verb::Replace | Verb::Patch, Some((column, text))) => format!(
            "let changed = {own_row}.filter({}.eq({text:?}));\nassert!(changed.exists().await.unwrap());",
            column_path(column)
        ),
        (Verb::Replace | Verb::Patch, None) => format!("assert!({own_row}.exists().await.unwrap());"),
    });

    let name = format!("{}_works", bare(&plain.method.name));
    let code = format!(
        "#[tokio::test]\nasync fn {name}() {{\n{}\n}}",
        lines.join("\n")
    );
    functions.push(Function { name, code });
    Ok(functions)
}

/// By their columns, values that each of the tag's answers can hold.
fn stored_values(request: &Request<'_>) -> Map<String, Value> {
    let mut values = Map::new();
    let Some(api) = request.lowered.api(request.tag) else {
        return values;
    };
    for plain in api
        .methods
        .iter()
        .filter_map(|method| Plain::recognize(request, api, method).ok())
    {
        for object in plain.answer.into_iter().chain(plain.body) {
            for field in object.fields {
                if let Some(column) = column_for(field, request.entity) {
                    values
                        .entry(&column.name)
                        .or_insert_with(|| example(request, object, &field.wire_name, 1));
                }
            }
        }
        for (_, column) in &plain.path {
            values.entry(&column.name).or_insert(Value::Null);
        }
    }
    values
}

fn example(request: &Request<'_>, object: Object<'_>, field: &str, nth: usize) -> Value {
    let view = request.lowered.contract.schemas.view(&object.model.schemas);
    (request.example)(&view.property(field), nth)
}

/// The least that the operation admits.
fn caller(plain: &Plain<'_>) -> Outcome<String> {
    if plain.operation.access.anonymous {
        return Ok("app.anonymous()".to_owned());
    }
    let alternatives = plain
        .operation
        .access
        .requirements()
        .map_or(vec![Vec::new()], |rule| rule.alternatives);
    let needs_no_policy =
        |all: &&Vec<Grant>| all.iter().all(|grant| !matches!(grant, Grant::Policy(_)));
    let grants = alternatives
        .iter()
        .find(needs_no_policy)
        .ok_or("only a policy admits a caller")?;

    let mut caller = r#"sestina::Caller::new("ann")"#.to_owned();
    for grant in grants {
        caller += &match grant {
            Grant::Role(role) => format!(".with_roles([{role:?}])"),
            Grant::Permission(name) | Grant::Policy(name) => {
                format!(".with_permissions([{name:?}])")
            }
        };
    }
    if let Some(tenant) = plain.tenant {
        caller += &format!(".with_tenant({:?})", fixtures::tenant_id(tenant));
    }
    Ok(format!("app.as_caller({caller})"))
}

fn url(request: &Request<'_>, plain: &Plain<'_>) -> String {
    let mut template = format!("{}{}", request.mount, plain.operation.path);
    let mut arguments = String::new();
    for (field, column) in &plain.path {
        template = template.replacen(&format!("{{{}}}", field.wire_name), "{}", 1);
        arguments += &format!(", {}", value_in_row(column));
    }
    match arguments.is_empty() {
        true => format!("{template:?}"),
        false => format!("format!({template:?}{arguments})"),
    }
}

fn value_in_row(column: &Column) -> String {
    let unwrap = match (column.is_nullable, &column.rust) {
        (false, _) => "",
        (true, RustType::String) => ".as_ref().unwrap()",
        (true, _) => ".unwrap()",
    };
    format!("row.{}{unwrap}", column.name)
}

/// A line for each field, and a text among them with its column.
fn body_fields<'a>(
    request: &Request<'a>,
    body: Object<'_>,
) -> (String, Option<(&'a Column, String)>) {
    let mut lines = String::new();
    let mut sent_text = None;
    for field in sent(body) {
        let Some(column) = column_for(field, request.entity) else {
            continue;
        };
        let example = example(request, body, &field.wire_name, 0);
        let is_plain = column.description.role == Role::Plain;
        let is_reference = fixtures::parent(request, column).is_some();
        let value = match (column.description.role, &example) {
            (Role::Version, _) => format!("row.{}", column.name),
            _ if is_reference && column.is_nullable && field.presence == Presence::Optional => {
                continue;
            }
            _ if is_reference => format!("row.{}", column.name),
            (_, Value::String(text)) => {
                let is_text = [
                    Shape::of_column(column),
                    Shape::of_field(field, &request.lowered.module),
                ]
                .iter()
                .all(|shape| shape.leaf == STRING);
                if is_plain && is_text && !column.description.is_key {
                    sent_text.get_or_insert((column, text.clone()));
                }
                format!("{text:?}")
            }
            _ => example.to_string(),
        };
        lines += &format!("        {:?}: {value},\n", field.wire_name);
    }
    (lines, sent_text)
}

/// The call that sends `body`.
fn sending(plain: &Plain<'_>) -> Outcome<String> {
    let media = || {
        plain
            .method
            .body
            .iter()
            .flat_map(|body| &body.media)
            .map(|media| media.media_type.as_str())
    };
    match media().find(|own| own.contains("json") || own.contains('*')) {
        Some(own) if own == "application/json" || own.contains('*') => {
            Ok(".json(&body)".to_owned())
        }
        Some(own) => Ok(format!(".body({own:?}, body.to_string())")),
        None => Err("its body is not JSON".to_owned()),
    }
}

/// A value of the stored row that the answer must have.
fn shown_value(request: &Request<'_>, plain: &Plain<'_>) -> Outcome<String> {
    let fields = plain.answer.iter().flat_map(|answer| answer.fields);
    let columns: Vec<&Column> = fields
        .filter_map(|field| column_for(field, request.entity))
        .collect();
    let is_text = |column: &&&Column| column.rust == RustType::String && column.is_inserted();
    let is_key = |column: &&&Column| column.description.is_key && column.rust != RustType::Bytes;
    match (columns.iter().find(is_text), columns.iter().find(is_key)) {
        (Some(text), _) if text.is_nullable => Ok(format!("row.{}.unwrap()", text.name)),
        (Some(text), _) => Ok(format!("row.{}", text.name)),
        (None, Some(key)) => Ok(format!("{}.to_string()", value_in_row(key))),
        (None, None) => Err("its answer has neither a text nor the key".to_owned()),
    }
}
