//! Filtering, sorting, reading and writing through a `Join`.

use sestina_data::{Changes, Join, PageRequest, Projection, Query, SortKey, Tenant};

use super::library::*;
use super::*;

const WRITER: Join<OrderRow, Author> = Join::on(BOOK.column(BookRow::AUTHOR_ID), Author::ID);
/// Every order of the same book, so also the order itself.
const SIBLING: Join<OrderRow, OrderRow> = Join::on(OrderRow::BOOK_ID, OrderRow::BOOK_ID);

async fn found(books: Query<BookRow>) -> Vec<String> {
    let books = books
        .order_by(BookRow::TITLE.asc())
        .fetch_all()
        .await
        .unwrap();
    books.into_iter().map(|book| book.title).collect()
}

async fn codes(orders: Query<OrderRow, Tenant<i64>>) -> Vec<String> {
    let orders = orders
        .order_by(OrderRow::CODE.asc())
        .fetch_all()
        .await
        .unwrap();
    orders.into_iter().map(|order| order.code).collect()
}

#[tokio::test]
async fn a_joined_column_filters_and_sorts() {
    let db = library().await;
    let books = db.repo::<BookRow>();
    let name = AUTHOR.column(Author::NAME);

    assert_eq!(found(books.filter(name.eq("Zoe"))).await, ["Ash", "Cedar"]);
    let either = name.contains_ignore_case("AN").or(BookRow::TITLE.eq("Elm"));
    assert_eq!(found(books.filter(either)).await, ["Birch", "Elm"]);
    assert_eq!(books.filter(AUTHOR.exists()).count().await.unwrap(), 3);
    assert_eq!(found(books.filter(!AUTHOR.exists())).await, ["Elm"]);
    assert_eq!(
        found(books.all().order_by(name.asc())).await,
        ["Birch", "Ash", "Cedar", "Elm"]
    );
    assert_eq!(
        found(books.all().order_by(name.desc())).await,
        ["Elm", "Ash", "Cedar", "Birch"]
    );
    assert_eq!(books.all().max(name).await.unwrap().unwrap(), "Zoe");

    let transaction = db.begin().await.unwrap();
    let locked = transaction.repo().filter(name.eq("Ann")).for_update();
    assert_eq!(found(locked).await, ["Birch"]);
}

#[tokio::test]
async fn a_projection_reads_through_two_joins_in_one_statement() {
    #[derive(Projection)]
    #[projection(from = OrderRow)]
    struct Line {
        code: String,
        #[projection(column = BOOK.column(BookRow::PRICE))]
        price: Option<Decimal>,
        #[projection(column = WRITER.column(Author::NAME))]
        writer: Option<String>,
    }

    let db = library().await;
    let by_price = orders(&db, OURS)
        .all()
        .order_by(BOOK.column(BookRow::PRICE).desc())
        .order_by(OrderRow::CODE.asc());
    let before = db.statement_count();
    let lines = by_price.select::<Line>().fetch_all().await.unwrap();
    assert_eq!(db.statement_count() - before, 1);

    let lines: Vec<_> = lines
        .iter()
        .map(|line| (line.code.as_str(), line.price, line.writer.as_deref()))
        .collect();
    let expected = [
        // Its book is deleted.
        ("E", None, None),
        ("C", Some(decimal("9.5")), Some("Ann")),
        ("A", Some(decimal("0.1")), Some("Zoe")),
        ("B", Some(decimal("0.1")), Some("Zoe")),
    ];
    assert_eq!(lines, expected);
}

#[tokio::test]
async fn a_cursor_walks_a_list_that_is_sorted_by_a_joined_column() {
    let db = library().await;
    let books = db
        .repo::<BookRow>()
        .all()
        .sort_field("author", AUTHOR.column(Author::NAME));
    let first = PageRequest::new(1)
        .sorted_by(SortKey::descending("author"))
        .sorted_by(SortKey::ascending("title"));

    let mut titles = Vec::new();
    let mut request = first.clone();
    loop {
        let page = books.clone().page(&request).await.unwrap();
        assert_eq!(page.total_count(), Some(4));
        titles.push(page.items()[0].title.clone());
        let Some(cursor) = page.next_cursor() else {
            break;
        };
        request = first.clone().after(cursor).unwrap();
    }
    assert_eq!(titles, ["Elm", "Ash", "Cedar", "Birch"]);
}

#[tokio::test]
async fn a_join_sees_no_deleted_row_and_no_other_tenant() {
    #[derive(Projection)]
    #[projection(from = OrderRow)]
    struct Pair {
        code: String,
        #[projection(column = SIBLING.column(OrderRow::CODE))]
        sibling: Option<String>,
    }

    let db = library().await;
    let ours = orders(&db, OURS);
    for hidden in ["X", "D"] {
        let beside = ours.filter(SIBLING.column(OrderRow::CODE).eq(hidden));
        assert_eq!(beside.clone().count().await.unwrap(), 0);
        assert_eq!(beside.increment(OrderRow::QUANTITY, 1).await.unwrap(), 0);
    }
    assert_eq!(
        codes(ours.filter(BOOK.exists()).with_deleted()).await,
        ["A", "B", "C", "D"]
    );

    // Several rows match, so each page must have its own of them.
    let mut pairs = Vec::new();
    for number in 1..=3 {
        let request = PageRequest::new(2).page(number);
        let page = ours.all().select::<Pair>().page(&request).await.unwrap();
        assert_eq!(page.total_count(), Some(6));
        pairs.extend(
            page.into_items()
                .into_iter()
                .map(|pair| pair.code + &pair.sibling.unwrap()),
        );
    }
    pairs.sort();
    assert_eq!(pairs, ["AA", "AB", "BA", "BB", "CC", "EE"]);
}

#[tokio::test]
async fn a_join_has_several_pairs_of_columns() {
    const SOLD_OUT: Join<OrderRow, BookRow> =
        Join::on(OrderRow::BOOK_ID, BookRow::ID).and(OrderRow::QUANTITY, BookRow::STOCK);

    let db = library().await;
    let ours = orders(&db, OURS);
    assert_eq!(codes(ours.filter(SOLD_OUT.exists())).await, ["A", "C"]);
    assert_eq!(
        codes(ours.filter(BOOK.exists().and(!SOLD_OUT.exists()))).await,
        ["B"]
    );
}

#[tokio::test]
async fn a_write_is_filtered_by_a_joined_column() {
    let db = library().await;
    let ours = orders(&db, OURS);
    let by_zoe = || WRITER.column(Author::NAME).eq("Zoe");

    let small = ours.filter(by_zoe().and(OrderRow::QUANTITY.lt(3)));
    let changes = Changes::new().set(OrderRow::QUANTITY, 9);
    assert_eq!(small.modify(changes).await.unwrap(), 1);

    let beside_b = ours.filter(SIBLING.column(OrderRow::CODE).eq("B"));
    assert_eq!(beside_b.increment(OrderRow::QUANTITY, 10).await.unwrap(), 2);
    assert_eq!(quantities(&db, OURS).await, [19, 14, 2, 2, 5]);

    assert_eq!(ours.filter(by_zoe()).hard_delete().await.unwrap(), 2);
    assert_eq!(ours.filter(!BOOK.exists()).soft_delete().await.unwrap(), 1);
    assert_eq!(codes(ours.all()).await, ["C"]);
    assert_eq!(quantities(&db, THEIRS).await, [1, 3]);
}

#[tokio::test]
async fn a_join_that_matches_several_rows_changes_no_sum_and_repeats_no_related_row() {
    #[derive(Projection)]
    #[projection(from = BookRow)]
    struct Orders {
        #[many(BookRow::ID = OrderRow::BOOK_ID, of = OrderRow::CODE, filter = SIBLING.exists(), order_by = OrderRow::CODE.asc())]
        codes: Vec<String>,
        #[count(BookRow::ID = OrderRow::BOOK_ID, filter = SIBLING.exists())]
        count: i64,
    }

    let db = library().await;
    let sorted = orders(&db, OURS)
        .all()
        .order_by(SIBLING.column(OrderRow::CODE).asc());
    assert_eq!(sorted.sum(OrderRow::QUANTITY).await.unwrap(), 12);

    let ash = db.tenant(OURS).repo().filter(BookRow::TITLE.eq("Ash"));
    let ash = ash.select::<Orders>().fetch_one().await.unwrap().unwrap();
    assert_eq!((ash.codes.concat(), ash.count), ("AB".to_owned(), 2));
}
