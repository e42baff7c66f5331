//! Setting a column to what the database computes.

use sestina_data::{Changes, Expression, Filter, Join};

use super::library::*;
use super::*;

#[tokio::test]
async fn arithmetic_is_exact_and_spares_deleted_rows() {
    let db = library().await;
    let books = db.repo::<BookRow>();
    let every = || books.filter(Filter::every_row());

    let restock = Changes::new().set_to(
        BookRow::STOCK,
        (BookRow::STOCK + 1) * 7 / 2 - BookRow::STOCK,
    );
    assert_eq!(every().modify(restock).await.unwrap(), 4);
    assert_eq!(stocks(&db).await, [6, 8, 11, 13]);

    let dearer = Changes::new()
        .set_to(
            BookRow::PRICE,
            BookRow::PRICE * decimal("3") + decimal("0.1"),
        )
        .set_to(BookRow::TITLE, BookRow::TITLE.concat(" 50%'s"));
    assert_eq!(every().modify(dearer).await.unwrap(), 4);

    let all = books.all().with_deleted().order_by(BookRow::TITLE.asc());
    let all = all.fetch_all().await.unwrap();
    assert_eq!(
        (all[0].title.as_str(), all[0].price),
        ("Ash 50%'s", decimal("0.4"))
    );
    assert_eq!(
        (all[4].title.as_str(), all[4].price),
        ("Fir", decimal("100"))
    );
}

#[tokio::test]
async fn each_expression_reads_the_row_as_it_was() {
    let db = database().await;
    let authors = db.repo::<Author>();
    let ann = authors.insert(author("ann")).await.unwrap();
    let renamed = Changes::new().set_to(
        Author::NAME,
        Author::NAME.concat(" of ").concat(Author::ORIGIN),
    );
    assert_eq!(renamed.preview(&ann)["name"].new, "ann of here");
    let ann = authors
        .modify(ann.base.id, renamed.if_version(ann.base.version))
        .await
        .unwrap();
    assert_eq!(ann.name, "ann of here");

    let parcels = db.repo::<ParcelRow>();
    let parcel = NewParcelRow {
        country: "FRA".into(),
        state: "NEW".into(),
        label: "old".into(),
        email: Some("first".into()),
        backup_email: Some("second".into()),
    };
    let id = parcels.insert(parcel).await.unwrap().country;

    let swap = Changes::new()
        .set_to(ParcelRow::EMAIL, ParcelRow::BACKUP_EMAIL)
        .set_to(ParcelRow::BACKUP_EMAIL, ParcelRow::EMAIL);
    let swapped = parcels.modify(id.clone(), swap).await.unwrap();
    assert_eq!(swapped.email.unwrap(), "second");
    assert_eq!(swapped.backup_email.unwrap(), "first");

    let shift = Changes::new()
        .set(ParcelRow::EMAIL, "third")
        .set_to(ParcelRow::BACKUP_EMAIL, ParcelRow::EMAIL);
    let shifted = parcels.modify(id, shift).await.unwrap();
    assert_eq!(shifted.backup_email.unwrap(), "second");
}

#[tokio::test]
async fn a_null_stays_null_unless_it_is_coalesced() {
    let db = database().await;
    let samples = db.repo::<SampleRow>();
    let id = samples.insert(sample()).await.unwrap().id;

    let changes = Changes::new()
        .set_to(SampleRow::WHOLE, SampleRow::WHOLE + 1)
        .set_to(SampleRow::BIG, SampleRow::BIG.coalesce(-7) / 2)
        .set_to(
            SampleRow::RATIO,
            Expression::of(1.0) / SampleRow::RATIO.coalesce(4.0),
        )
        .set_to(SampleRow::LABEL, SampleRow::LABEL.concat("!"));
    let changed = samples.modify(id, changes).await.unwrap();
    assert_eq!(changed.whole, None);
    assert_eq!(changed.big, Some(-3));
    assert_eq!(changed.ratio, Some(0.25));
    assert_eq!(changed.label, None);
}

#[tokio::test]
async fn an_overflow_or_a_division_by_zero_changes_no_row() {
    let db = library().await;
    let books = db.repo::<BookRow>();
    let zero_for_birch = || BookRow::PRICE - decimal("9.5");
    let faulty = [
        (
            "stock",
            Changes::new().set_to(BookRow::STOCK, BookRow::STOCK * (i32::MAX / 3)),
        ),
        (
            "stock",
            Changes::new().set_to(BookRow::STOCK, Expression::of(0) / (BookRow::STOCK - 2)),
        ),
        (
            "price",
            Changes::new().set_to(BookRow::PRICE, BookRow::PRICE / zero_for_birch()),
        ),
    ];
    for (field, changes) in faulty {
        let error = books
            .filter(Filter::every_row())
            .modify(changes)
            .await
            .unwrap_err();
        assert_eq!(
            (error.kind(), error.field()),
            (StoreErrorKind::Invalid, Some(field))
        );
    }
    assert_eq!(stocks(&db).await, [1, 2, 3, 4]);
    assert_eq!(
        books.all().sum(BookRow::PRICE).await.unwrap(),
        decimal("20.05")
    );
}

#[tokio::test]
async fn an_expression_reads_a_joined_column_and_stays_within_the_tenant() {
    let db = library().await;
    let in_stock = BOOK.column(BookRow::STOCK).coalesce(0);
    let changes = Changes::new().set_to(OrderRow::QUANTITY, OrderRow::QUANTITY * 10 + in_stock);
    let all = orders(&db, OURS).filter(Filter::every_row());
    assert_eq!(all.modify(changes).await.unwrap(), 4);
    assert_eq!(quantities(&db, OURS).await, [11, 41, 22, 2, 50]);
    assert_eq!(quantities(&db, THEIRS).await, [1, 3]);
}

#[tokio::test]
async fn an_expression_reads_the_tables_other_rows_as_they_were() {
    const EARLIER: Join<SampleRow, SampleRow> = Join::on(SampleRow::OTHER, SampleRow::ID);

    let db = database().await;
    let samples = db.repo::<SampleRow>();
    let mut other = None;
    for whole in [10, 20, 30] {
        let link = NewSampleRow {
            other,
            whole: Some(whole),
            ..sample()
        };
        other = Some(samples.insert(link).await.unwrap().id);
    }

    let next = EARLIER.column(SampleRow::WHOLE).coalesce(0) + 1;
    let changes = Changes::new().set_to(SampleRow::WHOLE, next);
    samples
        .filter(Filter::every_row())
        .modify(changes)
        .await
        .unwrap();
    assert_eq!(
        samples
            .all()
            .fetch_distinct(SampleRow::WHOLE)
            .await
            .unwrap(),
        [1, 11, 21]
    );
}

#[tokio::test]
async fn a_result_that_is_no_number_is_refused() {
    let db = database().await;
    let samples = db.repo::<SampleRow>();
    let new = NewSampleRow {
        ratio: Some(2.0),
        ..sample()
    };
    let id = samples.insert(new).await.unwrap().id;

    let changes = Changes::new().set_to(SampleRow::RATIO, SampleRow::RATIO * f64::MAX * 0.0);
    assert_eq!(
        kind(samples.modify(id, changes).await),
        StoreErrorKind::Invalid
    );
}
