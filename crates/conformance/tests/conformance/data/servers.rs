//! What the pool makes of a server's state, and of a URL's parameters. `scripts/check_failover.py`,
//! `check_pooler.py` and `check_tls.py` go on from here.

use sestina_data::{Db, DbOptions, Dialect, StoreErrorKind};

use super::transactions::raw;
use super::{BookRow, book, database, kind, server_dialect};

#[tokio::test]
async fn a_connection_that_takes_no_writes_is_replaced() {
    let db = database().await;
    let make_read_only = match db.dialect() {
        // A file does not fail over.
        Dialect::Sqlite => return,
        Dialect::Postgres => "SET default_transaction_read_only = on",
        _ => "SET SESSION TRANSACTION READ ONLY",
    };
    let one = DbOptions::new()
        .max_connections(1)
        .connect(db.url())
        .await
        .unwrap();
    let insert = async || one.repo::<BookRow>().insert(book("Emma")).await;

    raw(&one, make_read_only).await.unwrap();
    assert_eq!(kind(insert().await), StoreErrorKind::Unavailable);
    insert().await.unwrap();
}

#[tokio::test]
async fn a_database_that_takes_no_writes_is_not_ready() {
    let db = database().await;
    db.ping_writable().await.unwrap();
    let name = db.url().rsplit('/').next().unwrap();
    let set_read_only = async |value: &str| {
        let change = format!("ALTER DATABASE {name} SET default_transaction_read_only = {value}");
        raw(&db, &change).await.unwrap();
    };
    let url = match db.dialect() {
        Dialect::Sqlite => format!("{}?mode=ro", db.url()),
        Dialect::Postgres => {
            set_read_only("on").await;
            db.url().to_owned()
        }
        // It can only be made so as a whole, for the other tests too.
        _ => return,
    };

    let standby = Db::connect(&url).await.unwrap();
    standby.ping().await.unwrap();
    let books = standby.repo::<BookRow>();
    assert!(!books.all().exists().await.unwrap());
    assert_eq!(
        kind(standby.ping_writable().await),
        StoreErrorKind::Unavailable
    );

    if db.dialect() == Dialect::Postgres {
        // The check has told the pool to connect anew, so no request finds it out.
        set_read_only("off").await;
        standby.ping_writable().await.unwrap();
        books.insert(book("Emma")).await.unwrap();
    }
}

#[tokio::test]
async fn a_parameter_that_asks_for_safety_and_is_not_followed_stops_the_start() {
    for (url, named) in [
        (
            "postgres://127.0.0.1:1/a?channel_binding=require",
            "`channel_binding`",
        ),
        (
            "postgres://127.0.0.1:1/a?gssencmode=require",
            "`gssencmode`",
        ),
        (
            "postgres://127.0.0.1:1/a?require_auth=secret",
            "`require_auth`",
        ),
        ("postgres://127.0.0.1:1/a?sslmode=secret", "`sslmode`"),
        ("postgres://127.0.0.1:1/a?sslmode=", "`sslmode`"),
        ("postgres://127.0.0.1:1/a?sslMode=secret", "`sslMode`"),
        (
            "postgres://127.0.0.1:1/a?password=a&secret_tls=b",
            "a parameter",
        ),
        (
            "postgres://127.0.0.1:1/a?target_session_attrs=secret",
            "`target_session_attrs`",
        ),
        ("mysql://127.0.0.1:1/a?useSSL=true", "`useSSL`"),
        ("mysql://127.0.0.1:1/a?tls=secret", "`tls`"),
    ] {
        let error = Db::connect(url).await.unwrap_err();
        let message = error.to_string();
        assert_eq!(error.kind(), StoreErrorKind::Misuse, "{url}: {message}");
        assert!(
            message.contains(named) && !message.contains("secret"),
            "{url}: {message}"
        );
    }
}

#[tokio::test]
async fn of_several_hosts_the_first_that_fits_is_taken() {
    if server_dialect() != Dialect::Postgres {
        return;
    }
    let db = database().await;
    let hosts = db.url().replace('@', "@127.0.0.1:1,");
    let connect =
        async |wanted| Db::connect(&format!("{hosts}?target_session_attrs={wanted}")).await;
    for wanted in ["any", "read-write", "primary", "prefer-standby"] {
        connect(wanted)
            .await
            .unwrap()
            .ping_writable()
            .await
            .unwrap();
    }
    let refusal = connect("standby").await.unwrap_err().to_string();
    assert!(refusal.contains("is not a standby"), "{refusal}");
}
