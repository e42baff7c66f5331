use sestina::{Setting, Settings, StartError};
use shop::app::{self, Config};

const DATABASE_URL: Setting =
    Setting::new("DATABASE_URL", "The database, as sqlite://FILE or postgres://…").default("sqlite://data/shop.db");
const ADMIN_PASSWORD: Setting =
    Setting::new("ADMIN_PASSWORD", "The password of the user `admin`, read only on the first start. Random if not set");

#[tokio::main]
async fn main() -> Result<(), StartError> {
    let settings = Settings::load(&[DATABASE_URL, ADMIN_PASSWORD])?;
    let config =
        Config { database_url: settings.require(&DATABASE_URL)?, admin_password: settings.get(&ADMIN_PASSWORD) };
    let shop = app::start(config).await?;
    if let Some(password) = shop.generated_admin_password {
        println!("\nMade the user `admin`. Its password is shown only this once: {password}");
    }
    let outcome = shop.app.serve(&settings).await;
    shop.db.close().await;
    outcome
}
