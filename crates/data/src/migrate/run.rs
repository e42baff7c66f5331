//! One start of a service: lock, find the history, check it, and only then apply what is pending.

use std::time::{Duration, Instant};

use sestina_schema::folder::{Event, Folder};

use super::apply::Applier;
use super::choice::{self, FoundHistory, HistoryChoice};
use super::history::{History, Moment, Plan, Sqlx};
use super::options::ResolvedOptions;
use super::scripts::{Script, ScriptReader, Step};
use super::session::Session;
use super::{MigrateMode, Migrations, refusal};
use crate::db::backend::Statement;
use crate::{Dialect, Result};

/// As long as Liquibase waits. Its lock outlives a process that dies, so the wait must end.
const ROW_LOCK_PATIENCE: Duration = Duration::from_secs(300);
const ROW_LOCK_POLL: Duration = Duration::from_millis(500);

pub(super) async fn run(
    session: &mut Session,
    folder: &Folder<'_>,
    migrations: &Migrations,
    settings: &ResolvedOptions,
) -> Result<()> {
    let tables = session.tables().await?;
    let native = choice::native(session, folder, settings, &tables);
    let reader = ScriptReader::new(session, migrations, settings, &native.table().name.name);
    let plan = Plan {
        folder,
        reader: &reader,
        settings,
    };
    if settings.mode == MigrateMode::Verify {
        let choice = choice::choose(session, &plan, migrations.is_edition_1).await?;
        return verify(choice, &plan);
    }

    session.lock_out_instances().await?;
    if let Some(lock) = native.lock(session) {
        session.lock(lock).await?;
    }
    let (mut found, records) = match (
        choice::choose(session, &plan, migrations.is_edition_1).await?,
        &settings.baseline,
    ) {
        (HistoryChoice::Follow(mut found, Some(own)), _) => {
            let records = copied(&own, &mut found, &plan)?;
            (found, records)
        }
        (HistoryChoice::Follow(found, None) | HistoryChoice::Start(found), _) => {
            (found, Vec::new())
        }
        (HistoryChoice::Unknown { mut unused, .. }, Some(last)) => {
            let records = unused.history.baseline(last, &plan)?;
            tracing::info!(%last, "taking the database to have every migration up to the baseline");
            (unused, records)
        }
        (HistoryChoice::Unknown { refusal, .. }, None) => return Err(refusal),
    };
    if !records.is_empty() {
        record_at_once(session, &mut found, records).await?;
    }

    let mut applier = Applier::new(session, &reader, folder)?;
    let outcome = check_and_apply(&mut applier, &mut found, &plan).await;
    if outcome.is_err()
        && applier.has_begun()
        && let Err(error) = applier.callbacks(Event::AfterMigrateError).await
    {
        // The first error is the one to tell.
        tracing::warn!(%error, "a callback failed");
    }
    outcome
}

fn verify(choice: HistoryChoice, plan: &Plan<'_, '_>) -> Result<()> {
    let pending = match choice {
        HistoryChoice::Follow(found, own) => {
            let applied = own
                .map(|own| own.applied(plan))
                .transpose()?
                .unwrap_or_default();
            let mut pending = found.history.pending(plan)?;
            pending.retain(|step| !step.is_of_any(&applied));
            pending
        }
        HistoryChoice::Start(found) => found.history.pending(plan)?,
        HistoryChoice::Unknown { .. } => {
            tracing::info!(
                "the database has no history that Sestina knows, so only its tables are checked"
            );
            return Ok(());
        }
    };
    if pending.is_empty() {
        return Ok(());
    }
    let names: Vec<String> = pending.iter().map(Step::name).collect();
    Err(refusal(format!(
        "the database lacks {}, and this service is set only to verify: apply them first",
        names.join(", ")
    )))
}

/// The rows for what Sestina's own history has and the tool's lacks, so that neither runs it again.
fn copied(own: &Sqlx, native: &mut FoundHistory, plan: &Plan<'_, '_>) -> Result<Vec<Statement>> {
    let applied = own.applied(plan)?;
    // To an empty history of Flyway's, a baseline file would be pending in place of these.
    let mut lacking = if native.history.is_empty() {
        applied.clone()
    } else {
        native.history.pending(plan)?
    };
    lacking.retain(|step| step.is_of_any(&applied));

    let mut records = Vec::new();
    for step in &lacking {
        records.extend(native.history.record(step, Moment::Skipped, plan.reader)?);
    }
    Ok(records)
}

async fn record_at_once(
    session: &mut Session,
    found: &mut FoundHistory,
    records: Vec<Statement>,
) -> Result<()> {
    make_history(session, found).await?;
    session.begin().await?;
    for record in records {
        session.execute(record).await?;
    }
    session.commit().await?;
    reload(session, &mut *found.history).await
}

async fn check_and_apply(
    applier: &mut Applier<'_, '_>,
    found: &mut FoundHistory,
    plan: &Plan<'_, '_>,
) -> Result<()> {
    applier.callbacks(Event::AfterConnect).await?;
    // Such a callback may repair the history.
    if applier.callbacks(Event::BeforeValidate).await? && found.exists {
        reload(applier.session, &mut *found.history).await?;
    }
    let mut scripts = ready_scripts(&*found.history, plan)?;
    applier.callbacks(Event::AfterValidate).await?;
    if scripts.is_empty() {
        return applier.all(&[], &mut *found.history).await;
    }

    make_history(applier.session, found).await?;
    // Every other tool's lock is taken by now.
    let Some([_, release]) = found.history.row_lock() else {
        return applier.all(&scripts, &mut *found.history).await;
    };
    take_row_lock(applier.session, &*found.history).await?;
    let outcome = async {
        reload(applier.session, &mut *found.history).await?;
        scripts = ready_scripts(&*found.history, plan)?;
        applier.all(&scripts, &mut *found.history).await
    };
    let outcome = outcome.await;
    outcome.and(applier.session.execute(release).await.map(drop))
}

fn ready_scripts<'f>(history: &dyn History, plan: &Plan<'f, '_>) -> Result<Vec<Script<'f>>> {
    history
        .pending(plan)?
        .into_iter()
        .map(|step| plan.reader.script(step))
        .collect()
}

async fn make_history(session: &mut Session, found: &mut FoundHistory) -> Result<()> {
    if found.exists {
        return Ok(());
    }
    if !session.has_schema {
        session
            .run(&format!(
                "CREATE SCHEMA IF NOT EXISTS {}",
                Dialect::Postgres.database().quote(&session.schema)
            ))
            .await?;
    }
    let table = &found.history.table().name.name;
    let made = session.run(&found.history.definition()).await;
    made.map_err(|error| {
        refusal(format!(
            "can't make {table}, the history of migrations: {error}"
        ))
    })?;
    found.exists = true;
    Ok(())
}

async fn reload(session: &mut Session, history: &mut dyn History) -> Result<()> {
    history.load(session.rows(&history.query()).await?);
    Ok(())
}

async fn take_row_lock(session: &mut Session, history: &dyn History) -> Result<()> {
    let start = Instant::now();
    while let Some([take, _]) = history.row_lock()
        && session.execute(take).await? == 0
    {
        if start.elapsed() > ROW_LOCK_PATIENCE {
            return Err(refusal(
                "Liquibase's lock is still taken: if nothing is migrating, free it with `liquibase release-locks`",
            ));
        }
        tokio::time::sleep(ROW_LOCK_POLL).await;
    }
    Ok(())
}
