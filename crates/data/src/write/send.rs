//! Sends a write as one statement, or as several where the database needs that.

use sea_query::InsertStatement;

use super::{Duplicates, NewRow, Wanted, Write, statements};
use crate::db::backend::{ExecuteResult, Intent, Row};
use crate::dialect::WAS_A_DUPLICATE;
use crate::query::{Condition, Selection};
use crate::schema::Table;
use crate::value::{Cell, Kind};
use crate::{Db, Dialect, Result, StoreError, StoreErrorKind, misuse};

#[derive(Default)]
pub(super) struct Outcome {
    pub count: u64,
    /// Empty unless they were wanted.
    pub rows: Vec<Row>,
}

impl Outcome {
    fn counted(count: u64) -> Self {
        Self {
            count,
            rows: Vec::new(),
        }
    }

    fn of(rows: Vec<Row>) -> Self {
        Self {
            count: rows.len() as u64,
            rows,
        }
    }

    pub fn add(&mut self, other: Self) {
        self.count += other.count;
        self.rows.extend(other.rows);
    }
}

pub(super) fn is_one_statement(write: &Write<'_>, wanted: Wanted<'_>, dialect: Dialect) -> bool {
    let needs_reading_back = matches!(wanted, Wanted::Rows(_)) && !dialect.features().has_returning;
    let has_several_rows = matches!(write, Write::Insert { rows, .. } if rows.len() > 1);
    !needs_reading_back && !has_several_rows
}

pub(super) async fn send(db: &Db, write: Write<'_>, wanted: Wanted<'_>) -> Result<Outcome> {
    let dialect = db.dialect();
    match write {
        Write::Insert {
            into,
            rows,
            duplicates,
        } => {
            let mut outcome = Outcome::default();
            for batch in statements::batches(rows) {
                outcome.add(match wanted {
                    Wanted::Count => {
                        Outcome::counted(insert_counting(db, into.table, batch, duplicates).await?)
                    }
                    Wanted::Rows(_) => {
                        Outcome::of(insert_returning(db, into, batch, duplicates).await?)
                    }
                });
            }
            Ok(outcome)
        }
        Write::Update { rows, assignments } => {
            let mut update = statements::update(rows, assignments, dialect)?;
            if matches!(wanted, Wanted::Rows(_)) && dialect.features().has_returning {
                update.returning(statements::whole_row(rows.table, dialect));
                return db
                    .fetch(
                        dialect
                            .render(&update, Intent::Write)
                            .changing(rows.table.name),
                    )
                    .await
                    .map(Outcome::of);
            }
            let count = db
                .execute(
                    dialect
                        .render(&update, Intent::Write)
                        .changing(rows.table.name),
                )
                .await?
                .rows;
            match wanted {
                Wanted::Rows(afterwards) if count > 0 => afterwards
                    .fetch(db, &rows.table.fields())
                    .await
                    .map(Outcome::of),
                _ => Ok(Outcome::counted(count)),
            }
        }
        Write::Delete { rows } => {
            let delete = statements::delete(rows, dialect)?;
            Ok(Outcome::counted(
                db.execute(
                    dialect
                        .render(&delete, Intent::Write)
                        .changing(rows.table.name),
                )
                .await?
                .rows,
            ))
        }
    }
}

async fn insert_counting(
    db: &Db,
    table: &Table,
    batch: Vec<NewRow>,
    duplicates: Duplicates,
) -> Result<u64> {
    let dialect = db.dialect();
    // Where one duplicate fails the whole statement, the batch is then tried row by row.
    let may_fail_whole = duplicates == Duplicates::Skip && !dialect.features().skips_duplicates;
    let singly = if may_fail_whole && batch.len() > 1 {
        batch.clone()
    } else {
        Vec::new()
    };
    if let Some(done) = attempt(
        db,
        table,
        &statements::insert(table, batch, duplicates, dialect)?,
        duplicates,
    )
    .await?
    {
        return Ok(done.rows);
    }

    let mut count = 0;
    for row in singly {
        let done = attempt(
            db,
            table,
            &statements::insert(table, vec![row], duplicates, dialect)?,
            duplicates,
        )
        .await?;
        count += done.map_or(0, |done| done.rows);
    }
    Ok(count)
}

async fn insert_returning(
    db: &Db,
    all: &Selection,
    batch: Vec<NewRow>,
    duplicates: Duplicates,
) -> Result<Vec<Row>> {
    let dialect = db.dialect();
    if dialect.features().has_returning {
        let mut insert = statements::insert(all.table, batch, duplicates, dialect)?;
        insert.returning(statements::whole_row(all.table, dialect));
        let statement = dialect.render(&insert, Intent::Write);
        return db.fetch(statement.changing(all.table.name)).await;
    }

    let mut stored = Vec::new();
    for row in batch {
        let insert = statements::insert(all.table, vec![row.clone()], duplicates, dialect)?;
        if let Some(done) = attempt(db, all.table, &insert, duplicates).await? {
            stored.push(read_back(db, all, row, &done).await?);
        }
    }
    Ok(stored)
}

/// `None` if MySQL refused a duplicate that is to be skipped.
async fn attempt(
    db: &Db,
    table: &Table,
    insert: &InsertStatement,
    duplicates: Duplicates,
) -> Result<Option<ExecuteResult>> {
    let is_tolerant = duplicates == Duplicates::Skip && !db.dialect().features().skips_duplicates;
    let intent = if is_tolerant {
        Intent::TryInsert
    } else {
        Intent::Write
    };
    let statement = db.dialect().render(insert, intent).changing(table.name);
    match db.execute(statement).await {
        Err(error) if is_tolerant && error.kind() == StoreErrorKind::Unique => Ok(None),
        outcome => {
            outcome.map(|done| (done.generated_key != Some(WAS_A_DUPLICATE)).then_some(done))
        }
    }
}

/// Finds the row that MySQL has just inserted.
async fn read_back(db: &Db, all: &Selection, row: NewRow, done: &ExecuteResult) -> Result<Row> {
    let table = all.table;
    let generated = Cell::Integer(done.generated_key.unwrap_or(0).cast_signed());
    let given = |key| {
        row.iter()
            .find(|(field, _)| *field == key)
            .map(|(_, cell)| cell.clone())
    };
    let key: NewRow = table
        .key()
        .map(|field| (field, given(field).unwrap_or_else(|| generated.clone())))
        .collect();

    // With no key, it is a row with the same values. The column may have rounded a number or a
    // time.
    let only = |is_kept: fn(Kind) -> bool| {
        row.iter()
            .filter(|(field, _)| is_kept(field.kind))
            .cloned()
            .collect()
    };
    let is_exact = |kind| {
        matches!(
            kind,
            Kind::Bool | Kind::Integer | Kind::Text | Kind::Bytes | Kind::Uuid | Kind::Date
        )
    };
    let attempts: Vec<NewRow> = if key.is_empty() {
        vec![only(Kind::is_comparable), only(is_exact)]
    } else {
        vec![key]
    };
    for values in attempts {
        let same = Selection {
            limit: Some(1),
            ..all.clone()
        }
        .and(Condition::matching(values));
        if let Some(stored) = same.fetch(db, &table.fields()).await?.pop() {
            return Ok(stored);
        }
    }
    Err(not_returned(table))
}

pub(super) fn not_returned(table: &Table) -> StoreError {
    misuse(format!(
        "the row that was written to {} is not there under its key",
        table.name
    ))
}
