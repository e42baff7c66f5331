//! The column types of the tables that the CLI writes.

use sestina_schema::Database;

#[derive(Clone, Copy, PartialEq)]
pub enum ColumnType {
    /// One line, which an index can hold.
    String,
    Text,
    Integer,
    Float,
    Decimal,
    Boolean,
    Date,
    Instant,
    Uuid,
}

impl ColumnType {
    pub fn sql(self, database: Database) -> &'static str {
        let [sqlite, postgres, mysql] = match self {
            Self::String => ["TEXT", "varchar(200)", "VARCHAR(200)"],
            Self::Text => ["TEXT", "text", "TEXT"],
            Self::Integer => ["BIGINT", "bigint", "BIGINT"],
            Self::Float => ["DOUBLE", "double precision", "DOUBLE"],
            Self::Decimal => ["DECIMAL_TEXT", "numeric", "DECIMAL(19, 4)"],
            Self::Boolean => ["BOOLEAN", "boolean", "BOOLEAN"],
            Self::Date => ["DATE", "date", "DATE"],
            Self::Instant => ["TIMESTAMP", "timestamptz", "DATETIME(6)"],
            Self::Uuid => ["UUID", "uuid", "BINARY(16)"],
        };
        match database {
            Database::Sqlite => sqlite,
            Database::Postgres => postgres,
            Database::MySql => mysql,
        }
    }
}

/// What follows a table's columns, so that text compares alike on every database.
pub fn table_options(database: Database) -> &'static str {
    match database {
        Database::MySql => " CHARACTER SET utf8mb4 COLLATE utf8mb4_bin",
        Database::Postgres | Database::Sqlite => "",
    }
}
