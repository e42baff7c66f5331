//! Shows that a slow step is under way.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

const SLOW_AFTER: Duration = Duration::from_millis(300);

/// A spinner on standard error, if that is a terminal. It is gone before anything else is printed.
pub fn during<T>(step: String, work: impl FnOnce() -> T) -> T {
    let (is_working, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if ended.recv_timeout(SLOW_AFTER) == Err(RecvTimeoutError::Timeout) {
                let style = ProgressStyle::with_template("{spinner} {msg} {elapsed}");
                let spinner = style
                    .into_iter()
                    .fold(ProgressBar::new_spinner(), ProgressBar::with_style);
                spinner.set_message(step.replace(char::is_control, " "));
                while ended.recv_timeout(Duration::from_millis(100))
                    == Err(RecvTimeoutError::Timeout)
                {
                    spinner.tick();
                }
                spinner.finish_and_clear();
            }
        });
        let _dropped_at_the_end = is_working;
        work()
    })
}

pub fn reading<T>(file: &std::path::Path, work: impl FnOnce() -> T) -> T {
    during(format!("Reading {}", file.display()), work)
}
