//! A condition without its types. It waits as a tree until the database is known.

use sea_query::{BinOper, Expr, ExprTrait};

use super::indexed_search::IndexedSearch;
use super::pattern::Search;
use super::subqueries::{Lookups, among, exists, key_among};
use super::{Joins, Selection};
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
    /// Some row of the selection has the same values. Each pair is a column here, and one there.
    Among(Vec<(Field, Field)>, Box<Selection>),
    /// The same, asked for each row in turn.
    Exists(Vec<(Field, Field)>, Box<Selection>, Lookups),
    /// The row is one of this selection of its own table, which is read first, whatever the planner
    /// would guess.
    KeyAmong(Box<Selection>),
    /// A text search that has an index.
    Indexed(Box<IndexedSearch>),
    /// Most rows meet it.
    Likely(Box<Condition>),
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

    /// The columns have one of these rows of values.
    pub fn one_of(columns: &[Field], rows: Vec<Vec<Cell>>) -> Self {
        let has_null = rows.iter().flatten().any(Cell::is_null);
        if let ([only], false) = (columns, has_null) {
            return Self::In(*only, rows.concat());
        }
        let matching = |values: Vec<Cell>| Self::matching(columns.iter().copied().zip(values));
        Self::Or(rows.into_iter().map(matching).collect())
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

    pub fn joins(&self) -> Joins {
        let mut joins = Joins::default();
        self.reach_columns(&mut joins);
        joins
    }

    fn reach_columns(&self, joins: &mut Joins) {
        match self {
            Self::Always | Self::KeyAmong(_) | Self::Indexed(_) => {}
            Self::Compare(field, ..)
            | Self::In(field, _)
            | Self::HasItem(field, _)
            | Self::IsNull(field)
            | Self::Search(field, _) => joins.reach(*field),
            Self::CompareRow(pairs, _) => pairs.iter().for_each(|(field, _)| joins.reach(*field)),
            Self::Among(pairs, _) | Self::Exists(pairs, ..) => {
                pairs.iter().for_each(|(field, _)| joins.reach(*field))
            }
            Self::And(parts) | Self::Or(parts) => {
                parts.iter().for_each(|part| part.reach_columns(joins));
            }
            Self::Not(inner) | Self::Likely(inner) => inner.reach_columns(joins),
        }
    }

    /// The conditions that must all hold for this one to hold.
    pub fn into_parts(self) -> Vec<Self> {
        match self {
            Self::And(parts) => parts.into_iter().flat_map(Self::into_parts).collect(),
            other => vec![other],
        }
    }

    fn row_by_row(self) -> Self {
        match self {
            Self::Among(pairs, other) => Self::Exists(pairs, other, Lookups::IfCheaper),
            other => other,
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
            Self::Among(pairs, other) => among(pairs, other, table, dialect)?,
            Self::Exists(pairs, other, lookups) => exists(pairs, other, *lookups, table, dialect)?,
            Self::KeyAmong(rows) => key_among(rows, dialect)?,
            Self::Indexed(search) => search.render(dialect)?,
            Self::Likely(inner) => dialect.grammar().likely(inner.render(table, dialect)?),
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
            // There, an `IN` under an `OR` reads its whole subquery for each row, once that is too
            // large to hash.
            Self::Or(parts) if dialect == Dialect::Postgres => {
                let parts: Vec<_> = parts.iter().cloned().map(Self::row_by_row).collect();
                balanced(&parts, table, dialect, BinOper::Or)?
            }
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
