//! The limit: poem, serde and validator by hand, with no middleware.

use poem::error::BadRequest;
use poem::http::StatusCode;
use poem::listener::TcpListener;
use poem::web::{Json, Path, Query};
use poem::{Result, Route, Server, get, handler, post};
use serde::{Deserialize, Serialize};
use sestina_bench::{CURRENCY, PRODUCT_COUNT, SKU, product};
use uuid::Uuid;
use validator::Validate;

#[derive(Deserialize, Validate)]
struct Wish {
    #[validate(regex(path = *CURRENCY))]
    currency: String,
    #[validate(range(min = 1, max = 1000))]
    quantity: i32,
    gift: Option<bool>,
}

#[derive(Deserialize, Validate)]
struct Paging {
    #[validate(range(min = 1))]
    page: Option<i32>,
    #[validate(range(min = 1, max = 200))]
    size: Option<i32>,
}

#[derive(Serialize)]
struct Product {
    id: Uuid,
    name: String,
    currency: String,
    cents: i64,
    available: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ProductPage {
    items: Vec<Product>,
    page: i32,
    size: i32,
    total_count: i64,
    has_next: bool,
}

#[derive(Deserialize, Validate)]
struct Order {
    #[validate(nested)]
    customer: Customer,
    #[validate(length(min = 1, max = 500), nested)]
    lines: Vec<Line>,
}

#[derive(Deserialize, Validate)]
struct Customer {
    #[validate(length(min = 1, max = 100))]
    name: String,
    #[validate(email)]
    email: String,
}

#[derive(Serialize, Deserialize, Validate)]
#[serde(rename_all = "camelCase")]
struct Line {
    product_id: Uuid,
    #[validate(regex(path = *SKU))]
    sku: String,
    #[validate(range(min = 1, max = 1000))]
    quantity: i32,
    #[validate(range(min = 1, max = 100_000_000))]
    cents: i64,
    #[validate(length(max = 200))]
    note: Option<String>,
}

#[derive(Serialize)]
struct Receipt {
    lines: i32,
    cents: i64,
}

#[handler]
fn get_product(Path(id): Path<Uuid>, Query(wish): Query<Wish>) -> Result<Json<Product>> {
    wish.validate().map_err(BadRequest)?;
    Ok(Json(product!(sestina_bench::quote(
        id,
        wish.currency,
        wish.quantity.into(),
        wish.gift
    ))))
}

#[handler]
fn list_products(Query(paging): Query<Paging>) -> Result<Json<ProductPage>> {
    paging.validate().map_err(BadRequest)?;
    let page = paging.page.unwrap_or(1);
    let size = paging.size.unwrap_or(10);
    let items = sestina_bench::page(page.into(), size.into())
        .map(|own| product!(own))
        .collect();
    let has_next = i64::from(page) * i64::from(size) < PRODUCT_COUNT;
    Ok(Json(ProductPage {
        items,
        page,
        size,
        total_count: PRODUCT_COUNT,
        has_next,
    }))
}

#[handler]
fn place_order(Json(order): Json<Order>) -> Result<(StatusCode, Json<Receipt>)> {
    order.validate().map_err(BadRequest)?;
    let (lines, cents) = sestina_bench::total(
        order
            .lines
            .iter()
            .map(|line| (line.quantity.into(), line.cents)),
    );
    Ok((StatusCode::CREATED, Json(Receipt { lines, cents })))
}

#[tokio::main]
async fn main() -> std::io::Result<()> {
    let routes = Route::new()
        .at("/products/:id", get(get_product))
        .at("/products", get(list_products))
        .at("/orders", post(place_order));
    Server::new(TcpListener::bind(sestina_bench::address()))
        .run(routes)
        .await
}
