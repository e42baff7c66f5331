use std::time::Duration;

use sestina::{App, Setting, Settings, StartError};
use sestina_data::Db;
use sestina_data::outbox::{Consumer, Nats, Outbox, Received};
use sestina_tally::tables::MIGRATIONS;
use sestina_tally::{Counted, Handlers, add_aggregates, api, apply};

const DATABASE_URL: Setting = Setting::new("DATABASE_URL", "The database");
const NATS_URL: Setting = Setting::new("NATS_URL", "The broker, if there is one");
const DELIVERY: Setting = Setting::new("DELIVERY", "`off` lets a backlog grow").default("on");
const FATAL: Setting = Setting::new(
    "FATAL",
    "`AGGREGATE/NUMBER` of an event that ends the process",
);

#[tokio::main]
async fn main() -> Result<(), StartError> {
    let settings = Settings::load(&[DATABASE_URL, NATS_URL, DELIVERY, FATAL])?;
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
    let outcome = app.serve(&settings).await;
    db.close().await;
    outcome
}
