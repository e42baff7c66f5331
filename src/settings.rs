//! The shop's own settings, beside those that every service has.

use sestina::client::Clients;
use sestina::{Setting, Settings, StartError};
use sestina_data::outbox::Nats;

const ALL_SERVICES: &str = "auth,iam,catalog,audit,inventory";
const LEAST_SECRET_BYTES: usize = 32;

pub const DATABASE_URL: Setting = Setting::new(
    "DATABASE_URL",
    "The database, as sqlite://FILE or postgres://…",
)
.default("sqlite://data/shop.db")
.not_empty()
.must_be("sqlite://FILE or postgres://…", |url| {
    ["sqlite:", "postgres:", "postgresql:"]
        .iter()
        .any(|scheme| url.trim_start_matches("jdbc:").starts_with(scheme))
});
pub const DATABASE_CONNECTIONS: Setting = Setting::new(
    "DATABASE_CONNECTIONS",
    "The most connections to the database",
)
.default("10")
.must_be("a whole number above 0", |text| {
    text.parse::<u32>().is_ok_and(|count| count > 0)
});
pub const ADMIN_PASSWORD: Setting = Setting::new(
    "ADMIN_PASSWORD",
    "The password of the user `admin`, on the first start or a reset. Random if not set",
);
pub const CALLER_CACHE_MILLIS: Setting = Setting::new(
    "CALLER_CACHE_MILLIS",
    "How long a read may go by rights that another process has revoked. 0 turns the cache off",
)
.default("1000")
.must_be("a whole number", |text| text.parse::<u64>().is_ok());
pub const NATS_URL: Setting = Setting::new(
    "NATS_URL",
    "Send events through NATS JetStream, as nats://localhost:4222",
)
.must_be("nats:// or tls:// URLs with commas between", |urls| {
    Nats::new(urls).is_ok()
});
pub const KAFKA_BROKERS: Setting = Setting::new(
    "KAFKA_BROKERS",
    "Send events through Kafka, as localhost:9092. SESTINA_KAFKA_… has librdkafka's settings",
)
.checked_by(|settings| {
    let mistake = match (settings.get(&KAFKA_BROKERS), settings.get(&NATS_URL)) {
        (Some(_), Some(_)) => "set only one of KAFKA_BROKERS and NATS_URL",
        (Some(_), None) if !cfg!(feature = "kafka") => {
            "KAFKA_BROKERS needs a shop that is built with `--features kafka`"
        }
        _ => return Ok(()),
    };
    Err(StartError::new(mistake))
});
pub const KAFKA_TOPIC: Setting =
    Setting::new("KAFKA_TOPIC", "The topic of the shop's events").default("shop-events");
pub const KAFKA_DEAD_LETTER_SUFFIX: Setting = Setting::new(
    "KAFKA_DEAD_LETTER_SUFFIX",
    "Also send dead letters to the topic's name with this after it, as -dlt",
);
pub const EUREKA_URL: Setting = Setting::new(
    "EUREKA_URL",
    "Register each service in this Eureka, and find the others there, as http://localhost:8761/eureka/",
)
.stands_for("SESTINA_EUREKA_URL");
pub const SERVICES: Setting = Setting::new("SERVICES", "The services that this process runs")
    .default(ALL_SERVICES)
    .must_be(
        "some of auth, iam, catalog, audit and inventory, with commas between",
        |names| {
            names
                .split(',')
                .all(|name| ALL_SERVICES.split(',').any(|known| known == name.trim()))
        },
    )
    .checked_by(|settings| {
        // Whatever else is wrong with these settings is reported under their own names.
        let Ok(clients) = Clients::from_settings(settings) else {
            return Ok(());
        };
        let elsewhere = ["auth", "iam"]
            .into_iter()
            .filter(|name| !runs(settings, name));
        let unfound = Vec::from_iter(
            elsewhere.filter_map(|name| Some(clients.service(name).err()?.to_string())),
        );
        if unfound.is_empty() {
            Ok(())
        } else {
            Err(StartError::new(unfound.join("\n")))
        }
    });
pub const SERVICE_SECRET: Setting = Setting::new(
    "SERVICE_SECRET",
    "It signs the calls between services that run apart",
)
.must_be(
    "at least 32 characters: make one with `openssl rand -base64 32`",
    |secret| secret.len() >= LEAST_SECRET_BYTES,
)
.checked_by(|settings| {
    if runs(settings, "iam") {
        Ok(())
    } else {
        settings.require(&SERVICE_SECRET).map(drop)
    }
});

pub const ALL: &[Setting] = &[
    DATABASE_URL,
    DATABASE_CONNECTIONS,
    ADMIN_PASSWORD,
    CALLER_CACHE_MILLIS,
    NATS_URL,
    KAFKA_BROKERS,
    KAFKA_TOPIC,
    KAFKA_DEAD_LETTER_SUFFIX,
    EUREKA_URL,
    SERVICES,
    SERVICE_SECRET,
];

pub fn runs(settings: &Settings, service: &str) -> bool {
    settings.list(&SERVICES).any(|name| name == service)
}
