//! JetStream, from NATS 2.9 on.

mod durable;
mod order;
mod publish;
mod reader;

use std::collections::HashMap;
use std::fmt::Display;
use std::sync::Mutex;
use std::time::Duration;

use async_nats::connection::State;
use async_nats::jetstream::{self, Context, stream};
use async_nats::{ConnectOptions, ServerAddr};
use percent_encoding::percent_decode_str;
use tokio::sync::OnceCell;

use self::reader::Reader;
use super::event::is_word;
use super::{Broker, Delivery, Envelope, Inbox, waves};
use crate::{Result, StoreError, StoreErrorKind, locked, misuse};

const TIMEOUT: Duration = Duration::from_secs(3);
/// A connection that has gone silent is given up after three of these.
const PING_EVERY: Duration = Duration::from_secs(3);
/// The outbox's own default, within which a consumer knows a repeat.
const MAX_AGE: Duration = Duration::from_secs(7 * 86_400);

/// A broker on NATS JetStream. It connects when it is first used, and again after any outage.
///
/// It makes its stream and its durable consumers unless they exist, so an operator may make them
/// with other limits.
#[must_use]
pub struct Nats {
    servers: Vec<ServerAddr>,
    /// A user and a password, or a token.
    credentials: Option<(String, Option<String>)>,
    stream: String,
    context: OnceCell<Context>,
    /// That of each consumer, between two calls of `receive`.
    readers: Mutex<HashMap<String, Reader>>,
}

impl Nats {
    /// `nats://host:4222` or `tls://…`, with `user:password@` or `token@` if needed. Several have
    /// commas between.
    ///
    /// # Errors
    /// For another form of URL, which the error does not repeat.
    pub fn new(urls: &str) -> Result<Self> {
        let mut servers = Vec::new();
        let mut credentials = None;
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
            readers: Mutex::default(),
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
            // rustls would panic if another crate turned on its second provider, and the program
            // chose neither.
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
                .ping_interval(PING_EVERY);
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
        let name = self.stream.clone();
        let subjects = vec![format!("{}.>", self.stream)];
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
        self.publish_side_by_side(vec![event])
            .await
            .into_iter()
            .collect()
    }

    async fn publish_all(&self, events: &[Envelope]) -> Vec<Delivery> {
        waves::publish(events, |wave| self.publish_side_by_side(wave)).await
    }

    async fn receive(&self, inbox: &Inbox) -> Result<()> {
        self.context().await?;
        // After a failure it starts anew, since the stream or the consumer may be gone.
        let kept = locked(&self.readers).remove(inbox.consumer());
        let mut reader = match kept {
            Some(reader) => reader,
            None => Reader::new(self.ensure_stream().await?, inbox.consumer()).await?,
        };
        reader.step(inbox).await?;
        locked(&self.readers).insert(inbox.consumer().to_owned(), reader);
        Ok(())
    }
}

fn pause(attempts: usize) -> Duration {
    Duration::from_millis(100) * attempts.saturating_sub(1).min(10) as u32
}

fn failed(cause: impl Display) -> StoreError {
    StoreError::new(StoreErrorKind::Unavailable, format!("NATS: {cause}"))
}
