//! A test's function that stores a row, after the rows that it refers to.

use serde_json::{Map, Value};
use sestina_schema::Role;

use super::operations::sole_key;
use super::shapes::{Shape, Wrapping};
use super::{Function, Outcome, Request, bare, letters, noun};
use crate::tables::{Column, Entity, RustType};

/// The functions, of which the last stores a row of `entity`. `values` are by the columns' names.
/// `waiting` are the entities whose rows need this one.
pub fn stored(
    request: &Request<'_>,
    entity: &Entity,
    values: &Map<String, Value>,
    waiting: &[&str],
) -> Outcome<Vec<Function>> {
    let waiting = [waiting, &[entity.name.as_str()]].concat();
    let mut functions = Vec::new();
    let mut fields = String::new();
    for column in entity.fields.iter().filter(|column| column.is_inserted()) {
        let wrapping = Shape::of_new_column(column).wrapping;
        let is_wanted = wrapping == Wrapping::Required || values.contains_key(&column.name);
        let value = match parent(request, column) {
            _ if !is_wanted => None,
            Some((parent, _)) if waiting.contains(&parent.name.as_str()) => None,
            Some((parent, key)) => {
                functions.extend(stored(request, parent, &Map::new(), &waiting)?);
                let into = if key.rust == column.rust {
                    ""
                } else {
                    ".try_into().unwrap()"
                };
                Some(format!(
                    "stored_{}(db).await.{}{into}",
                    noun(parent),
                    key.name
                ))
            }
            None => literal(&column.rust, values.get(&column.name)),
        };
        let value = match (value, wrapping) {
            (Some(value), Wrapping::Required) => value,
            (Some(value), Wrapping::Optional) => format!("Some({value})"),
            (Some(value), Wrapping::Patch) => format!("Some(Some({value}))"),
            (None, Wrapping::Required) => {
                return Err(format!("no value is known for `{}`", column.column));
            }
            (None, _) => "None".to_owned(),
        };
        fields += &format!("{}: {value}, ", column.name);
    }

    let tables = format!("{}::tables", request.library);
    let row = &entity.name;
    let name = format!("stored_{}", noun(entity));
    let code = format!(
        "async fn {name}(db: &sestina_data::Db) -> {tables}::{row} {{
            let new = {tables}::New{row} {{ {fields} }};
            {}.insert(new).await.unwrap()
        }}",
        repository(request, entity)
    );
    functions.push(Function { name, code });
    Ok(functions)
}

pub fn repository(request: &Request<'_>, entity: &Entity) -> String {
    let tenant = entity
        .fields
        .iter()
        .find(|column| column.description.role == Role::Tenant);
    let scope = tenant.map(|tenant| {
        format!(
            ".tenant({:?}.parse::<{}>().unwrap())",
            tenant_id(tenant),
            tenant.rust.code()
        )
    });
    format!(
        "db{}.repo::<{}::tables::{}>()",
        scope.unwrap_or_default(),
        request.library,
        entity.name
    )
}

pub fn tenant_id(tenant: &Column) -> &'static str {
    if tenant.rust == RustType::Uuid {
        SOME_UUID
    } else {
        "1"
    }
}

/// The entity that `pet_id` refers to, by its name, and that entity's key.
pub fn parent<'a>(request: &Request<'a>, column: &Column) -> Option<(&'a Entity, &'a Column)> {
    let name = letters(bare(&column.name).strip_suffix("_id")?);
    let entity = request
        .entities
        .iter()
        .find(|entity| letters(&noun(entity)) == name)?;
    let fits = |key: &&Column| {
        key.rust == column.rust || (key.rust.is_integer() && column.rust.is_integer())
    };
    Some((entity, sole_key(entity).filter(fits)?))
}

const SOME_UUID: &str = "3fa85f64-5717-4562-b3fc-2c963f66afa6";

fn literal(rust: &RustType, example: Option<&Value>) -> Option<String> {
    let text = example.and_then(Value::as_str);
    let number = example
        .filter(|value| value.is_number())
        .map(Value::to_string);
    let parsed = |text: &str| format!("{text:?}.parse().unwrap()");
    Some(match rust {
        RustType::Bool => example.and_then(Value::as_bool).unwrap_or(true).to_string(),
        RustType::I16 | RustType::I32 | RustType::U32 | RustType::I64 => {
            example.and_then(Value::as_i64).unwrap_or(1).to_string()
        }
        RustType::F32 | RustType::F64 => {
            format!("{:?}", example.and_then(Value::as_f64).unwrap_or(1.5))
        }
        RustType::Decimal => parsed(text.or(number.as_deref()).unwrap_or("1.50")),
        RustType::String => format!("{:?}.to_owned()", text.unwrap_or("A")),
        RustType::Bytes => "vec![1]".to_owned(),
        RustType::Uuid => parsed(SOME_UUID),
        RustType::Instant => parsed("2026-01-30T10:30:00Z"),
        RustType::DateTime => parsed("2026-01-30T10:30:00"),
        RustType::Date => parsed("2026-01-30"),
        RustType::Time => parsed("10:30:00"),
        RustType::Json => format!(
            "sestina::testing::json!({})",
            example.unwrap_or(&Value::from(1))
        ),
        RustType::List(_) => "Vec::new()".to_owned(),
        RustType::Own(_) => return None,
    })
}
