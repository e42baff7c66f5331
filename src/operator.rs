//! What whoever runs the program can do with no token. Each change is audited.

use std::io::Write;

use serde_json::json;
use sestina::{AuditEntry, AuditStore, PageRequest, StartError};
use uuid::Uuid;

use crate::app::Shop;
use crate::auth;
use crate::messages::stopped;
use crate::sku::SqlSkus;

impl Shop {
    /// Returns the password if it had to be made up.
    pub async fn reset_admin_password(
        &self,
        chosen: Option<&str>,
    ) -> Result<Option<String>, StartError> {
        let (id, made_up) = auth::admin::reset(&self.accounts(), chosen)
            .await
            .map_err(stopped("reset the admin's password"))?;
        self.record_reset(id).await;
        Ok(made_up)
    }

    /// Returns the password that it has made up.
    pub async fn reset_password(&self, username: &str) -> Result<String, StartError> {
        let reset = auth::admin::reset_any(&self.accounts(), username).await;
        let (id, password) = reset.map_err(stopped("reset the password"))?;
        self.record_reset(id).await;
        Ok(password)
    }

    pub async fn rotate_signing_key(&self) -> Result<(), StartError> {
        self.identity
            .keys()
            .rotate()
            .await
            .map_err(stopped("rotate the signing key"))?;
        self.record("ROTATE", "SigningKey", None).await
    }

    pub async fn revoke_signing_keys(&self) -> Result<(), StartError> {
        self.identity
            .keys()
            .revoke()
            .await
            .map_err(stopped("revoke the signing keys"))?;
        self.record("REVOKE", "SigningKey", None).await
    }

    pub async fn republish_skus(&self) -> Result<u64, StartError> {
        let count = SqlSkus(self.db.clone()).republish().await?;
        self.record("REPUBLISH", "Sku", None).await.map(|()| count)
    }

    /// One line of JSON for each.
    pub async fn write_dead_letters(&self, out: &mut impl Write) -> Result<(), StartError> {
        let mut request = Some(PageRequest::new(200));
        while let Some(current) = request {
            let page = self.outbox.dead_letters(&current).await?;
            request = page
                .next_cursor()
                .map(|cursor| current.after(cursor))
                .transpose()?;
            for letter in page.into_items() {
                let line = json!({
                    "id": letter.id,
                    "consumer": letter.consumer,
                    "topic": letter.topic,
                    "aggregate": letter.aggregate,
                    "attempts": letter.attempts,
                    "error": letter.error,
                    "failedAt": letter.failed_at,
                    "message": letter.message,
                });
                writeln!(out, "{line}")?;
            }
        }
        Ok(())
    }

    pub async fn replay_dead_letters(&self, ids: &[String]) -> Result<u64, StartError> {
        if ids == ["all"] {
            let count = self.outbox.replay_all().await?;
            return self.record("REPLAY", "Event", None).await.map(|()| count);
        }
        let mut count = 0;
        for id in event_ids(ids)? {
            count += found(id, self.outbox.replay(id).await?)?;
            self.record("REPLAY", "Event", Some(id)).await?;
        }
        Ok(count)
    }

    pub async fn discard_dead_letters(&self, ids: &[String]) -> Result<u64, StartError> {
        let mut count = 0;
        for id in event_ids(ids)? {
            count += found(id, self.outbox.discard(id).await?)?;
            self.record("DISCARD", "Event", Some(id)).await?;
        }
        Ok(count)
    }

    /// The password has changed by now, so it must be told even if this fails.
    async fn record_reset(&self, id: Uuid) {
        if let Err(cause) = self.record("RESET_PASSWORD", "User", Some(id)).await {
            tracing::error!(%cause, "the reset has no audit entry");
        }
    }

    async fn record(&self, action: &str, entity: &str, id: Option<Uuid>) -> Result<(), StartError> {
        let mut entry = AuditEntry::new(action, entity);
        entry.resource_id = id.map(|id| id.to_string());
        Ok(self.audit.record(entry).await?)
    }
}

fn event_ids(texts: &[String]) -> Result<Vec<Uuid>, StartError> {
    texts
        .iter()
        .map(|text| {
            text.parse()
                .map_err(|_| StartError::new(format!("{text:?} is not an event's id")))
        })
        .collect()
}

fn found(id: Uuid, count: u64) -> Result<u64, StartError> {
    if count > 0 {
        Ok(count)
    } else {
        Err(StartError::new(format!("{id} is not a dead letter")))
    }
}
