//! Finds the resource of an `x-etag` request among the rows that its handler reads and writes.

use std::sync::Arc;

use sea_query::BinOper;
use sestina_common::{Demand, Versioning};

use super::{Condition, Selection, Source};
use crate::Result;
use crate::db::backend::Row;
use crate::schema::{Field, Role, Table};
use crate::value::Cell;

/// JPA's nullable version starts as a null.
const NULL_VERSION: i64 = 0;

pub struct Versioned {
    pub request: Arc<Versioning>,
    field: Field,
    table: &'static Table,
}

impl Versioned {
    /// `None` unless the current request's resource is a row of this table.
    pub fn in_table(table: &'static Table) -> Option<Self> {
        let request = Versioning::current().filter(|own| table.audited().holds(own.entity))?;
        let field = table.with_role(Role::Version).next()?;
        Some(Self {
            request,
            field,
            table,
        })
    }

    /// The same, if the rows are chosen by what the path names: their key, or text such as a slug.
    /// A row that was found by its slug is known by its key from then on.
    pub fn among(rows: &Selection) -> Option<Self> {
        let own = Self::in_table(rows.table).filter(|_| matches!(rows.source, Source::Table))?;
        let id = own.request.id.as_ref()?.to_lowercase();
        let names_it = |part: &Condition| match part {
            Condition::Compare(field, BinOper::Equal, cell) if field.via.is_none() => {
                let is_a_name =
                    matches!(cell, Cell::Text(_)) || rows.table.key().any(|key| key == *field);
                is_a_name && as_in_a_path(cell).is_some_and(|text| text.to_lowercase() == id)
            }
            _ => false,
        };
        let parts = rows.condition.clone()?.into_parts();
        let value_of = |wanted: Field| {
            parts.iter().find_map(|part| match part {
                Condition::Compare(field, BinOper::Equal, cell) if *field == wanted => {
                    cell.to_text()
                }
                _ => None,
            })
        };
        let key: Option<Vec<String>> = rows.table.key().map(value_of).collect();
        let has_its_key = key.is_some_and(|key| own.request.has_key(&key));
        (has_its_key || parts.iter().any(names_it)).then_some(own)
    }

    /// What a read must add to its columns.
    pub fn fields(&self) -> Vec<Field> {
        [self.field].into_iter().chain(self.table.key()).collect()
    }

    /// `start` is the place of [`fields`](Self::fields) in each row.
    pub fn note_read(&self, rows: &[Row], start: usize) -> Result<()> {
        match rows {
            [] => self.request.note_absent(),
            [only] => {
                self.request.note_read(self.version_at(only, start)?)?;
                let key = self.table.cells(only, start + 1, &self.fields()[1..])?;
                self.request
                    .set_key(key.iter().filter_map(Cell::to_text).collect());
            }
            _ => {}
        }
        Ok(())
    }

    /// The rows have all of the table's columns. With none, the new version is not known.
    pub fn note_written(&self, rows: &[Row]) -> Result<()> {
        let index = self
            .table
            .fields()
            .iter()
            .position(|field| *field == self.field);
        let version = match (rows, index) {
            ([only], Some(index)) => Some(self.version_at(only, index)?),
            _ => None,
        };
        self.request.set_version(version);
        Ok(())
    }

    /// What the client demands, for the `WHERE` of a write.
    pub fn condition(&self) -> Condition {
        let is_one_of = |versions: &[i64]| {
            // No row has a version that its column can't hold.
            let column = self
                .table
                .columns
                .iter()
                .find(|own| own.field == self.field);
            let fits = |cell: &Cell| column.is_some_and(|own| (own.fits)(cell.clone()));
            let cells = versions.iter().copied().map(Cell::Integer).filter(fits);
            let is_null = Condition::IsNull(self.field);
            let is_listed = Condition::In(self.field, cells.collect());
            if versions.contains(&NULL_VERSION) {
                Condition::Or(vec![is_null, is_listed])
            } else {
                Condition::And(vec![Condition::Not(Box::new(is_null)), is_listed])
            }
        };
        let Demand {
            one_of, none_of, ..
        } = &self.request.demand;
        let mut parts = Vec::from_iter(one_of.as_deref().map(is_one_of));
        if !none_of.is_empty() {
            parts.push(Condition::Not(Box::new(is_one_of(none_of))));
        }
        Condition::And(parts)
    }

    fn version_at(&self, row: &Row, index: usize) -> Result<i64> {
        Ok(match self.table.cell(row, index, self.field)? {
            Cell::Integer(version) => version,
            _ => NULL_VERSION,
        })
    }
}

fn as_in_a_path(cell: &Cell) -> Option<String> {
    match cell {
        Cell::Uuid(id) => Some(id.hyphenated().to_string()),
        other => other.to_text(),
    }
}
