//! The one way that every write goes: `If-Match`, keys, a transaction if it needs one, the statements, and the
//! audit.

use std::sync::Arc;

use sestina_common::Pending;

use super::send::{self, Outcome};
use super::{Wanted, Write, sequences};
use crate::db::Capture;
use crate::query::Versioned;
use crate::{Db, Result};

pub(super) async fn run(db: &Db, write: Write<'_>, wanted: Wanted<'_>) -> Result<Outcome> {
    let versioned = match &write {
        // A new row is the resource, unless that was found.
        Write::Insert { into, .. } => {
            Versioned::in_table(into.table).filter(|own| own.request.was_there() != Some(true))
        }
        Write::Update { rows, .. } | Write::Delete { rows } => Versioned::among(rows),
    };
    let Some(versioned) = versioned else {
        return carry_out(db, write, wanted).await;
    };

    let outcome = Box::pin(if_version_allows(db, &versioned, write, wanted)).await?;
    versioned.note_written(&outcome.rows)?;
    Ok(outcome)
}

/// `If-Match` goes into the write's own `WHERE`, so that no other write can come between the two.
async fn if_version_allows(
    db: &Db,
    versioned: &Versioned,
    write: Write<'_>,
    wanted: Wanted<'_>,
) -> Result<Outcome> {
    let request = &versioned.request;
    let (rows, assignments) = match write {
        Write::Update { rows, assignments } if request.still_demands() => (rows, Some(assignments)),
        Write::Delete { rows } if request.still_demands() => (rows, None),
        Write::Insert { .. } if request.demand.must_exist => return Err(request.unmet()),
        insert @ Write::Insert { .. } => {
            request.note_absent();
            let outcome = carry_out(db, insert, wanted).await?;
            // The handler may read it back, and must not then be told that it exists.
            request.start_write(Arc::default());
            return Ok(outcome);
        }
        other => return carry_out(db, other, wanted).await,
    };
    let allowed = &rows.clone().and(versioned.condition());
    let write = match assignments {
        Some(assignments) => Write::Update {
            rows: allowed,
            assignments,
        },
        None => Write::Delete { rows: allowed },
    };

    let transaction = db.begin().await?;
    // First, since a database with no RETURNING reads the changed row as a part of the write.
    request.start_write(transaction.failure_flag());
    let outcome = carry_out(&transaction, write, wanted).await?;
    request.finish_write(outcome.count > 0);
    if outcome.count == 0 && rows.exists(&transaction).await? {
        return Err(request.unmet());
    }
    transaction.commit().await?;
    Ok(outcome)
}

async fn carry_out(db: &Db, mut write: Write<'_>, wanted: Wanted<'_>) -> Result<Outcome> {
    if let Write::Insert { into, rows, .. } = &mut write {
        sequences::settle_keys(db, into.table, rows).await?;
    }

    if db.would_queue_to_write() && write.is_of_one_row() {
        let write = write.clone();
        let shared =
            db.in_shared_commit(|part| async move { send_within(&part, write, wanted).await });
        if let Some(outcome) = Box::pin(shared).await? {
            return Ok(outcome);
        }
    }

    // An audit entry must commit with its change, and so must several statements with each other.
    if !db.is_recorded() && send::is_one_statement(&write, wanted, db.dialect()) {
        return send::send(db, write, wanted).await;
    }

    // A mistake in the condition must not fail a transaction that this one would join.
    match write {
        Write::Update { rows, .. } => drop(rows.write_predicate("an update", db.dialect())?),
        Write::Delete { rows } => drop(rows.write_predicate("a delete", db.dialect())?),
        Write::Insert { .. } => {}
    }
    let in_transaction = async {
        let transaction = db.begin().await?;
        let outcome = send_within(&transaction, write, wanted).await?;
        transaction.commit().await?;
        Ok(outcome)
    };
    Box::pin(in_transaction).await
}

/// Its type is hidden, since the compiler can follow a caller's future only so deep.
fn send_within<'a>(
    transaction: &'a Db,
    write: Write<'a>,
    wanted: Wanted<'a>,
) -> Pending<'a, Result<Outcome>> {
    Box::pin(async move {
        if let Write::Update { rows, .. } | Write::Delete { rows } = write {
            rows.settle_audited_id(transaction).await?;
        }
        match transaction.capture() {
            Some(capture) => send_and_record(transaction, &capture, write, wanted).await,
            None => send::send(transaction, write, wanted).await,
        }
    })
}

async fn send_and_record(
    db: &Db,
    capture: &Capture,
    write: Write<'_>,
    wanted: Wanted<'_>,
) -> Result<Outcome> {
    match write {
        Write::Update { rows, .. } => {
            let before = capture.snapshot(db, rows).await?;
            let outcome = send::send(db, write, wanted).await?;
            if matches!(wanted, Wanted::Rows(_)) && db.dialect().features().returns_stored_row {
                capture.compare(&before, &outcome.rows)?;
            } else {
                capture.compare(&before, &before.read_again(db).await?)?;
            }
            Ok(outcome)
        }
        Write::Insert {
            into,
            rows,
            duplicates,
        } => {
            let insert = |rows| Write::Insert {
                into,
                rows,
                duplicates,
            };

            // An entry names the first row that is added, and a duplicate may be skipped. So rows
            // go one by one until one is added, and its key is known.
            let mut rows = rows.into_iter();
            let mut outcome = Outcome::default();
            for row in rows.by_ref() {
                outcome = send::send(db, insert(vec![row]), Wanted::Rows(into)).await?;
                if outcome.count > 0 {
                    break;
                }
            }
            for row in &outcome.rows {
                capture.note_insert(into.table, row)?;
            }

            outcome.add(send::send(db, insert(rows.collect()), wanted).await?);
            Ok(outcome)
        }
        Write::Delete { rows } => {
            let before = capture.snapshot(db, rows).await?;
            let outcome = send::send(db, write, wanted).await?;
            capture.note_deleted(&before);
            Ok(outcome)
        }
    }
}
