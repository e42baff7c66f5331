//! What runs on a schedule, on one replica at a time.

use sestina::{Settings, StartError};
use sestina_data::Db;
use sestina_data::jobs::{Jobs, Schedule};

use crate::messages::stopped;
use crate::reservation::{self, SqlReservations};
use crate::settings::runs;

const EVERY_FIVE_SECONDS: &str = "*/5 * * * * *";

pub async fn open(db: &Db, settings: &Settings) -> Result<Jobs, StartError> {
    let jobs = Jobs::open(db).await?;
    if !runs(settings, "inventory") {
        return Ok(jobs);
    }

    // Each is released in a transaction of its own, so that no request waits for them all.
    let db = db.clone();
    let expire = move |_| {
        let store = SqlReservations(db.clone());
        async move {
            let released = reservation::commands::release_overdue(&store).await;
            released.map_err(stopped("release the reservations that have expired"))
        }
    };
    let schedule = Schedule::cron(EVERY_FIVE_SECONDS, "UTC")?;
    Ok(jobs.long_job("expire reservations", schedule, expire))
}
