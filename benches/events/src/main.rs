use std::time::Duration;

use sestina::{App, Setting, Settings, StartError};
use sestina_data::jobs::{Jobs, Schedule};
use sestina_data::outbox::{Consumer, Nats, Outbox, Received};
use sestina_data::{DateTime, Db, Utc};
use sestina_tally::tables::{MIGRATIONS, NewTickRow, TickRow};
use sestina_tally::{Counted, Handlers, add_aggregates, api, apply};

const DATABASE_URL: Setting = Setting::new("DATABASE_URL", "The database");
const NATS_URL: Setting = Setting::new("NATS_URL", "The broker, if there is one");
const DELIVERY: Setting = Setting::new("DELIVERY", "`off` lets a backlog grow").default("on");
const FATAL: Setting = Setting::new(
    "FATAL",
    "`AGGREGATE/NUMBER` of an event that ends the process",
);
const TICKS: Setting = Setting::new(
    "TICKS",
    "The cron schedule of a job that notes each of its times",
);

#[tokio::main]
async fn main() -> Result<(), StartError> {
    let settings = Settings::load(&[DATABASE_URL, NATS_URL, DELIVERY, FATAL, TICKS])?;
    let db = Db::connect(settings.require(&DATABASE_URL)?).await?;
    db.migrate(&MIGRATIONS).await?;
    add_aggregates(&db).await?;

    let fatal = settings.get(&FATAL).map(str::to_owned);
    let handler = move |db, counted: Received<Counted>| {
        if fatal == Some(format!("{}/{}", counted.aggregate, counted.number)) {
            std::process::exit(1);
        }
        apply(db, counted)
    };
    let consumer = Consumer::new("tally").on(handler);
    let consumer = consumer.attempts(3, Duration::from_secs(1));
    let mut outbox = Outbox::open(&db).await?.consumer(consumer);
    if let Some(url) = settings.get(&NATS_URL) {
        outbox = outbox.broker(Nats::new(url)?);
    }

    let probed = db.clone();
    let mut app = App::new("tally", "1")
        .mount("/", api::tally::service().default(Handlers(db.clone())))
        .ready_when("database", move || probed.ping_writable());
    if settings.get(&DELIVERY) != Some("off") {
        app = app.worker(outbox);
    }
    if let Some(cron) = settings.get(&TICKS) {
        let schedule = Schedule::cron(cron, "UTC")?;
        app = app.worker(Jobs::open(&db).await?.job("tick", schedule, tick));
    }
    let outcome = app.serve(&settings).await;
    db.close().await;
    outcome
}

/// It goes on after its write, so that a check can kill it between the write and the commit.
async fn tick(db: Db, time: DateTime<Utc>) -> sestina_data::Result<()> {
    let new = NewTickRow {
        due: time.timestamp(),
        process: std::process::id().into(),
    };
    db.repo::<TickRow>().insert_all([new]).await?;
    println!("ticked {}", time.timestamp());
    tokio::time::sleep(Duration::from_millis(400)).await;
    Ok(())
}
