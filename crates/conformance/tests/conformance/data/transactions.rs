use sestina_data::{Changes, Dialect, Raw, sqlx, store_error};
use tokio::task::JoinSet;

use super::*;

pub async fn raw(db: &Db, sql: &str) -> Result<u64> {
    let sql = sqlx::AssertSqlSafe(sql.to_owned());
    let mut connection = db.connection().await?;
    match connection.raw() {
        Raw::Sqlite(connection) => sqlx::raw_sql(sql)
            .execute(connection)
            .await
            .map(|done| done.rows_affected()),
        Raw::Postgres(connection) => sqlx::raw_sql(sql)
            .execute(connection)
            .await
            .map(|done| done.rows_affected()),
        Raw::MySql(connection) => sqlx::raw_sql(sql)
            .execute(connection)
            .await
            .map(|done| done.rows_affected()),
        _ => panic!("an unknown database"),
    }
    .map_err(store_error)
}

#[tokio::test]
async fn a_transaction_spans_repositories_and_raw_sqlx() {
    let db = database().await;
    for commits in [false, true] {
        let transaction = db.begin().await.unwrap();
        let author_id = Some(
            transaction
                .repo::<Author>()
                .insert(author("ann"))
                .await
                .unwrap()
                .base
                .id,
        );
        transaction
            .repo::<BookRow>()
            .insert(NewBookRow {
                author_id,
                ..book("a")
            })
            .await
            .unwrap();
        assert_eq!(
            raw(&transaction, "UPDATE books SET title = 'raw'")
                .await
                .unwrap(),
            1
        );
        assert_eq!(
            (titles(&transaction).await, titles(&db).await),
            (vec!["raw".to_owned()], vec![])
        );
        if commits {
            transaction.commit().await.unwrap()
        } else {
            transaction.rollback().await.unwrap()
        }
        assert_eq!(db.repo::<Author>().all().exists().await.unwrap(), commits);
    }
    assert_eq!(titles(&db).await, ["raw"]);
}

#[tokio::test]
async fn a_dropped_transaction_rolls_back_though_its_repository_lives_on() {
    let db = database().await;
    let transaction = db.begin().await.unwrap();
    let books = transaction.repo::<BookRow>();
    books.insert(book("a")).await.unwrap();
    drop(transaction);
    assert_eq!(
        books.insert(book("b")).await.unwrap_err().to_string(),
        "this transaction has ended"
    );
    db.repo::<BookRow>()
        .insert(NewBookRow {
            stock: 3,
            ..book("a")
        })
        .await
        .unwrap();
    assert_eq!(
        db.repo::<BookRow>()
            .all()
            .sum(BookRow::STOCK)
            .await
            .unwrap(),
        3
    );
}

#[tokio::test]
async fn a_transaction_can_not_commit_after_a_failure() {
    let db = database().await;
    let transaction = db.begin().await.unwrap();
    transaction
        .repo::<BookRow>()
        .insert(book("a"))
        .await
        .unwrap();
    assert_eq!(
        kind(transaction.repo::<BookRow>().insert(book("a")).await),
        StoreErrorKind::Unique
    );
    assert_eq!(kind(transaction.commit().await), StoreErrorKind::Misuse);
    assert_eq!(titles(&db).await, [""; 0]);

    // Only PostgreSQL ends a transaction at a raw error. A commit that says yes must be true on
    // each.
    let transaction = db.begin().await.unwrap();
    transaction
        .repo::<BookRow>()
        .insert(book("b"))
        .await
        .unwrap();
    assert_eq!(
        kind(raw(&transaction, "UPDATE books SET stock = -1").await),
        StoreErrorKind::Check
    );
    let is_committed = transaction.commit().await.is_ok();
    assert_eq!(
        (is_committed, titles(&db).await == ["b"]),
        (db.dialect() != Dialect::Postgres, is_committed)
    );
}

#[tokio::test]
async fn an_inner_transaction_joins_the_outer_one() {
    let db = database().await;
    for (inner_commits, outer_commits) in [(true, false), (false, true), (true, true)] {
        let outer = db.begin().await.unwrap();
        let inner = outer.begin().await.unwrap();
        inner
            .repo::<BookRow>()
            .insert_all_skipping_duplicates([book("a"), book("a")])
            .await
            .unwrap();
        if inner_commits {
            inner.commit().await.unwrap()
        } else {
            drop(inner)
        }
        if outer_commits {
            assert_eq!(outer.commit().await.is_ok(), inner_commits)
        } else {
            drop(outer)
        }
        assert_eq!(titles(&db).await == ["a"], inner_commits && outer_commits);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_locked_row_is_read_and_written_by_one_at_a_time() {
    let db = database().await;
    let id = db.repo::<BookRow>().insert(book("a")).await.unwrap().id;
    let mut writers = JoinSet::new();
    for db in std::iter::repeat_n(db.clone(), 20) {
        writers.spawn(async move {
            let transaction = db.begin().await.unwrap();
            let books = transaction.repo::<BookRow>();
            let stock = books
                .by_id(id)
                .for_update()
                .fetch_one()
                .await
                .unwrap()
                .unwrap()
                .stock;
            books
                .modify(id, Changes::new().set(BookRow::STOCK, stock + 1))
                .await
                .unwrap();
            transaction.commit().await.unwrap();
        });
    }
    writers.join_all().await;
    assert_eq!(
        db.repo::<BookRow>()
            .fetch_by_id(id)
            .await
            .unwrap()
            .unwrap()
            .stock,
        20
    );
}
