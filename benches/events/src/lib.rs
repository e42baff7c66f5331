//! Numbers each aggregate's events as it publishes them, and counts those that are not applied once
//! and in order. The checks of events and of failovers run it on each database.

use std::sync::atomic::{AtomicI64, Ordering};

use api::tally::{BurstParams, DefaultApi, Totals};
use serde::{Deserialize, Serialize};
use sestina::Error;
use sestina_data::outbox::{Event, Received};
use sestina_data::{Db, Result, StoreError, Transaction};
use tables::{NewSourceRow, NewTallyRow, SourceRow, TallyRow};
use tokio::task::JoinSet;

pub mod api {
    sestina::include_contracts!();
}
pub mod tables {
    sestina_data::include_tables!();
}

const AGGREGATES: i64 = 1000;

static APPLIED_HERE: AtomicI64 = AtomicI64::new(0);

#[derive(Serialize, Deserialize)]
pub struct Counted {
    pub aggregate: i64,
    pub number: i64,
}

impl Event for Counted {
    const TOPIC: &str = "tally.counted";

    fn aggregate(&self) -> String {
        self.aggregate.to_string()
    }
}

pub struct Handlers(pub Db);

pub async fn add_aggregates(db: &Db) -> Result<()> {
    let sources = (0..AGGREGATES).map(|aggregate| NewSourceRow {
        aggregate,
        published: 0,
    });
    let tallies = (0..AGGREGATES).map(|aggregate| NewTallyRow {
        aggregate,
        applied: 0,
        faults: 0,
    });
    db.repo::<SourceRow>()
        .insert_all_skipping_duplicates(sources)
        .await?;
    db.repo::<TallyRow>()
        .insert_all_skipping_duplicates(tallies)
        .await?;
    Ok(())
}

async fn publish(transaction: &Transaction, aggregate: i64) -> Result<()> {
    let source = transaction.repo::<SourceRow>().by_id(aggregate);
    source.clone().increment(SourceRow::PUBLISHED, 1).await?;
    let number = source
        .fetch_one()
        .await?
        .map_or(0, |source| source.published);
    transaction.publish(&Counted { aggregate, number }).await
}

pub async fn apply(db: Db, counted: Received<Counted>) -> Result<()> {
    APPLIED_HERE.fetch_add(1, Ordering::Relaxed);
    let tally = db.repo::<TallyRow>().by_id(counted.aggregate);
    let is_next = TallyRow::APPLIED.eq(counted.number - 1);
    if tally
        .clone()
        .filter(is_next)
        .increment(TallyRow::APPLIED, 1)
        .await?
        == 0
    {
        tally.increment(TallyRow::FAULTS, 1).await?;
    }
    Ok(())
}

impl DefaultApi for Handlers {
    async fn burst(&self, params: BurstParams) -> sestina::Result<()> {
        let BurstParams {
            events,
            aggregates,
            writers,
            together,
            ..
        } = params;
        let write = |writer: i64| {
            let db = self.0.clone();
            async move {
                for first in (writer * together..events).step_by((writers * together) as usize) {
                    let transaction = db.begin().await?;
                    for event in first..events.min(first + together) {
                        publish(&transaction, event % aggregates).await?;
                    }
                    transaction.commit().await?;
                }
                Ok::<_, StoreError>(())
            }
        };
        let mut tasks: JoinSet<_> = (0..writers).map(write).collect();
        while let Some(outcome) = tasks.join_next().await {
            outcome.map_err(Error::internal)??;
        }
        Ok(())
    }

    async fn totals(&self) -> sestina::Result<Totals> {
        let tallies = || self.0.repo::<TallyRow>().all();
        let applied = tallies().sum(TallyRow::APPLIED).await?;
        let faults = tallies().sum(TallyRow::FAULTS).await?;
        let published = self
            .0
            .repo::<SourceRow>()
            .all()
            .sum(SourceRow::PUBLISHED)
            .await?;
        Ok(Totals {
            published,
            applied,
            faults,
            applied_here: APPLIED_HERE.load(Ordering::Relaxed),
        })
    }
}
