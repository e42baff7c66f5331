//! When an operation was deprecated, and when it ends.

use chrono::{NaiveDate, NaiveTime};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Deprecation {
    pub since: Option<NaiveDate>,
    pub sunset: Option<NaiveDate>,
}

impl Deprecation {
    /// The headers of RFC 9745 and RFC 8594. The first needs a date, and any past one means
    /// "already".
    pub fn headers(&self) -> impl Iterator<Item = (&'static str, String)> {
        let start = |date: NaiveDate| date.and_time(NaiveTime::MIN).and_utc();
        let since = format!("@{}", self.since.map_or(0, |date| start(date).timestamp()));
        let sunset = self.sunset.map(|date| {
            (
                "sunset",
                start(date).format("%a, %d %b %Y %T GMT").to_string(),
            )
        });
        [("deprecation", since)].into_iter().chain(sunset)
    }
}
