//! An event's sequence is its row's number. A restored database would count from where its backup
//! stood, and consumers elsewhere would take each new event for an old one. So each start moves the
//! numbers on to the clock's microseconds, which no outbox outruns.

use super::rows::{NewOutboxRow, OutboxRow};
use crate::db::backend::Intent;
use crate::{Db, Result, Utc, Uuid};

pub(super) async fn catch_up_with_the_clock(db: &Db) -> Result<()> {
    let now = Utc::now();
    let number = now.timestamp_micros();
    let dialect = db.dialect();
    let transaction = db.begin().await?;

    match dialect
        .grammar()
        .advance_numbering(None, "sestina_outbox", "seq", number)
    {
        Some(advance) => {
            // Two replicas that start at once must not set it back in turn.
            transaction.stop_relays().await?;
            transaction
                .fetch(dialect.render(&advance, Intent::Read))
                .await?;
        }
        // The others go on from the highest number that they have ever held.
        None => {
            let marker = NewOutboxRow {
                id: Uuid::now_v7(),
                topic: String::new(),
                aggregate: String::new(),
                data: String::new(),
                trace: None,
                published_at: Some(now),
            };
            let outbox = transaction.repo::<OutboxRow>();
            if outbox
                .insert_all_skipping_duplicates([(number, marker)])
                .await?
                > 0
            {
                outbox.hard_delete(number).await?;
            }
        }
    }
    transaction.commit().await
}
