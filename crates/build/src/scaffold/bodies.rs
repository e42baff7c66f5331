//! The calls of `convert!` and `changes!` between a row and an operation's bodies.

use sestina_schema::Role;

use super::operations::{Object, Plain, Verb, column_for, no_column};
use super::shapes::{Leaf, Route, Shape, Wrapping, by_hand};
use super::{Outcome, Request, constant};
use crate::ir::{Field, InRequests};
use crate::tables::Column;

/// What goes into one call.
#[derive(Default)]
pub struct Conversion {
    overrides: Vec<String>,
    excepted: Vec<String>,
    /// Calls that follow `changes!`.
    chained: String,
    pub may_fail: bool,
    pub notes: Vec<String>,
}

impl Conversion {
    fn call(&self, name: &str, target: &str, source: &str, options: &str) -> String {
        let overrides = self.overrides.concat();
        let except = match self.excepted.as_slice() {
            [] => String::new(),
            names => format!(", except({})", names.join(", ")),
        };
        format!("{name}!({target} {{ {overrides}..{source} }}{options}{except})")
    }

    /// If it may fail, it is a `Result`.
    pub fn convert(&self, target: &str, source: &str) -> String {
        let name = if self.may_fail {
            "sestina::try_convert"
        } else {
            "sestina::convert"
        };
        self.call(name, target, source, "")
    }

    pub fn changes(&self, target: &str, source: &str, verb: Verb) -> String {
        let options = if verb == Verb::Replace {
            ", replace"
        } else {
            ""
        };
        self.call("sestina_data::changes", target, source, options) + &self.chained
    }

    fn set(&mut self, field: &str, value: &str) {
        self.overrides.push(match field == value {
            true => format!("{field}, "),
            false => format!("{field}: {value}, "),
        });
    }

    fn ignore(&mut self, field: &Field) {
        self.excepted.push(field.name.clone());
        self.notes.push(format!(
            "it ignores a `{}` in the body, which the service decides",
            field.wire_name
        ));
    }
}

pub fn answer(request: &Request<'_>, answer: Object<'_>) -> Outcome<Conversion> {
    let mut conversion = Conversion::default();
    for field in answer.fields {
        let to = Shape::of_field(field, &request.lowered.module);
        let column = column(request, field)?;
        let from = Shape::of_column(column);
        let route = from
            .leaf
            .route_to(&to.leaf)
            .ok_or_else(|| differs(field, column))?;

        let may_lack = to.is_required() && !from.is_required();
        if column.name == field.name && !may_lack {
            conversion.may_fail |= route == Route::MayFail;
            continue;
        }
        let value = by_hand(&format!("row.{}", column.name), &from, &to);
        conversion.set(&field.name, &value.ok_or_else(|| differs(field, column))?);
        if may_lack {
            let note = format!(
                "a null in `{}` is answered as empty or 0, since the contract requires a value",
                column.column
            );
            conversion.notes.push(note);
        }
    }
    Ok(conversion)
}

/// `from_path` gives the value of a column that the path decides.
pub fn new_row(
    request: &Request<'_>,
    body: Object<'_>,
    from_path: &dyn Fn(&Column) -> Option<String>,
) -> Outcome<Conversion> {
    let mut conversion = Conversion::default();
    let mut given = Vec::new();
    for field in sent(body) {
        let column = column(request, field)?;
        if !column.is_inserted() || from_path(column).is_some() {
            conversion.ignore(field);
            continue;
        }
        let from = Shape::of_field(field, &request.lowered.module);
        let to = Shape::of_new_column(column);
        let route = from
            .leaf
            .route_to(&to.leaf)
            .ok_or_else(|| differs(field, column))?;
        if to.is_required() && !from.is_required() {
            return Err(format!(
                "`{}` may be left out, and its column needs a value",
                field.wire_name
            ));
        }

        given.push(&column.name);
        if column.name == field.name {
            conversion.may_fail |= route == Route::MayFail;
        } else {
            let value = by_hand(&format!("body.{}", field.name), &from, &to);
            conversion.set(&column.name, &value.ok_or_else(|| differs(field, column))?);
        }
    }

    let inserted = request
        .entity
        .fields
        .iter()
        .filter(|column| column.is_inserted());
    for column in inserted.filter(|column| !given.contains(&&column.name)) {
        let value = match (from_path(column), Shape::of_new_column(column).wrapping) {
            (Some(value), Wrapping::Required) => value,
            (Some(value), Wrapping::Optional) => format!("Some({value})"),
            (Some(value), Wrapping::Patch) => format!("Some(Some({value}))"),
            (None, Wrapping::Required) => {
                return Err(format!("nothing fills the column `{}`", column.column));
            }
            (None, _) => "None".to_owned(),
        };
        conversion.set(&column.name, &value);
    }
    Ok(conversion)
}

pub fn changes(request: &Request<'_>, plain: &Plain<'_>, body: Object<'_>) -> Outcome<Conversion> {
    let mut conversion = Conversion::default();
    for field in sent(body) {
        let column = column(request, field)?;
        let from = Shape::of_field(field, &request.lowered.module);
        let value = format!("body.{}", field.name);
        let parents = &plain.path[..plain.path.len().saturating_sub(1)];
        let is_parent = parents.iter().any(|(_, own)| own.name == column.name);

        match column.description.role {
            Role::Version
                if matches!(from.leaf, Leaf::Integer("i32" | "i64"))
                    && from.wrapping != Wrapping::Patch =>
            {
                conversion.excepted.push(field.name.clone());
                conversion.chained += &format!(".if_version({value})");
                continue;
            }
            Role::Plain if !column.description.is_key && !is_parent => {}
            Role::Version => return Err(differs(field, column)),
            _ => {
                conversion.ignore(field);
                continue;
            }
        }

        let route = from
            .leaf
            .route_to(&Shape::of_column(column).leaf)
            .ok_or_else(|| differs(field, column))?;
        if field.ty.nullable && !column.is_nullable {
            return Err(format!(
                "`{}` may be null, and its column may not",
                field.wire_name
            ));
        }
        if plain.verb == Verb::Replace && !from.is_required() && !column.is_nullable {
            // It can't be cleared, so it stays.
            let value = by_hand(
                &value,
                &from,
                &Shape {
                    wrapping: Wrapping::Optional,
                    ..Shape::of_column(column)
                },
            );
            let value = value
                .filter(|_| route != Route::MayFail)
                .ok_or_else(|| differs(field, column))?;
            conversion.excepted.push(field.name.clone());
            conversion.chained += &format!(
                ".set_if_given({}::{}, {value})",
                request.row(),
                constant(column)
            );
        } else if column.name != field.name {
            if field.ty.nullable && from.wrapping == Wrapping::Optional && plain.verb == Verb::Patch
            {
                return Err(differs(field, column));
            }
            conversion.set(&column.name, &value);
            conversion.excepted.push(field.name.clone());
        }
    }
    Ok(conversion)
}

pub fn sent(body: Object<'_>) -> impl Iterator<Item = &Field> {
    body.fields
        .iter()
        .filter(|field| field.in_requests != InRequests::Dropped)
}

fn column<'a>(request: &Request<'a>, field: &Field) -> Outcome<&'a Column> {
    let column =
        column_for(field, request.entity).ok_or_else(|| no_column(field, request.entity))?;
    if field.secret || sestina_common::is_secret_name(&column.name) {
        return Err(format!(
            "`{}` is a secret, which needs more care than a copy",
            field.wire_name
        ));
    }
    Ok(column)
}

pub fn differs(field: &Field, column: &Column) -> String {
    format!(
        "`{}` and the column `{}` differ in type",
        field.wire_name, column.column
    )
}
