//! After a row is given its number by hand, SQLite and MySQL go on from there. PostgreSQL must be told to.

use sea_query::{Expr, SelectStatement};

use super::insert::NewRow;
use crate::db::backend::Intent;
use crate::schema::{Role, Table};
use crate::value::Cell;
use crate::{Db, Dialect, Result};

const ADVANCE: &str =
    "setval(own, $1) FROM pg_get_serial_sequence(concat_ws('.', quote_ident($2), quote_ident($3)), $4) own
    WHERE $1 > coalesce(pg_sequence_last_value(own::regclass), 0)";

pub(super) async fn advance_past(db: &Db, table: &Table, rows: &[NewRow]) -> Result<()> {
    for field in table
        .with_role(Role::Generated)
        .filter(|_| db.dialect() == Dialect::Postgres)
    {
        let given = rows.iter().flatten().filter_map(|value| match value {
            (own, Cell::Integer(number)) if *own == field => Some(*number),
            _ => None,
        });
        if let Some(highest) = given.max() {
            let values = [
                Expr::val(highest),
                Expr::val(table.schema),
                Expr::val(table.name),
                Expr::val(field.column),
            ];
            let select = SelectStatement::new()
                .expr(Expr::cust_with_exprs(ADVANCE, values))
                .take();
            db.fetch(db.dialect().render(&select, Intent::Read)).await?;
        }
    }
    Ok(())
}
