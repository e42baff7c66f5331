use super::assign::assign;
use super::formula::Formula;
use super::run::run;
use super::statements::NULL_VERSION;
use super::{Assignments, Changes, Wanted, Write};
use crate::db::backend::Row;
use crate::query::{Condition, Selection};
use crate::schema::{Key, Role, RowReader, Table};
use crate::value::Cell;
use crate::{
    Column, ColumnType, Db, Entity, Number, Query, Repo, Result, StoreError, StoreErrorKind, misuse,
};

impl<E: Entity, S: 'static> Repo<E, S> {
    /// Writes every writable column of a row that was read before, and returns it as it is now.
    /// It fails as `NotFound` if the row is gone, and as `StaleVersion` if it has a version that
    /// has moved on.
    pub async fn update(&self, entity: &E) -> Result<E> {
        E::table().require_key("`update`")?;
        let (key, changes) = whole_row_changes(entity);
        self.change(self.keyed(key), changes).await
    }

    /// Sets only the given columns of a row, and returns it as it is now. It fails as
    /// [`update`](Self::update) does.
    pub async fn modify(&self, id: E::Id, changes: Changes<E>) -> Result<E> {
        self.change(self.keyed(id.into_cells()), changes).await
    }

    async fn change(&self, row: Selection, changes: Changes<E>) -> Result<E> {
        let current = at_version(row.clone(), changes.expected_version)?;
        let mut found = if changes.values.is_empty() {
            current.fetch(&self.db, &row.table.fields()).await?
        } else {
            assign(&self.db, &current, changes.values, Wanted::Rows(&row))
                .await?
                .rows
        };
        if let Some(stored) = found.pop() {
            return RowReader::read_whole(&stored);
        }
        let is_there = changes.expected_version.is_some() && row.exists(&self.db).await?;
        Err(why_unchanged(row.table, is_there))
    }
}

impl<E: Entity, S: 'static> Query<E, S> {
    /// Sets the given columns of all these rows, and returns how many there were. It needs a
    /// condition.
    pub async fn modify(self, changes: Changes<E>) -> Result<u64> {
        let rows = at_version(self.selection, changes.expected_version)?;
        if changes.values.is_empty() {
            rows.write_predicate("an update", self.db.dialect())?;
            return rows.count(&self.db).await;
        }
        Ok(assign(&self.db, &rows, changes.values, Wanted::Count)
            .await?
            .count)
    }

    /// Adds to a column of these rows in one atomic step, and returns how many there were. It needs
    /// a condition. To take stock:
    /// `filter(Sku::ID.eq(id).and(Sku::STOCK.gte(3))).increment(Sku::STOCK, -3)`.
    pub async fn increment<N: Number, T: ColumnType<Plain = N>>(
        self,
        column: Column<E, T>,
        by: N,
    ) -> Result<u64> {
        self.modify(Changes::new().set_to(column, column + by))
            .await
    }
}

/// A row's key, and the changes that write all of it.
pub(super) fn whole_row_changes<E: Entity>(entity: &E) -> (Vec<Cell>, Changes<E>) {
    let mut cells = Vec::new();
    entity.cells(&mut cells);
    let mut key = Vec::new();
    let mut changes = Changes::new();
    for (column, cell) in E::table().columns.iter().zip(cells) {
        match (column.role, cell) {
            (_, cell) if column.is_key => key.push(cell),
            (Role::Version, Cell::Integer(version)) => changes.expected_version = Some(version),
            (Role::Version, _) => changes.expected_version = Some(NULL_VERSION),
            (Role::Plain, cell) => changes.values.push((column.field, Formula::Value(cell))),
            _ => {}
        }
    }
    (key, changes)
}

/// The error for a row that an update did not reach.
pub(super) fn why_unchanged(table: &Table, is_there: bool) -> StoreError {
    let table = table.name;
    if is_there {
        let message = format!("the row of {table} has a newer version");
        StoreError::new(StoreErrorKind::StaleVersion, message)
    } else {
        let message = format!("no row of {table} has this key");
        StoreError::new(StoreErrorKind::NotFound, message)
    }
}

fn at_version(rows: Selection, expected: Option<i64>) -> Result<Selection> {
    // A version alone must not pass for the condition that an update needs.
    let Some(expected) = expected.filter(|_| rows.condition.is_some()) else {
        return Ok(rows);
    };
    let is_current = has_version(rows.table, expected)?;
    Ok(rows.and(is_current))
}

pub(super) fn has_version(table: &Table, expected: i64) -> Result<Condition> {
    let version = table.with_role(Role::Version).next();
    let version = version.ok_or_else(|| misuse(format!("{} has no version column", table.name)))?;
    let same = Condition::same(version, Cell::Integer(expected));
    let may_be_null = version.is_nullable && expected == NULL_VERSION;
    Ok(if may_be_null {
        Condition::Or(vec![same, Condition::IsNull(version)])
    } else {
        same
    })
}

/// Returns how many rows there were.
pub(super) async fn all(db: &Db, rows: &Selection, assignments: Assignments) -> Result<u64> {
    Ok(run(db, Write::Update { rows, assignments }, Wanted::Count)
        .await?
        .count)
}

/// `afterwards` finds the same rows once they are changed.
pub(super) async fn returning(
    db: &Db,
    rows: &Selection,
    afterwards: &Selection,
    assignments: Assignments,
) -> Result<Vec<Row>> {
    Ok(run(
        db,
        Write::Update { rows, assignments },
        Wanted::Rows(afterwards),
    )
    .await?
    .rows)
}
