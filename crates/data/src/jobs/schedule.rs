use chrono::SubsecRound;
use chrono_tz::Tz;
use croner::Cron;
use croner::parser::{CronParser, Year};

use crate::{DateTime, Result, Utc, misuse};

/// The times of a job.
///
/// ```
/// use sestina_data::jobs::Schedule;
///
/// let nightly = Schedule::cron("30 2 * * *", "Europe/Berlin")?;
/// let next = nightly.next_after("2026-07-01T12:00:00Z".parse().unwrap());
/// assert_eq!(next, "2026-07-02T00:30:00Z".parse().ok());
/// # Ok::<_, sestina_data::StoreError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Schedule {
    cron: Cron,
    zone: Tz,
}

impl Schedule {
    /// Five fields as in a crontab, or six as in Spring, with the seconds first. `zone` is a name
    /// such as `Asia/Seoul` or `UTC`.
    pub fn cron(expression: &str, zone: &str) -> Result<Self> {
        // A crontab takes either of the two days, and Spring needs both.
        let is_springs = expression.split_whitespace().count() == 6;
        let parser = CronParser::builder()
            .year(Year::Disallowed)
            .dom_and_dow(is_springs)
            .sloppy_ranges(true)
            .build();
        let unreadable = |why| misuse(format!("{expression:?} is no cron expression: {why}"));
        let unknown = |_| {
            misuse(format!(
                "{zone:?} is no time zone: write one such as Europe/Berlin"
            ))
        };
        let schedule = Self {
            cron: parser.parse(expression).map_err(unreadable)?,
            zone: zone.parse().map_err(unknown)?,
        };
        match schedule.next_after(Utc::now()) {
            Some(_) => Ok(schedule),
            None => Err(misuse(format!("the time {expression:?} never comes"))),
        }
    }

    /// Its first time after this one.
    pub fn next_after(&self, time: DateTime<Utc>) -> Option<DateTime<Utc>> {
        let local = time.trunc_subsecs(0).with_timezone(&self.zone);
        let next = self.cron.find_next_occurrence(&local, false);
        Some(next.ok()?.to_utc())
    }

    /// Its last time that has come since `done`. Missed ones before that count as this one.
    pub(super) fn due(&self, done: DateTime<Utc>, now: DateTime<Utc>) -> Option<DateTime<Utc>> {
        let first = self.next_after(done).filter(|first| *first <= now)?;
        let local = now.trunc_subsecs(0).with_timezone(&self.zone);
        let last = self.cron.find_previous_occurrence(&local, true).ok();
        let last = last.map(|last| last.to_utc()).filter(|last| *last <= now);
        Some(last.map_or(first, |last| last.max(first)))
    }
}
