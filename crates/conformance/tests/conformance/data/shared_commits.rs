//! SQLite's writers that queue share a commit. These tests always run on SQLite.

use tempfile::TempDir;
use tokio::task::{JoinHandle, yield_now};

use super::transactions::raw;
use super::*;

async fn sqlite() -> (Db, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let db = Db::connect(&format!("sqlite://{}/books.db", folder.path().display()))
        .await
        .unwrap();
    db.migrate(&MIGRATIONS).await.unwrap();
    (db, folder)
}

/// Each waits for the writer, in this order, by the time that they are returned.
async fn queued(db: &Db, titles: &[&str]) -> Vec<JoinHandle<Result<BookRow>>> {
    let writer = db.begin().await.unwrap();
    let mut writes = Vec::new();
    for title in titles {
        let books = db.repo::<BookRow>();
        let new = book(title);
        writes.push(tokio::spawn(async move { books.insert(new).await }));
        yield_now().await;
    }
    writer.commit().await.unwrap();
    writes
}

async fn which_succeed(writes: Vec<JoinHandle<Result<BookRow>>>) -> Vec<bool> {
    let mut outcomes = Vec::new();
    for write in writes {
        outcomes.push(write.await.unwrap().is_ok());
    }
    outcomes
}

#[tokio::test]
async fn writes_that_queue_share_commits_and_each_is_committed_when_it_returns() {
    let (db, _folder) = sqlite().await;
    let commits = db.watch().table::<BookRow>();
    let before = commits.version();
    let names: Vec<String> = (0..40).map(|number| format!("book {number}")).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();

    for write in queued(&db, &names).await {
        let stored = write.await.unwrap().unwrap();
        let seen = db.repo::<BookRow>().fetch_by_id(stored.id).await.unwrap();
        assert_eq!(seen.unwrap().title, stored.title);
    }
    assert!(commits.version() - before < 40);
}

#[tokio::test]
async fn no_kind_of_failure_undoes_or_repeats_another_write() {
    let (db, _folder) = sqlite().await;
    let traps = "
        CREATE TABLE late (author_id INTEGER REFERENCES authors (id) DEFERRABLE INITIALLY DEFERRED);
        CREATE TRIGGER fails_at_commit AFTER INSERT ON books WHEN new.title = 'late'
            BEGIN INSERT INTO late VALUES (404); END;
        CREATE TRIGGER undoes_all BEFORE INSERT ON books WHEN new.title = 'fatal'
            BEGIN SELECT RAISE(ROLLBACK, 'no'); END;
        CREATE TRIGGER fails_halfway AFTER INSERT ON books WHEN new.title = 'halfway'
            BEGIN SELECT RAISE(ABORT, 'no'); END";
    raw(&db, traps).await.unwrap();
    db.repo::<BookRow>().insert(book("taken")).await.unwrap();

    let mut expected = vec!["taken".to_owned()];
    for trap in ["taken", "late", "fatal", "halfway"] {
        let [a, b, c] = ["a", "b", "c"].map(|letter| format!("{letter} near {trap}"));
        let outcomes = which_succeed(queued(&db, &[&a, &b, trap, &c]).await).await;
        assert_eq!(outcomes, [true, true, false, true], "{trap}");
        expected.extend([a, b, c]);
    }
    expected.sort();
    assert_eq!(titles(&db).await, expected);
}

#[tokio::test]
async fn a_write_that_is_dropped_at_any_point_leaves_the_others_whole() {
    let (db, _folder) = sqlite().await;
    for delay in 0..30 {
        let names = ["a", "b", "c"].map(|letter| format!("{letter}{delay}"));
        let mut writes = queued(&db, &[&names[0], &names[1], &names[2]]).await;
        for _ in 0..delay * delay {
            yield_now().await;
        }
        writes.remove(delay % 3).abort();

        for write in writes {
            let stored = write.await.unwrap().unwrap();
            assert!(titles(&db).await.contains(&stored.title));
        }
    }
}
