use sestina::client::{ClientCredentials, Clients};
use sestina::{App, Setting, Settings, StartError};
use sestina_data::Db;
use sestina_data::outbox::Outbox;
use sestina_member::tables::MIGRATIONS;
use sestina_member::{Handlers, api, events};

const DATABASE_URL: Setting =
    Setting::new("DATABASE_URL", "The database").default("sqlite::memory:");
const KAFKA_BROKERS: Setting = Setting::new("KAFKA_BROKERS", "The broker, if there is one");
const INSTANCE: Setting = Setting::new("INSTANCE", "What this instance is called").default("one");
const READY_FILE: Setting =
    Setting::new("READY_FILE", "It is ready once this is there").default(".");

#[tokio::main]
async fn main() -> Result<(), StartError> {
    let settings = Settings::load(&[DATABASE_URL, KAFKA_BROKERS, INSTANCE, READY_FILE])?;
    let db = Db::connect(settings.require(&DATABASE_URL)?).await?;
    db.migrate(&MIGRATIONS).await?;

    let outbox = Outbox::open(&db).await?.consumer(events::consumer());
    #[cfg(feature = "kafka")]
    let outbox = match settings.get(&KAFKA_BROKERS) {
        Some(brokers) => outbox.broker(events::kafka(brokers).build()?),
        None => outbox,
    };

    // Each check sets up only what it needs.
    let mut neighbour = Clients::from_settings(&settings)?.service("neighbour").ok();
    if let Ok(own) = ClientCredentials::from_settings(&settings) {
        neighbour = neighbour.map(|connection| connection.token(own));
    }
    let handlers = Handlers {
        db,
        instance: settings.require(&INSTANCE)?.to_owned(),
        neighbour,
    };

    let ready_file = settings.require(&READY_FILE)?.to_owned();
    App::new("member-service", "1")
        .mount("/member", api::member::service().default(handlers))
        .ready_when("file", move || {
            std::future::ready(std::fs::metadata(&ready_file))
        })
        .worker(outbox)
        .serve(&settings)
        .await
}
