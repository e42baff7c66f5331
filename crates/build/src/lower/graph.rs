//! Passes over the finished models, for what depends on how they refer to each other.

use std::collections::HashSet;

use serde_json::Value;
use sestina_contract::{Contract, Diagnostic, Diagnostics};

use super::cycles;
use super::scalars::{EXACT_IN_A_DOUBLE, integer_range};
use crate::ir::{Api, Carried, Field, Form, InRequests, Kind, Model, Presence, Ty};

/// Boxes each field that leads back to its own struct with no list or map on the way.
/// Every field of a cycle is boxed, so the result doesn't depend on the order of the schemas.
pub(super) fn box_cycles(models: &mut [Model]) {
    let held = |form: &Form| match form {
        Form::Struct(own) => own
            .fields
            .iter()
            .filter_map(|field| field.ty.model())
            .collect(),
        form => form.types().into_iter().filter_map(Ty::model).collect(),
    };
    let edges: Vec<Vec<usize>> = models.iter().map(|model| held(&model.form)).collect();
    let cycles = cycles::groups(&edges);
    for (owner, model) in models.iter_mut().enumerate() {
        for field in fields_mut(model) {
            field.boxed = field
                .ty
                .model()
                .is_some_and(|held| cycles[held] == cycles[owner]);
        }
    }
}

/// A default is decoded into its field's type when a request leaves the field out. That must not
/// fail or loop.
pub(super) fn drop_unsafe_defaults(
    models: &mut [Model],
    contract: &Contract,
    diagnostics: &mut Diagnostics,
) {
    for owner in 0..models.len() {
        let Form::Struct(own) = &models[owner].form else {
            continue;
        };
        let settle = |field: &Field| match &field.presence {
            Presence::Defaulted(value) => Some(decodable(value, &field.ty, owner, models)),
            _ => None,
        };
        let settled: Vec<_> = own.fields.iter().map(settle).collect();
        let span = models[owner]
            .schemas
            .last()
            .map(|id| contract.schemas[*id].span.clone());
        for (field, settled) in fields_mut(&mut models[owner]).zip(settled) {
            let Some(settled) = settled else { continue };
            if let (None, Some(span)) = (&settled, &span) {
                let message = format!(
                    "the `default` of `{}` can't be built as its Rust type, so the field is optional",
                    field.wire_name
                );
                diagnostics.push(Diagnostic::warning(span.clone(), message));
            }
            field.presence = settled.map_or(Presence::Optional, Presence::Defaulted);
        }
    }
}

fn decodable(value: &Value, ty: &Ty, owner: usize, models: &[Model]) -> Option<Value> {
    if value.is_null() {
        return (ty.nullable || matches!(ty.kind, Kind::Any | Kind::Unit)).then_some(Value::Null);
    }
    let is_filled = |value: &Value| value.as_array().is_none_or(|items| !items.is_empty());
    let reached = reach(models_in(ty).filter(|_| is_filled(value)), |model| {
        models[model]
            .form
            .types()
            .into_iter()
            .flat_map(models_in)
            .collect()
    });
    let types = reached
        .iter()
        .flat_map(|model| models[*model].form.types())
        .chain([ty])
        .flat_map(Ty::parts);
    let is_unvouched = |ty: &Ty| match ty.kind {
        Kind::Foreign(_) => true,
        Kind::Runtime("DecimalNumber") => value.as_f64().is_none_or(|number| {
            value.to_string().contains('e') || number.abs() > EXACT_IN_A_DOUBLE
        }),
        _ => false,
    };
    if reached.contains(&owner) && value.to_string().contains('{')
        || types.into_iter().any(is_unvouched)
    {
        return None;
    }
    match (
        &ty.kind,
        value.as_number().and_then(|number| number.as_i128()),
    ) {
        (Kind::Float, _) => Some(value.clone()),
        (Kind::Integer(name), Some(whole)) => {
            (whole <= integer_range(name).1).then(|| value.clone())
        }
        _ => with_plain_integers(value),
    }
}

/// `1.0` as `1`, and `None` if there is a number that an `i64` may not hold.
fn with_plain_integers(value: &Value) -> Option<Value> {
    match value {
        Value::Array(items) => items.iter().map(with_plain_integers).collect(),
        Value::Object(members) => members
            .iter()
            .map(|(name, member)| Some((name, with_plain_integers(member)?)))
            .collect(),
        Value::Number(number) if !number.is_i64() => {
            let float = number
                .as_f64()
                .filter(|float| float.abs() < EXACT_IN_A_DOUBLE)?;
            Some(if float.fract() == 0.0 {
                (float as i64).into()
            } else {
                value.clone()
            })
        }
        _ => Some(value.clone()),
    }
}

/// Keeps a body on the fast path only if its type, and every type inside it, enforces its whole
/// schema.
pub(super) fn mark_fast_path(models: &mut [Model], apis: &mut [Api]) {
    let edges: Vec<Vec<_>> = models
        .iter()
        .map(|model| sent_types(model).into_iter().flat_map(models_in).collect())
        .collect();
    let holders = cycles::reversed(&edges);
    let inexact = (0..models.len()).filter(|model| !is_exact(&models[*model]));
    let judged = reach(inexact, |model| holders[model].clone());

    let mut roots = Vec::new();
    let methods = apis.iter_mut().flat_map(|api| &mut api.methods);
    for media in methods
        .flat_map(|method| &mut method.body)
        .flat_map(|body| &mut body.media)
    {
        let Carried::Value(root) = &media.carried else {
            continue;
        };
        media.on_fast_path &= root.parts().iter().all(|ty| ty.exact)
            && !models_in(root).any(|own| judged.contains(&own));
        roots.extend(models_in(root).filter(|_| media.on_fast_path));
    }
    for model in reach(roots, |model| edges[model].clone()) {
        models[model].on_fast_path = true;
    }
}

/// Whatever the models inside it are.
fn is_exact(model: &Model) -> bool {
    let is_exact_itself = match &model.form {
        Form::Struct(own) => own.exact,
        Form::Enum(_) => true,
        Form::OpenEnum(..) | Form::Union(_) | Form::Newtype(_) => false,
    };
    is_exact_itself
        && sent_types(model)
            .into_iter()
            .flat_map(Ty::parts)
            .all(|ty| ty.exact)
}

fn sent_types(model: &Model) -> Vec<&Ty> {
    match &model.form {
        Form::Struct(own) => own
            .fields
            .iter()
            .filter(|field| field.in_requests != InRequests::Dropped)
            .map(|field| &field.ty)
            .collect(),
        form => form.types(),
    }
}

fn models_in(ty: &Ty) -> impl Iterator<Item = usize> {
    ty.parts().into_iter().filter_map(Ty::model)
}

fn fields_mut(model: &mut Model) -> impl Iterator<Item = &mut Field> {
    match &mut model.form {
        Form::Struct(own) => own.fields.iter_mut(),
        _ => [].iter_mut(),
    }
}

fn reach(
    starts: impl IntoIterator<Item = usize>,
    next: impl Fn(usize) -> Vec<usize>,
) -> HashSet<usize> {
    let mut found = HashSet::new();
    let mut pending: Vec<_> = starts.into_iter().collect();
    while let Some(model) = pending.pop() {
        if found.insert(model) {
            pending.extend(next(model));
        }
    }
    found
}
