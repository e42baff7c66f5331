use sestina_data::{PageRequest, Query, Record};

use super::library::*;
use super::*;

#[derive(Debug, PartialEq, Record)]
struct Shelf {
    #[column(key)]
    author: Option<String>,
    books: i64,
    stock: i64,
    worth: Decimal,
    cheapest: Decimal,
    last_title: String,
    mean_stock: f64,
}

fn shelves(db: &Db) -> Query<Shelf> {
    db.repo::<BookRow>()
        .all()
        .group::<Shelf>()
        .by(Shelf::AUTHOR, AUTHOR.column(Author::NAME))
        .count(Shelf::BOOKS)
        .sum(Shelf::STOCK, BookRow::STOCK)
        .sum(Shelf::WORTH, BookRow::PRICE)
        .min(Shelf::CHEAPEST, BookRow::PRICE)
        .max(Shelf::LAST_TITLE, BookRow::TITLE)
        .average(Shelf::MEAN_STOCK, BookRow::STOCK)
        .all()
}

#[tokio::test]
async fn groups_are_filtered_like_rows_and_their_sums_are_exact() {
    let db = library().await;
    let expected = [Shelf {
        author: Some("Zoe".into()),
        books: 2,
        stock: 4,
        worth: decimal("0.3"),
        cheapest: decimal("0.1"),
        last_title: "Cedar".into(),
        mean_stock: 2.0,
    }];
    for having in [
        Shelf::BOOKS.gte(2),
        Shelf::WORTH.eq(decimal("0.3")),
        Shelf::AUTHOR.starts_with("Z"),
    ] {
        assert_eq!(
            shelves(&db).filter(having).fetch_all().await.unwrap(),
            expected
        );
    }

    assert_eq!(shelves(&db).count().await.unwrap(), 3);
    assert_eq!(
        shelves(&db).sum(Shelf::WORTH).await.unwrap(),
        decimal("20.05")
    );
    assert_eq!(
        shelves(&db).max(Shelf::WORTH).await.unwrap(),
        Some(decimal("10.25"))
    );
    let mean = shelves(&db).average(Shelf::WORTH).await.unwrap().unwrap();
    assert!((mean - 20.05 / 3.0).abs() < 1e-9, "{mean}");
}

#[tokio::test]
async fn a_cursor_walks_groups_in_the_order_of_an_aggregate() {
    let db = library().await;
    let orders = [
        (Shelf::WORTH.desc(), [None, Some("Ann"), Some("Zoe")]),
        (Shelf::MEAN_STOCK.asc(), [Some("Ann"), Some("Zoe"), None]),
    ];
    for (order, expected) in orders {
        let mut authors = Vec::new();
        let mut request = PageRequest::new(1);
        loop {
            let page = shelves(&db)
                .order_by(order.clone())
                .page(&request)
                .await
                .unwrap();
            authors.push(page.items()[0].author.clone());
            let Some(cursor) = page.next_cursor() else {
                break;
            };
            request = PageRequest::new(1).after(cursor).unwrap();
        }
        assert_eq!(authors, expected.map(|name| name.map(String::from)));
    }
}

#[tokio::test]
async fn a_group_holds_no_deleted_row_and_no_other_tenants() {
    #[derive(Record)]
    struct Sold {
        title: Option<String>,
        sizes: i64,
        copies: i64,
        stock: i64,
    }

    let db = library().await;
    let sold = orders(&db, OURS)
        .all()
        .group::<Sold>()
        .by(Sold::TITLE, BOOK.column(BookRow::TITLE))
        .count_distinct(Sold::SIZES, OrderRow::QUANTITY)
        .sum(Sold::COPIES, OrderRow::QUANTITY)
        .sum(Sold::STOCK, BOOK.column(BookRow::STOCK))
        .all();
    let sold = sold.order_by(Sold::TITLE.asc()).fetch_all().await.unwrap();
    let sold: Vec<_> = sold
        .iter()
        .map(|group| {
            (
                group.title.as_deref(),
                group.sizes,
                group.copies,
                group.stock,
            )
        })
        .collect();
    assert_eq!(
        sold,
        [
            (Some("Ash"), 2, 5, 2),
            (Some("Birch"), 1, 2, 2),
            (None, 1, 5, 0)
        ]
    );
}

#[tokio::test]
async fn rows_are_grouped_by_an_enum_of_the_database() {
    #[derive(Record)]
    struct Tally {
        state: String,
        parcels: i64,
    }

    let db = database().await;
    let parcel = |(country, state): (&str, &str)| NewParcelRow {
        country: country.into(),
        state: state.into(),
        label: String::new(),
        email: None,
        backup_email: None,
    };
    let parcels = db.repo::<ParcelRow>();
    let new = [("FRA", "NEW"), ("IDN", "PAID"), ("KOR", "PAID")].map(parcel);
    parcels.insert_all(new).await.unwrap();

    let tallies = parcels
        .all()
        .group()
        .by(Tally::STATE, ParcelRow::STATE)
        .count(Tally::PARCELS);
    let paid = tallies.all().filter(Tally::STATE.eq("PAID"));
    let paid = paid.fetch_one().await.unwrap().unwrap();
    assert_eq!((paid.state.as_str(), paid.parcels), ("PAID", 2));
}

#[tokio::test]
async fn an_order_before_the_grouping_is_refused() {
    let db = library().await;
    let sorted = db.repo::<BookRow>().all().order_by(BookRow::STOCK.desc());
    let groups = sorted.group::<Shelf>().count(Shelf::BOOKS).all();
    let error = groups.fetch_all().await.unwrap_err().to_string();
    assert!(error.contains("sort the groups"), "{error}");
}

#[tokio::test]
async fn a_column_that_nothing_fills_is_named_and_groups_are_never_written() {
    let db = library().await;
    let books = db.repo::<BookRow>();
    let unfilled = books.all().group::<Shelf>().count(Shelf::BOOKS).all();
    let error = unfilled.fetch_all().await.unwrap_err();
    assert_eq!(error.kind(), StoreErrorKind::Misuse);
    assert!(
        error
            .to_string()
            .contains("`author` of Shelf must be filled once"),
        "{error}"
    );

    let as_books = books
        .all()
        .group::<BookRow>()
        .all()
        .filter(BookRow::STOCK.gt(0));
    assert_eq!(kind(as_books.hard_delete().await), StoreErrorKind::Misuse);
}
