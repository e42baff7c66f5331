//! The other way in, beside `web.rs`: the catalog's events.

use sestina_data::Db;
use sestina_data::outbox::{Consumer, Received};

use super::commands;
use super::domain::{KnownSku, StockStore};
use crate::events::SkuChanged;
use crate::messages::stopped;

/// `store_on` makes a store on the transaction that an event is applied in.
pub fn consumer<S: StockStore>(store_on: fn(Db) -> S) -> Consumer {
    Consumer::new("inventory").on(move |db, changed: Received<SkuChanged>| async move {
        let SkuChanged {
            id,
            code,
            withdrawn,
            published,
            ..
        } = changed.event;
        let sku = KnownSku {
            id,
            code,
            withdrawn,
            as_of: changed.sequence,
        };
        commands::learn(&store_on(db), sku, published)
            .await
            .map_err(stopped("learn of a SKU"))
    })
}
