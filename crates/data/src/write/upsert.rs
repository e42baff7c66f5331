//! The databases' own upserts disagree on which constraint counts, and would overwrite another
//! tenant's row. This one is made of scoped updates and inserts.

use super::send::not_returned;
use super::statements::bound;
use super::{Duplicates, Insertion, NewRow, insert, update};
use crate::db::backend::Row;
use crate::query::{Condition, Selection};
use crate::schema::{Field, Role, RowReader};
use crate::{Columns, Db, Entity, Repo, Result, misuse};

impl<E: Entity, S: 'static> Repo<E, S> {
    /// Updates the row that has the same values in the columns `on`, or else inserts one. Returns
    /// it as it is now. A unique constraint on those columns makes it safe against another writer.
    /// A null in one of them inserts.
    pub async fn upsert(&self, new: impl Insertion<E>, on: impl Columns<E>) -> Result<E> {
        let all = self.selection();
        let on = on.fields();
        let row = insert::complete(&self.db, &all, new.into_cells())?;
        let Some(identity) = identity(&all, &row, &on)? else {
            let stored = insert::one(&self.db, &all, row, Duplicates::Refuse).await?;
            return RowReader::read_whole(&stored.ok_or_else(|| not_returned(all.table))?);
        };
        let same = all.clone().and(identity);
        let transaction = self.db.begin().await?;
        let stored = match overwrite(&transaction, &same, &row).await? {
            Some(stored) => stored,
            None => add(&transaction, &all, &same, row).await?,
        };
        let stored = RowReader::read_whole(&stored)?;
        transaction.commit().await?;
        Ok(stored)
    }
}

/// `None` if a value is null, which is the same as no other.
fn identity(all: &Selection, row: &NewRow, on: &[Field]) -> Result<Option<Condition>> {
    let value = |wanted: &Field| {
        let found = row.iter().find(|(field, _)| field == wanted).cloned();
        found.ok_or_else(|| {
            misuse(format!(
                "an upsert on {}.{} needs its value",
                all.table.name, wanted.column
            ))
        })
    };
    let values = on.iter().map(value).collect::<Result<Vec<_>>>()?;
    Ok(values
        .iter()
        .all(|(_, cell)| !cell.is_null())
        .then(|| Condition::matching(values)))
}

async fn overwrite(db: &Db, same: &Selection, row: &NewRow) -> Result<Option<Row>> {
    let table = same.table;
    let writable = row
        .iter()
        .filter(|(field, _)| table.with_role(Role::Plain).any(|plain| plain == *field));
    let assignments = bound(writable.cloned(), db.dialect())?;
    let mut found = match assignments.is_empty() {
        true => same.fetch(db, &table.fields()).await?,
        false => update::returning(db, same, same, assignments).await?,
    };
    match found.len() {
        0 | 1 => Ok(found.pop()),
        _ => Err(misuse(format!(
            "an upsert matches several rows of {}: its columns must be unique",
            table.name
        ))),
    }
}

async fn add(db: &Db, all: &Selection, same: &Selection, row: NewRow) -> Result<Row> {
    if let Some(stored) = insert::one(db, all, row.clone(), Duplicates::Skip).await? {
        return Ok(stored);
    }
    // Another writer added it just now, or it clashes on some other constraint, which the last
    // insert reports.
    match overwrite(db, same, &row).await? {
        Some(stored) => Ok(stored),
        None => insert::one(db, all, row, Duplicates::Refuse)
            .await?
            .ok_or_else(|| not_returned(all.table)),
    }
}
