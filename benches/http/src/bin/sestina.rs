//! The default stack, through `App::serve`. The same contract is at `/guarded` with a rule.

use serde_json::Value;
use sestina::jwt::{JwtAuthenticator, KeySource};
use sestina::{App, Caller, Page, PageRequest, Result, Setting, Settings, StartError};
use sestina_bench::{PRODUCT_COUNT, product};
use uuid::Uuid;

mod api {
    sestina::include_contracts!();
}

const JWKS: Setting =
    Setting::new("JWKS", "The keys that verify tokens").default(r#"{"keys": []}"#);

struct Store;

macro_rules! handlers {
    ($contract:ident $(, $caller:ty)?) => {
        const _: () = {
            use api::$contract::{GetProductParams, Order, Product, Receipt, StoreApi};

            impl StoreApi for Store {
                async fn get_product(&self, $(_: $caller,)? id: Uuid, params: GetProductParams) -> Result<Product> {
                    Ok(product!(sestina_bench::quote(id, params.currency, params.quantity.into(), params.gift)))
                }

                async fn list_products(&self, $(_: $caller,)? page: PageRequest) -> Result<Page<Product>> {
                    let items = sestina_bench::page(page.number() as i64, page.size().into()).map(|own| product!(own));
                    Ok(Page::new(items.collect(), &page, PRODUCT_COUNT.unsigned_abs()))
                }

                async fn place_order(&self, $(_: $caller,)? order: Order) -> Result<Receipt> {
                    let lines = order.lines.iter().map(|line| (line.quantity.into(), line.cents));
                    let (lines, cents) = sestina_bench::total(lines);
                    Ok(Receipt { lines, cents })
                }
            }
        };
    };
}
handlers!(open);
handlers!(guarded, Caller);

struct Keys(Value);

impl KeySource for Keys {
    async fn jwks(&self) -> Result<Value> {
        Ok(self.0.clone())
    }
}

#[tokio::main]
async fn main() -> Result<(), StartError> {
    let settings = Settings::load(&[JWKS])?;
    App::new("store", "1")
        .mount("/", api::open::service().store(Store))
        .mount("/guarded", api::guarded::service().store(Store))
        .authenticator(JwtAuthenticator::with_keys(
            "bench",
            "bench",
            Keys(settings.require(&JWKS)?.parse()?),
        ))
        .serve(&settings)
        .await
}
