//! One look at a job: whether its time has come, and whether this replica gets to run it.

use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures_util::FutureExt;
use tokio::time::{sleep, timeout};

use super::{Done, Job, Work};
use crate::{Changes, DateTime, Db, Entity, Query, Result, StoreErrorKind, Utc, Uuid};

/// A long job's claim ends so long after its replica last renewed it.
const CLAIM_LASTS: Duration = Duration::from_secs(15);
const GIVEN_UP_AFTER: Duration = Duration::from_secs(12);
const RENEW_EVERY: Duration = Duration::from_secs(3);
/// While another replica runs it, which may yet die.
const LOOK_AGAIN_AFTER: Duration = Duration::from_secs(2);

#[derive(Entity)]
#[entity(table = "sestina_jobs")]
struct JobRow {
    #[column(key)]
    name: String,
    done_through: DateTime<Utc>,
    claimed_by: Option<Uuid>,
    claimed_until: Option<DateTime<Utc>>,
}

/// The database's error, or the job's own.
type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Returns when to look again.
pub(super) async fn if_due(db: &Db, job: &Job) -> Result<Duration, String> {
    // A panic must not end the other jobs, which share this task.
    match AssertUnwindSafe(look(db, job)).catch_unwind().await {
        Ok(outcome) => outcome.map_err(|error| error.to_string()),
        Err(_) => Err("it panicked".to_owned()),
    }
}

async fn look(db: &Db, job: &Job) -> Outcome<Duration> {
    let jobs = db.repo::<JobRow>();
    let now = Utc::now();
    let Some(row) = jobs.fetch_by_id(job.name.to_owned()).await? else {
        let new = NewJobRow {
            name: job.name.to_owned(),
            done_through: now,
            claimed_by: None,
            claimed_until: None,
        };
        jobs.insert_all_skipping_duplicates([new]).await?;
        return Ok(Duration::ZERO);
    };
    let Some(time) = job.schedule.due(row.done_through, now) else {
        let next = job.schedule.next_after(row.done_through);
        return Ok(next
            .and_then(|next| (next - now).to_std().ok())
            .unwrap_or(Duration::MAX));
    };

    let is_done = match &job.work {
        Work::InTransaction(work) => in_transaction(db, job.name, time, work).await?,
        Work::Long(work) => under_a_claim(db, job.name, time, work).await?,
    };
    Ok(if is_done {
        Duration::ZERO
    } else {
        LOOK_AGAIN_AFTER
    })
}

/// The row's lock is the claim. Another replica waits for it, and then finds the time done, or
/// takes over from one that died.
async fn in_transaction(
    db: &Db,
    name: &str,
    time: DateTime<Utc>,
    work: impl Fn(Db, DateTime<Utc>) -> Done,
) -> Outcome<bool> {
    let transaction = db.begin().await?;
    let done = Changes::new().set(JobRow::DONE_THROUGH, time);
    match undone(&transaction, name, time).modify(done).await {
        Ok(0) => return Ok(true),
        Err(error) if error.kind() == StoreErrorKind::Busy => return Ok(false),
        other => other?,
    };
    work(Db::clone(&transaction), time).await?;
    transaction.commit().await?;
    Ok(true)
}

async fn under_a_claim(
    db: &Db,
    name: &str,
    time: DateTime<Utc>,
    work: impl Fn(DateTime<Utc>) -> Done,
) -> Outcome<bool> {
    let claimant = Uuid::now_v7();
    let renewed = || Changes::new().set(JobRow::CLAIMED_UNTIL, Utc::now() + CLAIM_LASTS);
    let is_free = JobRow::CLAIMED_UNTIL
        .is_null()
        .or(JobRow::CLAIMED_UNTIL.lt(Utc::now()));
    let free = undone(db, name, time).filter(is_free);
    if free
        .modify(renewed().set(JobRow::CLAIMED_BY, claimant))
        .await?
        == 0
    {
        return Ok(false);
    }

    let own = || {
        db.repo()
            .filter(JobRow::NAME.eq(name).and(JobRow::CLAIMED_BY.eq(claimant)))
    };
    let renew = async || loop {
        sleep(RENEW_EVERY).await;
        if let Ok(count) = own().modify(renewed()).await {
            return count > 0;
        }
    };
    // Another replica may reach the database though this one can't, so the work ends before the
    // claim does.
    let until_it_is_lost = async { while timeout(GIVEN_UP_AFTER, renew()).await == Ok(true) {} };
    let outcome = tokio::select! {
        outcome = work(time) => outcome,
        () = until_it_is_lost => return Err("its claim could not be renewed".into()),
    };

    let ended = Changes::new()
        .set(JobRow::CLAIMED_BY, None)
        .set(JobRow::CLAIMED_UNTIL, None);
    let ended = ended.set_if_given(JobRow::DONE_THROUGH, outcome.is_ok().then_some(time));
    own().modify(ended).await?;
    outcome?;
    Ok(true)
}

fn undone(db: &Db, name: &str, time: DateTime<Utc>) -> Query<JobRow> {
    db.repo()
        .filter(JobRow::NAME.eq(name).and(JobRow::DONE_THROUGH.lt(time)))
}
