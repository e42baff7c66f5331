//! The conditions that hold a SELECT, as SQL.

use sea_query::{Expr, ExprTrait, SelectStatement, SubQueryStatement};

use super::Selection;
use crate::schema::{Field, Table};
use crate::{Dialect, Result, misuse};

/// PostgreSQL may hash all the rows of an `EXISTS`, since it does not see that a page needs few.
#[derive(Clone, Copy, PartialEq)]
pub enum Lookups {
    Always,
    IfCheaper,
}

pub(super) fn among(
    pairs: &[(Field, Field)],
    other: &Selection,
    table: &Table,
    dialect: Dialect,
) -> Result<Expr> {
    other.refuse_limit("a subquery")?;
    let (own, theirs): (Vec<Field>, Vec<Field>) = pairs.iter().copied().unzip();

    let mut select = other.unordered(&theirs, dialect)?;
    for field in theirs {
        let column = other.table.column(field);
        select.expr(column.clone());
        // One null among the values would make `NOT IN` match nothing.
        select.and_where_option(field.is_nullable.then(|| column.is_not_null()));
    }

    let ordered = |field: &Field| table.ordered(*field, dialect);
    let own = match own.as_slice() {
        [only] => ordered(only),
        several => Expr::Tuple(several.iter().map(ordered).collect()),
    };
    Ok(own.in_subquery(select))
}

pub(super) fn exists(
    pairs: &[(Field, Field)],
    other: &Selection,
    lookups: Lookups,
    table: &Table,
    dialect: Dialect,
) -> Result<Expr> {
    // The inner table's name would hide the outer one, and a null would not stay unknown under NOT.
    let is_plain = |(own, _): &(Field, Field)| own.via.is_none() && !own.is_nullable;
    if other.table.name == table.name || !pairs.iter().all(is_plain) {
        return among(pairs, other, table, dialect);
    }
    other.refuse_limit("a subquery")?;

    let theirs: Vec<Field> = pairs.iter().map(|(_, theirs)| *theirs).collect();
    let mut select = other.unordered(&theirs, dialect)?;
    select.expr(Expr::cust("1"));
    for (own, theirs) in pairs {
        select.and_where(other.table.ordered(*theirs, dialect).eq(table.column(*own)));
    }
    if dialect == Dialect::Postgres && lookups == Lookups::Always {
        // Its planner leaves a subquery with an OFFSET as it is written.
        select.offset(0);
    }
    Ok(Expr::exists(select))
}

pub(super) fn key_among(rows: &Selection, dialect: Dialect) -> Result<Expr> {
    let key = rows
        .table
        .key()
        .next()
        .ok_or_else(|| misuse("the table has no key"))?;
    let mut select = rows.unordered(&rows.sorted_by(), dialect)?;
    select.expr(rows.table.column(key));
    let select = rows.arranged(select, dialect);
    Ok(is_among_read_first(rows.table.column(key), select, dialect))
}

pub(super) fn is_among_read_first(key: Expr, keys: SelectStatement, dialect: Dialect) -> Expr {
    match dialect {
        // Its planner would join the two, and may then walk the whole table in the page's order.
        Dialect::Postgres => {
            let keys = Expr::SubQuery(None, Box::new(SubQueryStatement::SelectStatement(keys)));
            Expr::cust_with_exprs("$1 = ANY(ARRAY $2)", [key, keys])
        }
        Dialect::Sqlite | Dialect::MySql => key.in_subquery(keys),
    }
}
