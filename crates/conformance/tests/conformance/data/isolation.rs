//! Levels of isolation, and trying again.

use std::sync::atomic::{AtomicUsize, Ordering};

use futures_util::future::join_all;
use sestina::Error;
use sestina_data::{Db, Dialect, Isolation, StoreErrorKind};

use super::transactions::raw;
use super::{BookRow, book, database, kind, titles};

/// Whether a transaction sees a row that is committed between two of its reads.
async fn sees_later_commits(db: &Db, isolation: Isolation) -> bool {
    let transaction = db.begin_with(isolation).await.unwrap();
    let count = async || transaction.repo::<BookRow>().all().count().await.unwrap();
    let before = count().await;
    db.repo::<BookRow>()
        .insert(book(&before.to_string()))
        .await
        .unwrap();
    count().await > before
}

#[tokio::test]
async fn a_transaction_has_the_level_that_it_asks_for_whatever_the_default_is() {
    let db = database().await;
    match db.dialect() {
        Dialect::Sqlite => return,
        Dialect::Postgres => {
            let set = "DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET \
                       default_transaction_isolation = serializable', current_database()); END $$";
            raw(&db, set).await.unwrap();
        }
        // MySQL's own default is repeatable read.
        _ => {}
    }
    let later = Db::connect(db.url()).await.unwrap();
    assert!(!sees_later_commits(&later, Isolation::RepeatableRead).await);
    assert!(sees_later_commits(&later, Isolation::ReadCommitted).await);
}

#[tokio::test(flavor = "multi_thread")]
async fn serializable_work_is_tried_again_until_its_rule_holds() {
    let db = database().await;
    let add_if_there_is_room = |number: usize| {
        let db = db.clone();
        // It must be `Send`, as in a handler.
        tokio::spawn(async move {
            let work = db.transact(Isolation::Serializable, |transaction| async move {
                let books = transaction.repo::<BookRow>();
                let has_room = books.all().count().await? < 3;
                tokio::task::yield_now().await;
                if has_room {
                    books.insert(book(&number.to_string())).await?;
                }
                Ok::<_, Error>(has_room)
            });
            work.await
        })
    };
    let outcomes = join_all((0..8).map(add_if_there_is_room)).await;
    let added = outcomes
        .into_iter()
        .map(|outcome| outcome.unwrap().unwrap());
    assert_eq!(added.filter(|was_added| *was_added).count(), 3);
    assert_eq!(titles(&db).await.len(), 3);
}

#[tokio::test]
async fn any_other_failure_rolls_back_and_is_not_tried_again() {
    let db = database().await;
    let tries = &AtomicUsize::new(0);
    let work = db.transact(Isolation::Serializable, |transaction| async move {
        tries.fetch_add(1, Ordering::SeqCst);
        let books = transaction.repo::<BookRow>();
        let first = books.insert(book("Emma")).await?;
        books.insert((first.id, book("twice"))).await
    });
    assert_eq!(kind(work.await), StoreErrorKind::Unique);
    assert_eq!(
        (tries.load(Ordering::SeqCst), titles(&db).await.len()),
        (1, 0)
    );
}

#[tokio::test]
async fn a_level_can_not_be_raised_inside_a_transaction() {
    let db = database().await;
    let outer = db.begin_with(Isolation::RepeatableRead).await.unwrap();
    assert_eq!(
        kind(outer.begin_with(Isolation::Serializable).await),
        StoreErrorKind::Misuse
    );
    outer.begin().await.unwrap().commit().await.unwrap();
    outer.commit().await.unwrap();
}
