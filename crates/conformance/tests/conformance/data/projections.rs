use sestina_data::{PageRequest, Projection};

use super::*;

#[derive(Debug, Projection)]
#[projection(from = Author)]
struct Profile {
    name: String,
    #[many(Author::ID = BookRow::AUTHOR_ID, order_by = BookRow::TITLE.desc())]
    books: Vec<Listing>,
    #[count(Author::ID = BookRow::AUTHOR_ID, filter = BookRow::STOCK.gt(1))]
    well_stocked: u64,
    #[sum(Author::ID = BookRow::AUTHOR_ID, of = BookRow::PRICE)]
    worth: Decimal,
    #[sum(Author::ID = BookRow::AUTHOR_ID, of = BookRow::STOCK)]
    stock: i64,
    #[min(Author::ID = BookRow::AUTHOR_ID, of = BookRow::PRICE)]
    cheapest: Option<Decimal>,
    #[max(Author::ID = BookRow::AUTHOR_ID, of = BookRow::TITLE)]
    last_title: Option<String>,
    #[average(Author::ID = BookRow::AUTHOR_ID, of = BookRow::STOCK)]
    mean_stock: Option<f64>,
}

#[derive(Debug, Projection)]
#[projection(from = BookRow)]
struct Listing {
    #[projection(column = BookRow::TITLE)]
    heading: String,
    #[one(BookRow::AUTHOR_ID = Author::ID)]
    author: Option<Byline>,
    #[many(BookRow::ID = BookTagRow::BOOK_ID, BookTagRow::TAG_ID = TagRow::ID, order_by = TagRow::NAME.asc())]
    tags: Vec<TagRow>,
}

#[derive(Debug, Projection)]
#[projection(from = Author)]
struct Byline {
    name: String,
}

impl Listing {
    fn summary(&self) -> String {
        let tags: String = self.tags.iter().map(|tag| &*tag.name).collect();
        format!(
            "{} by {} [{tags}]",
            self.heading,
            self.author.as_ref().map_or("nobody", |author| &author.name)
        )
    }
}

async fn library() -> TestDb {
    let db = database().await;
    db.repo::<Author>()
        .insert_all(["ann", "bo", "cy"].map(author))
        .await
        .unwrap();
    db.repo::<TagRow>()
        .insert_all(["y", "x", "z"].map(|name| NewTagRow { name: name.into() }))
        .await
        .unwrap();
    for (title, author_id, stock, price, tags) in [
        ("a", Some(1), 1, "0.10", &[1, 2, 3][..]),
        ("b", Some(1), 2, "10.20", &[1]),
        ("c", Some(1), 2, "9.00", &[]),
        ("d", Some(3), 5, "1.00", &[2]),
        ("e", None, 0, "1.00", &[]),
        ("gone", Some(1), 9, "99.00", &[1]),
    ] {
        let new = NewBookRow {
            author_id,
            stock,
            price: decimal(price),
            ..book(title)
        };
        let book_id = db.repo::<BookRow>().insert(new).await.unwrap().id;
        db.repo::<BookTagRow>()
            .insert_all(tags.iter().map(|&tag_id| NewBookTagRow {
                book_id,
                tag_id,
                note: None,
            }))
            .await
            .unwrap();
    }
    db.repo()
        .filter(BookRow::TITLE.eq("gone"))
        .soft_delete()
        .await
        .unwrap();
    db.repo::<TagRow>().soft_delete(3).await.unwrap();
    db
}

#[tokio::test]
async fn relations_nest_and_leave_out_what_is_soft_deleted() {
    let db = library().await;
    let listings = db
        .repo::<BookRow>()
        .all()
        .order_by(BookRow::TITLE.asc())
        .select::<Listing>()
        .fetch_all()
        .await
        .unwrap();
    let expected = [
        "a by ann [xy]",
        "b by ann [y]",
        "c by ann []",
        "d by cy [x]",
        "e by nobody []",
    ];
    assert_eq!(
        Vec::from_iter(listings.iter().map(Listing::summary)),
        expected
    );

    let page = db
        .repo::<Author>()
        .all()
        .select::<Profile>()
        .page(&PageRequest::new(2))
        .await
        .unwrap();
    let [ann, bo] = page.items() else {
        panic!("{page:?}")
    };
    assert_eq!((&*ann.name, page.total_count()), ("ann", Some(3)));
    assert_eq!(
        Vec::from_iter(ann.books.iter().map(Listing::summary)),
        [expected[2], expected[1], expected[0]]
    );
    assert_eq!(
        (ann.well_stocked, ann.worth, ann.stock),
        (2, decimal("19.30"), 5)
    );
    assert_eq!(
        (ann.cheapest, ann.last_title.as_deref()),
        (Some(decimal("0.10")), Some("c"))
    );
    assert!((ann.mean_stock.unwrap() - 5.0 / 3.0).abs() < 1e-12);
    assert_eq!(
        (
            bo.books.len(),
            bo.well_stocked,
            bo.worth,
            bo.cheapest,
            bo.mean_stock
        ),
        (0, 0, Decimal::ZERO, None, None)
    );
}

#[tokio::test]
async fn the_number_of_queries_does_not_grow_with_the_page() {
    let db = library().await;
    db.repo::<Author>()
        .insert_all((0..300).map(|number| author(&number.to_string())))
        .await
        .unwrap();
    let books = (4..300).map(|id| NewBookRow {
        author_id: Some(id),
        ..book(&id.to_string())
    });
    db.repo::<BookRow>().insert_all(books).await.unwrap();
    for size in [1, 200] {
        let db = db.clone();
        let before = db.statement_count();
        let page = tokio::spawn(async move {
            let page = db
                .repo::<Author>()
                .all()
                .select::<Profile>()
                .page(&PageRequest::new(size))
                .await
                .unwrap();
            (page.items().len(), db.statement_count() - before)
        });
        // The page and its count, the books, their authors, the links and the tags, and six
        // aggregates.
        assert_eq!(page.await.unwrap(), (size as usize, 12));
    }
}

#[tokio::test]
async fn a_required_relation_that_is_missing_is_an_error() {
    #[derive(Debug, Projection)]
    #[projection(from = BookRow)]
    struct Credited {
        #[one(BookRow::AUTHOR_ID = Author::ID)]
        author: Byline,
    }
    let db = library().await;
    let credited = |title| {
        db.repo()
            .filter(BookRow::TITLE.eq(title))
            .select::<Credited>()
            .fetch_one()
    };
    assert_eq!(credited("d").await.unwrap().unwrap().author.name, "cy");
    let error = credited("e").await.unwrap_err();
    assert_eq!(
        error.to_string(),
        "a related row of authors is missing or hidden: make the field an Option"
    );
}

#[tokio::test]
async fn a_filter_through_another_table_repeats_no_row() {
    let db = library().await;
    let writers = || db.repo::<BookRow>().all().values(BookRow::AUTHOR_ID);
    assert_eq!(
        db.repo()
            .filter(Author::ID.is_among(writers()))
            .count()
            .await
            .unwrap(),
        2
    );
    assert_eq!(
        db.repo()
            .filter(!Author::ID.is_among(writers()))
            .fetch_one()
            .await
            .unwrap()
            .unwrap()
            .name,
        "bo"
    );
}
