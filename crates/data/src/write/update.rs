use chrono::Utc;
use sea_query::{Expr, ExprTrait, UpdateStatement};

use super::{Changes, whole_row};
use crate::db::backend::{Intent, Row};
use crate::query::{Condition, Selection};
use crate::schema::{Field, Key, Role, RowReader};
use crate::value::Cell;
use crate::{Db, Dialect, Entity, Query, Repo, Result, StoreError, StoreErrorKind, misuse};

pub(super) type Assignments = Vec<(Field, Expr)>;

impl<E: Entity, S: 'static> Repo<E, S> {
    /// Writes every writable column of a row that was read before, and returns it as it is now.
    /// It fails as `NotFound` if the row is gone, and as `StaleVersion` if it has a version that has moved on.
    pub async fn update(&self, entity: &E) -> Result<E> {
        let mut cells = Vec::new();
        entity.cells(&mut cells);
        let (mut key, mut changes) = (Vec::new(), Changes::new());
        for (column, cell) in E::table().columns.iter().zip(cells) {
            match (column.role, cell) {
                (_, cell) if column.is_key => key.push(cell),
                (Role::Version, Cell::Integer(version)) => changes.expected_version = Some(version),
                (Role::Plain, cell) => changes.values.push((column.field, cell)),
                _ => {}
            }
        }
        self.change(self.keyed(key), changes).await
    }

    /// Sets only the given columns of a row, and returns it as it is now. It fails as [`update`](Self::update) does.
    pub async fn modify(&self, id: E::Id, changes: Changes<E>) -> Result<E> {
        self.change(self.keyed(id.into_cells()), changes).await
    }

    async fn change(&self, row: Selection, changes: Changes<E>) -> Result<E> {
        let current = at_version(row.clone(), changes.expected_version)?;
        let mut found = match changes.values.is_empty() {
            true => current.fetch(&self.db, &row.table.fields()).await?,
            false => returning(&self.db, &current, &row, bound(changes.values)?).await?,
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
    /// Sets the given columns of all these rows, and returns how many there were. It needs a condition.
    pub async fn modify(self, changes: Changes<E>) -> Result<u64> {
        let rows = at_version(self.selection, changes.expected_version)?;
        if changes.values.is_empty() {
            rows.write_predicate("an update", self.db.dialect())?;
            return rows.count(&self.db).await;
        }
        all(&self.db, &rows, bound(changes.values)?).await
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
    Ok(rows.and(Condition::same(version, Cell::Integer(expected))))
}

pub(super) fn bound(values: impl IntoIterator<Item = (Field, Cell)>) -> Result<Assignments> {
    values
        .into_iter()
        .map(|(field, cell)| Ok((field, field.parameter(cell)?)))
        .collect()
}

pub(super) async fn all(db: &Db, rows: &Selection, assignments: Assignments) -> Result<u64> {
    let update = statement(rows, assignments, db.dialect())?;
    let update = db.dialect().render(&update, Intent::Write);
    Ok(
        audited(db, rows, |db| async move { db.execute(update).await })
            .await?
            .rows,
    )
}

/// In an audited request, runs an update between two readings of its rows.
async fn audited<T, F>(db: &Db, rows: &Selection, update: impl FnOnce(Db) -> F) -> Result<T>
where
    F: Future<Output = Result<T>>,
{
    let Some((transaction, capture)) = db.begin_if_audited().await? else {
        return update(db.clone()).await;
    };
    let before = capture.snapshot(&transaction, rows).await?;
    let outcome = update(transaction.clone()).await?;
    capture.compare(&transaction, before).await?;
    transaction.commit().await?;
    Ok(outcome)
}

/// `afterwards` finds the same rows once they are changed, for MySQL, which has no RETURNING.
pub(super) async fn returning(
    db: &Db,
    rows: &Selection,
    afterwards: &Selection,
    assignments: Assignments,
) -> Result<Vec<Row>> {
    let dialect = db.dialect();
    let mut update = statement(rows, assignments, dialect)?;
    if dialect != Dialect::MySql {
        let update = dialect.render(update.returning(whole_row(rows.table)), Intent::Write);
        return audited(db, rows, |db| async move { db.fetch(update).await }).await;
    }
    let (transaction, update) = (db.begin().await?, dialect.render(&update, Intent::Write));
    let changed = match audited(
        &transaction,
        rows,
        |db| async move { db.execute(update).await },
    )
    .await?
    .rows
    {
        0 => Vec::new(),
        _ => afterwards.fetch(&transaction, &rows.table.fields()).await?,
    };
    transaction.commit().await?;
    Ok(changed)
}

fn statement(
    rows: &Selection,
    mut assignments: Assignments,
    dialect: Dialect,
) -> Result<UpdateStatement> {
    let (table, now) = (rows.table, Utc::now());
    assignments.extend(bound(
        table
            .with_role(Role::Updated)
            .map(|field| (field, field.stamp(now))),
    )?);
    assignments.extend(
        table
            .with_role(Role::Version)
            .map(|field| (field, table.column(field).add(Expr::cust("1")))),
    );
    let mut update = UpdateStatement::new();
    update.table(table.reference(dialect)).values(
        assignments
            .into_iter()
            .map(|(field, value)| (field.column, value)),
    );
    update.and_where_option(rows.write_predicate("an update", dialect)?);
    Ok(update)
}
