//! Handlers that do what their request says, for the tests of keys, limits and telemetry.

use std::sync::Arc;

use sestina::types::Binary;
use sestina::{App, Caller, Error, Result};
use sestina_conformance::api::orders::{
    self, DefaultApi, PlaceParams, PlaceRequest, ScanParams, ScanRequest, StoreParams,
};
use sestina_data::Db;
use tokio::sync::Semaphore;

use crate::data::{BookRow, book};

#[derive(Clone)]
pub struct Orders {
    db: Db,
    /// A `wait` step adds a permit to the first, and takes one of the second.
    pub waiting: Arc<Semaphore>,
    pub go_on: Arc<Semaphore>,
}

impl Orders {
    pub fn new(db: &Db) -> Self {
        Self {
            db: db.clone(),
            waiting: Arc::new(Semaphore::new(0)),
            go_on: Arc::new(Semaphore::new(0)),
        }
    }

    pub fn app(&self) -> App {
        crate::app(orders::service().default(self.clone()))
    }
}

impl DefaultApi for Orders {
    async fn place(&self, _: Caller, _: PlaceParams, order: PlaceRequest) -> Result<i64> {
        let books = self.db.repo::<BookRow>();
        for step in &order.steps {
            match step.as_str() {
                "refuse" => return Err(Error::conflict("SOLD_OUT", "Sold out")),
                "fail" => return Err(Error::internal("it broke")),
                "wait" => {
                    self.waiting.add_permits(1);
                    self.go_on.acquire().await.unwrap().forget();
                }
                "abandon" => drop(
                    self.db
                        .begin()
                        .await?
                        .repo::<BookRow>()
                        .insert(book("abandoned"))
                        .await?,
                ),
                "stumble" => {
                    let first = books.insert(book("stumbled")).await?;
                    books.insert((first.id, book("twice"))).await.unwrap_err();
                }
                "any" => drop(
                    books
                        .insert(book(&sestina_data::Uuid::now_v7().to_string()))
                        .await?,
                ),
                title => drop(books.insert(book(title)).await?),
            }
        }
        Ok(books.all().count().await? as i64)
    }

    async fn store(&self, _: Caller, _: StoreParams, picture: Binary) -> Result<i64> {
        Ok(picture.bytes().await?.len() as i64)
    }

    async fn scan(&self, _: Caller, _: ScanParams, scan: ScanRequest) -> Result<Binary> {
        Ok(Binary::from_reader(scan.file.reader().await?))
    }
}
