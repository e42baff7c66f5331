use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use super::{Database, cannot, failure, sync_folder_of};
use crate::{AuditLog, Db, Result, retention};

/// Entries are removed once they are flushed, so by then they must be on the disk.
struct Archive(File);

impl Database {
    /// Returns what to tell the operator.
    pub(super) async fn archive_audit(
        &self,
        days: &str,
        file: &Path,
        prunes: bool,
    ) -> Result<String> {
        let wrong = |_| failure(format!("DAYS must be a whole number, not {days:?}"));
        let age = Duration::from_secs(u64::from(days.parse::<u32>().map_err(wrong)?) * 86_400);
        let db = self.open_existing().await?;
        let outcome = archive(&db, age, file, prunes).await;
        db.close().await;

        let verb = if prunes { "Moved" } else { "Wrote" };
        Ok(format!(
            "{verb} {} entries to {}.",
            outcome?,
            file.display()
        ))
    }
}

async fn archive(db: &Db, age: Duration, file: &Path, prunes: bool) -> Result<u64> {
    let log = AuditLog::open(db).await?;
    let mut archive = Archive::new(file).map_err(|cause| cannot("write", file, cause))?;
    if prunes {
        log.prune(retention::ago(age), &mut archive).await
    } else {
        log.export(retention::ago(age), &mut archive).await
    }
}

impl Archive {
    fn new(path: &Path) -> io::Result<Self> {
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let file = options.write(true).create_new(true).open(path)?;
        sync_folder_of(path).map(|()| Self(file))
    }
}

impl Write for Archive {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.sync_data()
    }
}
