//! A contract of 10 operations, or of 1,000.

use sestina::{App, Setting, Settings, StartError};

mod api {
    sestina::include_contracts!();
}

const OPERATIONS: Setting = Setting::new("OPERATIONS", "10 or 1000");

struct Things;

include!(concat!(env!("OUT_DIR"), "/things.rs"));

#[tokio::main]
async fn main() -> Result<(), StartError> {
    let settings = Settings::load(&[OPERATIONS])?;
    let app = App::new("things", "1");
    match settings.require(&OPERATIONS)? {
        "10" => app.mount("/", api::few::service().default(Things)),
        _ => app.mount("/", api::many::service().default(Things)),
    }
    .serve(&settings)
    .await
}
