//! Relations that give plain values, have two columns, or follow the link table's order.

use sestina_data::Projection;

use super::library::*;
use super::*;

#[derive(Debug, PartialEq, Projection)]
#[projection(from = BookRow)]
struct Labels {
    #[one(BookRow::AUTHOR_ID = Author::ID, of = Author::NAME)]
    author: Option<String>,
    #[many(
        BookRow::ID = BookTagRow::BOOK_ID,
        BookTagRow::TAG_ID = TagRow::ID,
        of = TagRow::NAME,
        order_by = BookTagRow::NOTE.asc(),
        order_by = TagRow::NAME.desc()
    )]
    tags: Vec<String>,
    #[many(
        BookRow::ID = BookTagRow::BOOK_ID,
        BookTagRow::TAG_ID = TagRow::ID,
        of = TagRow::NAME,
        filter = BookTagRow::NOTE.eq("2"),
        separator = ", "
    )]
    second: String,
    #[many(BookRow::ID = BookTagRow::BOOK_ID, of = BookTagRow::NOTE, separator = "/")]
    notes: String,
    #[projection(ignore)]
    is_favourite: bool,
}

/// Each tag is made when it is first named.
async fn tag(db: &Db, title: &str, tags: &[(&str, Option<&str>)]) {
    for &(name, note) in tags {
        let known = db
            .repo()
            .filter(TagRow::NAME.eq(name))
            .fetch_one()
            .await
            .unwrap();
        let new = NewTagRow { name: name.into() };
        let tag = match known {
            Some(tag) => tag,
            None => db.repo::<TagRow>().insert(new).await.unwrap(),
        };
        let link = NewBookTagRow {
            book_id: book_id(db, title).await,
            tag_id: tag.id,
            note: note.map(String::from),
        };
        db.repo::<BookTagRow>().insert(link).await.unwrap();
    }
}

#[tokio::test]
async fn a_relation_gives_values_in_the_link_tables_order() {
    let db = library().await;
    let tags = [
        ("a", Some("2")),
        ("b", Some("1")),
        ("c", Some("2")),
        ("d", None),
    ];
    tag(&db, "Ash", &tags).await;
    tag(&db, "Birch", &[("b", Some("2")), ("a", Some("1"))]).await;

    let books = db
        .repo()
        .filter(BookRow::TITLE.ne("Cedar"))
        .order_by(BookRow::TITLE.asc());
    let labels = |author: Option<&str>, tags: &str, second: &str, notes: &str| Labels {
        author: author.map(String::from),
        tags: tags.chars().map(String::from).collect(),
        second: second.into(),
        notes: notes.into(),
        is_favourite: false,
    };
    let expected = [
        labels(Some("Zoe"), "bcad", "a, c", "2/1/2"),
        labels(Some("Ann"), "ab", "b", "1/2"),
        labels(None, "", "", ""),
    ];
    assert_eq!(
        books.select::<Labels>().fetch_all().await.unwrap(),
        expected
    );
}

#[tokio::test]
async fn a_relation_on_two_columns_stays_within_the_tenant() {
    #[derive(Projection)]
    #[projection(from = BookRow)]
    struct Demand {
        #[projection(whole)]
        book: BookRow,
        #[many((BookRow::ID, BookRow::STOCK) = (OrderRow::BOOK_ID, OrderRow::QUANTITY), of = OrderRow::CODE)]
        for_whole_stock: Vec<String>,
        #[count((BookRow::ID, BookRow::STOCK) = (OrderRow::BOOK_ID, OrderRow::QUANTITY))]
        count: u64,
        #[many(BookRow::ID = OrderRow::BOOK_ID, of = OrderRow::QUANTITY, separator = "+", order_by = OrderRow::CODE.desc())]
        quantities: String,
        #[many(
            BookRow::ID = OrderRow::BOOK_ID,
            (OrderRow::BOOK_ID, OrderRow::CODE) = (BookTagRow::BOOK_ID, BookTagRow::NOTE),
            of = BookTagRow::NOTE,
            order_by = OrderRow::QUANTITY.desc()
        )]
        noted_orders: Vec<Option<String>>,
    }

    let db = library().await;
    tag(
        &db,
        "Ash",
        &[("a", Some("A")), ("b", Some("B")), ("c", Some("X"))],
    )
    .await;
    tag(&db, "Birch", &[("a", Some("A")), ("b", Some("D"))]).await;

    let books = db.tenant(OURS).repo().all().order_by(BookRow::TITLE.asc());
    let demands = books.select::<Demand>().fetch_all().await.unwrap();
    let summary = |demand: &Demand| {
        let Demand {
            for_whole_stock,
            count,
            quantities,
            noted_orders,
            book,
        } = demand;
        format!(
            "{} {for_whole_stock:?} {count} ({quantities}) {noted_orders:?}",
            book.title
        )
    };
    let expected = [
        r#"Ash ["A"] 1 (4+1) [Some("B"), Some("A")]"#,
        r#"Birch ["C"] 1 (2) []"#,
        "Cedar [] 0 () []",
        "Elm [] 0 () []",
    ];
    assert_eq!(demands.iter().map(summary).collect::<Vec<_>>(), expected);
}

#[tokio::test]
async fn a_relation_on_two_columns_loads_more_parents_than_one_query_takes() {
    #[derive(Projection)]
    #[projection(from = BookRow)]
    struct Twin {
        title: String,
        #[one((BookRow::STOCK, BookRow::ID) = (BookRow::STOCK, BookRow::ID), of = BookRow::TITLE)]
        same: String,
    }

    let db = database().await;
    let books = db.repo::<BookRow>();
    books
        .insert_all((0..1_200).map(|number| book(&number.to_string())))
        .await
        .unwrap();

    let twins = books.all().select::<Twin>().fetch_all().await.unwrap();
    assert_eq!(
        twins.iter().filter(|twin| twin.title == twin.same).count(),
        1_200
    );
}

#[tokio::test]
async fn a_bound_value_reaches_nested_projections_and_opens_no_other_tenant() {
    #[derive(Projection)]
    #[projection(from = BookRow, with(least: i32))]
    struct Wanted {
        #[exists(BookRow::ID = OrderRow::BOOK_ID, filter = OrderRow::QUANTITY.gte(least))]
        is_ordered: bool,
    }
    #[derive(Projection)]
    #[projection(from = Author)]
    struct Works {
        #[many(Author::ID = BookRow::AUTHOR_ID, order_by = BookRow::TITLE.asc())]
        books: Vec<Wanted>,
    }

    let db = library().await;
    let zoe = db.tenant(OURS).repo().filter(Author::NAME.eq("Zoe"));
    for (least, expected) in [(3, [true, false]), (5, [false, false])] {
        let works = zoe
            .clone()
            .bind(least)
            .select::<Works>()
            .fetch_one()
            .await
            .unwrap()
            .unwrap();
        assert_eq!(
            works
                .books
                .iter()
                .map(|book| book.is_ordered)
                .collect::<Vec<_>>(),
            expected
        );
    }
}

#[tokio::test]
async fn distinct_values_are_sorted_and_are_the_tenants_own() {
    let db = library().await;
    let ours = orders(&db, OURS);
    assert_eq!(
        ours.all()
            .fetch_distinct(BOOK.column(BookRow::TITLE))
            .await
            .unwrap(),
        ["Ash", "Birch"]
    );
    assert_eq!(
        ours.all()
            .limit(3)
            .fetch_distinct(OrderRow::QUANTITY)
            .await
            .unwrap(),
        [1, 2, 4]
    );
    let prices = db
        .repo()
        .all()
        .fetch_distinct(BookRow::PRICE)
        .await
        .unwrap();
    assert_eq!(prices, ["0.1", "0.2", "9.5", "10.25"].map(decimal));
}
