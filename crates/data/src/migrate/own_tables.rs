//! Makes the tables of the audit log, the outbox and the idempotency keys, each when a service
//! first opens it.
//!
//! A table that is there is left alone, whoever made it. So a DBA can make them, and the service
//! needs no right to.

use sestina_schema::own_tables::Feature;

use super::catalog::{LiveTable, OWN_HISTORY};
use super::history::{History, Sqlx};
use super::session::Session;
use super::{MigrateMode, choice, options, refusal};
use crate::{Db, Result, store_error};

impl Db {
    /// A handle for a feature's tables, which are looked for once for each pool.
    #[doc(hidden)]
    pub async fn with_own_tables(&self, feature: Feature) -> Result<Self> {
        let own = self.own_tables();
        let ensure = || async {
            let mode = options::mode(own.mode.get().copied())?;
            let mut session = Session::open(self).await?;
            let outcome = Box::pin(ensure(&mut session, feature, mode)).await;
            outcome.and(session.close().await)
        };
        own.are_there[feature as usize]
            .get_or_try_init(ensure)
            .await?;
        Ok(self.unaudited())
    }
}

async fn ensure(session: &mut Session, feature: Feature, mode: MigrateMode) -> Result<()> {
    let database = session.dialect.database();
    let tables = session.tables().await?;
    let Some(missing) = feature
        .tables(database)
        .iter()
        .find(|name| !has(&tables, name))
    else {
        return Ok(());
    };

    let database = database.folder_name();
    let help = format!(
        "`sestina migration own-tables {} --database {database}` prints the SQL, for a DBA to run",
        feature.name()
    );
    if mode == MigrateMode::Verify {
        return Err(refusal(format!(
            "the table {missing} is not there, and this service is set only to verify: {help}"
        )));
    }
    session.lock_out_instances().await?;
    let made = make(session, feature).await;
    if made.is_err() {
        session.roll_back().await;
    }
    made.map_err(|error| refusal(format!("can't make the table {missing}: {error}. {help}")))
}

async fn make(session: &mut Session, feature: Feature) -> Result<()> {
    // Another instance may have made them while this one waited for the lock.
    let tables = session.tables().await?;
    let script = feature.script();
    let database = session.dialect.database();
    let mut history = Sqlx::new(choice::locate(session, OWN_HISTORY, &tables));
    let has_history = choice::read(session, &mut history, &tables).await?;

    session.begin().await?;
    for table in feature
        .tables(database)
        .iter()
        .filter(|name| !has(&tables, name))
    {
        for statement in script.statements_of(table, database) {
            session
                .run_statement(&statement)
                .await
                .map_err(store_error)?;
        }
        tracing::info!(%table, "made one of Sestina's own tables");
    }

    // One file has the tables of two features, and counts as applied once all of them are there.
    let is_whole = script
        .tables(database)
        .all(|name| has(&tables, name) || feature.tables(database).contains(&name));
    if is_whole && !history.has(script.version) {
        if !has_history {
            session.run(&history.definition()).await?;
        }
        session
            .execute(history.row(script.version, script.name, script.text(database), true, -1)?)
            .await?;
    }
    session.commit().await
}

fn has(tables: &[LiveTable], name: &str) -> bool {
    tables
        .iter()
        .any(|table| table.is_visible && table.name == name)
}
