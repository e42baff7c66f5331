use std::io::{IsTerminal, stderr};

use tracing_subscriber::EnvFilter;

/// Logs to standard error, unless the program has set a subscriber of its own.
pub(super) fn start(filter: EnvFilter, as_json: bool) {
    let logs = tracing_subscriber::fmt().with_env_filter(filter).with_writer(stderr);
    drop(match as_json {
        true => logs.json().flatten_event(true).with_span_list(false).try_init(),
        false => logs.with_ansi(stderr().is_terminal()).with_target(false).try_init(),
    });
}
