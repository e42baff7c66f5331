//! One of `--fields`, as in `note:text:optional`.

use std::str::FromStr;

use heck::{ToLowerCamelCase, ToSnakeCase};

use crate::sql_types::ColumnType;

/// The columns that every new table has, and those whose names have a meaning.
const RESERVED: [&str; 9] = [
    "id",
    "version",
    "created_at",
    "updated_at",
    "deleted_at",
    "tenant_id",
    "self",
    "super",
    "crate",
];

#[derive(Clone)]
pub struct Field {
    pub column: String,
    pub ty: ColumnType,
    pub is_optional: bool,
    pub is_unique: bool,
}

impl FromStr for Field {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut parts = text.split(':');
        let name = parts.next().unwrap_or_default();
        let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
        if !is_name {
            return Err("a name is a letter, and then letters, digits and `_`".to_owned());
        }
        let column = name.to_snake_case();
        if RESERVED.contains(&column.as_str()) {
            return Err(format!(
                "`{column}` has a meaning of its own: choose another name"
            ));
        }

        let mut field = Self {
            column,
            ty: column_type(parts.next().unwrap_or_default())?,
            is_optional: false,
            is_unique: false,
        };
        for flag in parts {
            match flag {
                "optional" => field.is_optional = true,
                "unique" if field.ty == ColumnType::Text => {
                    return Err("a `text` is too long to be unique: use `string`".to_owned());
                }
                "unique" => field.is_unique = true,
                _ => {
                    return Err(format!(
                        "after the type goes `optional` or `unique`, and not `{flag}`"
                    ));
                }
            }
        }
        Ok(field)
    }
}

impl Field {
    pub fn wire_name(&self) -> String {
        self.column.to_lower_camel_case()
    }

    /// Its JSON type, and the keywords that keep a value within its column.
    pub fn schema(&self) -> (&'static str, &'static str) {
        match self.ty {
            ColumnType::String if self.is_optional => ("string", ", maxLength: 200"),
            ColumnType::String => ("string", ", maxLength: 200, x-not-blank: true"),
            ColumnType::Text => ("string", ", maxLength: 10000"),
            ColumnType::Integer => ("integer", ", format: int64"),
            ColumnType::Float => ("number", ""),
            ColumnType::Decimal => (
                "string",
                r", format: decimal, pattern: '^-?\d{1,15}(\.\d{1,4})?$'",
            ),
            ColumnType::Boolean => ("boolean", ""),
            ColumnType::Date => ("string", ", format: date"),
            ColumnType::Instant => ("string", ", format: date-time"),
            ColumnType::Uuid => ("string", ", format: uuid"),
        }
    }
}

fn column_type(name: &str) -> Result<ColumnType, String> {
    Ok(match name.to_lowercase().as_str() {
        "string" => ColumnType::String,
        "text" => ColumnType::Text,
        "integer" | "int" | "long" => ColumnType::Integer,
        "float" | "double" | "number" => ColumnType::Float,
        "decimal" => ColumnType::Decimal,
        "boolean" | "bool" => ColumnType::Boolean,
        "date" => ColumnType::Date,
        "datetime" | "date-time" | "timestamp" => ColumnType::Instant,
        "uuid" => ColumnType::Uuid,
        _ => {
            return Err("write NAME:TYPE, where TYPE is string, text, integer, float, decimal, boolean, date, datetime or uuid".to_owned());
        }
    })
}
