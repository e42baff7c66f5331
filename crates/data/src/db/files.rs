//! The files of a SQLite database, and the lock beside it.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::Path;

/// Waits for the lock on a file, and holds it until the file is dropped.
pub(super) async fn lock_file(path: &Path) -> io::Result<File> {
    let file = open_private(path)?;
    tokio::task::spawn_blocking(move || file.lock().map(|()| file)).await?
}

/// Only the owner may read a database that this makes.
pub(super) fn open_private(path: &Path) -> io::Result<File> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.create(true).read(true).append(true).open(path)
}
