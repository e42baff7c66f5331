//! What a live database holds.

use sestina_schema::sql::{TableName, Writes};
use sestina_schema::{Database, SqlType};

use sestina_schema::own_tables::Feature;

use super::session::{Session, is_true};
use crate::{Dialect, Result};

/// An extension's tables are left out: a managed database often has some from the start.
const POSTGRES_TABLES: &str = "
    SELECT n.nspname, c.relname, pg_table_is_visible(c.oid)
    FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND n.nspname <> 'information_schema' AND n.nspname !~ '^pg_'
      AND NOT EXISTS (
        SELECT FROM pg_catalog.pg_depend WHERE classid = 'pg_catalog.pg_class'::regclass AND objid = c.oid AND deptype = 'e'
      )
    ORDER BY 1, 2";
const MYSQL_TABLES: &str = "
    SELECT table_schema, table_name, table_schema = DATABASE() FROM information_schema.tables
    WHERE table_schema NOT IN ('information_schema', 'performance_schema', 'sys') ORDER BY 1, 2";
const SQLITE_TABLES: &str = "
    SELECT 'main', name, 1 FROM sqlite_master WHERE type IN ('table', 'view') AND substr(name, 1, 7) <> 'sqlite_' ORDER BY 2";

/// It goes through arrays and domains, down to the type that values have.
const POSTGRES_COLUMNS: &str = "
    WITH RECURSIVE found AS (
        SELECT wanted.position, a.attname, a.atttypid AS type_id, a.attnotnull AS is_not_null, false AS is_array,
               format_type(a.atttypid, a.atttypmod) AS declared, 0 AS depth
        FROM jsonb_array_elements_text($1::jsonb) WITH ORDINALITY AS wanted (name, position)
        JOIN pg_catalog.pg_attribute a ON a.attrelid = to_regclass(wanted.name) AND a.attnum > 0 AND NOT a.attisdropped
        UNION ALL
        SELECT position, attname, CASE WHEN t.typtype = 'd' THEN t.typbasetype ELSE t.typelem END,
               is_not_null OR (t.typnotnull AND NOT is_array), is_array OR t.typtype <> 'd', declared, depth + 1
        FROM found JOIN pg_catalog.pg_type t ON t.oid = type_id WHERE t.typtype = 'd' OR t.typcategory = 'A'
    )
    SELECT DISTINCT ON (position, attname)
        (position - 1)::text, attname::text, declared, is_not_null::text, t.typname::text, is_array::text, t.typtype::text
    FROM found JOIN pg_catalog.pg_type t ON t.oid = type_id ORDER BY position, attname, depth DESC";
const MYSQL_COLUMNS: &str = "
    SELECT table_name, column_name, column_type, is_nullable FROM information_schema.columns WHERE table_schema = ?";
const SQLITE_COLUMNS: &str =
    "SELECT name, type, CAST(\"notnull\" OR pk > 0 AS TEXT) FROM pragma_table_xinfo(?)";

pub(super) struct LiveTable {
    pub schema: String,
    pub name: String,
    /// Whether its name alone finds it.
    pub is_visible: bool,
}

pub(super) struct LiveColumn {
    pub name: String,
    pub declared: String,
    pub sql_type: SqlType,
    pub is_not_null: bool,
}

impl Session {
    /// Its tables and views, in every schema.
    pub async fn tables(&mut self) -> Result<Vec<LiveTable>> {
        let query = match self.dialect {
            Dialect::Postgres => POSTGRES_TABLES,
            Dialect::MySql => MYSQL_TABLES,
            Dialect::Sqlite => SQLITE_TABLES,
        };
        let rows = self
            .rows(query)
            .await?
            .into_iter()
            .filter_map(|row| <[String; 3]>::try_from(row).ok());
        Ok(rows
            .map(|[schema, name, is_visible]| LiveTable {
                schema,
                name,
                is_visible: is_true(&is_visible),
            })
            .collect())
    }

    /// The columns of each of these tables. A table that is not there has none.
    pub async fn columns(&mut self, tables: &[TableName]) -> Result<Vec<Vec<LiveColumn>>> {
        let mut columns: Vec<Vec<LiveColumn>> = tables.iter().map(|_| Vec::new()).collect();
        match self.dialect {
            Dialect::Postgres => self.postgres_columns(tables, &mut columns).await?,
            Dialect::MySql => self.mysql_columns(tables, &mut columns).await?,
            Dialect::Sqlite => {
                for (table, own) in tables.iter().zip(&mut columns) {
                    for row in self
                        .rows_with(SQLITE_COLUMNS.to_owned(), vec![table.name.clone().into()])
                        .await?
                    {
                        let [name, declared, is_not_null] = &row[..] else {
                            continue;
                        };
                        own.push(LiveColumn::new(
                            name,
                            declared,
                            is_true(is_not_null),
                            Database::Sqlite,
                        ));
                    }
                }
            }
        }
        Ok(columns)
    }

    async fn postgres_columns(
        &mut self,
        tables: &[TableName],
        columns: &mut [Vec<LiveColumn>],
    ) -> Result<()> {
        let names: serde_json::Value = tables
            .iter()
            .map(|table| qualified(table, Database::Postgres))
            .collect();
        for row in self
            .rows_with(POSTGRES_COLUMNS.to_owned(), vec![names.to_string().into()])
            .await?
        {
            let [
                position,
                name,
                declared,
                is_not_null,
                type_name,
                is_array,
                sort,
            ] = &row[..]
            else {
                continue;
            };
            let item = if sort == "e" {
                SqlType::Enum(type_name.clone())
            } else {
                SqlType::parse(type_name, Database::Postgres)
            };
            let sql_type = if is_true(is_array) {
                SqlType::Array(Box::new(item))
            } else {
                item
            };
            let column = LiveColumn {
                name: name.clone(),
                declared: declared.clone(),
                sql_type,
                is_not_null: is_true(is_not_null),
            };
            if let Some(own) = position
                .parse()
                .ok()
                .and_then(|index: usize| columns.get_mut(index))
            {
                own.push(column);
            }
        }
        Ok(())
    }

    async fn mysql_columns(
        &mut self,
        tables: &[TableName],
        columns: &mut [Vec<LiveColumn>],
    ) -> Result<()> {
        let [case_setting] = self.row("SELECT @@lower_case_table_names").await?;
        let is_same = |a: &str, b: &str| {
            if case_setting == "0" {
                a == b
            } else {
                a.eq_ignore_ascii_case(b)
            }
        };
        let mut schemas: Vec<&Option<String>> = tables.iter().map(|table| &table.schema).collect();
        schemas.sort();
        schemas.dedup();

        for schema in schemas {
            let name = schema.clone().unwrap_or_else(|| self.schema.clone());
            for row in self
                .rows_with(MYSQL_COLUMNS.to_owned(), vec![name.into()])
                .await?
            {
                let [table_name, name, declared, is_nullable] = &row[..] else {
                    continue;
                };
                let is_its = |(table, _): &(&TableName, _)| {
                    table.schema == *schema && is_same(&table.name, table_name)
                };
                for (_, own) in tables.iter().zip(columns.iter_mut()).filter(is_its) {
                    own.push(LiveColumn::new(
                        name,
                        declared,
                        is_nullable == "NO",
                        Database::MySql,
                    ));
                }
            }
        }
        Ok(())
    }
}

impl LiveColumn {
    fn new(name: &str, declared: &str, is_not_null: bool, database: Database) -> Self {
        Self {
            name: name.to_owned(),
            declared: declared.to_owned(),
            sql_type: SqlType::parse(declared, database),
            is_not_null,
        }
    }
}

impl LiveTable {
    pub fn table_name(&self) -> TableName {
        TableName {
            schema: Some(self.schema.clone()),
            name: self.name.clone(),
        }
    }

    pub fn is_among(&self, writes: &Writes) -> bool {
        writes
            .schemas
            .iter()
            .any(|schema| schema.eq_ignore_ascii_case(&self.schema))
            || writes.tables.iter().any(|name| self.is_called(name))
    }

    /// Whether a name in a statement may mean it. A doubt counts, so the case of letters does not.
    pub fn is_called(&self, name: &TableName) -> bool {
        let is_in_schema = name.schema.as_ref().map_or(self.is_visible, |schema| {
            schema.eq_ignore_ascii_case(&self.schema)
        });
        is_in_schema && self.name.eq_ignore_ascii_case(&name.name)
    }
}

/// In quotes, for a statement.
pub(super) fn qualified(table: &TableName, database: Database) -> String {
    let schema = table.schema.iter().filter(|_| database != Database::Sqlite);
    schema
        .chain([&table.name])
        .map(|part| database.quote(part))
        .collect::<Vec<_>>()
        .join(".")
}

/// That of Sestina's own tables. It is apart from the service's, so that the two can be numbered
/// independently.
pub(super) const OWN_HISTORY: &str = "_sestina_migrations";

pub(super) fn is_sestinas_own(table: &str) -> bool {
    let is_of = |feature: &Feature| {
        feature
            .tables(sestina_schema::Database::Postgres)
            .contains(&table)
    };
    table == OWN_HISTORY || Feature::ALL.iter().any(is_of)
}
