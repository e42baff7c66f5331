//! A condition without its types. It waits as a tree until the database is known.

use sea_query::{BinOper, Expr, ExprTrait};

use super::Selection;
use super::pattern::Search;
use crate::db::MOST_PARAMETERS;
use crate::schema::{Field, Table};
use crate::value::{Cell, Flaw, Kind};
use crate::{Dialect, Result};

#[derive(Clone)]
pub enum Condition {
    Always,
    Compare(Field, BinOper, Cell),
    /// Compares several columns at once, as words are compared letter by letter.
    CompareRow(Vec<(Field, Cell)>, BinOper),
    In(Field, Vec<Cell>),
    Among(Field, Box<Selection>, Field),
    /// A list has this item.
    HasItem(Field, Cell),
    IsNull(Field),
    Search(Field, Search),
    And(Vec<Condition>),
    Or(Vec<Condition>),
    Not(Box<Condition>),
}

impl Condition {
    /// Every column has its value, where a null matches a null.
    pub fn matching(values: impl IntoIterator<Item = (Field, Cell)>) -> Self {
        Self::And(
            values
                .into_iter()
                .map(|(field, cell)| Self::same(field, cell))
                .collect(),
        )
    }

    pub fn same(field: Field, cell: Cell) -> Self {
        if cell.is_null() {
            Self::IsNull(field)
        } else {
            Self::Compare(field, BinOper::Equal, cell)
        }
    }

    /// A missing condition leaves the other as it is. A chain stays flat, so that a long one is not
    /// a deep one.
    pub fn join(
        left: Option<Self>,
        right: Option<Self>,
        group: fn(Vec<Self>) -> Self,
    ) -> Option<Self> {
        match (left, right) {
            (Some(left), Some(right)) => Some(match (group(Vec::new()), left) {
                (Self::And(_), Self::And(mut parts)) | (Self::Or(_), Self::Or(mut parts)) => {
                    parts.push(right);
                    group(parts)
                }
                (_, left) => group(vec![left, right]),
            }),
            (left, right) => left.or(right),
        }
    }

    pub fn render(&self, table: &Table, dialect: Dialect) -> Result<Expr> {
        let bind = |field: &Field, cell: &Cell| field.parameter(cell.clone(), dialect);
        Ok(match self {
            Self::Always => Expr::cust("1 = 1"),
            Self::Compare(field, operator, cell) => table
                .ordered(*field, dialect)
                .binary(*operator, bind(field, cell)?),
            Self::CompareRow(pairs, operator) => {
                let values = pairs
                    .iter()
                    .map(|(field, cell)| bind(field, cell))
                    .collect::<Result<_>>()?;
                let columns = pairs
                    .iter()
                    .map(|(field, _)| table.ordered(*field, dialect))
                    .collect();
                Expr::Tuple(columns).binary(*operator, Expr::Tuple(values))
            }
            Self::In(field, cells) if cells.len() > MOST_PARAMETERS => {
                return Err(Flaw::TooManyValues(MOST_PARAMETERS).of(field.name));
            }
            Self::In(field, cells) => {
                let values = cells
                    .iter()
                    .map(|cell| bind(field, cell))
                    .collect::<Result<Vec<_>>>()?;
                table.ordered(*field, dialect).is_in(values)
            }
            Self::Among(field, other, other_field) => {
                other.refuse_limit("a subquery")?;
                let column = other.table.column(*other_field);
                let mut select = other.unordered([column.clone()], dialect)?;
                // One null among the values would make `NOT IN` match nothing.
                select.and_where_option(other_field.is_nullable.then(|| column.is_not_null()));
                table.ordered(*field, dialect).in_subquery(select)
            }
            Self::HasItem(field, item) => {
                let item = Field {
                    kind: item_kind(field.kind),
                    ..*field
                }
                .parameter(item.clone(), dialect)?;
                Expr::cust_with_exprs("$1 = ANY($2)", [item, table.column(*field)])
            }
            Self::IsNull(field) => table.column(*field).is_null(),
            Self::Search(field, search) => search.render(table, *field, dialect)?,
            Self::And(parts) => balanced(parts, table, dialect, BinOper::And)?,
            Self::Or(parts) => balanced(parts, table, dialect, BinOper::Or)?,
            Self::Not(inner) => inner.render(table, dialect)?.not(),
        })
    }
}

fn item_kind(list: Kind) -> Kind {
    if let Kind::List(item) = list {
        *item
    } else {
        list
    }
}

/// Halves in parentheses, since SQLite refuses an expression that is 1,000 levels deep.
fn balanced(
    parts: &[Condition],
    table: &Table,
    dialect: Dialect,
    operator: BinOper,
) -> Result<Expr> {
    match parts {
        [] => Ok(Expr::cust(if operator == BinOper::And {
            "1 = 1"
        } else {
            "1 = 0"
        })),
        [only] => only.render(table, dialect),
        _ => {
            let (left, right) = parts.split_at(parts.len().div_ceil(2));
            let right = balanced(right, table, dialect, operator)?;
            Ok(balanced(left, table, dialect, operator)?.binary(operator, right))
        }
    }
}
