//! The logger that a service gets unless it sets its own.
//!
//! A span for each request would cost about as much as decoding it, whether or not anything is logged. So this
//! logger finds the request through the task, and only another subscriber gets spans.

use std::fmt;
use std::io::{IsTerminal, stderr};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::json;
use tracing::{Event, Span, Subscriber};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields, format};
use tracing_subscriber::registry::LookupSpan;

use crate::head::Arrival;

static IS_OURS: AtomicBool = AtomicBool::new(false);

tokio::task_local! {
    pub(crate) static LOGGED: Arc<Arrival>;
}

/// Logs to standard error, unless the program has set a subscriber of its own.
pub(super) fn start(filter: EnvFilter, is_json: bool) {
    let logs = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(stderr);
    let started = if is_json {
        let line = format().json().flatten_event(true).with_span_list(false);
        logs.json()
            .event_format(WithRequest { line, is_json })
            .try_init()
    } else {
        let line = format()
            .with_ansi(stderr().is_terminal())
            .with_target(false);
        logs.with_ansi(stderr().is_terminal())
            .event_format(WithRequest { line, is_json })
            .try_init()
    };
    IS_OURS.fetch_or(started.is_ok(), Ordering::Relaxed);
}

/// At the error level, so that no filter leaves a line without its request.
pub(crate) fn span(request: &Arrival) -> Span {
    if IS_OURS.load(Ordering::Relaxed) {
        return Span::none();
    }
    tracing::error_span!(
        "request",
        id = request.id(),
        trace = request.trace_id(),
        operation = request.operation_id
    )
}

struct WithRequest<F> {
    line: F,
    is_json: bool,
}

impl<S, N, F> FormatEvent<S, N> for WithRequest<F>
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
    F: FormatEvent<S, N>,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut writer: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        let Ok(request) = LOGGED.try_with(Arc::clone) else {
            return self.line.format_event(context, writer, event);
        };
        let mut line = String::new();
        self.line
            .format_event(context, Writer::new(&mut line), event)?;
        let (line, id, trace) = (line.trim_end(), request.id(), request.trace_id());
        match (
            line.strip_suffix('}').filter(|_| self.is_json),
            request.operation_id,
        ) {
            (Some(members), operation) => {
                writeln!(
                    writer,
                    r#"{members},"request":{}}}"#,
                    json!({"id": id, "trace": trace, "operation": operation})
                )
            }
            (None, Some(operation)) => writeln!(
                writer,
                "{line} operation={operation:?} request={id} trace={trace}"
            ),
            (None, None) => writeln!(writer, "{line} request={id} trace={trace}"),
        }
    }
}
