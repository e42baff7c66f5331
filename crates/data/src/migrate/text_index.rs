//! The SQL that builds a table's index of trigrams.

use super::extras::{self, Extra};
use crate::checksum::checksum;
use crate::query::index_name;
use crate::schema::{Field, Table};
use crate::{Db, Dialect, Result};

/// Returns whether searches can use it.
pub(crate) async fn ensure(db: &Db, table: &Table, fields: &[Field]) -> Result<bool> {
    let dialect = db.dialect();
    let quoted = |field: &Field| dialect.database().quote(field.column);
    let columns: Vec<String> = fields.iter().map(quoted).collect();
    let key = table.key().next().as_ref().map(quoted).unwrap_or_default();
    let extra = match dialect {
        Dialect::Sqlite => on_sqlite(table, &key, &columns),
        Dialect::Postgres => on_postgres(table, &columns),
        // Its n-grams drop stop words and follow a collation, so they would lose rows.
        Dialect::MySql => return Ok(false),
    };
    extras::ensure(db, &[extra]).await
}

/// FTS5 numbers its rows, and a dump would renumber the table's own. So a table beside it pairs
/// numbers with keys. Triggers keep both up to date, whoever writes.
fn on_sqlite(table: &Table, key: &str, columns: &[String]) -> Extra {
    let name = index_name(table);
    let source = Dialect::Sqlite.database().quote(table.name);
    let index = format!("\"{name}\"");
    let keys = format!("\"{name}_keys\"");
    let text_of = |row: &str| {
        let each = columns
            .iter()
            .map(|column| format!("coalesce({row}.{column}, '')"));
        each.collect::<Vec<_>>().join(" || char(10) || ")
    };
    let add = format!(
        "INSERT INTO {keys} (id) SELECT new.{key} WHERE NOT EXISTS (SELECT 1 FROM {keys} WHERE id = new.{key});
         INSERT INTO {index} (rowid, text) SELECT number, {} FROM {keys} WHERE id = new.{key};",
        text_of("new")
    );
    let remove = format!(
        "INSERT INTO {index} ({index}, rowid, text) SELECT 'delete', number, {} FROM {keys} WHERE id = old.{key};
         DELETE FROM {keys} WHERE id = old.{key};",
        text_of("old")
    );
    let watched = format!("{key}, {}", columns.join(", "));
    let has_changed = format!(
        "old.{key} IS NOT new.{key} OR {} IS NOT {}",
        text_of("old"),
        text_of("new")
    );
    let triggers = [
        (
            "insert",
            format!("AFTER INSERT ON {source} BEGIN {add} END"),
        ),
        (
            "delete",
            format!("AFTER DELETE ON {source} BEGIN {remove} END"),
        ),
        (
            "update",
            format!(
                "AFTER UPDATE OF {watched} ON {source} WHEN {has_changed} BEGIN {remove} {add} END"
            ),
        ),
    ];

    let mut statements = vec![
        format!("DROP TABLE IF EXISTS {index}"),
        format!("DROP TABLE IF EXISTS {keys}"),
        format!("CREATE TABLE {keys} (number INTEGER PRIMARY KEY, id NOT NULL UNIQUE)"),
        format!(
            "CREATE VIRTUAL TABLE {index} USING fts5 \
             (text, content = '', detail = none, columnsize = 0, tokenize = 'trigram case_sensitive 1')"
        ),
        format!("INSERT INTO {keys} (id) SELECT {key} FROM {source}"),
        format!(
            "INSERT INTO {index} (rowid, text) SELECT own.number, {} \
             FROM {keys} own CROSS JOIN {source} source ON source.{key} = own.id ORDER BY own.number",
            text_of("source")
        ),
    ];
    let mut definitions = Vec::new();
    for (event, rest) in triggers {
        let definition = format!("CREATE TRIGGER \"{name}_{event}\" {rest}");
        definitions.push(format!("'{}'", definition.replace('\'', "''")));
        statements.push(format!("DROP TRIGGER IF EXISTS \"{name}_{event}\""));
        statements.push(definition);
    }
    // A migration that rebuilds the table drops the triggers, and the index is then built anew.
    let question = format!(
        "SELECT 'yes' WHERE (SELECT count(*) FROM sqlite_schema WHERE sql IN ({})) = 3",
        definitions.join(", ")
    );
    Extra {
        name,
        question,
        statements,
    }
}

fn on_postgres(table: &Table, columns: &[String]) -> Extra {
    let quote = |name: &str| Dialect::Postgres.database().quote(name);
    let schema = table.schema(Dialect::Postgres).map(|own| quote(own) + ".");
    let schema = schema.unwrap_or_default();
    let source = format!("{schema}{}", quote(table.name));
    // Other columns give another name, within the server's 63 bytes.
    let start: String = index_name(table)
        .chars()
        .filter(char::is_ascii)
        .take(50)
        .collect();
    let name = format!(
        "{start}_{:08x}",
        checksum(format!("{source}{columns:?}").bytes())
    );

    let literal = |text: String| format!("'{}'", text.replace('\'', "''"));
    let classes = columns
        .iter()
        .map(|column| format!("{} %1$s.gin_trgm_ops", column.replace('%', "%%")));
    let create = format!(
        "CREATE INDEX {} ON {} USING gin ({})",
        quote(&name).replace('%', "%%"),
        source.replace('%', "%%"),
        classes.collect::<Vec<_>>().join(", ")
    );
    // The extension may be there already, in a schema that is not on the path.
    let in_its_schema = format!(
        "DO $sestina$ BEGIN EXECUTE format({}, \
         (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'pg_trgm')); END $sestina$",
        literal(create)
    );
    Extra {
        question: format!(
            "SELECT 'yes' WHERE to_regclass({}) IS NOT NULL",
            literal(format!("{schema}{}", quote(&name)))
        ),
        statements: vec![
            "CREATE EXTENSION IF NOT EXISTS pg_trgm".to_owned(),
            in_its_schema,
        ],
        name,
    }
}
