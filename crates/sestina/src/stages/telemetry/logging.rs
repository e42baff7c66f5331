//! The logger that a service gets unless it sets its own.
//!
//! A span for each request would cost about as much as decoding it, whether or not anything is
//! logged. So this logger finds the request through the task, and only another subscriber gets
//! spans.

use std::fmt;
use std::io::{IsTerminal, Write, stderr};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use chrono::{SecondsFormat, Utc};
use poem::Response;
use serde_json::json;
use tracing::{Event, Level, Span, Subscriber};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields, format};
use tracing_subscriber::registry::LookupSpan;

use super::log_filter::LogFilter;
use super::log_output::{LogOutput, TARGET};
use crate::base::Refusal;
use crate::base::settings::{Setting, Settings, parses};
use crate::request::RequestContext;

const RUST_LOG: Setting = Setting::new("RUST_LOG", "Which log lines to keep")
    .default("info,sqlx::postgres::notice=warn")
    .must_be("a filter such as `info,sqlx=debug`", |text| {
        parses::<EnvFilter>(&LogFilter::read(text).directives)
    });
const LOG_FORMAT: Setting = Setting::new("LOG_FORMAT", "`text` or `json`")
    .default("text")
    .must_be("`text` or `json`", |text| ["text", "json"].contains(&text));
pub(crate) const SETTINGS: &[Setting] = &[RUST_LOG, LOG_FORMAT];

const USUAL_LINE_BYTES: usize = 256;

static IS_OURS: AtomicBool = AtomicBool::new(false);
static IS_PLAIN_TEXT: AtomicBool = AtomicBool::new(false);

/// Logs to standard error, unless the program has set a subscriber of its own.
pub(crate) fn start(settings: &Settings) {
    let stated = LogFilter::read(settings.get(&RUST_LOG).unwrap_or_default());
    let filter: EnvFilter = stated.directives.parse().unwrap_or_default();
    let is_json = settings.get(&LOG_FORMAT) == Some("json");
    let logs = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(LogOutput::default());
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
    let is_plain_text = started.is_ok() && !is_json && !stderr().is_terminal();
    IS_PLAIN_TEXT.fetch_or(is_plain_text, Ordering::Relaxed);
    if let Some(word) = stated.doubtful_word {
        tracing::warn!(target: TARGET, word, "RUST_LOG has no level, and takes this for a module's name");
    }
}

/// At the error level, so that no filter leaves a line without its request.
pub(crate) fn span(request: &RequestContext) -> Span {
    if IS_OURS.load(Ordering::Relaxed) {
        return Span::none();
    }
    tracing::error_span!(
        "request",
        id = request.id(),
        trace = request.trace_id(),
        operation = request.operation_id()
    )
}

/// The query is left out, since it may hold a key.
pub(super) fn log_answer(
    request: &RequestContext,
    response: &Response,
    took: Duration,
    is_probe: bool,
) {
    let method = request.method.as_str();
    let path = request.uri.path();
    let status = response.status().as_u16();
    let millis = took.as_micros() as f64 / 1000.0;
    match response.extensions().get::<Refusal>() {
        Some(Refusal {
            status: own,
            code,
            cause,
            backtrace,
        }) if own.is_server_error() => {
            tracing::error!(target: TARGET, method, path, status, millis, error = code, cause, backtrace, "request failed");
        }
        Some(Refusal { code, cause, .. }) => {
            tracing::warn!(target: TARGET, method, path, status, millis, error = code, cause, "request refused");
        }
        None if is_probe => {
            tracing::debug!(target: TARGET, method, path, status, millis, "request served")
        }
        None if needs_no_subscriber() => {
            // With no log, there is nowhere to say that it failed.
            drop(write_served(request, status, millis));
        }
        None => tracing::info!(target: TARGET, method, path, status, millis, "request served"),
    }
}

fn needs_no_subscriber() -> bool {
    IS_PLAIN_TEXT.load(Ordering::Relaxed)
        && tracing::event_enabled!(target: TARGET, Level::INFO, method, path, status, millis)
        && Span::current().is_none()
}

/// The commonest line, just as the subscriber would write it, without its formatting of fields.
fn write_served(request: &RequestContext, status: u16, millis: f64) -> std::io::Result<()> {
    let mut line = Vec::with_capacity(USUAL_LINE_BYTES);
    write!(
        line,
        "{}  INFO request served method={:?} path={:?} status={status} millis={millis:?}",
        Utc::now().to_rfc3339_opts(SecondsFormat::Micros, true),
        request.method.as_str(),
        request.uri.path(),
    )?;
    if let Some(operation) = request.operation_id() {
        write!(line, " operation={operation:?}")?;
    }
    writeln!(
        line,
        " request={} trace={}",
        request.id(),
        request.trace_id()
    )?;
    LogOutput::for_served().write_all(&line)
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
        let Some(request) = RequestContext::current() else {
            return self.line.format_event(context, writer, event);
        };
        let mut line = String::with_capacity(USUAL_LINE_BYTES);
        self.line
            .format_event(context, Writer::new(&mut line), event)?;

        let line = line.trim_end();
        let id = request.id();
        let trace = request.trace_id();
        match (
            line.strip_suffix('}').filter(|_| self.is_json),
            request.operation_id(),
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
