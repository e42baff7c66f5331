//! Tidies the code that the CLI writes. Without rustfmt it is only less tidy.

use std::io::Write;
use std::process::{Command, Stdio};

/// `None` if rustfmt is not installed, or can't read the code.
pub fn formatted(code: &str) -> Option<String> {
    let mut rustfmt = Command::new("rustfmt")
        .args(["--edition", "2024"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    // It reads all of its input before it writes.
    let written = rustfmt
        .stdin
        .take()
        .map(|mut input| input.write_all(code.as_bytes()));
    let output = rustfmt.wait_with_output().ok()?;
    let is_whole = matches!(written, Some(Ok(()))) && output.status.success();
    String::from_utf8(output.stdout).ok().filter(|_| is_whole)
}
