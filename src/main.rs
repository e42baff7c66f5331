use sestina::{Command, Setting, Settings, StartError};
use shop::app::{Config, Shop};

const DATABASE_URL: Setting =
    Setting::new("DATABASE_URL", "The database, as sqlite://FILE or postgres://…").default("sqlite://data/shop.db");
const ADMIN_PASSWORD: Setting = Setting::new(
    "ADMIN_PASSWORD",
    "The password of the user `admin`, on the first start or a reset. Random if not set",
);

const RESET_ADMIN: Command =
    Command::new("reset-admin-password", "Give `admin` a new password, and make it an active admin");
const ROTATE_KEY: Command =
    Command::new("rotate-signing-key", "Sign with a new key. Tokens already issued keep working");
const REVOKE_KEYS: Command = Command::new("revoke-signing-keys", "Sign with a new key, and end every access token");

#[tokio::main]
async fn main() -> Result<(), StartError> {
    let settings =
        Settings::load_with_commands(&[DATABASE_URL, ADMIN_PASSWORD], &[RESET_ADMIN, ROTATE_KEY, REVOKE_KEYS])?;
    let config =
        Config { database_url: settings.require(&DATABASE_URL)?, admin_password: settings.get(&ADMIN_PASSWORD) };
    let shop = Shop::open(config).await?;
    let outcome = run(&shop, &settings).await;
    shop.db.close().await;
    outcome
}

async fn run(shop: &Shop, settings: &Settings) -> Result<(), StartError> {
    if settings.runs(&RESET_ADMIN) {
        match shop.reset_admin_password(settings.get(&ADMIN_PASSWORD)).await? {
            Some(password) => println!("The new password of `admin` is shown only this once: {password}"),
            None => println!("The password of `admin` is now ADMIN_PASSWORD."),
        }
        return Ok(());
    }
    if let Some(password) = &shop.generated_admin_password {
        println!("\nMade the user `admin`. Its password is shown only this once: {password}");
    }
    if settings.runs(&ROTATE_KEY) {
        shop.rotate_signing_key().await.map(|()| println!("A new key signs from now on."))
    } else if settings.runs(&REVOKE_KEYS) {
        shop.revoke_signing_keys().await.map(|()| println!("A new key signs from now on, and the old ones are gone."))
    } else {
        shop.app()?.serve(settings).await
    }
}
