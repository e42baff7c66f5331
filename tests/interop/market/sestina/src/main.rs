//! Answers as the Spring service in `../spring` does. `scripts/check_side_by_side.py` compares them.

mod categories;
mod errors;
mod products;

use sestina::{App, Setting, Settings, StartError};
use sestina_data::DbOptions;

mod api {
    sestina::include_contracts!();
}
mod tables {
    sestina_data::include_tables!();
}

const DATABASE_URL: Setting = Setting::new("DATABASE_URL", "The database");

#[tokio::main]
async fn main() -> Result<(), StartError> {
    let settings = Settings::load(&[DATABASE_URL])?;
    let as_jpa = DbOptions::new().first_version(0);
    let db = as_jpa.connect(settings.require(&DATABASE_URL)?).await?;
    db.migrate(&tables::MIGRATIONS).await?;

    let market = api::market::service()
        .products(products::Products(db.clone()))
        .categories(categories::Categories(db));
    App::new("market", "1")
        .mount("/", market)
        .messages(errors::messages())
        .error_format(errors::Advice)
        .serve(&settings)
        .await
}
