//! Writes server-sent events.

use std::io;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use poem::Body;
use serde::Serialize;

use super::encoder::{ResponseEncoder, to_value};
use crate::base::Result;
use crate::base::text::plain_text;
use crate::base::types::{Event, EventStream};
use crate::request::RequestContext;

/// Proxies close a connection that has been quiet for a minute or so.
const KEEP_ALIVE: Duration = Duration::from_secs(15);
pub(super) const COMMENT: Filler = Filler(":\n\n");

/// Marks a stream between whose chunks this text may be put, and means nothing.
#[derive(Clone, Copy)]
pub(crate) struct Filler(pub &'static str);

/// The stream ends at shutdown, which would otherwise wait for it. An error breaks the connection,
/// since the status is already sent.
pub(super) fn body<T: Serialize + Send + 'static>(
    events: EventStream<T>,
    encoder: ResponseEncoder,
    schema: Option<&'static str>,
) -> Body {
    // The stream is read after the request has been answered, when no context is left to name it in
    // a log.
    let request = RequestContext::current().map(|request| request.id().to_owned());
    let events = Box::pin(
        events
            .0
            .take_until((*encoder.shared.shutdown).clone().cancelled_owned()),
    );
    let paced = stream::unfold(events, |mut events| async move {
        match tokio::time::timeout(KEEP_ALIVE, events.next()).await {
            Ok(event) => Some((Some(event?), events)),
            Err(_) => Some((None, events)),
        }
    });
    Body::from_bytes_stream(paced.map(move |event| {
        let frame = event.map_or_else(
            || Ok(COMMENT.0.to_owned()),
            |event| frame(event?, &encoder, schema),
        );
        frame.map_err(|error| {
            tracing::error!(
                request,
                error = error.code(),
                cause = error.cause_text(),
                "event stream failed"
            );
            io::Error::other(error)
        })
    }))
}

fn frame<T: Serialize>(
    event: Event<T>,
    encoder: &ResponseEncoder,
    schema: Option<&str>,
) -> Result<String> {
    let data = match schema {
        Some(_) => String::from_utf8_lossy(&encoder.json(schema, &event.data)?).into_owned(),
        None => plain_text(&to_value(&event.data)?).replace("\r\n", "\n"),
    };
    let one_line = |field: &str, text: Option<String>| {
        text.map(|text| format!("{field}: {}\n", text.replace(['\r', '\n', '\0'], " ")))
    };
    let lines = data
        .split(['\r', '\n'])
        .map(|line| format!("data: {line}\n"));
    Ok(one_line("event", event.name)
        .into_iter()
        .chain(one_line("id", event.id))
        .chain(lines)
        .chain(["\n".to_owned()])
        .collect())
}
