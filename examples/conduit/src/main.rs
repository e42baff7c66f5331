use sestina::{Setting, Settings, StartError};
use sestina_data::Db;

const DATABASE_URL: Setting =
    Setting::new("DATABASE_URL", "The database").default("sqlite://data/conduit.db");

#[tokio::main]
async fn main() -> Result<(), StartError> {
    let settings = Settings::load(&[DATABASE_URL])?;
    let db = Db::connect(settings.require(&DATABASE_URL)?).await?;
    db.migrate(&conduit::tables::MIGRATIONS).await?;
    conduit::app(&db).await?.serve(&settings).await
}
