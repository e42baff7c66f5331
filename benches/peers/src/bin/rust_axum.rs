//! openapi-generator's `rust-axum`.

use axum::http::Method;
use axum_extra::extract::CookieJar;
use headers::Host;
use rust_axum_store::apis::store::{
    GetProductResponse, ListProductsResponse, PlaceOrderResponse, Store,
};
use rust_axum_store::models::{
    GetProductPathParams, GetProductQueryParams, ListProductsQueryParams, Order, Product,
    ProductPage, Receipt,
};
use rust_axum_store::{apis, server};
use sestina_bench::{PRODUCT_COUNT, product};

#[derive(Clone)]
struct Handlers;

impl AsRef<Self> for Handlers {
    fn as_ref(&self) -> &Self {
        self
    }
}

impl apis::ErrorHandler for Handlers {}

#[async_trait::async_trait]
impl Store for Handlers {
    async fn get_product(
        &self,
        _: &Method,
        _: &Host,
        _: &CookieJar,
        path: &GetProductPathParams,
        query: &GetProductQueryParams,
    ) -> Result<GetProductResponse, ()> {
        let quoted = sestina_bench::quote(
            path.id,
            query.currency.clone(),
            query.quantity.into(),
            query.gift,
        );
        Ok(GetProductResponse::Status200_TheProduct(product!(quoted)))
    }

    async fn list_products(
        &self,
        _: &Method,
        _: &Host,
        _: &CookieJar,
        query: &ListProductsQueryParams,
    ) -> Result<ListProductsResponse, ()> {
        let page = query.page.unwrap_or(1) as i32;
        let size = query.size.unwrap_or(10) as i32;
        let items = sestina_bench::page(page.into(), size.into())
            .map(|own| product!(own))
            .collect();
        let has_next = i64::from(page) * i64::from(size) < PRODUCT_COUNT;
        Ok(ListProductsResponse::Status200_APage(ProductPage {
            items,
            page,
            size,
            total_count: PRODUCT_COUNT,
            has_next,
        }))
    }

    async fn place_order(
        &self,
        _: &Method,
        _: &Host,
        _: &CookieJar,
        order: &Order,
    ) -> Result<PlaceOrderResponse, ()> {
        let (lines, cents) = sestina_bench::total(
            order
                .lines
                .iter()
                .map(|line| (line.quantity.into(), line.cents as i64)),
        );
        Ok(PlaceOrderResponse::Status201_TheReceipt(Receipt {
            lines,
            cents,
        }))
    }
}

#[tokio::main]
async fn main() -> std::io::Result<()> {
    axum::serve(
        tokio::net::TcpListener::bind(sestina_bench::address()).await?,
        server::new(Handlers),
    )
    .await
}
