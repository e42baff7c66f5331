//! The rows that the tests of joins, groups and relations start from.
//!
//! | book | author | stock | price | our orders | the other tenant's |
//! |---|---|---|---|---|---|
//! | Ash | Zoe | 1 | 0.10 | A of 1, B of 4 | X of 1 |
//! | Birch | Ann | 2 | 9.50 | C of 2, and the deleted D of 2 | |
//! | Cedar | Zoe | 3 | 0.20 | | Y of 3 |
//! | Elm | | 4 | 10.25 | | |
//! | Fir, deleted | Ann | 5 | 100 | E of 5 | |

use sestina_data::{Join, Repo, Tenant, Uuid};

use super::*;

pub const AUTHOR: Join<BookRow, Author> = Join::on(BookRow::AUTHOR_ID, Author::ID);
pub const BOOK: Join<OrderRow, BookRow> = Join::on(OrderRow::BOOK_ID, BookRow::ID);

pub const OURS: i64 = 1;
pub const THEIRS: i64 = 2;

pub async fn library() -> TestDb {
    let db = database().await;
    let authors = db.repo::<Author>();
    let zoe = authors.insert(author("Zoe")).await.unwrap().base.id;
    let ann = authors.insert(author("Ann")).await.unwrap().base.id;

    let books = [
        ("Ash", Some(zoe), 1, "0.10"),
        ("Birch", Some(ann), 2, "9.50"),
        ("Cedar", Some(zoe), 3, "0.20"),
        ("Elm", None, 4, "10.25"),
        ("Fir", Some(ann), 5, "100"),
    ];
    let books = books.map(|(title, author_id, stock, price)| NewBookRow {
        author_id,
        title: title.into(),
        stock,
        price: decimal(price),
    });
    db.repo::<BookRow>().insert_all(books).await.unwrap();

    for (tenant, code, title, quantity) in [
        (OURS, "A", "Ash", 1),
        (OURS, "B", "Ash", 4),
        (OURS, "C", "Birch", 2),
        (OURS, "D", "Birch", 2),
        (OURS, "E", "Fir", 5),
        (THEIRS, "X", "Ash", 1),
        (THEIRS, "Y", "Cedar", 3),
    ] {
        let order = NewOrderRow {
            book_id: book_id(&db, title).await,
            code: code.into(),
            quantity,
        };
        orders(&db, tenant).insert(order).await.unwrap();
    }

    let fir = db.repo().filter(BookRow::TITLE.eq("Fir"));
    fir.soft_delete().await.unwrap();
    let withdrawn = orders(&db, OURS).filter(OrderRow::CODE.eq("D"));
    withdrawn.soft_delete().await.unwrap();
    db
}

pub fn orders(db: &Db, tenant: i64) -> Repo<OrderRow, Tenant<i64>> {
    db.tenant(tenant).repo()
}

pub async fn book_id(db: &Db, title: &str) -> Uuid {
    let found = db.repo().filter(BookRow::TITLE.eq(title)).with_deleted();
    found.fetch_one().await.unwrap().unwrap().id
}

/// Of the books that are not deleted, by title.
pub async fn stocks(db: &Db) -> Vec<i32> {
    let books = db.repo().all().order_by(BookRow::TITLE.asc());
    let books = books.fetch_all().await.unwrap();
    books.iter().map(|book| book.stock).collect()
}

/// Of a tenant's orders, deleted or not, by code.
pub async fn quantities(db: &Db, tenant: i64) -> Vec<i32> {
    let all = orders(db, tenant).all().with_deleted();
    let all = all
        .order_by(OrderRow::CODE.asc())
        .fetch_all()
        .await
        .unwrap();
    all.iter().map(|order| order.quantity).collect()
}
