use std::time::Duration;

use crate::{DateTime, Utc};

/// The start of a time of retention, which may be as long as `Duration::MAX`.
pub(crate) fn ago(retention: Duration) -> DateTime<Utc> {
    Utc::now() - retention.min(Duration::from_secs(100 * 365 * 86_400))
}
