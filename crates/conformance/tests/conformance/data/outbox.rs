//! The outbox on each database. `scripts/check_events.py` runs it on NATS.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::future::join_all;
use serde::{Deserialize, Serialize};
use sestina::{PageRequest, Worker};
use sestina_data::outbox::{Broker, Consumer, Envelope, Event, Inbox, Outbox, Received};
use sestina_data::{Db, Result, StoreError, StoreErrorKind};

use super::{BookRow, book, database, kind, titles};

#[derive(Serialize, Deserialize)]
pub struct Noted {
    about: String,
    pub text: String,
}

impl Event for Noted {
    const TOPIC: &str = "notes.noted";

    fn aggregate(&self) -> String {
        self.about.clone()
    }
}

/// The same topic, in a shape that its consumer can't read.
#[derive(Serialize, Deserialize)]
struct Garbled {
    about: Vec<String>,
}

impl Event for Garbled {
    const TOPIC: &str = Noted::TOPIC;

    fn aggregate(&self) -> String {
        "a".into()
    }
}

pub async fn publish(db: &Db, texts: &[&str]) {
    let transaction = db.begin().await.unwrap();
    for text in texts {
        transaction
            .publish(&Noted {
                about: text[..1].into(),
                text: (*text).into(),
            })
            .await
            .unwrap();
    }
    transaction.commit().await.unwrap();
}

/// Adds a book for each event. While it is broken, it then fails at a text with `!` and panics at
/// one with `?`.
#[derive(Clone, Default)]
struct Shelver {
    attempts: Arc<Mutex<Vec<(String, i64)>>>,
    is_mended: Arc<AtomicBool>,
}

impl Shelver {
    fn consumer(&self, name: &'static str) -> Consumer {
        let own = self.clone();
        Consumer::new(name)
            .attempts(3, Duration::ZERO)
            .on(move |db: Db, noted: Received<Noted>| {
                own.attempts
                    .lock()
                    .unwrap()
                    .push((noted.text.clone(), noted.sequence));
                let is_broken = !own.is_mended.load(Ordering::SeqCst);
                async move {
                    db.repo::<BookRow>().insert(book(&noted.text)).await?;
                    assert!(!(is_broken && noted.text.contains('?')));
                    let failure = StoreError::new(StoreErrorKind::Other, "no shelf");
                    if is_broken && noted.text.contains('!') {
                        Err(failure)
                    } else {
                        Ok(())
                    }
                }
            })
    }

    fn tried(&self) -> Vec<String> {
        self.attempts
            .lock()
            .unwrap()
            .iter()
            .map(|(text, _)| text.clone())
            .collect()
    }
}

pub async fn gauges(outbox: &Outbox) -> Vec<&'static str> {
    outbox
        .gauges()
        .await
        .unwrap()
        .iter()
        .filter(|gauge| gauge.value > 0.0)
        .map(|gauge| gauge.name)
        .collect()
}

pub async fn until(mut holds: impl AsyncFnMut() -> bool) {
    for _ in 0..3000 {
        if holds().await {
            return;
        }
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    panic!("it never came to hold");
}

#[tokio::test]
async fn an_event_is_sent_only_if_its_transaction_commits_and_is_pruned_only_once_it_is_delivered()
{
    let db = database().await;
    let shelver = Shelver::default();
    let outbox = Outbox::open(&db)
        .await
        .unwrap()
        .consumer(shelver.consumer("shelver"))
        .retention(Duration::ZERO);
    let abandoned = db.begin().await.unwrap();
    publish(&abandoned, &["a0"]).await;
    let huge = Noted {
        about: "a".into(),
        text: "x".repeat(600_000),
    };
    assert_eq!(
        kind(abandoned.publish(&huge).await),
        StoreErrorKind::Invalid
    );
    abandoned.rollback().await.unwrap();
    publish(&db, &["a1", "b1"]).await;
    assert_eq!(outbox.prune().await.unwrap(), 0);
    assert_eq!(
        gauges(&outbox).await,
        ["outbox_lag_seconds", "outbox_pending_events"]
    );

    outbox.deliver().await.unwrap();
    outbox.deliver().await.unwrap();
    assert_eq!(
        (titles(&db).await, gauges(&outbox).await),
        (vec!["a1".to_owned(), "b1".to_owned()], vec![])
    );
    assert_eq!(
        outbox
            .clone()
            .retention(Duration::MAX)
            .prune()
            .await
            .unwrap(),
        0
    );
    assert_eq!(outbox.prune().await.unwrap(), 4);
}

#[tokio::test]
async fn a_failing_event_holds_up_only_its_own_aggregate_while_it_pauses() {
    let db = database().await;
    let shelver = Shelver::default();
    let patient = shelver
        .consumer("shelver")
        .attempts(3, Duration::from_secs(200));
    let outbox = Outbox::open(&db).await.unwrap().consumer(patient);
    publish(&db, &["a1!", "a2", "b1", "b2"]).await;
    outbox.deliver().await.unwrap();
    assert_eq!(
        [shelver.tried(), titles(&db).await],
        [vec!["a1!", "b1", "b2"], vec!["b1", "b2"]]
    );
    assert_eq!(
        gauges(&outbox).await,
        ["inbox_lag_seconds", "inbox_pending_events"]
    );
    outbox.unsubscribe("shelver", Noted::TOPIC).await.unwrap();
    publish(&db, &["c1"]).await;
    Outbox::open(&db).await.unwrap().deliver().await.unwrap();
    assert_eq!(gauges(&outbox).await, [""; 0]);
}

#[tokio::test]
async fn poison_becomes_a_dead_letter_that_can_be_replayed_or_discarded() {
    let db = database().await;
    let shelver = Shelver::default();
    let outbox = Outbox::open(&db)
        .await
        .unwrap()
        .consumer(shelver.consumer("shelver"))
        .retention(Duration::ZERO);
    publish(&db, &["a1!", "a2?"]).await;
    let transaction = db.begin().await.unwrap();
    transaction
        .publish(&Garbled {
            about: vec!["private".into()],
        })
        .await
        .unwrap();
    transaction.commit().await.unwrap();
    publish(&db, &["a3"]).await;
    outbox.deliver().await.unwrap();
    outbox.prune().await.unwrap();
    assert_eq!(
        shelver.tried(),
        ["a1!", "a1!", "a1!", "a2?", "a2?", "a2?", "a3"]
    );
    assert_eq!(
        (titles(&db).await, gauges(&outbox).await),
        (vec!["a3".to_owned()], vec!["inbox_dead_letters"])
    );
    let dead = outbox
        .dead_letters(&PageRequest::new(10))
        .await
        .unwrap()
        .into_items();
    assert_eq!(
        Vec::from_iter(
            dead.iter()
                .map(|letter| (letter.attempts, letter.error.as_str()))
        ),
        [
            (3, "no shelf"),
            (3, "its handler panicked"),
            (1, "it is not notes.noted, at column 9")
        ]
    );

    shelver.is_mended.store(true, Ordering::SeqCst);
    assert_eq!(
        [
            outbox.discard(dead[2].id).await.unwrap(),
            outbox.replay(dead[1].id).await.unwrap()
        ],
        [1, 1]
    );
    outbox.deliver().await.unwrap();
    assert_eq!(titles(&db).await, ["a2?", "a3"]);
    assert_eq!(outbox.replay_all().await.unwrap(), 1);
    outbox.deliver().await.unwrap();
    assert_eq!(
        (titles(&db).await.len(), gauges(&outbox).await),
        (3, vec![])
    );
}

#[tokio::test]
async fn consumers_in_other_processes_get_their_events_and_a_new_one_gets_those_that_are_kept() {
    let db = database().await;
    let early = Shelver::default();
    let late = Shelver::default();
    let producer = Outbox::open(&db).await.unwrap();
    let first = producer.clone().consumer(early.consumer("early"));
    first.deliver().await.unwrap();
    publish(&db, &["a1", "a2"]).await;
    producer.deliver().await.unwrap();
    first.deliver().await.unwrap();
    db.repo::<BookRow>()
        .filter(sestina_data::Filter::every_row())
        .hard_delete()
        .await
        .unwrap();
    producer
        .clone()
        .consumer(late.consumer("late"))
        .deliver()
        .await
        .unwrap();
    assert_eq!([early.tried(), late.tried()], [["a1", "a2"]; 2]);
    assert_eq!(
        kind(producer.consumer(late.consumer("a b")).deliver().await),
        StoreErrorKind::Misuse
    );
}

/// Keeps each message and then, the third time, says that it could not. It hands over all of them
/// at each call.
#[derive(Clone, Default)]
struct Repeating(Arc<Mutex<Vec<String>>>);

impl Broker for Repeating {
    async fn publish(&self, event: &Envelope) -> Result<()> {
        let mut log = self.0.lock().unwrap();
        log.push(event.message.clone());
        if log.len() == 3 {
            Err(StoreError::new(StoreErrorKind::Unavailable, "no answer"))
        } else {
            Ok(())
        }
    }

    async fn receive(&self, inbox: &Inbox) -> Result<()> {
        let log = self.0.lock().unwrap().clone();
        for message in log {
            inbox.accept(message.as_bytes()).await?;
        }
        tokio::time::sleep(Duration::from_millis(200)).await;
        Ok(())
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn replicas_apply_each_event_once_and_in_the_order_of_the_commits() {
    for broker in [None, Some(Repeating::default())] {
        let db = database().await;
        let shelver = Shelver::default();
        let mut replicas = tokio::task::JoinSet::new();
        for _ in 0..2 {
            let outbox = Outbox::open(&Db::connect(db.url()).await.unwrap())
                .await
                .unwrap();
            let outbox = broker
                .clone()
                .into_iter()
                .fold(outbox.consumer(shelver.consumer("shelver")), Outbox::broker);
            replicas.spawn(async move { outbox.run().await });
        }
        let commits = Mutex::new(Vec::new());
        let write = async |text: String| {
            let transaction = db.begin().await.unwrap();
            publish(&transaction, &[&text]).await;
            commits.lock().unwrap().push(text);
            transaction.commit().await.unwrap();
        };
        join_all((0..40).map(|at| write(format!("{}{at}", ["a", "b"][at % 2])))).await;
        until(async || titles(&db).await.len() >= 40).await;
        replicas.shutdown().await;
        let mut commits = commits.into_inner().unwrap();
        let mut applied = shelver.attempts.lock().unwrap().clone();
        commits.sort_by_key(|text| text.starts_with('b'));
        applied.sort_by_key(|(text, _)| text.starts_with('b'));
        assert_eq!(
            Vec::from_iter(applied.iter().map(|(text, _)| text.clone())),
            commits
        );
        assert!(
            applied
                .chunks(20)
                .all(|own| own.is_sorted_by_key(|(_, sequence)| *sequence))
        );
    }
}
