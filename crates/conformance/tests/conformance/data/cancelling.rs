//! A statement that nobody waits for is ended, and slow reads leave room for other work.

use std::time::Duration;

use sestina_data::{DbOptions, Record};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::*;

/// It would take hours, and gives no row before its end.
const ENDLESS: &str = "
    SELECT sum(a.stock + b.stock + c.stock + d.stock + e.stock + f.stock) AS total
    FROM books a, books b, books c, books d, books e, books f";
/// Far less than the statement takes, and far more than it takes to end it.
const SOON: Duration = Duration::from_secs(20);

#[derive(Record)]
struct Sum {
    #[expect(dead_code)]
    total: Option<f64>,
}

async fn pool_of(size: u32) -> (Db, TestDb) {
    let database = database().await;
    let books = (0..100).map(|number| book(&number.to_string()));
    database.repo::<BookRow>().insert_all(books).await.unwrap();
    let options = DbOptions::new()
        .max_connections(size)
        .patience(Duration::from_secs(600));
    (options.connect(database.url()).await.unwrap(), database)
}

async fn endless(db: Db) {
    drop(db.sql::<Sum>(ENDLESS).all().fetch_all().await);
}

#[tokio::test]
async fn a_statement_that_is_dropped_gives_up_its_connection_and_its_locks() {
    let (db, database) = pool_of(1).await;
    let lone = timeout(Duration::from_millis(300), endless(db.clone()));
    lone.await.unwrap_err();

    let in_transaction = async {
        let transaction = db.begin().await.unwrap();
        let first = transaction.repo().filter(BookRow::TITLE.eq("1"));
        first.increment(BookRow::STOCK, 5).await.unwrap();
        let dropped = timeout(Duration::from_millis(300), endless(transaction.clone()));
        dropped.await.unwrap_err();
    };
    timeout(SOON, in_transaction).await.unwrap();

    for next in [&db, &*database] {
        let first = next.repo().filter(BookRow::TITLE.eq("1"));
        timeout(SOON, first.increment(BookRow::STOCK, 1))
            .await
            .unwrap()
            .unwrap();
    }
    let stock = db.repo::<BookRow>().all().max(BookRow::STOCK).await;
    assert_eq!(stock.unwrap(), Some(2));
}

#[tokio::test]
async fn a_flood_of_one_slow_read_leaves_room_for_other_reads_and_for_writes() {
    let (db, _database) = pool_of(5).await;
    let flood: JoinSet<_> = (0..8).map(|_| endless(db.clone())).collect();
    sleep(Duration::from_millis(300)).await;

    let books = db.repo::<BookRow>();
    timeout(SOON, books.insert(book("new")))
        .await
        .unwrap()
        .unwrap();
    assert_eq!(
        timeout(SOON, books.all().count()).await.unwrap().unwrap(),
        101
    );

    drop(flood);
    db.close().await;
}

#[tokio::test]
async fn readiness_has_a_connection_of_its_own() {
    let (db, _database) = pool_of(1).await;
    let _only = db.connection().await.unwrap();
    timeout(SOON, db.ping()).await.unwrap().unwrap();
    timeout(SOON, db.ping_writable()).await.unwrap().unwrap();
}
