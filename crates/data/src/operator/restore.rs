use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::{Database, cannot, failure, folder_of, has_content, sync_folder_of, whole_path};
use crate::db::sqlite_file;
use crate::{Db, Result, StoreErrorKind, Utc, store_error};

/// What SQLite keeps beside a database. Beside another one, they would break it.
const COMPANIONS: [&str; 3] = ["-wal", "-shm", "-journal"];

impl Database {
    /// Checks a backup, migrates a copy of it, and puts that in place of a SQLite database that no
    /// process has open. Returns where the old database went, if there was one.
    pub async fn restore(&self, backup: &Path) -> Result<Option<PathBuf>> {
        let target = self.file_or_else("pg_restore", "mysql < FILE")?;
        // A link may lead to a volume, where the database must stay.
        let target = target.canonicalize().unwrap_or(target);
        File::open(backup).map_err(|cause| cannot("read", backup, cause))?;
        // The folder is made last, so that a refusal leaves nothing behind.
        let nearest = folder_of(&target).ancestors().find(|own| own.is_dir());
        let failed = |cause| cannot("write", &target, cause);
        let staging = tempfile::tempdir_in(nearest.unwrap_or(Path::new("."))).map_err(failed)?;

        let staged = staging.path().join("restored.db");
        stage(backup, &staged).map_err(|cause| cannot("copy", backup, cause))?;
        if let Err(why) = self.prepare(&staged).await {
            let why = why.to_string().replace(&staged.display().to_string(), "it");
            return Err(failure(format!(
                "{} is no backup of this service: {why}",
                backup.display()
            )));
        }

        refuse_if_open(&target).await?;
        replace(&target, &staged).map_err(failed)
    }

    async fn prepare(&self, staged: &Path) -> Result<()> {
        if !has_content(staged) {
            return Err(failure("it is empty"));
        }
        let db = self.options.connect(&sqlite_file::url_of(staged)?).await?;
        let outcome = async {
            check_pages(&db).await?;
            if db.name_if_foreign(&self.migrations).await?.is_some() {
                return Err(failure("it has none of the tables"));
            }
            db.migrate_with(&self.migrations, &self.migrate_options)
                .await
        };
        let outcome = outcome.await;
        db.close().await;
        outcome
    }
}

/// A plain copy of a database may have its latest writes in a file beside it.
fn stage(backup: &Path, staged: &Path) -> io::Result<()> {
    let copy = |from: &Path, to: &Path| {
        // Not `fs::copy`, which would keep a backup's rights, be they to read only or for everyone.
        let mut own = tempfile::NamedTempFile::new_in(folder_of(to))?;
        io::copy(&mut File::open(from)?, &mut own)?;
        own.persist(to).map(drop).map_err(io::Error::from)
    };
    copy(backup, staged)?;
    if beside(backup, "-wal").exists() {
        copy(&beside(backup, "-wal"), &beside(staged, "-wal"))?;
    }
    Ok(())
}

async fn check_pages(db: &Db) -> Result<()> {
    let mut connection = db.connection().await?;
    let findings = connection
        .raw()
        .text_rows("PRAGMA integrity_check(1)")
        .await;
    match findings.map_err(store_error)?.concat().concat().as_str() {
        "ok" => Ok(()),
        finding => Err(failure(format!("it is damaged ({finding})"))),
    }
}

/// A process that has it open would go on writing to the old file. Opening it here also takes in
/// what a killed one has left.
async fn refuse_if_open(target: &Path) -> Result<()> {
    match sqlite_file::take_alone(target).await {
        Err(error) if error.kind() == StoreErrorKind::Busy => Err(failure(format!(
            "{} is in use: stop the service first",
            whole_path(target)
        ))),
        // One that is missing or broken is what a restore is for.
        Ok(()) | Err(_) => Ok(()),
    }
}

fn replace(target: &Path, staged: &Path) -> io::Result<Option<PathBuf>> {
    File::open(staged)?.sync_all()?;
    fs::create_dir_all(folder_of(target))?;
    let old = beside(
        target,
        &Utc::now().format(".replaced-%Y%m%dT%H%M%S%3f").to_string(),
    );
    let had_one = target.exists();
    // The command may run as root, and the service as another user.
    #[cfg(unix)]
    if let Ok(before) = target.metadata() {
        use std::os::unix::fs::{MetadataExt, chown};
        drop(chown(staged, Some(before.uid()), Some(before.gid())));
    }

    // The database first: a stop halfway must never leave it without its latest writes.
    for end in [""].into_iter().chain(COMPANIONS) {
        if beside(target, end).exists() {
            fs::rename(beside(target, end), beside(&old, end))?;
        }
    }
    // There is one only if closing could not take it in.
    if beside(staged, "-wal").exists() {
        fs::rename(beside(staged, "-wal"), beside(target, "-wal"))?;
    }
    fs::rename(staged, target)?;
    sync_folder_of(target)?;
    Ok(had_one.then_some(old))
}

fn beside(file: &Path, end: &str) -> PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(end);
    name.into()
}
