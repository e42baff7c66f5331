use sestina_data::{Page, PageRequest, Projection, queries};

use super::*;

#[derive(Debug, PartialEq, Projection)]
#[projection(from = Author)]
struct Name {
    name: String,
}

#[queries(Author)]
trait AuthorQueries {
    async fn fetch_by_email(&self, email: &Email) -> Result<Option<Author>>;
    async fn find_by_name_ignore_case(&self, name: &str) -> Result<Option<Name>>;
    async fn find_by_status_in_order_by_name_desc(&self, statuses: &[Status]) -> Result<Vec<Name>>;
    async fn find_by_email_is_null_and_id_between_or_name(
        &self,
        low: i64,
        high: i64,
        name: String,
    ) -> Result<Vec<Name>>;
    async fn fetch_by_name_containing(
        &self,
        text: Option<&str>,
        page: &PageRequest,
    ) -> Result<Page<Author>>;
    async fn count_by_status(&self, status: Status) -> Result<u64>;
    async fn exists_by_name_not_in(&self, names: Vec<String>) -> Result<bool>;
    async fn delete_by_status_and_name(&self, status: Status, name: &str) -> Result<u64>;
}

#[queries(BookRow)]
trait BookQueries {
    async fn delete_by_title(&self, title: &str) -> Result<u64>;
    async fn hard_delete_by_stock_lt(&self, stock: i32) -> Result<u64>;
}

fn names(found: Vec<Name>) -> Vec<String> {
    found.into_iter().map(|found| found.name).collect()
}

#[tokio::test]
async fn a_declaration_is_enough() {
    let db = database().await;
    let authors = db.repo::<Author>();
    let email = Email("bo@example.com".into());
    let away = NewAuthor {
        status: Some(Status::OnLeave),
        email: Some(email.clone()),
        ..author("bo")
    };
    authors
        .insert_all([author("ann"), away, author("cy")])
        .await
        .unwrap();

    assert_eq!(
        authors.fetch_by_email(&email).await.unwrap().unwrap().name,
        "bo"
    );
    assert_eq!(
        authors.fetch_by_email(&Email(String::new())).await.unwrap(),
        None
    );
    assert_eq!(
        authors.find_by_name_ignore_case("CY").await.unwrap(),
        Some(Name { name: "cy".into() })
    );
    assert_eq!(
        names(
            authors
                .find_by_status_in_order_by_name_desc(&[Status::Active])
                .await
                .unwrap()
        ),
        ["cy", "ann"]
    );
    let mut either = names(
        authors
            .find_by_email_is_null_and_id_between_or_name(1, 2, "bo".into())
            .await
            .unwrap(),
    );
    either.sort();
    assert_eq!(either, ["ann", "bo"]);
    assert_eq!(
        authors
            .fetch_by_name_containing(None, &PageRequest::new(1))
            .await
            .unwrap()
            .total_count(),
        Some(3)
    );
    assert!(
        authors
            .exists_by_name_not_in(vec!["ann".into(), "bo".into()])
            .await
            .unwrap()
    );

    assert_eq!(
        authors
            .delete_by_status_and_name(Status::Active, "bo")
            .await
            .unwrap(),
        0
    );
    assert_eq!(
        authors
            .delete_by_status_and_name(Status::Active, "cy")
            .await
            .unwrap(),
        1
    );
    assert_eq!(
        tokio::spawn(async move { authors.count_by_status(Status::Active).await })
            .await
            .unwrap()
            .unwrap(),
        1
    );
}

#[tokio::test]
async fn a_derived_delete_is_soft_where_the_table_allows() {
    let db = database().await;
    let books = db.repo::<BookRow>();
    books.insert_all([book("a"), book("b")]).await.unwrap();
    assert_eq!(books.delete_by_title("a").await.unwrap(), 1);
    assert_eq!(books.hard_delete_by_stock_lt(1).await.unwrap(), 1);
    assert_eq!(
        books
            .all()
            .with_deleted()
            .fetch_one()
            .await
            .unwrap()
            .unwrap()
            .title,
        "a"
    );
}

#[tokio::test]
async fn the_first_rows_are_the_tenants_own() {
    use super::library::{OURS, library, orders};

    #[queries(OrderRow)]
    trait FirstOrders {
        async fn find_first_by_quantity_lt_order_by_code_desc(
            &self,
            quantity: i32,
        ) -> Result<Option<OrderRow>>;
        async fn find_top2_by_order_by_code_desc(&self) -> Result<Vec<OrderRow>>;
    }

    let db = library().await;
    let ours = orders(&db, OURS);
    let first = ours.find_first_by_quantity_lt_order_by_code_desc(5).await;
    assert_eq!(first.unwrap().unwrap().code, "C");
    let none = ours.find_first_by_quantity_lt_order_by_code_desc(0).await;
    assert_eq!(none.unwrap(), None);

    let top = ours.find_top2_by_order_by_code_desc().await.unwrap();
    assert_eq!(
        top.iter().map(|order| &order.code).collect::<Vec<_>>(),
        ["E", "C"]
    );
}
