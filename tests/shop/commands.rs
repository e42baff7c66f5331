//! An operator's commands, on the real binary. `scripts/check_operator.py` runs them beside a shop
//! that serves.
#![cfg(unix)]

use std::fs;
use std::path::Path;

use sestina::testing::{Value, json};
use sestina_data::Dialect;
use sestina_data::testing::TestDb;

use crate::audit::ENTRIES;
use crate::process::shop;
use crate::{PASSWORD, TestShop};

/// Whether it succeeded, and all that it printed.
fn run(folder: &Path, url: &str, arguments: &str) -> (bool, String) {
    let mut command = shop(folder);
    command.env("DATABASE_URL", url).env("RUST_LOG", "warning");
    let output = command.args(arguments.split(' ')).output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat());
    (output.status.success(), printed.unwrap())
}

fn is_empty(folder: &Path) -> bool {
    fs::read_dir(folder).unwrap().next().is_none()
}

#[tokio::test]
async fn only_migrate_makes_a_database() {
    let folder = tempfile::tempdir().unwrap();
    let empty = TestDb::empty().await;
    for command in [
        "revoke-signing-keys",
        "reset-admin-password",
        "dead-letters",
        "prune-audit 1 old",
    ] {
        let (is_done, printed) = run(folder.path(), "sqlite://data/shpo.db", command);
        assert!(
            !is_done && printed.contains("no database at /"),
            "{printed}"
        );
        assert!(printed.contains("data/shpo.db"), "{printed}");

        let (is_done, printed) = run(folder.path(), empty.url(), command);
        assert!(
            !is_done && printed.contains("has none of this service's tables"),
            "{printed}"
        );
        assert!(is_empty(folder.path()));
    }

    let up_to_date = (true, "The database is up to date.\n".to_owned());
    assert_eq!(run(folder.path(), empty.url(), "migrate"), up_to_date);
    assert_eq!(run(folder.path(), empty.url(), "migrate"), up_to_date);
    // It has made no admin, so the first start still takes ADMIN_PASSWORD.
    TestShop::start_on(empty)
        .await
        .token("admin", crate::ADMIN_PASSWORD)
        .await;
}

#[test]
fn the_version_needs_no_database() {
    let folder = tempfile::tempdir().unwrap();
    let version = format!("shop {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(
        run(folder.path(), "sqlite://shop.db", "--version"),
        (true, version)
    );
    assert!(is_empty(folder.path()));
}

#[tokio::test]
async fn a_backup_restores_in_a_new_folder_and_a_server_is_left_to_its_own_tool() {
    let folder = tempfile::tempdir().unwrap();
    let shop = TestShop::start().await;
    shop.create("/catalog/api/v1/brands", json!({"name": "Acme"}))
        .await;

    let (is_done, printed) = run(folder.path(), shop.database.url(), "backup copy.db");
    if shop.db.dialect() == Dialect::Postgres {
        assert!(!is_done && printed.contains("pg_dump"), "{printed}");
        let (is_done, printed) = run(folder.path(), shop.database.url(), "restore copy.db");
        return assert!(!is_done && printed.contains("pg_restore"), "{printed}");
    }
    assert!(is_done, "{printed}");
    let again = run(folder.path(), shop.database.url(), "backup copy.db");
    assert!(
        !again.0 && again.1.contains("it is there already"),
        "{again:?}"
    );
    let in_use = run(folder.path(), shop.database.url(), "restore copy.db");
    assert!(
        !in_use.0 && in_use.1.contains("stop the service first"),
        "{in_use:?}"
    );

    let whole = fs::read(folder.path().join("copy.db")).unwrap();
    let other = TestDb::empty().await;
    sestina_data::AuditLog::open(&other).await.unwrap();
    other.close().await;
    let foreign = fs::read(other.url().trim_start_matches("sqlite://")).unwrap();
    for wrong in [
        &b""[..],
        b"no database at all",
        &whole[..whole.len() / 2],
        &foreign,
    ] {
        fs::write(folder.path().join("wrong.db"), wrong).unwrap();
        let (is_done, printed) = run(folder.path(), "sqlite://new/shop.db", "restore wrong.db");
        assert!(
            !is_done && printed.contains("wrong.db is no backup"),
            "{printed}"
        );
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    assert!(run(folder.path(), "sqlite://new/shop.db", "restore copy.db").0);
    let link = folder.path().join("link.db");
    std::os::unix::fs::symlink("new/shop.db", &link).unwrap();
    assert!(run(folder.path(), "sqlite://link.db", "restore copy.db").0);
    assert!(link.is_symlink());
    let url = format!("sqlite://{}/new/shop.db", folder.path().display());
    let restored = sestina_data::Db::connect(&url).await.unwrap();
    let brands = restored
        .repo::<shop::tables::BrandRow>()
        .all()
        .fetch_all()
        .await;
    assert_eq!(brands.unwrap()[0].name, "Acme");
}

#[tokio::test]
async fn an_operator_resets_any_password() {
    let folder = tempfile::tempdir().unwrap();
    let shop = TestShop::start().await;
    let ann = shop.account("ann", &[]).await;

    let (is_done, printed) = run(folder.path(), shop.database.url(), "reset-password ANN");
    assert!(is_done, "{printed}");
    shop.token("ann", printed.split_whitespace().last().unwrap())
        .await;
    shop.login("ann", PASSWORD).await.assert_status(401);
    ann.client
        .get("/iam/api/v1/users/me")
        .await
        .assert_status(401);

    let entries = shop
        .as_admin()
        .get(format!("{ENTRIES}?action=RESET_PASSWORD"))
        .await;
    assert_eq!(entries.json()["items"][0]["resourceId"], ann.id);
    assert!(!run(folder.path(), shop.database.url(), "reset-password nobody").0);
}

#[tokio::test]
async fn old_audit_entries_are_exported_and_pruned_and_that_is_audited() {
    let folder = tempfile::tempdir().unwrap();
    let shop = TestShop::start().await;
    shop.create("/catalog/api/v1/brands", json!({"name": "Acme"}))
        .await;
    let archived = |arguments: &str| {
        let (is_done, printed) = run(folder.path(), shop.database.url(), arguments);
        assert!(is_done, "{printed}");
        let file = folder
            .path()
            .join(arguments.split(' ').next_back().unwrap());
        let lines = fs::read_to_string(file).unwrap();
        Vec::from_iter(
            lines
                .lines()
                .map(|line| serde_json::from_str::<Value>(line).unwrap()),
        )
    };
    let actions = async || crate::products::listed(&shop.as_admin(), ENTRIES, "action").await;

    assert_eq!(
        archived("export-audit 0 all")[0]["changes"]["name"]["new"],
        "Acme"
    );
    assert_eq!(archived("prune-audit 1 none").len(), 0);
    assert_eq!(actions().await, ["PRUNE", "EXPORT", "CREATE"]);

    assert!(!run(folder.path(), shop.database.url(), "prune-audit 0 all").0);
    assert_eq!(archived("prune-audit 0 old").len(), 3);
    assert_eq!(actions().await, ["PRUNE"]);
}
