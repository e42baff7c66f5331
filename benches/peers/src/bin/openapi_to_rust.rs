//! openapi-to-rust's axum server.

use openapi_to_rust_store::{
    GetProductResponse, ListProductsResponse, Order, PlaceOrderResponse, Product, ProductPage,
    Receipt, StoreApi, store_api_router,
};
use sestina_bench::{PRODUCT_COUNT, product};

#[derive(Clone)]
struct Handlers;

#[async_trait::async_trait]
impl StoreApi for Handlers {
    async fn get_product(
        &self,
        id: String,
        currency: String,
        quantity: i32,
        gift: Option<bool>,
    ) -> GetProductResponse {
        GetProductResponse::Ok(product!(sestina_bench::quote(
            id.parse().unwrap_or_default(),
            currency,
            quantity.into(),
            gift
        )))
    }

    async fn list_products(&self, page: Option<i32>, size: Option<i32>) -> ListProductsResponse {
        let page = page.unwrap_or(1);
        let size = size.unwrap_or(10);
        let items = sestina_bench::page(page.into(), size.into())
            .map(|own| product!(own))
            .collect();
        let has_next = i64::from(page) * i64::from(size) < PRODUCT_COUNT;
        ListProductsResponse::Ok(ProductPage {
            items,
            page,
            size,
            total_count: PRODUCT_COUNT,
            has_next,
        })
    }

    async fn place_order(&self, order: Order) -> PlaceOrderResponse {
        let (lines, cents) = sestina_bench::total(
            order
                .lines
                .iter()
                .map(|line| (line.quantity.into(), line.cents)),
        );
        PlaceOrderResponse::Created(Receipt { lines, cents })
    }
}

#[tokio::main]
async fn main() -> std::io::Result<()> {
    axum::serve(
        tokio::net::TcpListener::bind(sestina_bench::address()).await?,
        store_api_router(Handlers),
    )
    .await
}
