use std::path::Path;

use super::{Database, cannot, folder_of, sync_folder_of};
use crate::db::backend::Statement;
use crate::{Db, Result, store_error};

impl Database {
    /// Writes a copy of a SQLite database, with all that was committed before it began. Only its
    /// owner may read it. It replaces no file, and migrates nothing.
    pub async fn back_up(&self, file: &Path) -> Result<()> {
        self.file_or_else("pg_dump --format=custom", "mysqldump --single-transaction")?;
        if file.exists() {
            return Err(cannot("write", file, "it is there already"));
        }
        let db = self.connect_to_existing().await?;
        let outcome = copy(&db, file).await;
        db.close().await;
        outcome
    }
}

/// The file gets its name only when it is whole.
async fn copy(db: &Db, file: &Path) -> Result<()> {
    let failed = |cause| cannot("write", file, cause);
    let partial = tempfile::NamedTempFile::new_in(folder_of(file)).map_err(failed)?;
    let name = partial.path().to_str();
    let name = name.ok_or_else(|| cannot("write", file, "its path is not UTF-8"))?;

    let statement = Statement::with_values("VACUUM INTO ?".to_owned(), vec![name.into()]);
    let mut connection = db.connection().await?;
    let copied = connection.raw().execute(statement).await;
    copied.map_err(|error| cannot("write", file, store_error(error)))?;

    partial.as_file().sync_all().map_err(failed)?;
    partial
        .persist_noclobber(file)
        .map_err(|error| failed(error.error))?;
    sync_folder_of(file).map_err(failed)
}
