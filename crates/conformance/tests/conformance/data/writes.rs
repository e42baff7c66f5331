use sestina_data::{Changes, Filter, Uuid, optional};
use tokio::task::JoinSet;

use super::*;

#[tokio::test]
async fn a_batch_goes_past_the_limit_on_parameters() {
    let db = database().await;
    let rows = (0..6000).map(|number| NewSampleRow {
        whole: Some(number),
        grade: (number >= 5990 && number % 2 == 0).then_some(1),
        ..sample()
    });
    let samples = db.repo::<SampleRow>();
    assert_eq!(samples.insert_all(rows).await.unwrap(), 6000);
    assert_eq!(
        samples.all().sum(SampleRow::WHOLE).await.unwrap(),
        (0..6000).sum::<i64>()
    );
    assert_eq!(samples.all().sum(SampleRow::GRADE).await.unwrap(), 5);
    assert_eq!(
        samples
            .insert_all(Vec::<NewSampleRow>::new())
            .await
            .unwrap(),
        0
    );
}

#[tokio::test]
async fn a_batch_is_all_or_nothing_unless_it_skips_duplicates() {
    let db = database().await;
    let books = db.repo::<BookRow>();
    let batch = || (0..1500).chain([7]).map(|number| book(&number.to_string()));
    assert_eq!(
        kind(books.insert_all(batch()).await),
        StoreErrorKind::Unique
    );
    assert_eq!(books.all().count().await.unwrap(), 0);

    books.insert(book("1400")).await.unwrap();
    assert_eq!(
        books.insert_all_skipping_duplicates(batch()).await.unwrap(),
        1499
    );
    let refused = books.insert_all_skipping_duplicates([
        book("7"),
        book("new"),
        NewBookRow {
            stock: -1,
            ..book("bad")
        },
    ]);
    assert_eq!(kind(refused.await), StoreErrorKind::Check);
    assert_eq!(books.all().count().await.unwrap(), 1500);
}

#[tokio::test]
async fn an_upsert_updates_the_row_that_it_names_and_no_other() {
    let db = database().await;
    let authors = db.repo::<Author>();
    let with_email = |name, email: &str| NewAuthor {
        email: Some(Email(email.into())),
        origin: email.into(),
        ..author(name)
    };
    let first = authors
        .upsert(
            NewAuthor {
                status: Some(Status::OnLeave),
                ..with_email("ann", "old")
            },
            Author::NAME,
        )
        .await
        .unwrap();
    let second = authors
        .upsert(with_email("ann", "new"), Author::NAME)
        .await
        .unwrap();
    assert_eq!(
        (second.base.id, second.base.created_at, second.base.version),
        (first.base.id, first.base.created_at, 2)
    );
    assert_eq!(
        (second.email.clone(), &*second.origin, second.status),
        (Some(Email("new".into())), "old", Status::OnLeave)
    );

    let clash = authors
        .upsert(with_email("bo", "new"), Author::NAME)
        .await
        .unwrap_err();
    assert!(clash.is_duplicate_of(Author::EMAIL), "{clash}");
    assert_eq!(authors.all().fetch_all().await.unwrap(), [second]);
}

#[tokio::test]
async fn an_upsert_on_columns_that_are_not_unique_changes_nothing() {
    let db = database().await;
    let books = db.repo::<BookRow>();
    let rows = || {
        [1, 2].map(|whole| NewSampleRow {
            whole: Some(whole),
            flag: Some(true),
            ..sample()
        })
    };
    db.repo::<SampleRow>().insert_all(rows()).await.unwrap();
    let [first, _] = rows();
    assert_eq!(
        kind(db.repo::<SampleRow>().upsert(first, SampleRow::FLAG).await),
        StoreErrorKind::Misuse
    );
    assert_eq!(
        db.repo::<SampleRow>()
            .all()
            .sum(SampleRow::WHOLE)
            .await
            .unwrap(),
        3
    );

    for title in ["a", "b"] {
        books
            .upsert((Uuid::max(), book(title)), BookRow::ID)
            .await
            .unwrap();
    }
    assert_eq!(titles(&db).await, ["b"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn concurrent_writers_wait_and_lose_nothing() {
    let db = database().await;
    let id = db
        .repo::<BookRow>()
        .insert(NewBookRow {
            stock: 25,
            ..book("a")
        })
        .await
        .unwrap()
        .id;
    // A second pool stands for a second process.
    let pools = [db.clone(), Db::connect(db.url()).await.unwrap()];
    let mut writers = JoinSet::new();
    for db in pools.into_iter().cycle().take(40) {
        writers.spawn(async move {
            db.repo::<Author>()
                .upsert(author("ann"), Author::NAME)
                .await
                .unwrap();
            db.repo::<BookRow>()
                .by_id(id)
                .increment(BookRow::PRICE, decimal("0.10"))
                .await
                .unwrap();
            db.repo::<BookRow>()
                .by_id(id)
                .filter(BookRow::STOCK.gte(1))
                .increment(BookRow::STOCK, -1)
                .await
                .unwrap()
        });
    }
    assert_eq!(writers.join_all().await.into_iter().sum::<u64>(), 25);
    let stored = db.repo::<BookRow>().fetch_by_id(id).await.unwrap().unwrap();
    assert_eq!((stored.stock, stored.price), (0, decimal("5.00")));
    assert_eq!(
        db.repo::<Author>()
            .all()
            .fetch_one()
            .await
            .unwrap()
            .unwrap()
            .base
            .version,
        40
    );
}

#[tokio::test]
async fn an_increment_past_the_range_of_its_column_is_refused() {
    let db = database().await;
    let samples = db.repo::<SampleRow>();
    let full = samples
        .insert(NewSampleRow {
            whole: Some(i32::MAX),
            big: Some(i64::MAX),
            ..sample()
        })
        .await
        .unwrap();
    assert_eq!(
        samples
            .by_id(full.id)
            .increment(SampleRow::WHOLE, 1)
            .await
            .unwrap_err()
            .field(),
        Some("whole")
    );
    assert_eq!(
        samples
            .by_id(full.id)
            .increment(SampleRow::BIG, 1)
            .await
            .unwrap_err()
            .field(),
        Some("big")
    );
    assert_eq!(
        samples
            .by_id(full.id)
            .increment(SampleRow::SMALL, 1)
            .await
            .unwrap(),
        1
    );
    assert_eq!(samples.fetch_by_id(full.id).await.unwrap(), Some(full));
}

#[tokio::test]
async fn modify_leaves_what_is_absent_and_clears_what_is_null() {
    let db = database().await;
    let samples = db.repo::<SampleRow>();
    let row = samples
        .insert(NewSampleRow {
            whole: Some(1),
            big: Some(2),
            label: Some("a".into()),
            ..sample()
        })
        .await
        .unwrap();
    let changes = Changes::new()
        .set_if_given(SampleRow::WHOLE, None)
        .set_if_given(SampleRow::BIG, Some(None));
    let changed = samples
        .modify(
            row.id,
            changes.set(SampleRow::LABEL, "x").set(SampleRow::LABEL, ""),
        )
        .await
        .unwrap();
    assert_eq!(
        (changed.whole, changed.big, changed.label.as_deref()),
        (Some(1), None, Some(""))
    );
    assert_eq!(
        samples.modify(row.id, Changes::new()).await.unwrap(),
        changed
    );
    assert_eq!(
        samples
            .modify(row.id, Changes::new().set(SampleRow::WHOLE, 1))
            .await
            .unwrap(),
        changed
    );
    assert_eq!(
        kind(
            samples
                .modify(Uuid::nil(), Changes::new().set(SampleRow::WHOLE, None))
                .await
        ),
        StoreErrorKind::NotFound
    );
}

#[tokio::test]
async fn a_stale_version_is_refused() {
    let db = database().await;
    let authors = db.repo::<Author>();
    let read = authors.insert(author("ann")).await.unwrap();
    let rename = |name| Changes::new().set(Author::NAME, name);
    assert_eq!(
        authors
            .filter(Author::NAME.eq("ann"))
            .modify(rename("bo"))
            .await
            .unwrap(),
        1
    );

    assert_eq!(
        kind(authors.update(&read).await),
        StoreErrorKind::StaleVersion
    );
    assert_eq!(
        kind(authors.modify(1, rename("cy").if_version(1)).await),
        StoreErrorKind::StaleVersion
    );
    assert_eq!(
        kind(authors.modify(1, Changes::new().if_version(1)).await),
        StoreErrorKind::StaleVersion
    );
    assert_eq!(
        authors
            .modify(1, rename("di").if_version(2))
            .await
            .unwrap()
            .base
            .version,
        3
    );
    authors.hard_delete(1).await.unwrap();
    assert_eq!(kind(authors.update(&read).await), StoreErrorKind::NotFound);
}

#[tokio::test]
async fn an_update_or_a_delete_with_no_condition_is_refused() {
    let db = database().await;
    let books = db.repo::<BookRow>();
    books.insert_all([book("a"), book("b")]).await.unwrap();
    let vanished = || {
        books.filter(
            BookRow::TITLE
                .contains(" ")
                .and(!BookRow::STOCK.eq(optional(None::<i32>))),
        )
    };
    let empty = || Changes::new().set(BookRow::STOCK, 9);
    for rows in [
        books.all(),
        vanished(),
        books.filter(BookRow::STOCK.eq(0)).limit(1),
    ] {
        assert_eq!(
            kind(rows.clone().modify(empty()).await),
            StoreErrorKind::Misuse
        );
        assert_eq!(
            kind(rows.clone().increment(BookRow::STOCK, 1).await),
            StoreErrorKind::Misuse
        );
        assert_eq!(
            kind(rows.clone().soft_delete().await),
            StoreErrorKind::Misuse
        );
        assert_eq!(kind(rows.clone().restore().await), StoreErrorKind::Misuse);
        assert_eq!(kind(rows.hard_delete().await), StoreErrorKind::Misuse);
    }
    assert_eq!(books.filter(BookRow::STOCK.eq(0)).count().await.unwrap(), 2);
    assert_eq!(
        books
            .filter(Filter::every_row())
            .modify(empty())
            .await
            .unwrap(),
        2
    );
}

#[tokio::test]
async fn a_soft_deleted_row_is_hidden_and_frees_its_name() {
    let db = database().await;
    let books = db.repo::<BookRow>();
    let old = books.insert(book("a")).await.unwrap();
    assert!(books.soft_delete(old.id).await.unwrap());
    assert!(!books.soft_delete(old.id).await.unwrap());
    assert_eq!(books.fetch_by_id(old.id).await.unwrap(), None);
    assert_eq!(kind(books.update(&old).await), StoreErrorKind::NotFound);

    let new = books.upsert(book("a"), BookRow::TITLE).await.unwrap();
    assert_eq!(
        (
            books.all().count().await.unwrap(),
            books.all().with_deleted().count().await.unwrap()
        ),
        (1, 2)
    );
    assert!(
        books
            .all()
            .only_deleted()
            .fetch_one()
            .await
            .unwrap()
            .is_some_and(|row| row.id == old.id && row.deleted_at.is_some())
    );
    assert_eq!(
        kind(books.by_id(old.id).restore().await),
        StoreErrorKind::Unique
    );

    books.soft_delete(new.id).await.unwrap();
    assert_eq!(books.by_id(old.id).restore().await.unwrap(), 1);
    assert!(books.hard_delete(new.id).await.unwrap());
    assert_eq!(books.all().with_deleted().fetch_all().await.unwrap(), [old]);
}

#[tokio::test]
async fn a_flag_can_mark_the_deleted_rows() {
    let db = database().await;
    let tags = db.repo::<TagRow>();
    tags.insert_all(["a", "b"].map(|name| NewTagRow { name: name.into() }))
        .await
        .unwrap();
    assert_eq!(tags.filter(TagRow::NAME.eq("a")).delete().await.unwrap(), 1);
    assert_eq!(
        tags.all().fetch_all().await.unwrap(),
        [TagRow {
            id: 2,
            name: "b".into(),
            hidden: false
        }]
    );
    assert_eq!(
        tags.all().only_deleted().fetch_all().await.unwrap(),
        [TagRow {
            id: 1,
            name: "a".into(),
            hidden: true
        }]
    );
}
