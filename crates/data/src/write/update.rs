use super::run::run;
use super::statements::{NULL_VERSION, bound};
use super::{Assignments, Changes, Wanted, Write};
use crate::db::backend::Row;
use crate::query::{Condition, Selection};
use crate::schema::{Key, Role, RowReader};
use crate::value::Cell;
use crate::{Db, Entity, Query, Repo, Result, StoreError, StoreErrorKind, misuse};

impl<E: Entity, S: 'static> Repo<E, S> {
    /// Writes every writable column of a row that was read before, and returns it as it is now.
    /// It fails as `NotFound` if the row is gone, and as `StaleVersion` if it has a version that
    /// has moved on.
    pub async fn update(&self, entity: &E) -> Result<E> {
        E::table().require_key("`update`")?;
        let mut cells = Vec::new();
        entity.cells(&mut cells);
        let mut key = Vec::new();
        let mut changes = Changes::new();
        for (column, cell) in E::table().columns.iter().zip(cells) {
            match (column.role, cell) {
                (_, cell) if column.is_key => key.push(cell),
                (Role::Version, Cell::Integer(version)) => changes.expected_version = Some(version),
                (Role::Version, _) => changes.expected_version = Some(NULL_VERSION),
                (Role::Plain, cell) => changes.values.push((column.field, cell)),
                _ => {}
            }
        }
        self.change(self.keyed(key), changes).await
    }

    /// Sets only the given columns of a row, and returns it as it is now. It fails as
    /// [`update`](Self::update) does.
    pub async fn modify(&self, id: E::Id, changes: Changes<E>) -> Result<E> {
        self.change(self.keyed(id.into_cells()), changes).await
    }

    async fn change(&self, row: Selection, changes: Changes<E>) -> Result<E> {
        let current = at_version(row.clone(), changes.expected_version)?;
        let mut found = match changes.values.is_empty() {
            true => current.fetch(&self.db, &row.table.fields()).await?,
            false => {
                returning(
                    &self.db,
                    &current,
                    &row,
                    bound(changes.values, self.db.dialect())?,
                )
                .await?
            }
        };
        if let Some(stored) = found.pop() {
            return RowReader::read_whole(&stored);
        }
        let table = row.table.name;
        Err(
            match changes.expected_version.is_some() && row.exists(&self.db).await? {
                true => StoreError::new(
                    StoreErrorKind::StaleVersion,
                    format!("the row of {table} has a newer version"),
                ),
                false => StoreError::new(
                    StoreErrorKind::NotFound,
                    format!("no row of {table} has this key"),
                ),
            },
        )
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
        all(&self.db, &rows, bound(changes.values, self.db.dialect())?).await
    }
}

fn at_version(rows: Selection, expected: Option<i64>) -> Result<Selection> {
    // A version alone must not pass for the condition that an update needs.
    let Some(expected) = expected.filter(|_| rows.condition.is_some()) else {
        return Ok(rows);
    };
    let version = rows.table.with_role(Role::Version).next();
    let version =
        version.ok_or_else(|| misuse(format!("{} has no version column", rows.table.name)))?;
    let same = Condition::same(version, Cell::Integer(expected));
    let may_be_null = version.is_nullable && expected == NULL_VERSION;
    Ok(rows.and(if may_be_null {
        Condition::Or(vec![same, Condition::IsNull(version)])
    } else {
        same
    }))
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
