use sestina_data::outbox::{Kafka, KafkaBuilder, KafkaTopic};
use sestina_member::events::{SkuActivated, SkuCreated};

fn kafka() -> KafkaBuilder {
    Kafka::builder("127.0.0.1:1")
}

fn bare(name: &str) -> KafkaTopic {
    KafkaTopic::bare_json(name).carries::<SkuCreated>()
}

#[test]
fn a_mistake_stops_the_start_and_its_error_has_no_secret() {
    let with_tls = || kafka().set("security.protocol", "ssl");
    for (builder, expected) in [
        (
            kafka().set("sasl.pasword", "hunter2"),
            "no setting sasl.pasword",
        ),
        (
            kafka().set("security.protocol", "hunter2"),
            "value of security.protocol",
        ),
        (
            kafka().set("sasl.jaas.config", "hunter2"),
            "set sasl.username",
        ),
        (with_tls().set("ssl.key.pem", "hunter2"), "ssl.key.pem"),
        (
            with_tls().set("ssl.ca.location", "/no/such/file"),
            "ssl.ca.location",
        ),
        (kafka().set("acks", "1"), "acks"),
        (
            kafka().set("enable.auto.offset.store", "true"),
            "could be lost",
        ),
        (kafka().set("group.id", "all"), "its own name"),
        (Kafka::builder("ann:hunter2@127.0.0.1:1"), "hold no login"),
        (Kafka::builder(""), "host:port"),
        (kafka().topic(bare("^orders")), "topic's name"),
        (kafka().topic(bare("events")), "default topic"),
        (kafka().topic(bare("a")).topic(bare("b")), "carried twice"),
        (
            kafka().topic(bare("a").carries::<SkuActivated>()),
            "`type_field`",
        ),
        (
            kafka().topic(KafkaTopic::bare_json("a")),
            "carries no event",
        ),
    ] {
        let error = builder.build().err().expect(expected).to_string();
        assert!(
            error.contains(expected) && !error.contains("hunter2"),
            "{error}"
        );
    }
}
