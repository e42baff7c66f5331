use sestina::{Command, Program, Settings, StartError};
use sestina_data::Database;
use shop::app::Shop;
use shop::settings::{self, ADMIN_PASSWORD};

const RESET_ADMIN: Command = Command::new(
    "reset-admin-password",
    "Give `admin` a new password, and make it an active admin",
);
const RESET_PASSWORD: Command = Command::new(
    "reset-password",
    "Give a user a new password, and end their tokens",
)
.exact_arguments(&["USERNAME"]);
const ROTATE_KEY: Command = Command::new(
    "rotate-signing-key",
    "Sign with a new key. Tokens already issued keep working",
);
const REVOKE_KEYS: Command = Command::new(
    "revoke-signing-keys",
    "Sign with a new key, and end every access token",
);
const DEAD_LETTERS: Command =
    Command::new("dead-letters", "List the events that a consumer gave up on");
const REPLAY: Command = Command::new(
    "replay-dead-letters",
    "Try these events again, or `all` of them",
)
.arguments("EVENT_ID");
const DISCARD: Command =
    Command::new("discard-dead-letters", "Give up on these events for good").arguments("EVENT_ID");
const REPUBLISH: Command = Command::new(
    "republish-skus",
    "Publish every SKU again, for an inventory that lacks some",
);

#[tokio::main]
async fn main() -> Result<(), StartError> {
    let commands = [
        RESET_ADMIN,
        RESET_PASSWORD,
        ROTATE_KEY,
        REVOKE_KEYS,
        DEAD_LETTERS,
        REPLAY,
        DISCARD,
        REPUBLISH,
    ];
    let settings = Program::new("shop", env!("CARGO_PKG_VERSION"))
        .settings(settings::ALL)
        .commands(Database::COMMANDS)
        .commands(&commands)
        .load()?;

    let database = Shop::database(&settings)?;
    if settings.runs(&Database::MIGRATE) {
        let shop = Shop::prepare(database.open().await?, &settings).await?;
        shop.db.close().await;
        println!("The database is up to date.");
        return Ok(());
    }
    let Some(db) = database
        .open_for(settings.command(), settings.arguments())
        .await?
    else {
        return Ok(());
    };

    let shop = Shop::on(db, &settings).await?;
    let outcome = run(&shop, &settings).await;
    shop.db.close().await;
    outcome
}

async fn run(shop: &Shop, settings: &Settings) -> Result<(), StartError> {
    if settings.runs(&RESET_ADMIN) {
        let chosen = settings.get(&ADMIN_PASSWORD);
        match shop.reset_admin_password(chosen).await? {
            Some(password) => {
                println!("The new password of `admin` is shown only this once: {password}")
            }
            None => println!("The password of `admin` is now ADMIN_PASSWORD."),
        }
        return Ok(());
    }
    if let Some(password) = &shop.generated_admin_password {
        println!("\nMade the user `admin`. Its password is shown only this once: {password}");
    }

    if let (true, [username]) = (settings.runs(&RESET_PASSWORD), settings.arguments()) {
        let password = shop.reset_password(username).await?;
        println!("The new password is shown only this once: {password}");
    } else if settings.runs(&ROTATE_KEY) {
        shop.rotate_signing_key().await?;
        println!("A new key signs from now on.");
    } else if settings.runs(&REVOKE_KEYS) {
        shop.revoke_signing_keys().await?;
        println!("A new key signs from now on, and the old ones are gone.");
    } else if settings.runs(&DEAD_LETTERS) {
        shop.write_dead_letters(&mut std::io::stdout()).await?;
    } else if settings.runs(&REPLAY) {
        let count = shop.replay_dead_letters(settings.arguments()).await?;
        println!("Queued again: {count}");
    } else if settings.runs(&DISCARD) {
        let count = shop.discard_dead_letters(settings.arguments()).await?;
        println!("Discarded: {count}");
    } else if settings.runs(&REPUBLISH) {
        let count = shop.republish_skus().await?;
        println!("Published: {count}");
    } else {
        shop.app(settings)?.serve(settings).await?;
    }
    Ok(())
}
