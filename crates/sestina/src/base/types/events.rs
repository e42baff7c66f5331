use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_util::stream::{self, BoxStream, Stream, StreamExt};

use crate::base::error::Result;

/// A response of server-sent events, each carrying a `T`.
pub struct EventStream<T>(pub(crate) BoxStream<'static, Result<Event<T>>>);

impl<T: Send + 'static> EventStream<T> {
    /// Sends each event as it comes. An error is logged and breaks the connection.
    pub fn new(events: impl Stream<Item = Result<Event<T>>> + Send + 'static) -> Self {
        Self(events.boxed())
    }
}

impl<T: Send + 'static> FromIterator<Event<T>> for EventStream<T> {
    fn from_iter<I: IntoIterator<Item = Event<T>>>(events: I) -> Self {
        Self::new(stream::iter(events.into_iter().map(Ok).collect::<Vec<_>>()))
    }
}

impl<T> Stream for EventStream<T> {
    type Item = Result<Event<T>>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.poll_next_unpin(context)
    }
}

impl<T> fmt::Debug for EventStream<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EventStream").finish_non_exhaustive()
    }
}

/// One server-sent event.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Event<T> {
    pub(crate) data: T,
    pub(crate) name: Option<String>,
    pub(crate) id: Option<String>,
}

impl<T> Event<T> {
    /// An event with only data.
    pub fn new(data: T) -> Self {
        Self {
            data,
            name: None,
            id: None,
        }
    }

    /// What it carries.
    pub fn data(&self) -> &T {
        &self.data
    }

    /// What it carries.
    pub fn into_data(self) -> T {
        self.data
    }

    /// Its `event` field.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its `id` field. For an event that a client has read, it is the last one that the stream gave.
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    /// Sets the `event` field, which a browser's listeners match on.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self {
            name: Some(name.into()),
            ..self
        }
    }

    /// Sets the `id` field, which a client sends back as `Last-Event-ID` when it reconnects.
    #[must_use]
    pub fn with_id(self, id: impl Into<String>) -> Self {
        Self {
            id: Some(id.into()),
            ..self
        }
    }
}
