//! JetStream, from NATS 2.9 on.

use std::fmt::Display;
use std::time::Duration;

use async_nats::connection::State;
use async_nats::jetstream::consumer::pull;
use async_nats::jetstream::context::PublishErrorKind;
use async_nats::jetstream::message::PublishMessage;
use async_nats::jetstream::{self, AckKind, Context, stream};
use async_nats::{ConnectOptions, ServerAddr};
use futures_util::TryStreamExt;
use percent_encoding::percent_decode_str;
use tokio::sync::OnceCell;

use super::event::is_word;
use super::{Broker, Envelope, Inbox};
use crate::{Result, StoreError, StoreErrorKind, misuse};

const TIMEOUT: Duration = Duration::from_secs(3);
/// How long a message that a replica took as it died holds up the rest.
const ACK_WAIT: Duration = Duration::from_secs(3);
const PULL_LASTS: Duration = Duration::from_secs(2);
/// The outbox's own default, within which a consumer knows a repeat.
const MAX_AGE: Duration = Duration::from_secs(7 * 86_400);

/// A broker on NATS JetStream. It connects when it is first used, and again after any outage.
///
/// It makes its stream and its durable consumers unless they exist, so an operator may make them with other limits.
#[must_use]
pub struct Nats {
    servers: Vec<ServerAddr>,
    /// A user and a password, or a token.
    credentials: Option<(String, Option<String>)>,
    stream: String,
    context: OnceCell<Context>,
}

impl Nats {
    /// `nats://host:4222` or `tls://…`, with `user:password@` or `token@` if needed. Several have commas between.
    ///
    /// # Errors
    /// For another form of URL, which the error does not repeat.
    pub fn new(urls: &str) -> Result<Self> {
        let (mut servers, mut credentials) = (Vec::new(), None);
        for text in urls.split(',') {
            let wrong =
                || misuse("a NATS URL starts with nats: or tls:, as nats://localhost:4222 does");
            let url = url::Url::parse(text.trim())
                .ok()
                .filter(|url| ["nats", "tls"].contains(&url.scheme()));
            let mut url = url.filter(url::Url::has_host).ok_or_else(wrong)?;
            // async-nats would ignore them in the URL, and may log it.
            let decoded = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
            if !url.username().is_empty() {
                credentials = Some((decoded(url.username()), url.password().map(decoded)));
            }
            url.set_username("")
                .and(url.set_password(None))
                .map_err(|()| wrong())?;
            servers.push(ServerAddr::from_url(url).map_err(|_| wrong())?);
        }
        Ok(Self {
            servers,
            credentials,
            stream: "events".to_owned(),
            context: OnceCell::new(),
        })
    }

    /// The stream's name, which also starts each subject: `events` unless set.
    ///
    /// # Errors
    /// Unless it is a word of letters, digits, `-` and `_`.
    pub fn stream(self, name: &str) -> Result<Self> {
        match is_word(name) {
            true => Ok(Self {
                stream: name.to_owned(),
                ..self
            }),
            false => Err(misuse(format!(
                "{name:?} is not a stream's name: use letters, digits, - and _"
            ))),
        }
    }

    async fn context(&self) -> Result<&Context> {
        let connect = || async {
            // rustls would panic if another crate turned on its second provider, and the program chose neither.
            #[allow(
                deprecated,
                reason = "ring has no post-quantum key exchange, and builds far sooner than aws-lc"
            )]
            drop(async_nats::rustls::crypto::ring::default_provider().install_default());
            let options = match self.credentials.clone() {
                Some((user, Some(password))) => {
                    ConnectOptions::with_user_and_password(user, password)
                }
                Some((token, None)) => ConnectOptions::with_token(token),
                None => ConnectOptions::new(),
            };
            let options = options
                .connection_timeout(TIMEOUT)
                .ping_interval(Duration::from_secs(10));
            let client = options
                .reconnect_delay_callback(pause)
                .connect(&self.servers[..])
                .await
                .map_err(failed)?;
            let mut context = jetstream::new(client);
            context.set_timeout(TIMEOUT);
            Ok::<_, StoreError>(context)
        };
        let context = self.context.get_or_try_init(connect).await?;
        // Otherwise the client would queue what it is given.
        if context.client().connection_state() == State::Connected {
            Ok(context)
        } else {
            Err(failed("not connected"))
        }
    }

    async fn ensure_stream(&self) -> Result<stream::Stream> {
        let (name, subjects) = (self.stream.clone(), vec![format!("{}.>", self.stream)]);
        let config = stream::Config {
            name,
            subjects,
            max_age: MAX_AGE,
            ..Default::default()
        };
        self.context()
            .await?
            .get_or_create_stream(config)
            .await
            .map_err(failed)
    }
}

impl Broker for Nats {
    async fn publish(&self, event: &Envelope) -> Result<()> {
        let context = self.context().await?;
        let send = || async {
            let message = PublishMessage::build()
                .message_id(event.id.to_string())
                .payload(event.message.clone().into());
            context
                .send_publish(format!("{}.{}", self.stream, event.topic), message)
                .await?
                .await
        };
        match send().await {
            Err(error) if error.kind() == PublishErrorKind::StreamNotFound => {
                self.ensure_stream().await?;
                send().await
            }
            outcome => outcome,
        }
        .map(drop)
        .map_err(failed)
    }

    async fn receive(&self, inbox: &Inbox) -> Result<()> {
        // One message at a time over all replicas is what keeps the order. 2.9 can't filter by several subjects.
        let durable_name = Some(inbox.consumer().to_owned());
        let config = pull::Config {
            durable_name,
            max_ack_pending: 1,
            ack_wait: ACK_WAIT,
            ..Default::default()
        };
        let stream = self.ensure_stream().await?;
        let consumer = stream
            .get_or_create_consumer(inbox.consumer(), config)
            .await
            .map_err(failed)?;
        let mut messages = consumer
            .batch()
            .max_messages(1000)
            .expires(PULL_LASTS)
            .messages()
            .await
            .map_err(failed)?;
        while let Some(message) = messages.try_next().await.map_err(failed)? {
            let accepted = inbox.accept(&message.payload).await;
            let answer = if accepted.is_ok() {
                AckKind::Ack
            } else {
                AckKind::Nak(None)
            };
            message.ack_with(answer).await.map_err(failed)?;
            accepted?;
        }
        Ok(())
    }
}

fn pause(attempts: usize) -> Duration {
    Duration::from_millis(100) * attempts.saturating_sub(1).min(10) as u32
}

fn failed(cause: impl Display) -> StoreError {
    StoreError::new(StoreErrorKind::Unavailable, format!("NATS: {cause}"))
}
