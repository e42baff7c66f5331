//! Publishes a wave of events.

use async_nats::jetstream::Context;
use async_nats::jetstream::context::{PublishError, PublishErrorKind};
use async_nats::jetstream::message::PublishMessage;
use futures_util::future::join_all;

use super::{Nats, failed};
use crate::Result;
use crate::outbox::Envelope;

impl Nats {
    pub(super) async fn publish_side_by_side(&self, events: Vec<&Envelope>) -> Vec<Result<()>> {
        let attempts = async {
            let context = self.context().await?;
            let send_all = || join_all(events.iter().map(|event| self.send(context, event)));
            let mut outcomes = send_all().await;
            let mut errors = outcomes.iter().filter_map(|outcome| outcome.as_ref().err());
            if errors.any(|error| error.kind() == PublishErrorKind::StreamNotFound) {
                self.ensure_stream().await?;
                outcomes = send_all().await;
            }
            Ok(outcomes
                .into_iter()
                .map(|outcome| outcome.map_err(failed))
                .collect())
        };
        let outcomes: Result<_> = attempts.await;
        outcomes.unwrap_or_else(|cause| vec![Err(cause); events.len()])
    }

    async fn send(&self, context: &Context, event: &Envelope) -> Result<(), PublishError> {
        let subject = format!("{}.{}", self.stream, event.topic);
        let message = PublishMessage::build()
            .message_id(event.id.to_string())
            .payload(event.message.clone().into());
        context
            .send_publish(subject, message)
            .await?
            .await
            .map(drop)
    }
}
