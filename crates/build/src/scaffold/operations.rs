//! Which of list, get, create, replace, patch and delete an operation is, if it is any.

use sestina_contract::Operation;
use sestina_schema::Role;
use sestina_table::{Location, Status};

use super::{Outcome, Request, letters, noun};
use crate::ir::{self, Api, Carried, Field, Form, Kind, Method, Model, Presence, Ty};
use crate::tables::{Column, Entity};

#[derive(Clone, Copy, PartialEq)]
pub enum Verb {
    List,
    Get,
    Create,
    Replace,
    Patch,
    Delete,
}

pub struct Plain<'a> {
    pub verb: Verb,
    pub method: &'a Method,
    pub operation: &'a Operation,
    pub key: &'a Column,
    pub tenant: Option<&'a Column>,
    /// Each path parameter, and the column that it must equal.
    pub path: Vec<(&'a Field, &'a Column)>,
    /// The same for a list's query parameters.
    pub filters: Vec<(&'a Field, &'a Column)>,
    pub body: Option<Object<'a>>,
    /// What one row is answered as.
    pub answer: Option<Object<'a>>,
    pub success: &'a ir::Outcome,
    pub status: u16,
}

#[derive(Clone, Copy)]
pub struct Object<'a> {
    pub model: &'a Model,
    pub fields: &'a [Field],
}

impl<'a> Plain<'a> {
    pub fn recognize(request: &Request<'a>, api: &Api, method: &'a Method) -> Outcome<Self> {
        let entity = request.entity;
        let operation = &request.lowered.contract.operations[method.operation];
        let verb = verb(operation, &collection(request, api), entity)?;
        let key = sole_key(entity).ok_or("the table's key is not one column")?;
        if !method.privileges.is_empty() {
            return Err("it has privileges".to_owned());
        }
        let tenant = entity
            .fields
            .iter()
            .find(|column| column.description.role == Role::Tenant);
        if tenant.is_some() && method.caller != Some(Presence::Required) {
            return Err(
                "the table belongs to a tenant, and the operation needs no caller".to_owned(),
            );
        }

        let (success, status) = success(method, operation)?;
        let names_a_row = !matches!(verb, Verb::List | Verb::Create);
        Ok(Self {
            verb,
            method,
            operation,
            key,
            tenant,
            path: path_columns(method, entity, names_a_row.then_some(key))?,
            filters: filters(method, operation, entity, verb)?,
            body: body(request, method, verb)?,
            answer: answer(request, success, verb)?,
            success,
            status,
        })
    }
}

pub fn sole_key(entity: &Entity) -> Option<&Column> {
    let mut key = entity
        .fields
        .iter()
        .filter(|column| column.description.is_key);
    key.next().filter(|_| key.next().is_none())
}

/// The column of that name, also with or without the table's own name before it: `date` is
/// `visit_date`, and `visitId` is `id`.
pub fn column_for<'e>(field: &Field, entity: &'e Entity) -> Option<&'e Column> {
    let name = letters(&field.name);
    let noun = letters(&noun(entity));
    let find = |wanted: &str| {
        entity
            .fields
            .iter()
            .find(|column| letters(&column.name) == wanted)
    };
    find(&name)
        .or_else(|| find(&format!("{noun}{name}")))
        .or_else(|| find(name.strip_prefix(&noun)?))
}

pub fn no_column(field: &Field, entity: &Entity) -> String {
    format!(
        "`{}` has no column for `{}`",
        entity.source, field.wire_name
    )
}

/// Its last word that is no parameter, and whether one parameter follows that.
fn end_of(operation: &Operation) -> Option<(String, bool)> {
    let mut segments = operation.path.trim_end_matches('/').rsplit('/');
    let last = segments.next()?;
    let is_parameter = |segment: &str| {
        segment.starts_with('{') && segment.ends_with('}') && segment.matches('{').count() == 1
    };
    let (word, has_parameter) = if is_parameter(last) {
        (segments.next()?, true)
    } else {
        (last, false)
    };
    (!word.contains(['{', '?', '#'])).then(|| (letters(word), has_parameter))
}

/// The word of the tag's paths that stands for the table: its name, or else the end of the
/// shortest path.
fn collection(request: &Request<'_>, api: &Api) -> String {
    let contract = &request.lowered.contract;
    let mut operations: Vec<_> = api
        .methods
        .iter()
        .map(|method| &contract.operations[method.operation])
        .collect();
    operations.sort_by_key(|operation| operation.path.matches('/').count());
    let words: Vec<String> = operations
        .into_iter()
        .filter_map(end_of)
        .map(|(word, _)| word)
        .collect();

    let names = [
        letters(&request.entity.table),
        letters(&noun(request.entity)),
    ];
    let named = words.iter().find(|word| names.contains(word));
    named.or(words.first()).cloned().unwrap_or_default()
}

fn verb(operation: &Operation, collection: &str, entity: &Entity) -> Outcome<Verb> {
    let not_ours = || format!("its path is not that of `{}`, or of one row", entity.source);
    let (_, names_a_row) = end_of(operation)
        .filter(|(word, _)| word == collection)
        .ok_or_else(not_ours)?;
    Ok(match (operation.method.as_str(), names_a_row) {
        ("GET", false) => Verb::List,
        ("GET", true) => Verb::Get,
        ("POST", false) => Verb::Create,
        ("PUT", true) => Verb::Replace,
        ("PATCH", true) => Verb::Patch,
        ("DELETE", true) => Verb::Delete,
        _ => return Err("it is no list, get, create, replace, patch or delete".to_owned()),
    })
}

/// `key` is given if the last parameter names a row.
fn path_columns<'a>(
    method: &'a Method,
    entity: &'a Entity,
    key: Option<&'a Column>,
) -> Outcome<Vec<(&'a Field, &'a Column)>> {
    let mut pairs = Vec::new();
    for (index, field) in method.path.iter().enumerate() {
        let own_key = key.filter(|_| index + 1 == method.path.len());
        let column = match column_for(field, entity) {
            _ if own_key.is_some() && letters(&field.name).ends_with("id") => own_key,
            // A parent's `id` is not this table's.
            Some(column) if own_key.is_none() && column.description.is_key => None,
            found => found,
        };
        pairs.push((field, column.ok_or_else(|| no_column(field, entity))?));
    }
    Ok(pairs)
}

fn filters<'a>(
    method: &'a Method,
    operation: &Operation,
    entity: &'a Entity,
    verb: Verb,
) -> Outcome<Vec<(&'a Field, &'a Column)>> {
    let mut pairs = Vec::new();
    for field in method.params.iter().flat_map(|(_, fields)| fields) {
        let mut declared = operation
            .parameters
            .iter()
            .filter(|own| own.name == field.wire_name);
        let is_optional_query = declared
            .all(|own| own.location == Location::Query && !own.required && own.default.is_none());
        let column = column_for(field, entity)
            .filter(|column| !sestina_common::is_secret_name(&column.name));
        match column.filter(|_| verb == Verb::List && is_optional_query) {
            Some(column) => pairs.push((field, column)),
            None => {
                return Err(format!(
                    "its parameter `{}` is no filter by a column",
                    field.wire_name
                ));
            }
        }
    }
    Ok(pairs)
}

fn success<'a>(method: &'a Method, operation: &Operation) -> Outcome<(&'a ir::Outcome, u16)> {
    let with_status = |outcome: &'a ir::Outcome| match operation.responses[outcome.response].status
    {
        Status::Code(code @ 200..300) => Some((outcome, code)),
        Status::Default if !outcome.takes_status => Some((outcome, 200)),
        _ => None,
    };
    let found = method.output.outcomes.iter().find_map(with_status);
    let (success, status) = found.ok_or("it has no success with a status of its own")?;
    if method.negotiates {
        return Err("it answers in several media types".to_owned());
    }
    match success.headers.iter().find(|header| !header.ty.nullable) {
        Some(header) => Err(format!(
            "its answer needs the header `{}`",
            header.wire_name
        )),
        None => Ok((success, status)),
    }
}

fn body<'a>(request: &Request<'a>, method: &'a Method, verb: Verb) -> Outcome<Option<Object<'a>>> {
    let is_write = matches!(verb, Verb::Create | Verb::Replace | Verb::Patch);
    let Some(body) = &method.body else {
        return if is_write {
            Err("it has no body".to_owned())
        } else {
            Ok(None)
        };
    };
    let found = match &body.media[0].carried {
        Carried::Value(ty) if is_write && body.enum_name.is_none() => object(request, ty),
        _ => None,
    };
    found
        .map(Some)
        .ok_or_else(|| "its body is not a row".to_owned())
}

fn answer<'a>(
    request: &Request<'a>,
    success: &'a ir::Outcome,
    verb: Verb,
) -> Outcome<Option<Object<'a>>> {
    let item = match (success.body.as_ref().map(|(_, carried)| carried), verb) {
        (None, Verb::List | Verb::Get) => None,
        (None, _) => return Ok(None),
        (Some(Carried::Page(item)), Verb::List) => Some(item),
        (
            Some(Carried::Value(Ty {
                kind: Kind::List(item),
                nullable: false,
                ..
            })),
            Verb::List,
        ) => Some(&**item),
        (_, Verb::List) => return Err("its answer is neither an array nor `x-paged`".to_owned()),
        (Some(Carried::Value(ty)), _) => Some(ty),
        (Some(_), _) => None,
    };
    let found = item.and_then(|item| object(request, item));
    found
        .map(Some)
        .ok_or_else(|| "its answer is not a row".to_owned())
}

fn object<'a>(request: &Request<'a>, ty: &Ty) -> Option<Object<'a>> {
    let model = &request.lowered.module.models[ty.model().filter(|_| !ty.nullable)?];
    match &model.form {
        Form::Struct(own) if own.others.is_none() => Some(Object {
            model,
            fields: &own.fields,
        }),
        _ => None,
    }
}
