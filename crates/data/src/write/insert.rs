use chrono::Utc;
use sea_query::{Expr, InsertStatement, OnConflict};
use uuid::Uuid;

use super::{sequences, whole_row};
use crate::db::MOST_PARAMETERS;
use crate::db::backend::{Done, Intent, Row};
use crate::query::{Condition, Selection};
use crate::schema::{Field, Key, Role, RowReader, Table};
use crate::value::{Cell, Kind};
use crate::{Db, Dialect, Entity, Repo, Result, StoreErrorKind, misuse};

const ROWS_PER_STATEMENT: usize = 1000;
/// A quarter of the largest packet that MariaDB takes by default.
const BYTES_PER_STATEMENT: usize = 4 << 20;
/// What MySQL is made to report as the new key when there is no new row.
const WAS_A_DUPLICATE: u64 = i64::MAX.unsigned_abs();

/// A row to insert: the entity's `New…` struct, or `(id, new)` to choose a key that is otherwise generated.
#[diagnostic::on_unimplemented(
    message = "`{Self}` can't be inserted as a `{E}`",
    note = "pass the entity's `New…` struct"
)]
pub trait Insertion<E>: Send {
    /// One for each column, and `None` for one that is not given.
    #[doc(hidden)]
    fn into_cells(self) -> Vec<Option<Cell>>;
}

impl<E: Entity, N: Insertion<E>> Insertion<E> for (E::Id, N) {
    fn into_cells(self) -> Vec<Option<Cell>> {
        let mut cells = self.1.into_cells();
        let slots = cells
            .iter_mut()
            .zip(&E::table().columns)
            .filter(|(_, column)| column.is_key);
        for ((slot, _), key) in slots.zip(self.0.into_cells()) {
            *slot = Some(key);
        }
        cells
    }
}

/// The columns that an INSERT names, with their values.
pub(super) type NewRow = Vec<(Field, Cell)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Duplicates {
    Refuse,
    Skip,
}

impl<E: Entity, S: 'static> Repo<E, S> {
    /// Adds a row, and returns it as it was stored.
    pub async fn insert(&self, new: impl Insertion<E>) -> Result<E> {
        let all = self.selection();
        let stored = one(
            &self.db,
            &all,
            complete(&all, new.into_cells())?,
            Duplicates::Refuse,
        )
        .await?;
        RowReader::read_whole(&stored.ok_or_else(|| not_returned(all.table))?)
    }

    /// Adds any number of rows, or none of them if one fails. Returns how many.
    pub fn insert_all(
        &self,
        rows: impl IntoIterator<Item: Insertion<E>>,
    ) -> impl Future<Output = Result<u64>> + Send {
        self.insert_many(rows, Duplicates::Refuse)
    }

    /// Adds the rows that break no unique constraint. Returns how many.
    pub fn insert_all_skipping_duplicates(
        &self,
        rows: impl IntoIterator<Item: Insertion<E>>,
    ) -> impl Future<Output = Result<u64>> + Send {
        self.insert_many(rows, Duplicates::Skip)
    }

    /// The iterator is used up first, so that the future is `Send` whatever closures it holds.
    fn insert_many(
        &self,
        rows: impl IntoIterator<Item: Insertion<E>>,
        duplicates: Duplicates,
    ) -> impl Future<Output = Result<u64>> + Send {
        let all = self.selection();
        let rows: Result<Vec<_>> = rows
            .into_iter()
            .map(|new| complete(&all, new.into_cells()))
            .collect();
        async move { many(&self.db, all.table, rows?, duplicates).await }
    }
}

/// Adds what the caller never gives.
pub(super) fn complete(all: &Selection, cells: Vec<Option<Cell>>) -> Result<NewRow> {
    let now = Utc::now();
    let mut row = Vec::with_capacity(cells.len());
    for (column, given) in all.table.columns.iter().zip(cells) {
        let field = column.field;
        let cell = match column.role {
            Role::Tenant => Some(all.required_tenant()?),
            Role::Created | Role::Updated => Some(field.stamp(now)),
            Role::Deleted => Some(field.unstamped()),
            Role::Version => Some(Cell::Integer(1)),
            Role::Generated if field.kind == Kind::Uuid => {
                given.or_else(|| Some(Cell::Uuid(Uuid::now_v7())))
            }
            _ => given,
        };
        row.extend(cell.map(|cell| (field, cell)));
    }
    Ok(row)
}

pub(crate) fn plain_insert(
    all: &Selection,
    cells: Vec<Option<Cell>>,
    dialect: Dialect,
) -> Result<InsertStatement> {
    statement(
        all.table,
        vec![complete(all, cells)?],
        dialect,
        Duplicates::Refuse,
    )
}

/// `None` if it was skipped as a duplicate.
pub(super) async fn one(
    db: &Db,
    all: &Selection,
    row: NewRow,
    duplicates: Duplicates,
) -> Result<Option<Row>> {
    sequences::advance_past(db, all.table, std::slice::from_ref(&row)).await?;
    let Some((transaction, capture)) = db.begin_if_audited().await? else {
        return returning(db, all, row, duplicates).await;
    };
    let stored = returning(&transaction, all, row, duplicates).await?;
    stored
        .iter()
        .try_for_each(|row| capture.note_insert(all.table, row))?;
    transaction.commit().await?;
    Ok(stored)
}

async fn returning(
    db: &Db,
    all: &Selection,
    row: NewRow,
    duplicates: Duplicates,
) -> Result<Option<Row>> {
    let (table, dialect) = (all.table, db.dialect());
    if dialect != Dialect::MySql {
        let mut insert = statement(table, vec![row], dialect, duplicates)?;
        return Ok(db
            .fetch(dialect.render(insert.returning(whole_row(table)), Intent::Write))
            .await?
            .pop());
    }
    // MySQL has no RETURNING.
    let given = |key| {
        row.iter()
            .find(|(field, _)| *field == key)
            .map(|(_, cell)| cell.clone())
    };
    let key: Vec<_> = table.key().map(|field| (field, given(field))).collect();
    let insert = statement(table, vec![row], dialect, duplicates)?;
    let transaction = db.begin().await?;
    let mut stored = None;
    if let Some(done) = attempt(&transaction, &insert, duplicates).await? {
        let generated = Cell::Integer(done.generated_key.unwrap_or(0).cast_signed());
        let key = key
            .into_iter()
            .map(|(field, given)| (field, given.unwrap_or_else(|| generated.clone())));
        let inserted = all.clone().and(Condition::matching(key));
        stored = Some(
            inserted
                .fetch(&transaction, &table.fields())
                .await?
                .pop()
                .ok_or_else(|| not_returned(table))?,
        );
    }
    transaction.commit().await?;
    Ok(stored)
}

async fn many(db: &Db, table: &Table, rows: Vec<NewRow>, duplicates: Duplicates) -> Result<u64> {
    let dialect = db.dialect();
    let transaction = db.begin().await?;
    sequences::advance_past(&transaction, table, &rows).await?;
    let mut inserted = 0;
    for batch in batches(rows) {
        // MySQL's `INSERT IGNORE` hides other errors too, so a batch with a duplicate is tried row by row.
        let singly = if dialect == Dialect::MySql && duplicates == Duplicates::Skip {
            batch.clone()
        } else {
            Vec::new()
        };
        if let Some(done) = attempt(
            &transaction,
            &statement(table, batch, dialect, duplicates)?,
            duplicates,
        )
        .await?
        {
            inserted += done.rows;
            continue;
        }
        for row in singly {
            let done = attempt(
                &transaction,
                &statement(table, vec![row], dialect, duplicates)?,
                duplicates,
            )
            .await?;
            inserted += done.map_or(0, |done| done.rows);
        }
    }
    transaction.commit().await?;
    Ok(inserted)
}

/// `None` if MySQL refused a duplicate that is to be skipped.
async fn attempt(
    db: &Db,
    insert: &InsertStatement,
    duplicates: Duplicates,
) -> Result<Option<Done>> {
    let is_tolerant = db.dialect() == Dialect::MySql && duplicates == Duplicates::Skip;
    let intent = if is_tolerant {
        Intent::TryInsert
    } else {
        Intent::Write
    };
    match db.execute(db.dialect().render(insert, intent)).await {
        Err(error) if is_tolerant && error.kind() == StoreErrorKind::Unique => Ok(None),
        outcome => {
            outcome.map(|done| (done.generated_key != Some(WAS_A_DUPLICATE)).then_some(done))
        }
    }
}

/// Runs of rows that name the same columns and fit one statement. SQLite has no `DEFAULT` for a single value.
fn batches(rows: Vec<NewRow>) -> Vec<Vec<NewRow>> {
    let mut batches: Vec<Vec<NewRow>> = Vec::new();
    let mut bytes = 0;
    for row in rows {
        let weight: usize = row.iter().map(|(_, cell)| cell.weight()).sum();
        let most_rows = MOST_PARAMETERS
            .checked_div(row.len())
            .map_or(1, |rows| rows.min(ROWS_PER_STATEMENT));
        let is_alike = |other: &NewRow| {
            other
                .iter()
                .map(|value| value.0)
                .eq(row.iter().map(|value| value.0))
        };
        match batches.last_mut() {
            Some(batch)
                if batch.len() < most_rows
                    && bytes + weight <= BYTES_PER_STATEMENT
                    && is_alike(&batch[0]) =>
            {
                bytes += weight;
                batch.push(row);
            }
            _ => {
                bytes = weight;
                batches.push(vec![row]);
            }
        }
    }
    batches
}

fn statement(
    table: &Table,
    rows: Vec<NewRow>,
    dialect: Dialect,
    duplicates: Duplicates,
) -> Result<InsertStatement> {
    let mut insert = InsertStatement::new();
    let columns: Vec<_> = rows
        .first()
        .into_iter()
        .flatten()
        .map(|(field, _)| field.column)
        .collect();
    insert.into_table(table.reference(dialect));
    if columns.is_empty() {
        return Ok(insert.or_default_values().take());
    }
    let is_single = rows.len() == 1;
    insert.columns(columns);
    for row in rows {
        let values = row.into_iter().map(|(field, cell)| field.parameter(cell));
        insert
            .values(values.collect::<Result<Vec<_>>>()?)
            .map_err(|error| misuse(error.to_string()))?;
    }
    if duplicates == Duplicates::Skip && dialect != Dialect::MySql {
        insert.on_conflict(OnConflict::new().do_nothing().to_owned());
    } else if let Some(key) = table
        .key()
        .next()
        .filter(|_| duplicates == Duplicates::Skip && is_single)
    {
        // A refused insert would leave a shared lock, on which two upserts deadlock. This takes the whole lock.
        let unchanged = Expr::cust_with_exprs(
            format!("IF(LAST_INSERT_ID({WAS_A_DUPLICATE}), ?, ?)"),
            [table.column(key), table.column(key)],
        );
        insert.on_conflict(OnConflict::new().value(key.column, unchanged).to_owned());
    }
    Ok(insert)
}

pub(super) fn not_returned(table: &Table) -> crate::StoreError {
    misuse(format!(
        "the row that was written to {} is not there under its key",
        table.name
    ))
}
