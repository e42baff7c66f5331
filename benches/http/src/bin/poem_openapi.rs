//! The same contract, code first, with poem-openapi's derives.

use std::fmt;

use poem::listener::TcpListener;
use poem::{Route, Server};
use poem_openapi::param::{Path, Query};
use poem_openapi::payload::Json;
use poem_openapi::types::Email;
use poem_openapi::{ApiResponse, Object, OpenApi, OpenApiService, Validator};
use regex::Regex;
use sestina_bench::{CURRENCY, PRODUCT_COUNT, SKU, product};
use uuid::Uuid;

/// Its own `pattern` compiles the expression for each value.
struct Matches(&'static Regex);

impl Validator<String> for Matches {
    fn check(&self, value: &String) -> bool {
        self.0.is_match(value)
    }
}

impl fmt::Display for Matches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Object)]
struct Product {
    id: Uuid,
    name: String,
    currency: String,
    cents: i64,
    available: bool,
}

#[derive(Object)]
#[oai(rename_all = "camelCase")]
struct ProductPage {
    items: Vec<Product>,
    page: i32,
    size: i32,
    total_count: i64,
    has_next: bool,
}

#[derive(Object)]
struct Order {
    customer: Customer,
    #[oai(validator(min_items = 1, max_items = 500))]
    lines: Vec<Line>,
}

#[derive(Object)]
struct Customer {
    #[oai(validator(min_length = 1, max_length = 100))]
    name: String,
    email: Email,
}

#[derive(Object)]
#[oai(rename_all = "camelCase")]
struct Line {
    product_id: Uuid,
    #[oai(validator(custom = "Matches(&SKU)"))]
    sku: String,
    #[oai(validator(minimum(value = "1"), maximum(value = "1000")))]
    quantity: i32,
    #[oai(validator(minimum(value = "1"), maximum(value = "100000000")))]
    cents: i64,
    #[oai(validator(max_length = 200))]
    note: Option<String>,
}

#[derive(Object)]
struct Receipt {
    lines: i32,
    cents: i64,
}

#[derive(ApiResponse)]
enum Placed {
    #[oai(status = 201)]
    Created(Json<Receipt>),
}

struct Store;

#[OpenApi]
impl Store {
    #[oai(path = "/products/:id", method = "get")]
    async fn get_product(
        &self,
        id: Path<Uuid>,
        #[oai(validator(custom = "Matches(&CURRENCY)"))] currency: Query<String>,
        #[oai(validator(minimum(value = "1"), maximum(value = "1000")))] quantity: Query<i32>,
        gift: Query<Option<bool>>,
    ) -> Json<Product> {
        Json(product!(sestina_bench::quote(
            id.0,
            currency.0,
            quantity.0.into(),
            gift.0
        )))
    }

    #[oai(path = "/products", method = "get")]
    async fn list_products(
        &self,
        #[oai(validator(minimum(value = "1")))] page: Query<Option<i32>>,
        #[oai(validator(minimum(value = "1"), maximum(value = "200")))] size: Query<Option<i32>>,
    ) -> Json<ProductPage> {
        let page = page.unwrap_or(1);
        let size = size.unwrap_or(10);
        let items = sestina_bench::page(page.into(), size.into())
            .map(|own| product!(own))
            .collect();
        let has_next = i64::from(page) * i64::from(size) < PRODUCT_COUNT;
        Json(ProductPage {
            items,
            page,
            size,
            total_count: PRODUCT_COUNT,
            has_next,
        })
    }

    #[oai(path = "/orders", method = "post")]
    async fn place_order(&self, order: Json<Order>) -> Placed {
        let (lines, cents) = sestina_bench::total(
            order
                .lines
                .iter()
                .map(|line| (line.quantity.into(), line.cents)),
        );
        Placed::Created(Json(Receipt { lines, cents }))
    }
}

#[tokio::main]
async fn main() -> std::io::Result<()> {
    let routes = Route::new().nest("/", OpenApiService::new(Store, "Store", "1.0.0"));
    Server::new(TcpListener::bind(sestina_bench::address()))
        .run(routes)
        .await
}
