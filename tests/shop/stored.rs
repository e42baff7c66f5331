//! Databases that releases have left, from `stored/`.

use sestina::testing::{Value, json};
use sestina_data::sqlx::ConnectOptions;
use sestina_data::sqlx::postgres::PgConnectOptions;
use sestina_data::sqlx::sqlite::SqliteConnectOptions;
use sestina_data::testing::TestDb;
use sestina_data::{AuditSearch, Dialect, PageRequest, sqlx};

use crate::{ADMIN_PASSWORD, PASSWORD, TestShop};

async fn restored(sqlite: &'static str, postgres: &'static str) -> TestDb {
    let database = TestDb::empty().await;
    let url = database.url();
    match database.dialect() {
        Dialect::Sqlite => {
            let mut connection = quiet::<SqliteConnectOptions>(url).await;
            sqlx::raw_sql(sqlite)
                .execute(&mut connection)
                .await
                .unwrap();
        }
        _ => {
            let mut connection = quiet::<PgConnectOptions>(url).await;
            sqlx::raw_sql(postgres)
                .execute(&mut connection)
                .await
                .unwrap();
        }
    }
    database
}

/// A dump changes the settings of its connection, and has password hashes, which the log must not
/// get.
async fn quiet<O: ConnectOptions<Connection: Sized>>(url: &str) -> O::Connection {
    url.parse::<O>()
        .unwrap()
        .disable_statement_logging()
        .connect()
        .await
        .unwrap()
}

fn each(page: &Value, field: &str) -> Value {
    page["items"]
        .as_array()
        .unwrap()
        .iter()
        .map(|item| item[field].clone())
        .collect()
}

#[tokio::test]
async fn format_1_opens_whole() {
    let database = restored(
        include_str!("stored/format-1/sqlite.sql"),
        include_str!("stored/format-1/postgres.sql"),
    );
    let shop = TestShop::start_on(database.await).await;
    let entries = shop
        .shop
        .audit
        .page(AuditSearch::default(), &PageRequest::new(100))
        .await
        .unwrap();
    assert_eq!(entries.items().len(), 15);
    assert_eq!(shop.shop.generated_admin_password, None);
    shop.token("admin", ADMIN_PASSWORD).await;

    let keeper = shop.with_token(&shop.token("keeper", PASSWORD).await);
    let get = async |url: &str| keeper.get(url).await.assert_status(200).json();
    let products = get("/catalog/api/v1/products").await;
    assert_eq!(each(&products, "name"), json!(["Kettle"]));
    let product = products["items"][0]["id"].as_str().unwrap();
    let skus = get(&format!(
        "/catalog/api/v1/products/{product}/skus?sort=code"
    ))
    .await;
    assert_eq!(each(&skus, "price"), json!(["19.90", "24.50"]));
    assert_eq!(
        each(&get("/inventory/api/v1/reservations").await, "quantity"),
        json!([3])
    );

    let stock_of = |index: usize| {
        format!(
            "/inventory/api/v1/stock/{}",
            skus["items"][index]["id"].as_str().unwrap()
        )
    };
    assert_eq!(get(&stock_of(0)).await["available"], 7);
    // Inventory learns of the second SKU from the event that was waiting.
    keeper.get(stock_of(1)).await.assert_status(404);
    shop.shop.outbox.deliver().await.unwrap();
    assert_eq!(get(&stock_of(1)).await["code"], "KETTLE-2");
}
