//! Where a cursor stands in a sorted list, and the condition for the rows after it.

use sea_query::BinOper;
use sestina_common::{Cursor, Position};

use super::{Condition, Sorting};
use crate::checksum::checksum;
use crate::db::backend::Row;
use crate::schema::{Field, JoinPath, Table};
use crate::value::{Cell, Kind};
use crate::{Dialect, Result};

/// A total order: it ends with the table's key.
pub struct Keyset<'a> {
    pub table: &'static Table,
    pub order: &'a [Sorting],
    pub dialect: Dialect,
}

impl Keyset<'_> {
    /// `fields` are the row's columns, and include those of the order.
    pub fn position(&self, row: &Row, fields: &[Field]) -> Result<Position> {
        let value = |sorting: &Sorting| {
            let index = fields
                .iter()
                .position(|field| *field == sorting.field)
                .unwrap_or(fields.len());
            Ok(self
                .table
                .cell(row, index, self.as_stored(sorting.field))?
                .to_text())
        };
        Ok(Position {
            list: self.checksum(),
            values: self.order.iter().map(value).collect::<Result<_>>()?,
        })
    }

    pub fn after(&self, position: &Position) -> Result<Condition> {
        let cell = |(sorting, text): (&Sorting, &Option<String>)| match text {
            Some(text) => Cell::from_text(text, self.as_stored(sorting.field).kind),
            None => sorting
                .field
                .is_nullable
                .then_some(Cell::Null(sorting.field.kind)),
        };
        let is_ours = position.list == self.checksum() && position.values.len() == self.order.len();
        let cells = self
            .order
            .iter()
            .zip(&position.values)
            .map(cell)
            .collect::<Option<Vec<_>>>();
        let cells = cells.filter(|_| is_ours).ok_or_else(Cursor::broken)?;
        let keys: Vec<(Sorting, Cell)> = self.order.iter().copied().zip(cells).collect();

        let is_descending = keys
            .first()
            .is_some_and(|(sorting, _)| sorting.is_descending);
        let is_uniform = keys
            .iter()
            .all(|(key, _)| key.is_descending == is_descending && !key.field.is_nullable);
        if is_uniform && keys.len() > 1 && self.dialect.features().indexes_row_comparisons {
            let pairs = keys
                .into_iter()
                .map(|(sorting, cell)| (sorting.field, cell))
                .collect();
            return Ok(Condition::CompareRow(
                pairs,
                if is_descending {
                    BinOper::SmallerThan
                } else {
                    BinOper::GreaterThan
                },
            ));
        }
        Ok(spelled_out(&keys))
    }

    /// A position holds what the database sorts by, which for a time may be its text.
    fn as_stored(&self, field: Field) -> Field {
        let is_time = matches!(
            field.kind,
            Kind::Instant | Kind::DateTime | Kind::Date | Kind::Time
        );
        if is_time && !self.dialect.features().has_time_types {
            Field {
                kind: Kind::Text,
                ..field
            }
        } else {
            field
        }
    }

    /// Tells this list's cursors from those of another table or another order.
    fn checksum(&self) -> u32 {
        let mut bytes = self.table.name.as_bytes().to_vec();
        for key in self.order {
            bytes.extend(
                key.field
                    .via
                    .map(JoinPath::alias)
                    .unwrap_or_default()
                    .bytes(),
            );
            bytes.extend(key.field.column.bytes());
            bytes.push(key.is_descending.into());
        }
        checksum(bytes.into_iter())
    }
}

/// `a >= 1 AND (a > 1 OR …)`, where the first part lets an index skip the earlier rows.
fn spelled_out(keys: &[(Sorting, Cell)]) -> Condition {
    match keys {
        [] => Condition::Or(Vec::new()),
        [(sorting, cell)] => beyond(*sorting, cell, false),
        [(sorting, cell), rest @ ..] => Condition::And(vec![
            beyond(*sorting, cell, true),
            Condition::Or(vec![beyond(*sorting, cell, false), spelled_out(rest)]),
        ]),
    }
}

/// The values that sort after this one. A null is greater than any value.
fn beyond(
    Sorting {
        field,
        is_descending,
    }: Sorting,
    cell: &Cell,
    or_same: bool,
) -> Condition {
    let compare = |strict, loose| {
        Condition::Compare(field, if or_same { loose } else { strict }, cell.clone())
    };
    match (cell.is_null(), is_descending, or_same) {
        (true, true, true) => Condition::Always,
        (true, true, false) => Condition::Not(Box::new(Condition::IsNull(field))),
        (true, false, true) => Condition::IsNull(field),
        (true, false, false) => Condition::Or(Vec::new()),
        (false, true, _) => compare(BinOper::SmallerThan, BinOper::SmallerThanOrEqual),
        (false, false, _) => {
            let greater = compare(BinOper::GreaterThan, BinOper::GreaterThanOrEqual);
            if field.is_nullable {
                Condition::Or(vec![greater, Condition::IsNull(field)])
            } else {
                greater
            }
        }
    }
}
