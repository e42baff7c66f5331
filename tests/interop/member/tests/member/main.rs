//! The Kafka broker, on librdkafka's mock cluster, which can be made to fail.
//! `scripts/check_kafka.py` runs it on Kafka itself.

mod cluster;
mod dead_letters;
mod faults;
mod records;
mod settings;
