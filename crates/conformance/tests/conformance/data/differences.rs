//! Where each database, left to itself, would give another result.

use sestina_data::{PageRequest, Query, Record, SortKey, Uuid};

use super::*;

fn parcel(country: &str, state: &str, label: &str) -> NewParcelRow {
    NewParcelRow {
        country: country.into(),
        state: state.into(),
        label: label.into(),
        email: None,
        backup_email: None,
    }
}

/// Walks by cursor, one row at a time, for at most 20 rows.
async fn walk<R: sestina_data::Keyed>(rows: Query<R>, key: SortKey) -> Vec<R> {
    let first = PageRequest::new(1).sorted_by(key);
    let mut found = Vec::new();
    let mut next = Some(first.clone());
    while let Some(request) = next.filter(|_| found.len() < 20) {
        let page = rows.clone().page(&request).await.unwrap();
        next = page
            .next_cursor()
            .map(|cursor| first.clone().after(cursor).unwrap());
        found.extend(page.into_items());
    }
    found
}

#[tokio::test]
async fn enums_padded_keys_and_long_or_caseless_text_are_walked_whole() {
    let db = database().await;
    let parcels = db.repo::<ParcelRow>();
    let rows = [
        ("US", "NEW", "c"),
        ("DE", "DONE", "B"),
        ("KOR", "PAID", "a"),
        ("ID", "DONE", "D"),
    ];
    parcels
        .insert_all(rows.map(|(country, state, end)| {
            parcel(country, state, &format!("{}{end}", "x".repeat(400)))
        }))
        .await
        .unwrap();
    for key in ["country", "state", "label"]
        .into_iter()
        .flat_map(|field| [SortKey::ascending(field), SortKey::descending(field)])
    {
        let mut countries = Vec::from_iter(
            walk(parcels.all(), key.clone())
                .await
                .into_iter()
                .map(|row| row.country.trim().to_owned()),
        );
        countries.sort();
        assert_eq!(countries, ["DE", "ID", "KOR", "US"], "{key:?}");
    }
    let row = parcels.fetch_by_id("US".into()).await.unwrap().unwrap();
    assert_eq!(
        parcels
            .update(&ParcelRow {
                state: "DONE".into(),
                ..row
            })
            .await
            .unwrap()
            .state,
        "DONE"
    );
    assert_eq!(
        parcels
            .filter(
                ParcelRow::STATE
                    .is_in(["DONE"])
                    .and(ParcelRow::STATE.contains("ON"))
            )
            .count()
            .await
            .unwrap(),
        3
    );
    assert!(
        !parcels
            .filter(ParcelRow::LABEL.ends_with("b"))
            .exists()
            .await
            .unwrap()
    );
}

#[tokio::test]
async fn a_null_is_the_same_as_no_other_and_a_duplicate_names_its_own_column() {
    let db = database().await;
    let parcels = db.repo::<ParcelRow>();
    let backed = |country| NewParcelRow {
        backup_email: Some("a".into()),
        ..parcel(country, "NEW", "")
    };
    for new in [backed("US"), parcel("DE", "NEW", "")] {
        parcels.upsert(new.clone(), ParcelRow::EMAIL).await.unwrap();
    }
    assert_eq!(parcels.all().count().await.unwrap(), 2);
    let clash = parcels.insert(backed("ID")).await.unwrap_err();
    assert!(
        clash.is_duplicate_of(ParcelRow::BACKUP_EMAIL) && !clash.is_duplicate_of(ParcelRow::EMAIL)
    );
}

#[tokio::test]
async fn a_custom_select_compares_and_pages_decimals_as_numbers() {
    #[derive(Record)]
    struct Worth {
        #[column(key)]
        stock: i32,
        total: Decimal,
    }
    let db = database().await;
    let rows = [
        (0, "9.00"),
        (1, "100.10"),
        (1, "0.20"),
        (2, "20.00"),
        (3, "1000.00"),
        (4, "50.00"),
    ];
    db.repo::<BookRow>()
        .insert_all(rows.map(|(stock, price)| NewBookRow {
            stock,
            price: decimal(price),
            ..book(price)
        }))
        .await
        .unwrap();
    let worth = db
        .sql::<Worth>("SELECT stock, sum(price) AS total FROM {books} b WHERE price >= {least} AND title <> {title} AND stock IN ({stocks}) GROUP BY stock")
        .table("books", db.repo::<BookRow>().all())
        .bind("least", 10)
        .bind("title", "none")
        .bind_list("stocks", 0..4)
        .all();
    for (key, expected) in [
        (SortKey::ascending("total"), [2, 1, 3]),
        (SortKey::descending("total"), [3, 1, 2]),
    ] {
        assert_eq!(
            Vec::from_iter(walk(worth.clone(), key).await.iter().map(|row| row.stock)),
            expected
        );
    }
    assert_eq!(
        worth
            .filter(Worth::TOTAL.lt(decimal("100")))
            .fetch_one()
            .await
            .unwrap()
            .unwrap()
            .total,
        decimal("20")
    );
}

#[tokio::test]
async fn numbering_goes_on_after_a_chosen_key() {
    let db = database().await;
    let tags = db.repo::<TagRow>();
    let tag = || NewTagRow { name: "a".into() };
    tags.insert_all([(1, tag()), (7, tag())]).await.unwrap();
    tags.insert((3, tag())).await.unwrap();
    assert_eq!(tags.insert(tag()).await.unwrap().id, 8);
    db.repo::<Author>()
        .insert((5, author("ann")))
        .await
        .unwrap();
    assert_eq!(
        db.repo::<Author>()
            .insert(author("bo"))
            .await
            .unwrap()
            .base
            .id,
        6
    );
}

#[tokio::test]
async fn any_comparable_column_has_extremes() {
    let db = database().await;
    let samples = db.repo::<SampleRow>();
    let row = |flag: bool| NewSampleRow {
        flag: Some(flag),
        other: Some(Uuid::from_u128(flag.into())),
        ..sample()
    };
    samples
        .insert_all([row(true), sample(), row(false)])
        .await
        .unwrap();
    assert_eq!(
        samples.all().max(SampleRow::FLAG).await.unwrap(),
        Some(true)
    );
    assert_eq!(
        samples.all().min(SampleRow::OTHER).await.unwrap(),
        Some(Uuid::nil())
    );
}
