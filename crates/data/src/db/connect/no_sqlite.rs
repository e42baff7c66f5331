//! Stands in for `sqlite_file` in a build with `--cfg sestina_no_sqlite`, and refuses each file.

use std::path::{Path, PathBuf};

use crate::{Result, StoreError, misuse};

pub(crate) fn path_in(url: &str) -> Result<Option<PathBuf>> {
    if super::url::native_url(url)?.starts_with("sqlite:") {
        return Err(refusal());
    }
    Ok(None)
}

pub(crate) fn url_of(_: &Path) -> Result<String> {
    Err(refusal())
}

pub(crate) async fn take_alone(_: &Path) -> Result<()> {
    Err(refusal())
}

pub(super) fn refusal() -> StoreError {
    misuse(
        "this build has no SQLite, because of `--cfg sestina_no_sqlite`: \
         name a server in the database's URL, or for a test in TEST_DATABASE_URL",
    )
}
