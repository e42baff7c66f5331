//! Standard error, where the lines of served requests share a write.
//!
//! Only those lines wait, and only while a server runs. Any other line goes out at once, after those
//! that came before it. No line is dropped: a slow reader slows the service.

use std::io::{self, StderrLock, Write, stderr};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use tracing::{Level, Metadata};
use tracing_subscriber::fmt::MakeWriter;

/// Operators name it in `RUST_LOG`, so it must not follow this module's path.
pub(super) const TARGET: &str = "sestina::telemetry";

/// A pipe keeps a write of this size whole, also where several processes share it.
const MOST_BYTES: usize = 4096;
const LONGEST_WAIT: Duration = Duration::from_millis(10);

static WAITING: Mutex<Waiting> = Mutex::new(Waiting {
    lines: Vec::new(),
    servers: 0,
    has_timer: false,
});
static FIRST_LINE_CAME: Condvar = Condvar::new();

struct Waiting {
    lines: Vec<u8>,
    servers: usize,
    has_timer: bool,
}

impl Waiting {
    fn lock() -> MutexGuard<'static, Self> {
        WAITING.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Standard error is always locked first, since a program may log while it holds that lock.
    fn write_out(&mut self, output: &mut StderrLock<'_>) -> io::Result<()> {
        let written = output.write_all(&self.lines);
        self.lines.clear();
        written
    }
}

fn flush() -> io::Result<()> {
    let mut output = stderr().lock();
    Waiting::lock().write_out(&mut output)
}

/// Lets lines wait, until it is dropped.
pub(crate) struct SharedWrites(());

impl SharedWrites {
    pub fn start() -> Self {
        let mut waiting = Waiting::lock();
        waiting.servers += 1;
        if !waiting.has_timer {
            let timer = thread::Builder::new().name("sestina-log".to_owned());
            waiting.has_timer = timer.spawn(write_in_time).is_ok();
        }
        Self(())
    }
}

impl Drop for SharedWrites {
    fn drop(&mut self) {
        Waiting::lock().servers -= 1;
        // With no log, there is nowhere to say that it failed.
        drop(flush());
    }
}

fn write_in_time() {
    loop {
        drop(FIRST_LINE_CAME.wait_while(Waiting::lock(), |waiting| waiting.lines.is_empty()));
        thread::sleep(LONGEST_WAIT);
        drop(flush());
    }
}

/// The subscriber gives it one whole line at a time.
#[derive(Default)]
pub(super) struct LogOutput {
    may_wait: bool,
}

impl LogOutput {
    pub fn for_served() -> Self {
        Self { may_wait: true }
    }
}

impl MakeWriter<'_> for LogOutput {
    type Writer = Self;

    fn make_writer(&self) -> Self {
        Self::default()
    }

    fn make_writer_for(&self, line: &Metadata<'_>) -> Self {
        Self {
            may_wait: *line.level() == Level::INFO && line.target() == TARGET,
        }
    }
}

impl Write for LogOutput {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut output = stderr().lock();
        let mut waiting = Waiting::lock();
        let may_wait = self.may_wait && waiting.servers > 0 && waiting.has_timer;
        let is_first = waiting.lines.is_empty();
        if !may_wait || waiting.lines.len() + line.len() > MOST_BYTES {
            waiting.write_out(&mut output)?;
        }
        if !may_wait {
            return output.write_all(line).map(|()| line.len());
        }
        waiting.lines.extend_from_slice(line);
        if is_first {
            FIRST_LINE_CAME.notify_one();
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        flush()
    }
}
