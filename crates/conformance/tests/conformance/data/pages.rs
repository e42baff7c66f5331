use sestina_data::{Page, PageRequest, Record, SortKey};

use super::*;

async fn shelf() -> TestDb {
    let db = database().await;
    db.repo::<Author>()
        .insert_all(["zed", "ann"].map(author))
        .await
        .unwrap();
    let books = [
        ("c", 1, Some(1)),
        ("a", 1, Some(2)),
        ("e", 0, None),
        ("b", 0, Some(1)),
        ("d", 1, Some(2)),
    ];
    let books = books.map(|(title, stock, author_id)| NewBookRow {
        stock,
        author_id,
        ..book(title)
    });
    db.repo::<BookRow>().insert_all(books).await.unwrap();
    db
}

async fn read(db: &Db, request: PageRequest) -> Result<Page<BookRow>> {
    db.repo::<BookRow>()
        .all()
        .order_by(BookRow::TITLE.asc())
        .sort_field("writer", BookRow::AUTHOR_ID)
        .page(&request)
        .await
}

fn summary(page: &Page<BookRow>) -> String {
    let titles: String = page.items().iter().map(|book| &*book.title).collect();
    format!(
        "{titles} page {} of {:?}, next: {}",
        page.number(),
        page.total_count(),
        page.has_next()
    )
}

#[tokio::test]
async fn a_page_is_read_by_number_offset_or_cursor() {
    let db = shelf().await;
    let two = || PageRequest::new(2);
    let first = read(&db, two()).await.unwrap();
    for (request, expected) in [
        (two(), "ab page 1 of Some(5), next: true"),
        (two().page(3), "e page 3 of Some(5), next: false"),
        (two().page(9), " page 9 of Some(5), next: false"),
        (two().skip(3), "de page 2 of Some(5), next: false"),
        (
            two().skip(u64::MAX),
            " page 4503599627370497 of Some(5), next: false",
        ),
        (
            two().after(first.next_cursor().unwrap()).unwrap(),
            "cd page 2 of Some(5), next: true",
        ),
        (
            PageRequest::new(5).without_count(),
            "abcde page 1 of None, next: false",
        ),
    ] {
        assert_eq!(summary(&read(&db, request).await.unwrap()), expected);
    }
}

#[tokio::test]
async fn several_keys_sort_with_nulls_last_and_the_key_breaks_ties() {
    let db = shelf().await;
    for (keys, expected) in [
        (
            vec![SortKey::descending("stock"), SortKey::ascending("title")],
            "acdbe",
        ),
        (vec![SortKey::ascending("authorId")], "cbade"),
        (vec![SortKey::descending("writer")], "edabc"),
    ] {
        let request = keys
            .into_iter()
            .fold(PageRequest::new(9), PageRequest::sorted_by);
        assert!(
            summary(&read(&db, request).await.unwrap()).starts_with(expected),
            "{expected}"
        );
    }
    let unknown = read(
        &db,
        PageRequest::new(1).sorted_by(SortKey::ascending("title; DROP TABLE books")),
    )
    .await;
    assert_eq!(unknown.unwrap_err().field(), Some("sort"));
}

#[tokio::test]
async fn a_cursor_of_another_list_or_order_is_refused() {
    let db = shelf().await;
    let of_authors = db
        .repo::<Author>()
        .all()
        .order_by(Author::NAME.asc())
        .page(&PageRequest::new(1))
        .await
        .unwrap();
    let request = PageRequest::new(1)
        .after(of_authors.next_cursor().unwrap())
        .unwrap();
    assert_eq!(
        read(&db, request).await.unwrap_err().field(),
        Some("cursor")
    );

    let by_stock = read(
        &db,
        PageRequest::new(1).sorted_by(SortKey::ascending("stock")),
    )
    .await
    .unwrap();
    assert_eq!(
        PageRequest::new(1)
            .after(by_stock.next_cursor().unwrap())
            .unwrap_err()
            .field(),
        Some("cursor")
    );
}

#[tokio::test]
async fn a_custom_join_is_filtered_sorted_and_paged() {
    #[derive(Record)]
    struct Credit {
        #[column(key)]
        title: String,
        #[column(name = "written_by")]
        author: String,
    }
    let db = shelf().await;
    db.repo()
        .filter(BookRow::TITLE.eq("d"))
        .soft_delete()
        .await
        .unwrap();
    let credits = db
        .sql::<Credit>(
            "WITH wanted AS (SELECT * FROM {books} b WHERE b.stock >= {least} AND b.title <> '?$1{x}')
             SELECT w.title, a.full_name AS written_by FROM wanted w JOIN {authors} a ON a.id = w.author_id
             WHERE w.stock + 5 > {least} -- it's a comment",
        )
        .table("books", db.repo::<BookRow>().all())
        .table("authors", db.repo::<Author>().all())
        .bind("least", 0)
        .all()
        .filter(Credit::AUTHOR.ne("nobody"));
    let request = PageRequest::new(2).sorted_by(SortKey::descending("author"));
    let first = credits.clone().page(&request).await.unwrap();
    let second = credits
        .page(&request.after(first.next_cursor().unwrap()).unwrap())
        .await
        .unwrap();
    let all = first
        .items()
        .iter()
        .chain(second.items())
        .map(|credit| format!("{} {}", credit.author, credit.title));
    assert_eq!(Vec::from_iter(all), ["zed c", "zed b", "ann a"]);
    assert_eq!((second.total_count(), second.has_next()), (Some(3), false));

    let unused = db
        .sql::<Credit>("SELECT 1")
        .bind("least", 0)
        .all()
        .count()
        .await;
    assert_eq!(
        unused.unwrap_err().to_string(),
        "the custom SELECT has no {least}"
    );
}
