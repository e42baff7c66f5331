//! An outbox that runs as a worker: what goes on side by side, and what a stuck event holds up.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::FutureExt;
use sestina::{PageRequest, Worker};
use sestina_data::outbox::{Broker, Consumer, Envelope, Inbox, Outbox, Received};
use sestina_data::{Db, DbOptions, Dialect, Result, StoreError, StoreErrorKind};
use tokio::sync::{Barrier, Semaphore};
use tokio::task::JoinSet;

use super::outbox::{Noted, gauges, publish, until};
use super::transactions::raw;
use super::{BookRow, book, database, titles};

/// Adds a book for each event, after `first` has had its say.
fn shelver<F>(first: impl Fn(Db, String) -> F + Send + Sync + 'static) -> Consumer
where
    F: Future<Output = Result<()>> + Send + 'static,
{
    Consumer::new("shelver").on(move |db: Db, noted: Received<Noted>| {
        let first = first(db.clone(), noted.text.clone());
        async move {
            first.await?;
            db.repo::<BookRow>()
                .insert(book(&noted.text))
                .await
                .map(drop)
        }
    })
}

/// It runs until the set is dropped.
async fn start(db: &Db, consumer: Consumer) -> (Outbox, JoinSet<()>) {
    let outbox = Outbox::open(db).await.unwrap().consumer(consumer);
    let worker = outbox.clone();
    (
        outbox,
        JoinSet::from_iter([async move { worker.run().await }]),
    )
}

async fn until_titles(db: &Db, expected: &[&str]) {
    until(async || titles(db).await.len() >= expected.len()).await;
    assert_eq!(titles(db).await, expected);
}

async fn dead_letters(outbox: &Outbox) -> Vec<(u32, String)> {
    let page = outbox.dead_letters(&PageRequest::new(10)).await.unwrap();
    Vec::from_iter(
        page.into_items()
            .into_iter()
            .map(|own| (own.attempts, own.error)),
    )
}

#[tokio::test(flavor = "multi_thread")]
async fn a_handler_that_hangs_holds_up_only_the_later_events_of_its_aggregate_on_every_replica() {
    let db = database().await;
    let gate = Arc::new(Semaphore::new(0));
    let calls = Arc::new(AtomicUsize::new(0));
    let mut replicas = Vec::new();
    for _ in 0..2 {
        let gate = Arc::clone(&gate);
        let calls = Arc::clone(&calls);
        let consumer = shelver(move |_, text| {
            let gate = Arc::clone(&gate);
            calls.fetch_add(1, Ordering::SeqCst);
            async move {
                if text == "a2" {
                    gate.acquire().await.unwrap().forget();
                }
                Ok(())
            }
        });
        replicas.push(start(&Db::connect(db.url()).await.unwrap(), consumer).await);
    }
    publish(&db, &["a1", "a2", "a3", "b1", "b2"]).await;
    until_titles(&db, &["a1", "b1", "b2"]).await;

    // Longer than a claim lasts unless it is renewed.
    tokio::time::sleep(Duration::from_secs(5)).await;
    publish(&db, &["a4", "c1"]).await;
    until_titles(&db, &["a1", "b1", "b2", "c1"]).await;
    gate.add_permits(1);
    until_titles(&db, &["a1", "a2", "a3", "a4", "b1", "b2", "c1"]).await;
    assert_eq!(calls.load(Ordering::SeqCst), 7);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_event_that_waits_for_a_locked_row_holds_up_no_other_aggregate() {
    let db = database().await;
    if db.dialect() == Dialect::Sqlite {
        return;
    }
    let id = db
        .repo::<BookRow>()
        .insert(book("locked"))
        .await
        .unwrap()
        .id;
    let lock = move |db: &Db| db.repo::<BookRow>().by_id(id).for_update().fetch_one();
    let consumer = shelver(move |db, text| async move {
        if text == "a1" {
            lock(&db).await?;
        }
        Ok(())
    });
    let _running = start(&db, consumer).await;
    let holder = db.begin().await.unwrap();
    lock(&holder).await.unwrap();

    publish(&db, &["a1", "a2", "b1"]).await;
    until_titles(&db, &["b1", "locked"]).await;
    drop(holder);
    until_titles(&db, &["a1", "a2", "b1", "locked"]).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn replicas_take_the_aggregates_that_another_has_no_room_for() {
    let db = database().await;
    let both_are_at_work = Arc::new(Barrier::new(2));
    let mut replicas = Vec::new();
    for _ in 0..2 {
        let barrier = Arc::clone(&both_are_at_work);
        let consumer = shelver(move |_, _| {
            let barrier = Arc::clone(&barrier);
            async move {
                barrier.wait().await;
                Ok(())
            }
        });
        let own = Db::connect(db.url()).await.unwrap();
        replicas.push(start(&own, consumer.concurrency(1)).await);
    }
    publish(&db, &["a1", "b1"]).await;
    until_titles(&db, &["a1", "b1"]).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_failure_among_events_that_share_a_commit_undoes_and_counts_only_its_own() {
    let db = database().await;
    let calls = Arc::new(Mutex::new(Vec::new()));
    let noted = Arc::clone(&calls);
    let consumer = shelver(move |db, text| {
        noted.lock().unwrap().push(text.clone());
        async move {
            if text.ends_with('!') {
                db.repo::<BookRow>().insert(book("undone")).await?;
                raw(&db, "SELECT no_such_column FROM books").await?;
            }
            Ok(())
        }
    });
    drop(Outbox::open(&db).await.unwrap());
    publish(&db, &["a1", "a2!", "a3", "b1", "c1!", "c2"]).await;
    let (outbox, _running) = start(&db, consumer.attempts(2, Duration::ZERO)).await;

    until_titles(&db, &["a1", "a3", "b1", "c2"]).await;
    let mut calls = calls.lock().unwrap().clone();
    calls.sort_by_key(|text| text.chars().next());
    assert_eq!(calls, ["a1", "a2!", "a2!", "a3", "b1", "c1!", "c1!", "c2"]);
    let attempts = Vec::from_iter(dead_letters(&outbox).await.into_iter().map(|own| own.0));
    assert_eq!(attempts, [2, 2]);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_event_that_breaks_a_shared_commit_makes_no_other_a_dead_letter() {
    let db = database().await;
    // MySQL checks every constraint at once.
    if db.dialect() == Dialect::MySql {
        return;
    }
    let table = "CREATE TABLE loans (id integer PRIMARY KEY, \
                 renews integer REFERENCES loans DEFERRABLE INITIALLY DEFERRED)";
    raw(&db, table).await.unwrap();
    let consumer = shelver(|db, text| async move {
        if text.ends_with('!') {
            raw(&db, "INSERT INTO loans VALUES (1, 2)").await?;
        }
        Ok(())
    });
    drop(Outbox::open(&db).await.unwrap());
    publish(&db, &["a1", "a2!", "a3", "b1"]).await;
    let (outbox, _running) = start(&db, consumer.attempts(1, Duration::ZERO)).await;

    until_titles(&db, &["a1", "a3", "b1"]).await;
    until(async || dead_letters(&outbox).await.len() == 1).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn the_time_that_a_handler_waits_for_its_turn_is_not_its_own() {
    let db = database().await;
    let small = DbOptions::new()
        .max_connections(4)
        .connect(db.url())
        .await
        .unwrap();
    let consumer = shelver(|db, _| async move {
        db.repo::<BookRow>().all().count().await?;
        tokio::time::sleep(Duration::from_millis(250)).await;
        Ok(())
    });
    let consumer = consumer
        .attempts(1, Duration::ZERO)
        .timeout(Duration::from_secs(2));
    let (outbox, _running) = start(&small, consumer).await;
    let texts = Vec::from_iter(('a'..='t').map(String::from));
    publish(&db, &Vec::from_iter(texts.iter().map(String::as_str))).await;

    until(async || titles(&db).await.len() + dead_letters(&outbox).await.len() == 20).await;
    assert_eq!(titles(&db).await, texts);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_handler_that_gave_up_its_first_statement_still_runs_out_of_time() {
    let db = database().await;
    let consumer = shelver(|db, _| async move {
        drop(db.repo::<BookRow>().all().count().now_or_never());
        std::future::pending().await
    });
    let consumer = consumer
        .attempts(1, Duration::ZERO)
        .timeout(Duration::from_millis(50));
    let (outbox, _running) = start(&db, consumer).await;
    publish(&db, &["a1"]).await;
    until(async || dead_letters(&outbox).await == [(1, "its handler took too long".into())]).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn with_a_batch_of_one_each_handler_finds_the_event_before_it_committed() {
    let db = database().await;
    let pool = db.clone();
    let consumer = shelver(move |_, text| {
        let pool = pool.clone();
        async move {
            assert_eq!(titles(&pool).await.len().to_string(), text[1..]);
            Ok(())
        }
    });
    drop(Outbox::open(&db).await.unwrap());
    publish(&db, &["a0", "a1", "a2"]).await;
    let _running = start(&db, consumer.batch(1).attempts(1, Duration::ZERO)).await;
    until_titles(&db, &["a0", "a1", "a2"]).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn an_attempt_that_is_never_finished_counts() {
    let db = database().await;
    let calls = Arc::new(AtomicUsize::new(0));
    let consumer = || {
        let calls = Arc::clone(&calls);
        let consumer = shelver(move |_, text| {
            let calls = Arc::clone(&calls);
            async move {
                if text == "a1" {
                    calls.fetch_add(1, Ordering::SeqCst);
                    std::future::pending::<()>().await;
                }
                Ok(())
            }
        });
        consumer.attempts(2, Duration::ZERO)
    };
    drop(Outbox::open(&db).await.unwrap());
    publish(&db, &["a1", "a2"]).await;
    for attempt in 1..=2 {
        let (_, mut running) = start(&db, consumer()).await;
        until(async || calls.load(Ordering::SeqCst) == attempt).await;
        running.shutdown().await;
    }

    let (outbox, _running) = start(&db, consumer()).await;
    until_titles(&db, &["a2"]).await;
    let letter = (2, "its process ended during the attempt".to_owned());
    assert_eq!(dead_letters(&outbox).await, [letter]);
}

/// Has only `publish`, and refuses each aggregate but `b` until it is mended.
#[derive(Clone, Default)]
struct Choosy {
    stored: Arc<Mutex<Vec<String>>>,
    is_mended: Arc<AtomicBool>,
}

impl Broker for Choosy {
    async fn publish(&self, event: &Envelope) -> Result<()> {
        if event.aggregate != "b" && !self.is_mended.load(Ordering::SeqCst) {
            return Err(StoreError::new(StoreErrorKind::Other, "too large"));
        }
        let event: serde_json::Value = event.message.parse().unwrap();
        let text = event["data"]["text"].as_str().unwrap().to_owned();
        self.stored.lock().unwrap().push(text);
        Ok(())
    }

    async fn receive(&self, _: &Inbox) -> Result<()> {
        std::future::pending().await
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_event_that_the_broker_refuses_holds_up_only_its_own_aggregate_and_shows_as_a_stall() {
    let db = database().await;
    let broker = Choosy::default();
    let outbox = Outbox::open(&db).await.unwrap().broker(broker.clone());
    let worker = outbox.clone();
    let _running = JoinSet::from_iter([async move { worker.run().await }]);
    let stored = || broker.stored.lock().unwrap().clone();

    // More are refused than one batch tries.
    let refused = Vec::from_iter(('!'..='`').map(String::from));
    publish(&db, &Vec::from_iter(refused.iter().map(String::as_str))).await;
    publish(&db, &["a1", "b1", "a2", "b2"]).await;
    until(async || stored().len() == 2).await;
    assert!(gauges(&outbox).await.contains(&"events_stalled_seconds"));
    broker.is_mended.store(true, Ordering::SeqCst);
    until(async || gauges(&outbox).await.is_empty()).await;
    assert_eq!(stored()[..2], ["b1", "b2"]);
    assert_eq!(
        stored()[2..],
        [refused, vec!["a1".into(), "a2".into()]].concat()
    );
}
