//! Holds an `x-paged` operation to the shape of a page, and reads its limits.

use serde_json::Value;
use sestina_table::{PAGE_FIELDS, Paging, Payload, Types, as_list};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Bound, Content, Contract, Operation, Parameter, SchemaSet};

pub(super) fn settle(contract: &mut Contract, diagnostics: &mut Diagnostics) {
    for operation in contract
        .operations
        .iter_mut()
        .filter(|operation| operation.paging.is_some())
    {
        let mut paging = Paging {
            first_page: 1,
            ..Paging::default()
        };
        let mut errors = Vec::new();
        for parameter in operation.page_parameters() {
            if let Err(demand) = check_parameter(parameter, &contract.schemas, &mut paging) {
                let message = format!("a page's `{}` must {demand}", parameter.name);
                errors.push(Diagnostic::error(parameter.span.clone(), message));
            }
        }
        let has = |name: &str| {
            operation
                .page_parameters()
                .iter()
                .any(|parameter| parameter.name == name)
        };
        if !has("size") || !["page", "offset", "cursor"].into_iter().any(has) {
            let message = "an `x-paged` operation needs the query parameters `size`, and `page`, `offset` or `cursor`";
            errors.push(Diagnostic::error(operation.span.clone(), message));
        }
        errors.extend(settle_body(operation, &contract.schemas, &mut paging).err());
        errors.into_iter().for_each(|error| diagnostics.push(error));
        operation.paging = Some(paging);
    }
}

/// The error is what the parameter must do or be.
fn check_parameter(
    parameter: &Parameter,
    schemas: &SchemaSet,
    paging: &mut Paging,
) -> Result<(), &'static str> {
    let view = schemas.view(&[parameter.schema]);
    let types = view.admits - Types::NULL;
    let limits = view.limits();
    let require = |holds: bool, demand| if holds { Ok(()) } else { Err(demand) };
    require(!parameter.required, "be optional")?;
    match parameter.name.as_str() {
        "page" => {
            require(types == Types::INTEGER, "be an integer")?;
            paging.first_page = inclusive(&limits.minimums)
                .max()
                .ok_or("have a `minimum`, which is the first page's number")?;
            Ok(())
        }
        "size" => {
            require(types == Types::INTEGER, "be an integer")?;
            let is_bounded = inclusive(&limits.maximums).any(|most| u32::try_from(most).is_ok());
            let has_default = parameter
                .default
                .as_ref()
                .and_then(Value::as_u64)
                .is_some_and(|size| size > 0);
            require(
                is_bounded && has_default,
                "have a `default` and a `maximum`",
            )
        }
        "offset" => require(
            types == Types::INTEGER && parameter.default.is_none(),
            "be an integer with no `default`",
        ),
        "cursor" => require(
            types == Types::STRING && parameter.default.is_none(),
            "be a string with no `default`",
        ),
        _ => {
            let is_list =
                types == Types::ARRAY && schemas.view(&view.items()).admits == Types::STRING;
            require(
                types == Types::STRING || (is_list && parameter.encoding.explode),
                "be a string, or an exploded array of them",
            )?;
            require(
                !parameter.sortable.is_empty(),
                "list its fields, as in `x-sortable: [name, createdAt]`",
            )?;
            paging.sortable.clone_from(&parameter.sortable);
            let defaults = parameter.default.iter().flat_map(as_list);
            let mut defaults = defaults.filter_map(Value::as_str);
            require(
                defaults.all(|text| paging.sort_keys(text).is_ok()),
                "have a `default` that `x-sortable` allows",
            )
        }
    }
}

fn inclusive(bounds: &[&Bound]) -> impl Iterator<Item = u64> {
    bounds
        .iter()
        .filter(|bound| !bound.is_exclusive)
        .filter_map(|bound| bound.value.as_u64())
}

fn settle_body(
    operation: &mut Operation,
    schemas: &SchemaSet,
    paging: &mut Paging,
) -> Result<(), Diagnostic> {
    let successes = operation
        .responses
        .iter_mut()
        .filter(|response| response.status.is_success());
    let mut bodies: Vec<&mut Content> = successes
        .flat_map(|response| &mut response.contents)
        .filter(|content| content.payload == Payload::Json)
        .collect();
    let [content] = bodies.as_mut_slice() else {
        return Err(Diagnostic::error(
            operation.span.clone(),
            "an `x-paged` operation needs one JSON success response",
        ));
    };
    let refuse = |message: String| {
        let help = format!(
            "a page has the array `items`, and any of {}",
            PAGE_FIELDS.join(", ")
        );
        Err(Diagnostic::error(content.span.clone(), message).help(help))
    };
    let view = schemas.view(
        content
            .envelope
            .as_ref()
            .map_or(content.schema.as_slice(), |envelope| &envelope.data),
    );
    let items = schemas.view(&view.property("items")).items();
    if items.is_empty() {
        return refuse("this page has no `items` with a schema".to_owned());
    }
    for (name, declarations) in view
        .properties()
        .into_iter()
        .filter(|(name, _)| *name != "items")
    {
        let admits = schemas.view(&declarations).admits;
        let is_required = view.requires(name);
        let (needs, words) = match name {
            "page" | "size" | "totalCount" => (Types::INTEGER, "an integer"),
            "hasNext" => (Types::BOOLEAN, "a boolean"),
            "nextCursor" if is_required => (
                Types::STRING | Types::NULL,
                "a string that is optional or nullable",
            ),
            "nextCursor" => (Types::STRING, "a string"),
            _ => return refuse(format!("nothing fills this page's `{name}`")),
        };
        if !admits.contains(needs) {
            return refuse(format!("a page's `{name}` must be {words}"));
        }
        paging.fields.push((name.to_owned(), is_required));
    }
    content.page_items = items;
    Ok(())
}
