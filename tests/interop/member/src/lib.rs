//! A service that shows what it is sent, so that the checks can put it among Spring services.

pub mod events;

use api::member::DefaultApi;
use events::{AccountRegistered, OrderPlaced, SkuActivated, SkuCreated, SkuDeactivated};
use serde_json::{Value, json};
use sestina::client::{Connection, Method};
use sestina::{Caller, Error, Result};
use sestina_data::Db;
use sestina_data::outbox::Event;
use tables::AppliedEventRow;

pub mod api {
    sestina::include_contracts!();
}
pub mod tables {
    sestina_data::include_tables!();
}

pub struct Handlers {
    pub db: Db,
    pub instance: String,
    pub neighbour: Option<Connection>,
}

impl DefaultApi for Handlers {
    async fn instance(&self) -> Result<Value> {
        Ok(json!({"instance": self.instance}))
    }

    async fn caller(&self, caller: Caller) -> Result<Value> {
        Ok(json!({
            "subject": caller.subject(),
            "username": caller.username(),
            "roles": Vec::from_iter(caller.roles()),
            "scopes": Vec::from_iter(caller.scopes()),
        }))
    }

    async fn neighbour(&self) -> Result<Value> {
        let neighbour = self.neighbour.as_ref().ok_or_else(Error::not_implemented)?;
        let response = neighbour.request(Method::POST, &["echo"]).send().await?;
        response.success().await?.json().await
    }

    async fn applied(&self) -> Result<Value> {
        Ok(json!({"events": applied(&self.db).await?}))
    }

    async fn publish(&self, kind: String, body: Value) -> Result<()> {
        let db = &self.db;
        match kind.as_str() {
            AccountRegistered::TOPIC => publish::<AccountRegistered>(db, body).await,
            SkuCreated::TOPIC => publish::<SkuCreated>(db, body).await,
            SkuActivated::TOPIC => publish::<SkuActivated>(db, body).await,
            SkuDeactivated::TOPIC => publish::<SkuDeactivated>(db, body).await,
            OrderPlaced::TOPIC => publish::<OrderPlaced>(db, body).await,
            _ => Err(Error::not_found("NOT_FOUND", "There is no such event")),
        }
    }
}

/// Each is its kind and its JSON, in the order in which they were applied.
pub async fn applied(db: &Db) -> Result<Vec<(String, Value)>> {
    let rows = db.repo().all().order_by(AppliedEventRow::ID.asc());
    let read = |row: AppliedEventRow| Ok((row.kind, row.event.parse().map_err(Error::internal)?));
    rows.fetch_all().await?.into_iter().map(read).collect()
}

pub async fn publish<E: Event>(db: &Db, json: Value) -> Result<()> {
    let event: E = serde_json::from_value(json)
        .map_err(|error| Error::bad_request("BAD_EVENT", error.to_string()))?;
    let transaction = db.begin().await?;
    transaction.publish(&event).await?;
    Ok(transaction.commit().await?)
}
