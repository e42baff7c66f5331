//! A column's declared type. The build reads it from a migration, and a service from its live
//! database.

use crate::{Database, Kind};

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub enum SqlType {
    Bool,
    /// MySQL's `TINYINT(1)`, which is what its `BOOLEAN` stands for.
    TinyFlag,
    SmallInt,
    Int,
    UnsignedInt,
    BigInt,
    Float,
    Double,
    Decimal,
    Text,
    /// PostgreSQL's `char(n)`.
    PaddedText,
    /// PostgreSQL's `citext`.
    CaselessText,
    MySqlEnum,
    Bytes,
    /// MySQL's `BINARY(16)`.
    SixteenBytes,
    Uuid,
    Instant,
    LocalTime,
    /// A timestamp that says nothing of its zone.
    Timestamp,
    Date,
    Time,
    Json,
    /// SQLite's own four types, each of which holds several others.
    SqliteText,
    SqliteBlob,
    SqliteInteger,
    /// A decimal, or JSON, under a name for which SQLite turns text that looks like a number into
    /// one.
    SqliteNumeric(Box<SqlType>),
    /// PostgreSQL's enum of this name.
    Enum(String),
    /// A PostgreSQL type whose text is what its users know it by, such as `inet`.
    Written(&'static str),
    Array(Box<SqlType>),
    /// Any other, by its name.
    Other(String),
    /// Nothing says what it is.
    #[default]
    Unknown,
}

/// PostgreSQL's types that are read and written as text, by the names that a cast can quote.
const WRITTEN: [&str; 19] = [
    "inet",
    "cidr",
    "macaddr",
    "macaddr8",
    "interval",
    "timetz",
    "money",
    "xml",
    "name",
    "bit",
    "varbit",
    "ltree",
    "int4range",
    "int8range",
    "numrange",
    "daterange",
    "tsrange",
    "tstzrange",
    "point",
];

impl SqlType {
    /// Reads a built-in type, such as `int(11) unsigned` or `timestamp(3) with time zone`.
    pub fn parse(declared: &str, database: Database) -> Self {
        let declared = declared.to_lowercase();
        let (name, size) = match declared.split_once('(').zip(declared.rsplit_once(')')) {
            Some(((before, rest), (_, after))) => {
                (format!("{before} {after}"), rest.split(')').next())
            }
            None => (declared.clone(), None),
        };
        let words: Vec<&str> = name.split_whitespace().collect();
        let size = size.map(str::trim);

        let known = match database {
            Database::Postgres => postgres(&words, size),
            Database::MySql => mysql(&words, size),
            Database::Sqlite => sqlite(&words),
        };
        known.unwrap_or_else(|| Self::Other(words.join(" ")))
    }

    /// The kinds of value that can be written to such a column and read back.
    pub fn holds(&self, kind: Kind) -> bool {
        let is_number = matches!(kind, Kind::Integer | Kind::Float | Kind::Decimal);
        let is_time = matches!(kind, Kind::Instant | Kind::DateTime);
        match self {
            Self::Bool => kind == Kind::Bool,
            Self::TinyFlag
            | Self::SmallInt
            | Self::Int
            | Self::UnsignedInt
            | Self::BigInt
            | Self::Decimal => is_number,
            Self::Float | Self::Double => matches!(kind, Kind::Float | Kind::Decimal),
            Self::Text | Self::PaddedText | Self::CaselessText | Self::MySqlEnum => {
                kind == Kind::Text
            }
            Self::Enum(_) | Self::Written(_) | Self::Other(_) => kind == Kind::Text,
            Self::Bytes => kind == Kind::Bytes,
            Self::SixteenBytes | Self::SqliteBlob => matches!(kind, Kind::Bytes | Kind::Uuid),
            Self::Uuid => kind == Kind::Uuid,
            Self::Instant => kind == Kind::Instant,
            Self::LocalTime => kind == Kind::DateTime,
            Self::Timestamp => is_time,
            Self::Date => kind == Kind::Date,
            Self::Time => kind == Kind::Time,
            Self::Json => kind == Kind::Json,
            Self::SqliteText => !matches!(kind, Kind::Bool | Kind::List(_)),
            Self::SqliteInteger => is_number || is_time || kind == Kind::Bool,
            Self::SqliteNumeric(meant) => is_number || meant.holds(kind),
            Self::Array(item) => matches!(kind, Kind::List(item_kind) if item.holds(*item_kind)),
            Self::Unknown => true,
        }
    }

    pub fn is_integer(&self) -> bool {
        matches!(
            self,
            Self::TinyFlag
                | Self::SmallInt
                | Self::Int
                | Self::UnsignedInt
                | Self::BigInt
                | Self::SqliteInteger
        )
    }
}

fn postgres(words: &[&str], size: Option<&str>) -> Option<SqlType> {
    let is_single_precision = size
        .and_then(|bits| bits.parse::<u8>().ok())
        .is_some_and(|bits| bits <= 24);
    Some(match words {
        ["timestamp"] | ["timestamp", "without", ..] => SqlType::LocalTime,
        ["time", "with", ..] => SqlType::Written("timetz"),
        ["interval", ..] => SqlType::Written("interval"),
        ["bit", "varying"] => SqlType::Written("varbit"),
        ["float"] if !is_single_precision => SqlType::Double,
        ["char" | "character" | "bpchar" | "nchar"] | ["national", "char" | "character"] => {
            SqlType::PaddedText
        }
        ["citext"] => SqlType::CaselessText,
        [name] if WRITTEN.contains(name) => {
            SqlType::Written(WRITTEN.into_iter().find(|known| known == name)?)
        }
        _ => common(words)?,
    })
}

fn mysql(words: &[&str], size: Option<&str>) -> Option<SqlType> {
    let is_unsigned = words.contains(&"unsigned") || words.contains(&"zerofill");
    let is_attribute = |word: &&str| ["unsigned", "signed", "zerofill"].contains(word);
    let words: Vec<&str> = words
        .iter()
        .copied()
        .filter(|word| !is_attribute(word))
        .collect();
    let is_double_precision = size
        .and_then(|bits| bits.parse::<u8>().ok())
        .is_some_and(|bits| bits > 24);
    Some(match words[..] {
        ["tinyint"] if size == Some("1") && !is_unsigned => SqlType::TinyFlag,
        ["bit"] if size.is_none_or(|bits| bits == "1") => SqlType::Bool,
        ["bit" | "serial"] => SqlType::BigInt,
        ["smallint" | "int2"] if is_unsigned => SqlType::Int,
        ["int" | "integer" | "int4"] if is_unsigned => SqlType::UnsignedInt,
        ["int1" | "year"] => SqlType::SmallInt,
        ["int3" | "middleint"] => SqlType::Int,
        ["real"] => SqlType::Double,
        ["float"] if is_double_precision => SqlType::Double,
        ["fixed"] => SqlType::Decimal,
        ["binary"] if size == Some("16") => SqlType::SixteenBytes,
        ["long", "varbinary"] => SqlType::Bytes,
        ["enum"] => SqlType::MySqlEnum,
        // MariaDB sends its own three types as text.
        ["set" | "long" | "uuid" | "inet4" | "inet6", ..] => SqlType::Text,
        _ => common(&words)?,
    })
}

fn sqlite(words: &[&str]) -> Option<SqlType> {
    let name = words.join(" ");
    let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    Some(match words {
        [] | ["any"] => SqlType::Unknown,
        ["text"] => SqlType::SqliteText,
        ["blob"] => SqlType::SqliteBlob,
        ["integer" | "int"] => SqlType::SqliteInteger,
        ["real" | "float"] => SqlType::Double,
        ["decimal_text"] => SqlType::Decimal,
        ["json_text"] => SqlType::Json,
        ["decimal" | "numeric" | "number"] => SqlType::SqliteNumeric(Box::new(SqlType::Decimal)),
        ["json" | "jsonb"] => SqlType::SqliteNumeric(Box::new(SqlType::Json)),
        ["tinyint", "unsigned"] => SqlType::SmallInt,
        ["smallint" | "mediumint", "unsigned"] => SqlType::Int,
        ["int" | "integer", "unsigned"] => SqlType::UnsignedInt,
        ["enum" | "citext" | "string"] => SqlType::Text,
        _ if common(words).is_some() => common(words)?,
        // SQLite takes any name, and goes by these parts of it.
        _ if has(&["int"]) => SqlType::BigInt,
        _ if has(&["char", "clob", "text"]) => SqlType::Text,
        _ if has(&["blob"]) => SqlType::Bytes,
        _ if has(&["real", "floa", "doub"]) => SqlType::Double,
        _ => return None,
    })
}

fn common(words: &[&str]) -> Option<SqlType> {
    Some(match words {
        ["boolean" | "bool"] => SqlType::Bool,
        ["tinyint" | "smallint" | "int2" | "smallserial" | "serial2"] => SqlType::SmallInt,
        ["integer" | "int" | "int4" | "serial" | "serial4" | "mediumint"] => SqlType::Int,
        ["bigint" | "int8" | "bigserial" | "serial8"] => SqlType::BigInt,
        ["real" | "float" | "float4"] => SqlType::Float,
        ["double" | "float8"] | ["double", "precision"] => SqlType::Double,
        ["decimal" | "numeric" | "dec"] => SqlType::Decimal,
        ["text" | "tinytext" | "mediumtext" | "longtext" | "clob"] => SqlType::Text,
        [
            "varchar" | "char" | "character" | "nvarchar" | "nchar" | "national",
            ..,
        ] => SqlType::Text,
        ["bytea" | "blob" | "tinyblob" | "mediumblob" | "longblob" | "binary" | "varbinary"] => {
            SqlType::Bytes
        }
        ["uuid"] => SqlType::Uuid,
        ["timestamptz"] | ["timestamp", "with", ..] => SqlType::Instant,
        ["timestamp" | "datetime"] | ["timestamp", "without", ..] => SqlType::Timestamp,
        ["date"] => SqlType::Date,
        ["time"] | ["time", "without", ..] => SqlType::Time,
        ["json" | "jsonb"] => SqlType::Json,
        _ => return None,
    })
}
