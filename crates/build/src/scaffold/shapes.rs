//! Whether `convert!` can turn one field into another.

use crate::ir::{Field, Form, Kind, Module, Presence};
use crate::tables::{Column, RustType};

#[derive(Clone, PartialEq)]
pub enum Leaf {
    Integer(&'static str),
    /// Another of Rust's or the runtime's types.
    Named(&'static str),
    TextEnum,
    List(Box<Leaf>),
    Other,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Wrapping {
    Required,
    Optional,
    /// Absent, null or a value.
    Patch,
}

#[derive(Clone, PartialEq)]
pub struct Shape {
    pub leaf: Leaf,
    pub wrapping: Wrapping,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Route {
    Same,
    Into,
    /// Only the macros know it.
    Special,
    MayFail,
}

pub const STRING: Leaf = Leaf::Named("String");

impl Shape {
    pub fn of_field(field: &Field, module: &Module) -> Self {
        let wrapping = match (field.presence == Presence::Optional, field.ty.nullable) {
            (true, true) => Wrapping::Patch,
            (false, false) => Wrapping::Required,
            _ => Wrapping::Optional,
        };
        Self {
            leaf: leaf_of_kind(&field.ty.kind, module),
            wrapping,
        }
    }

    pub fn of_column(column: &Column) -> Self {
        Self::with_options(column, usize::from(column.is_nullable))
    }

    /// In the `New…` struct, where a default adds an `Option`.
    pub fn of_new_column(column: &Column) -> Self {
        Self::with_options(
            column,
            usize::from(column.is_nullable) + usize::from(column.description.has_default),
        )
    }

    fn with_options(column: &Column, options: usize) -> Self {
        Self {
            leaf: leaf_of_column(&column.rust),
            wrapping: [Wrapping::Required, Wrapping::Optional, Wrapping::Patch][options],
        }
    }

    pub fn is_required(&self) -> bool {
        self.wrapping == Wrapping::Required
    }
}

impl Leaf {
    pub fn route_to(&self, target: &Self) -> Option<Route> {
        use Leaf::{Integer, List, Named, Other, TextEnum};
        Some(match (self, target) {
            (Other, _) | (_, Other) => return None,
            (List(from), List(to)) => match from.route_to(to)? {
                Route::Same => Route::Same,
                Route::Into => Route::Special,
                Route::Special | Route::MayFail => return None,
            },
            _ if self == target => Route::Same,
            (Integer("i16"), Integer("i32" | "i64" | "i128"))
            | (Integer("i32" | "u32"), Integer("i64" | "i128"))
            | (Integer("i64"), Integer("i128"))
            | (Integer("u32"), Integer("u64"))
            | (Named("f32"), Named("f64"))
            | (Named("Uuid"), Named("String"))
            | (Named("Instant"), Named("DateTime"))
            | (Named("DateTime"), Named("Instant"))
            | (Named("Decimal"), Named("DecimalNumber"))
            | (Named("DecimalNumber"), Named("Decimal"))
            | (Named("Bytes"), Named("Base64"))
            | (Named("Base64"), Named("Bytes")) => Route::Into,
            (TextEnum, Named("String"))
            | (Named("NaiveDateTime"), Named("DateTime"))
            | (Named("DateTime"), Named("NaiveDateTime")) => Route::Special,
            (Integer(_), Integer(_))
            | (Named("String"), TextEnum | Named("Uuid"))
            | (Named("Decimal"), Named("f64"))
            | (Named("f64"), Named("Decimal")) => Route::MayFail,
            _ => return None,
        })
    }
}

/// The value for a field that the macro can't fill, since it has another name or may be null.
pub fn by_hand(value: &str, from: &Shape, to: &Shape) -> Option<String> {
    let into = match from.leaf.route_to(&to.leaf)? {
        Route::Same => "",
        Route::Into => ".into()",
        Route::Special | Route::MayFail => return None,
    };
    let map = if into.is_empty() {
        ""
    } else {
        ".map(Into::into)"
    };
    Some(match (from.wrapping, to.wrapping) {
        (Wrapping::Required, Wrapping::Required) => format!("{value}{into}"),
        (Wrapping::Required, Wrapping::Optional) => format!("Some({value}{into})"),
        (Wrapping::Optional, Wrapping::Optional) => format!("{value}{map}"),
        (Wrapping::Patch, Wrapping::Optional) => format!("{value}.take(){map}"),
        (Wrapping::Optional, Wrapping::Required) => format!("{value}.unwrap_or_default(){into}"),
        _ => return None,
    })
}

fn leaf_of_kind(kind: &Kind, module: &Module) -> Leaf {
    match kind {
        Kind::Bool => Leaf::Named("bool"),
        Kind::Integer(name) => Leaf::Integer(name),
        Kind::Float => Leaf::Named("f64"),
        Kind::String => STRING,
        Kind::Any => Leaf::Named("Value"),
        Kind::Runtime(name) => Leaf::Named(name),
        Kind::List(item) if !item.nullable => {
            Leaf::List(Box::new(leaf_of_kind(&item.kind, module)))
        }
        Kind::Model(index) => match &module.models[*index].form {
            Form::Enum(constants) if constants.iter().all(|own| own.value.is_string()) => {
                Leaf::TextEnum
            }
            _ => Leaf::Other,
        },
        _ => Leaf::Other,
    }
}

fn leaf_of_column(rust: &RustType) -> Leaf {
    Leaf::Named(match rust {
        RustType::I16 => return Leaf::Integer("i16"),
        RustType::I32 => return Leaf::Integer("i32"),
        RustType::U32 => return Leaf::Integer("u32"),
        RustType::I64 => return Leaf::Integer("i64"),
        RustType::List(item) => return Leaf::List(Box::new(leaf_of_column(item))),
        RustType::Own(_) => return Leaf::Other,
        RustType::Bool => "bool",
        RustType::F32 => "f32",
        RustType::F64 => "f64",
        RustType::Decimal => "Decimal",
        RustType::String => "String",
        RustType::Bytes => "Bytes",
        RustType::Uuid => "Uuid",
        RustType::Instant => "Instant",
        RustType::DateTime => "NaiveDateTime",
        RustType::Date => "NaiveDate",
        RustType::Time => "NaiveTime",
        RustType::Json => "Value",
    })
}
