//! URLs as a Java service has them.

use super::*;

/// The test database's URL, as Spring's `spring.datasource.url` would have it.
fn jdbc(db: &TestDb, parameters: &str) -> String {
    let (scheme, rest) = db.url().split_once("://").unwrap();
    let Some((login, address)) = rest.split_once('@') else {
        return format!("jdbc:sqlite:{rest}");
    };
    let (user, password) = login.split_once(':').unwrap();
    format!(
        "jdbc:{}://{address}?user={user}&password={password}&{parameters}",
        scheme.replace("postgres", "postgresql")
    )
}

#[tokio::test]
async fn a_jdbc_url_reaches_the_same_database() {
    let db = TestDb::empty().await;
    raw(
        &db,
        "CREATE TABLE notes (id INT); INSERT INTO notes VALUES (7)",
    )
    .await
    .unwrap();
    let parameters = match db.dialect() {
        Dialect::Postgres => {
            "currentSchema=missing,public&ApplicationName=Notes%20API&reWriteBatchedInserts=true&sslmode=disable"
        }
        _ => {
            "useSSL=false&allowPublicKeyRetrieval=true&serverTimezone=UTC&useUnicode=true&characterEncoding=UTF-8"
        }
    };
    let same = Db::connect(&jdbc(&db, parameters)).await.unwrap();
    assert_eq!(texts(&same, "SELECT id FROM notes").await, ["7"]);
    if db.dialect() == Dialect::Postgres {
        assert_eq!(texts(&same, "SHOW application_name").await, ["Notes API"]);
        // The test server has no certificate, and a URL that asks for one must not connect without.
        assert_refused(Db::connect(&jdbc(&db, "ssl=true")).await, &["TLS"]);
    }
}

#[tokio::test]
async fn what_can_not_be_followed_is_refused_and_no_value_is_repeated() {
    for (url, words) in [
        (
            "jdbc:postgresql://127.0.0.1:1/a?sslpassword=s3cret&password=s3cret",
            "`sslpassword`",
        ),
        (
            "jdbc:postgresql://127.0.0.1:1/a?password=my&s3cret=1",
            "%26",
        ),
        (
            "jdbc:mysql://127.0.0.1:1/a;password=s3cret",
            "`?` before its parameters",
        ),
        (
            "jdbc:mysql://127.0.0.1:1,127.0.0.1:2/a?password=s3cret",
            "several hosts",
        ),
        (
            "jdbc:mysql:replication://127.0.0.1:1/a?password=s3cret",
            "failover",
        ),
        (
            "jdbc:oracle:thin:scott/s3cret@127.0.0.1",
            "jdbc:postgresql:",
        ),
    ] {
        let message = refusal(Db::connect(url).await);
        assert!(
            message.contains(words) && !message.contains("s3cret"),
            "{message}"
        );
    }
}
