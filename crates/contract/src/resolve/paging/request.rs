//! The query parameters that ask for a page.

use std::collections::BTreeMap;

use serde_json::Value;
use sestina_table::{Layout, Location, PageFact, PageParameter, Paging, Style, Types, as_list};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Bound, Contract, Operation, Parameter, SchemaSet, StatedPaging};
use crate::resolve::layout::is_among;

/// Spring Data's default and its cap.
pub(super) const DEFAULT_SIZE: u32 = 20;
const SIZE_CAP: u32 = 2000;

/// Each parameter with Sestina's name for it, and the letters of its other usual names.
const NAMES: [(PageParameter, &str, &str); 5] = [
    (
        PageParameter::Page,
        "page",
        "page pagenumber pagenum pageno pageindex",
    ),
    (PageParameter::Size, "size", "size limit pagesize perpage"),
    (PageParameter::Offset, "offset", "offset skip"),
    (PageParameter::Cursor, "cursor", "cursor pagetoken"),
    (PageParameter::Sort, "sort", "sort sortby orderby"),
];

/// Only a flag is found by these names, since a `count` that is a number is a size.
const COUNT: (PageParameter, &str, &str) = (
    PageParameter::Count,
    "count",
    "count withcount withtotal includecount includetotal",
);

/// springdoc describes a `Pageable` as one parameter, an object whose properties are spread over the
/// query. This makes a parameter of each.
pub(in crate::resolve) fn spread_pageables(contract: &mut Contract) {
    let schemas = &contract.schemas;
    let spread = |whole: Parameter| {
        let view = schemas.view(&[whole.schema]);
        let properties = view.properties();
        let is_pageable = whole.location == Location::Query
            && whole.encoding.style == Style::Form
            && whole.encoding.explode
            && properties.contains_key("size")
            && properties
                .keys()
                .all(|name| ["page", "size", "sort"].contains(name));
        if !is_pageable {
            return vec![whole];
        }
        let part = |(name, declarations): (&str, Vec<_>)| {
            Some(Parameter {
                name: name.to_owned(),
                schema: *declarations.last()?,
                required: false,
                example: None,
                ..whole.clone()
            })
        };
        properties.into_iter().filter_map(part).collect()
    };
    for operation in &mut contract.operations {
        let has_size = operation.parameters.iter().any(|own| own.name == "size");
        if operation.stated_paging.is_some() && !has_size {
            operation.parameters = operation.parameters.drain(..).flat_map(spread).collect();
        }
    }
}

/// Marks them, and puts them last.
pub(super) fn find_parameters(
    operation: &mut Operation,
    stated: &StatedPaging,
    is_flag: impl Fn(&Parameter) -> bool,
    diagnostics: &mut Diagnostics,
) -> BTreeMap<PageParameter, String> {
    let in_query = || {
        operation
            .parameters
            .iter()
            .filter(|own| own.location == Location::Query)
    };
    let mut found = BTreeMap::new();
    for entry in &stated.parameters {
        let error = |message: String| Diagnostic::error(entry.span.clone(), message);
        let mut roles = NAMES.iter().chain([&COUNT]);
        match roles.find(|(_, role, _)| *role == entry.role) {
            None => diagnostics.push(
                error(format!("no page request has a `{}`", entry.role))
                    .help("on the left goes one of page, size, offset, cursor, sort, count"),
            ),
            Some(_) if in_query().all(|own| own.name != entry.name) => {
                diagnostics.push(error(format!(
                    "this operation has no query parameter `{}`",
                    entry.name
                )));
            }
            Some((parameter, ..)) => drop(found.insert(*parameter, entry.name.clone())),
        }
    }

    let claim =
        |found: &mut BTreeMap<_, String>, parameter, wanted: &dyn Fn(&Parameter) -> bool| {
            let is_free = |own: &&Parameter| found.values().all(|name| *name != own.name);
            if let Some(own) = in_query().filter(is_free).find(|own| wanted(own)) {
                found.entry(parameter).or_insert_with(|| own.name.clone());
            }
        };
    for (parameter, role, _) in NAMES {
        claim(&mut found, parameter, &|own| own.name == role);
    }
    // Beside a whole request in Sestina's names, a `limit` or a `skip` is the handler's own.
    if !is_whole(&found) {
        for (parameter, _, names) in NAMES {
            // A `sortBy` often has a direction of its own beside it, which only the handler knows.
            let is_sort = parameter == PageParameter::Sort;
            claim(&mut found, parameter, &|own| {
                is_among(&own.name, names) && is_sort != own.sortable.is_empty()
            });
        }
    }
    claim(&mut found, COUNT.0, &|own| {
        is_among(&own.name, COUNT.2) && is_flag(own)
    });
    if !is_whole(&found) {
        let message = "an `x-paged` operation needs the query parameters `size`, and `page`, `offset` or `cursor`";
        let help =
            "if they have other names, write `x-paged: {parameters: {size: rows, offset: start}}`";
        diagnostics.push(Diagnostic::error(operation.span.clone(), message).help(help));
    }

    for own in &mut operation.parameters {
        own.is_of_a_page =
            own.location == Location::Query && found.values().any(|name| *name == own.name);
    }
    operation.parameters.sort_by_key(|own| own.is_of_a_page);
    found
}

fn is_whole(found: &BTreeMap<PageParameter, String>) -> bool {
    let places = [
        PageParameter::Page,
        PageParameter::Offset,
        PageParameter::Cursor,
    ];
    found.contains_key(&PageParameter::Size) && places.iter().any(|place| found.contains_key(place))
}

/// An answer can be without its total only if the contract lets it.
pub(super) fn check_optional_total(
    operation: &Operation,
    schemas: &SchemaSet,
    paging: &Paging,
    diagnostics: &mut Diagnostics,
) {
    let flag = paging.name_of(PageParameter::Count);
    let mut parameters = operation.page_parameters().iter();
    let Some(flag) = parameters.find(|own| Some(own.name.as_str()) == flag) else {
        return;
    };
    let successes = operation.successes();
    let contents = successes
        .iter()
        .flat_map(|(_, response)| &response.contents);
    for content in contents {
        for fact in [PageFact::TotalCount, PageFact::TotalPages] {
            let in_envelope = content.envelope.as_ref();
            let to_page = in_envelope.and_then(|own| own.layout.path_of(&Layout::Payload));
            let Some(mut path) = paging.body.path_of(&Layout::Fact(fact)) else {
                continue;
            };
            let name = path.pop().unwrap_or_default();
            let inner = |ids: Vec<_>, name| schemas.view(&ids).property(name);
            let steps = to_page.into_iter().flatten().chain(path);
            let owner = schemas.view(&steps.fold(Vec::from_iter(content.schema), inner));
            if owner.requires(name)
                && !schemas
                    .view(&owner.property(name))
                    .admits
                    .contains(Types::NULL)
            {
                let message = format!(
                    "`{}=false` leaves `{name}` out, which the page requires",
                    flag.name
                );
                let error = Diagnostic::error(flag.span.clone(), message);
                diagnostics.push(error.help(format!("take `{name}` out of `required`")));
            }
        }
    }
}

/// Checks each parameter, and reads its limits.
pub(super) fn settle(
    operation: &Operation,
    schemas: &SchemaSet,
    stated: &StatedPaging,
    paging: &mut Paging,
    diagnostics: &mut Diagnostics,
) {
    paging.first_page = stated.first_page.unwrap_or(1);
    for (role, name) in paging.parameters.clone() {
        let Some(parameter) = operation
            .page_parameters()
            .iter()
            .find(|own| own.name == name)
        else {
            continue;
        };
        if let Err(demand) = check(role, parameter, schemas, stated, paging) {
            let message = format!("a page's `{name}` must {demand}");
            diagnostics.push(Diagnostic::error(parameter.span.clone(), message));
        }
    }
}

/// The error is what the parameter must do or be.
fn check(
    role: PageParameter,
    parameter: &Parameter,
    schemas: &SchemaSet,
    stated: &StatedPaging,
    paging: &mut Paging,
) -> Result<(), &'static str> {
    let view = schemas.view(&[parameter.schema]);
    let types = view.admits - Types::NULL;
    let limits = view.limits();
    let default = view.default().and_then(Value::as_u64);
    let require = |holds: bool, demand| if holds { Ok(()) } else { Err(demand) };
    match role {
        PageParameter::Page => {
            require(types == Types::INTEGER, "be an integer")?;
            let is_spring = stated.is_spring_paginated || is_in_springs_words(&paging.body);
            paging.first_page = (stated.first_page)
                .or(inclusive(&limits.minimums).max())
                .or(default.filter(|number| *number <= 1))
                .or(is_spring.then_some(0))
                .ok_or("have a `minimum`, which is the first page's number")?;
            let is_a_page = default.is_none_or(|number| number >= paging.first_page);
            require(is_a_page, "have no `default` before the first page")?;
        }
        PageParameter::Size => {
            require(types == Types::INTEGER, "be an integer")?;
            let maximum = inclusive(&limits.maximums)
                .filter_map(|most| u32::try_from(most).ok())
                .min();
            let default = default
                .filter(|size| *size > 0)
                .and_then(|size| u32::try_from(size).ok());
            let usual_cap = SIZE_CAP.max(default.unwrap_or(0));
            paging.size_cap = stated.max_size.or(maximum.is_none().then_some(usual_cap));
            let most = maximum.into_iter().chain(paging.size_cap).min();
            paging.default_size = default
                .unwrap_or(DEFAULT_SIZE)
                .min(most.unwrap_or(u32::MAX));
        }
        PageParameter::Count => require(types == Types::BOOLEAN, "be a boolean")?,
        PageParameter::Offset => require(types == Types::INTEGER, "be an integer")?,
        PageParameter::Cursor => {
            require(!parameter.required, "be optional")?;
            require(
                types == Types::STRING && parameter.default.is_none(),
                "be a string with no `default`",
            )?;
        }
        PageParameter::Sort => {
            let is_list =
                types == Types::ARRAY && schemas.view(&view.items()).admits == Types::STRING;
            require(
                types == Types::STRING || (is_list && parameter.encoding.explode),
                "be a string, or an exploded array of them",
            )?;
            paging.sortable = [&parameter.sortable[..], &stated.sortable].concat();
            require(
                !paging.sortable.is_empty(),
                "list its fields, as in `x-sortable: [name, createdAt]`",
            )?;
            let defaults = parameter.default.iter().flat_map(as_list);
            let mut defaults = defaults.filter_map(Value::as_str);
            require(
                defaults.all(|text| paging.sort_keys(text).is_ok()),
                "have a `default` that `x-sortable` allows",
            )?;
        }
    }
    Ok(())
}

fn is_in_springs_words(body: &Layout<PageFact>) -> bool {
    let path = body.path_of(&Layout::Fact(PageFact::Page));
    path.is_some_and(|path| path.last() == Some(&"number"))
}

fn inclusive(bounds: &[&Bound]) -> impl Iterator<Item = u64> {
    bounds
        .iter()
        .filter(|bound| !bound.is_exclusive)
        .filter_map(|bound| bound.value.as_u64())
}
