use sestina_data::{Changes, Filter, PageRequest, Projection, Record, Repo, Tenant, queries};

use super::*;

type Orders = Repo<OrderRow, Tenant<i64>>;

#[queries(OrderRow)]
trait OrderQueries {
    async fn count_by_code_or_quantity(&self, code: &str, quantity: i32) -> Result<u64>;
}

/// Our repository, and the other tenant's only order.
async fn two_tenants() -> (TestDb, Orders, OrderRow) {
    let db = database().await;
    db.repo::<BookRow>()
        .insert_all([book("ours"), book("theirs")])
        .await
        .unwrap();
    let id_of = async |title| {
        db.repo()
            .filter(BookRow::TITLE.eq(title))
            .fetch_one()
            .await
            .unwrap()
            .unwrap()
            .id
    };
    let order = |book_id, quantity| NewOrderRow {
        book_id,
        code: "A".into(),
        quantity,
    };
    let ours = db.tenant(1_i64).repo::<OrderRow>();
    ours.insert_all([order(id_of("ours").await, 1)])
        .await
        .unwrap();
    let theirs = db
        .tenant(2_i64)
        .repo::<OrderRow>()
        .insert(order(id_of("theirs").await, 50))
        .await
        .unwrap();
    (db, ours, theirs)
}

#[tokio::test]
async fn no_read_sees_another_tenant() {
    let (db, ours, theirs) = two_tenants().await;
    assert_eq!(
        db.tenant(2_i64)
            .repo::<OrderRow>()
            .fetch_by_id(theirs.id)
            .await
            .unwrap()
            .as_ref(),
        Some(&theirs)
    );
    assert_eq!(ours.fetch_by_id(theirs.id).await.unwrap(), None);
    assert_eq!(
        ours.all()
            .with_deleted()
            .fetch_one()
            .await
            .unwrap()
            .unwrap()
            .tenant_id,
        1
    );
    assert!(
        !ours
            .filter(OrderRow::TENANT_ID.eq(2).or(OrderRow::QUANTITY.eq(50)))
            .exists()
            .await
            .unwrap()
    );
    assert_eq!(ours.count_by_code_or_quantity("A", 50).await.unwrap(), 1);
    assert_eq!(ours.all().sum(OrderRow::QUANTITY).await.unwrap(), 1);
    assert_eq!(
        ours.all()
            .page(&PageRequest::new(1).page(2))
            .await
            .unwrap()
            .total_count(),
        Some(1)
    );
}

#[tokio::test]
async fn no_join_sees_another_tenant() {
    #[derive(Projection)]
    #[projection(from = BookRow)]
    struct Sales {
        #[many(BookRow::ID = OrderRow::BOOK_ID)]
        orders: Vec<OrderRow>,
        #[sum(BookRow::ID = OrderRow::BOOK_ID, of = OrderRow::QUANTITY)]
        sold: i64,
        #[many(BookRow::ID = OrderRow::BOOK_ID, OrderRow::BOOK_ID = BookRow::ID)]
        through_orders: Vec<BookRow>,
    }
    #[derive(Record)]
    struct Sold {
        title: String,
    }
    let (db, ours, _) = two_tenants().await;
    let books = db.tenant(1_i64).repo::<BookRow>();
    let sales = books
        .all()
        .order_by(BookRow::TITLE.asc())
        .select::<Sales>()
        .fetch_all()
        .await
        .unwrap();
    let sales = sales
        .iter()
        .map(|book| (book.orders.len(), book.sold, book.through_orders.len()));
    assert_eq!(Vec::from_iter(sales), [(1, 1, 1), (0, 0, 0)]);

    let ordered = books.filter(BookRow::ID.is_among(ours.all().values(OrderRow::BOOK_ID)));
    assert_eq!(ordered.fetch_one().await.unwrap().unwrap().title, "ours");
    let joined = db
        .sql::<Sold>("SELECT b.title FROM books b JOIN {orders} o ON o.book_id = b.id")
        .table("orders", ours.all());
    assert_eq!(
        joined.all().fetch_one().await.unwrap().unwrap().title,
        "ours"
    );
}

#[tokio::test]
async fn no_write_reaches_another_tenant() {
    let (db, ours, theirs) = two_tenants().await;
    let new = |code: &str| NewOrderRow {
        book_id: theirs.book_id,
        code: code.into(),
        quantity: 7,
    };
    let every = || ours.filter(Filter::every_row());
    let change = || Changes::new().set(OrderRow::QUANTITY, 9);
    assert_eq!(
        kind(
            ours.update(&OrderRow {
                quantity: 9,
                ..theirs.clone()
            })
            .await
        ),
        StoreErrorKind::NotFound
    );
    assert_eq!(
        kind(ours.modify(theirs.id, change()).await),
        StoreErrorKind::NotFound
    );
    assert_eq!(
        kind(ours.upsert((theirs.id, new("B")), OrderRow::ID).await),
        StoreErrorKind::Unique
    );
    assert_eq!(
        ours.upsert(new("A"), (OrderRow::TENANT_ID, OrderRow::CODE))
            .await
            .unwrap()
            .tenant_id,
        1
    );

    let own = ours.all().fetch_one().await.unwrap().unwrap();
    assert_eq!(
        ours.update(&OrderRow {
            tenant_id: 2,
            ..own
        })
        .await
        .unwrap()
        .tenant_id,
        1
    );
    assert!(
        !ours.soft_delete(theirs.id).await.unwrap() && !ours.hard_delete(theirs.id).await.unwrap()
    );
    assert_eq!(every().modify(change()).await.unwrap(), 1);
    assert_eq!(every().increment(OrderRow::QUANTITY, 1).await.unwrap(), 1);
    assert_eq!(every().soft_delete().await.unwrap(), 1);
    assert_eq!(every().with_deleted().hard_delete().await.unwrap(), 1);
    assert_eq!(kind(ours.all().hard_delete().await), StoreErrorKind::Misuse);
    assert_eq!(
        db.tenant(2_i64)
            .repo::<OrderRow>()
            .all()
            .fetch_all()
            .await
            .unwrap(),
        [theirs]
    );
}
