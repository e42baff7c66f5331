//! The durable consumer on the server: made if it is not there, and checked if it is.

use std::time::Duration;

use async_nats::jetstream::consumer::{AckPolicy, Config, PullConsumer, pull};
use async_nats::jetstream::stream::Stream;

use super::failed;
use crate::{Result, misuse};

/// How long the messages that a replica took as it died hold up the rest.
const ACK_WAIT: Duration = Duration::from_secs(3);
const MOST_UNACKNOWLEDGED: i64 = 1000;

pub(super) async fn open(stream: &Stream, name: &str) -> Result<PullConsumer> {
    let config = pull::Config {
        durable_name: Some(name.to_owned()),
        max_ack_pending: MOST_UNACKNOWLEDGED,
        ack_wait: ACK_WAIT,
        ..Default::default()
    };
    let consumer = stream
        .get_or_create_consumer(name, config)
        .await
        .map_err(failed)?;
    match way_to_lose_events(&consumer.cached_info().config) {
        Some(why) => Err(misuse(format!(
            "NATS: the consumer {name} would lose events: {why}"
        ))),
        None => Ok(consumer),
    }
}

fn way_to_lose_events(config: &Config) -> Option<&'static str> {
    if !matches!(config.ack_policy, AckPolicy::Explicit | AckPolicy::All) {
        Some("make it with `--ack explicit`")
    } else if config.max_deliver > 0 {
        Some("set `--max-deliver=-1`, since attempts are counted in the inbox")
    } else if config.headers_only {
        Some("it delivers only headers")
    } else {
        None
    }
}

/// Release 0.1.0 made its consumers so, and its replicas keep the order only while that holds.
pub(super) fn takes_one_at_a_time(config: &Config) -> bool {
    config.max_ack_pending == 1 && config.ack_wait == ACK_WAIT
}

/// Without the right to change it, it stays slow and goes on working.
pub(super) async fn allow_batches(stream: &Stream, config: &Config) {
    let wider = Config {
        max_ack_pending: MOST_UNACKNOWLEDGED,
        ..config.clone()
    };
    let consumer = config.durable_name.as_deref();
    match stream.create_consumer(wider).await {
        Ok(_) => tracing::info!(consumer, "the NATS consumer now delivers in batches"),
        Err(cause) => tracing::warn!(
            consumer,
            %cause,
            "the NATS consumer delivers one message at a time: raise its `--max-pending`"
        ),
    }
}
