//! `scripts/check_operator.py` kills a real replica. Here one is dropped, which ends its transaction.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use sestina_data::Worker;
use sestina_data::jobs::{Jobs, Schedule};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::*;

fn each_second() -> Schedule {
    Schedule::cron("* * * * * *", "UTC").unwrap()
}

async fn until(is_reached: impl AsyncFn() -> bool) {
    let wait = async {
        while !is_reached().await {
            sleep(Duration::from_millis(20)).await;
        }
    };
    timeout(Duration::from_secs(60), wait).await.unwrap();
}

/// Adds a row for each time. Every third try fails after its write.
async fn replica(url: String, tries: Arc<AtomicUsize>) {
    let add = move |db: Db, time: DateTime<Utc>| {
        let fails = tries.fetch_add(1, Ordering::SeqCst) % 3 == 1;
        async move {
            let new = NewSampleRow {
                big: Some(time.timestamp()),
                ..sample()
            };
            db.repo::<SampleRow>()
                .insert(new)
                .await
                .map_err(|error| error.to_string())?;
            if fails {
                Err("it failed".to_owned())
            } else {
                Ok(())
            }
        }
    };
    let jobs = Jobs::open(&Db::connect(&url).await.unwrap()).await.unwrap();
    jobs.job("count", each_second(), add).run().await;
}

async fn times(db: &Db) -> Vec<i64> {
    let all = db.repo::<SampleRow>().all().order_by(SampleRow::BIG.asc());
    all.fetch_all()
        .await
        .unwrap()
        .iter()
        .filter_map(|row| row.big)
        .collect()
}

#[tokio::test(flavor = "multi_thread")]
async fn replicas_run_a_job_once_for_a_time_and_once_for_all_that_were_missed() {
    let db = database().await;
    let tries = Arc::new(AtomicUsize::new(0));
    let start = |count| {
        JoinSet::from_iter((0..count).map(|_| replica(db.url().to_owned(), Arc::clone(&tries))))
    };

    let mut replicas = start(3);
    until(async || times(&db).await.len() >= 3).await;
    replicas.shutdown().await;
    sleep(Duration::from_secs(1)).await;
    let before = times(&db).await;

    sleep(Duration::from_secs(3)).await;
    let restarted_at = Utc::now().timestamp();
    let mut replicas = start(1);
    until(async || times(&db).await.len() > before.len()).await;
    replicas.shutdown().await;

    let all = times(&db).await;
    assert!(
        all.is_sorted_by(|earlier, later| earlier < later),
        "{all:?}"
    );
    assert!(all[before.len()] >= restarted_at, "{all:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_long_job_never_runs_beside_itself_and_outlives_a_panic_in_another() {
    let db = database().await;
    let running = Arc::new(AtomicUsize::new(0));
    let most = Arc::new(AtomicUsize::new(0));
    let done = Arc::new(AtomicUsize::new(0));
    let counters = [&running, &most, &done].map(Arc::clone);
    let work = move |_| {
        let [running, most, done] = counters.clone();
        async move {
            most.fetch_max(running.fetch_add(1, Ordering::SeqCst) + 1, Ordering::SeqCst);
            sleep(Duration::from_millis(2500)).await;
            running.fetch_sub(1, Ordering::SeqCst);
            Ok::<_, String>(done.fetch_add(1, Ordering::SeqCst))
        }
    };
    let broken = async |_| -> Result<()> { panic!("a bug in another job") };
    let jobs = Jobs::open(&db)
        .await
        .unwrap()
        .long_job("report", each_second(), work);
    let jobs = jobs.job("broken", each_second(), move |_, time| broken(time));

    let replica = |jobs: Jobs| async move { jobs.run().await };
    let _replicas = JoinSet::from_iter([jobs.clone(), jobs].map(replica));
    until(async || done.load(Ordering::SeqCst) >= 2).await;
    assert_eq!(most.load(Ordering::SeqCst), 1);
}

#[test]
fn a_schedule_follows_its_zone_through_summer_time_and_reads_springs_form() {
    for (expression, after, expected) in [
        // The night on which 02:30 is skipped, and that on which it comes twice.
        ("30 2 * * *", "2026-03-28T12:00:00Z", "2026-03-29T01:00:00Z"),
        ("30 2 * * *", "2026-10-25T00:30:00Z", "2026-10-26T01:30:00Z"),
        (
            "0 0/15 9 ? * MON-FRI",
            "2026-01-03T00:00:00Z",
            "2026-01-05T08:00:00Z",
        ),
        (
            "0 0 0 13 * FRI",
            "2026-01-01T00:00:00Z",
            "2026-02-12T23:00:00Z",
        ),
    ] {
        let schedule = Schedule::cron(expression, "Europe/Berlin").unwrap();
        assert_eq!(
            schedule.next_after(after.parse().unwrap()),
            expected.parse().ok(),
            "{expression}"
        );
    }
    for (expression, zone, cause) in [
        ("61 * * * *", "UTC", "no cron expression"),
        ("* * * * *", "Berlin", "no time zone"),
        ("0 0 30 2 *", "UTC", "never comes"),
    ] {
        let error = Schedule::cron(expression, zone).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
