use std::time::Duration;

use sestina_data::{Changes, DbOptions, sqlx};

use super::*;

#[tokio::test]
async fn a_broken_constraint_has_one_meaning_and_tells_no_value() {
    let db = database().await;
    let authors = db.repo::<Author>();
    let books = db.repo::<BookRow>();
    let with_email = |name| NewAuthor {
        email: Some(Email("s3cret".into())),
        ..author(name)
    };
    authors.insert(with_email("ann")).await.unwrap();
    let duplicate = authors.insert(with_email("bo")).await.unwrap_err();
    assert!(
        duplicate.is_duplicate_of(Author::EMAIL) && !duplicate.is_duplicate_of(Author::NAME),
        "{duplicate}"
    );
    assert!(
        authors
            .insert(author("ann"))
            .await
            .unwrap_err()
            .is_duplicate_of(Author::NAME)
    );

    let dangling = books
        .insert(NewBookRow {
            author_id: Some(99),
            ..book("s3cret")
        })
        .await
        .unwrap_err();
    let negative = books
        .insert(NewBookRow {
            stock: -1,
            ..book("s3cret")
        })
        .await
        .unwrap_err();
    books
        .insert(NewBookRow {
            author_id: Some(1),
            ..book("s3cret")
        })
        .await
        .unwrap();
    let in_use = authors.hard_delete(1).await.unwrap_err();
    use StoreErrorKind::{Check, ForeignKey, Unique};
    for (error, kind) in [
        (duplicate, Unique),
        (dangling, ForeignKey),
        (negative, Check),
        (in_use, ForeignKey),
    ] {
        assert_eq!(error.kind(), kind, "{error}");
        assert!(!format!("{error:?}").contains("s3cret"), "{error:?}");
    }
}

#[tokio::test]
async fn what_a_database_can_not_store_is_invalid_on_all_of_them() {
    let db = database().await;
    let samples = db.repo::<SampleRow>();
    for (row, expected) in [
        (
            NewSampleRow {
                label: Some("a\0b".into()),
                ..sample()
            },
            "label: Has nul",
        ),
        (
            NewSampleRow {
                extra: Some(serde_json::json!([{"\0": 1}])),
                ..sample()
            },
            "extra: Has nul",
        ),
        (
            NewSampleRow {
                ratio: Some(f64::NAN),
                ..sample()
            },
            "ratio: Not finite",
        ),
        (
            NewSampleRow {
                moment: Some(DateTime::<Utc>::MAX_UTC),
                ..sample()
            },
            "moment: Year out of range",
        ),
    ] {
        let error = samples.insert(row).await.unwrap_err();
        assert_eq!(
            (error.kind(), &*error.to_string()),
            (StoreErrorKind::Invalid, expected)
        );
    }
    let label = SampleRow::LABEL;
    for filter in [
        label.eq("\0"),
        label.contains("\0"),
        label.contains("a".repeat(1001)),
        label.is_in(vec!["a"; 40_000]),
    ] {
        assert_eq!(
            samples.filter(filter).count().await.unwrap_err().field(),
            Some("label")
        );
    }
    assert_eq!(samples.all().count().await.unwrap(), 0);
}

#[tokio::test]
async fn a_lock_that_is_held_too_long_is_busy() {
    let db = database().await;
    let id = db.repo::<BookRow>().insert(book("a")).await.unwrap().id;
    let impatient = DbOptions::new()
        .patience(Duration::from_secs(1))
        .connect(db.url())
        .await
        .unwrap();
    let restock = async |db: &Db| {
        db.repo::<BookRow>()
            .modify(id, Changes::new().set(BookRow::STOCK, 1))
            .await
    };
    for holder in [&*db, &impatient] {
        let transaction = holder.begin().await.unwrap();
        restock(&transaction).await.unwrap();
        assert_eq!(kind(restock(&impatient).await), StoreErrorKind::Busy);
        assert_eq!(titles(&impatient).await, ["a"]);
        transaction.rollback().await.unwrap();
    }
    assert_eq!(restock(&impatient).await.unwrap().stock, 1);
}

#[tokio::test]
async fn a_database_that_is_out_of_reach_is_unavailable() {
    let db = database().await;
    db.close().await;
    assert_eq!(
        kind(db.repo::<BookRow>().all().count().await),
        StoreErrorKind::Unavailable
    );

    let hangs_up = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = hangs_up.local_addr().unwrap();
    tokio::spawn(async move { while hangs_up.accept().await.is_ok() {} });
    let not_a_folder = tempfile::NamedTempFile::new().unwrap();
    let urls = ["postgres", "mysql"].map(|scheme| format!("{scheme}://user:s3cret@{address}/shop"));
    for url in urls.into_iter().chain([format!(
        "sqlite://{}/shop.db",
        not_a_folder.path().display()
    )]) {
        let error = Db::connect(&url).await.unwrap_err();
        assert_eq!(error.kind(), StoreErrorKind::Unavailable, "{error}");
        assert!(!format!("{error:?}").contains("s3cret"));
    }
    for url in [
        "oracle://user:s3cret@127.0.0.1",
        "s3cret",
        "postgres://user:s3cret@[",
        "sqlite://",
    ] {
        let error = Db::connect(url).await.unwrap_err();
        assert!(
            error.kind() == StoreErrorKind::Misuse && !format!("{error:?}").contains("s3cret"),
            "{error:?}"
        );
    }
}

#[tokio::test]
async fn sqlite_runs_in_wal_mode_with_synchronous_commits() {
    let folder = tempfile::tempdir().unwrap();
    let db = Db::connect(&format!("sqlite://{}/new/app.db", folder.path().display()))
        .await
        .unwrap();
    let settings = sqlx::query_as(
        "SELECT * FROM pragma_journal_mode, pragma_synchronous, pragma_foreign_keys",
    );
    let settings: (String, i64, bool) = settings
        .fetch_one(db.connection().await.unwrap().sqlite().unwrap())
        .await
        .unwrap();
    assert_eq!(settings, ("wal".to_owned(), 2, true));
}
