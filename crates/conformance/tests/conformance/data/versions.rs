//! `If-Match`, with a handler that only writes, and knows nothing of it.

use sestina::testing::TestApp;
use sestina_conformance::moved::api::rules::{self, AuthorApi};
use sestina_data::Changes;

use super::*;
use crate::moved::rules::Memos;

struct Authors(Db);

impl AuthorApi for Authors {
    /// Finds it by its name and writes it by its key, or else adds it.
    async fn save_author(&self, name: String) -> sestina::Result<()> {
        let authors = self.0.repo::<Author>();
        let Some(found) = authors.filter(Author::NAME.eq(&name)).fetch_one().await? else {
            authors.insert(author(&name)).await?;
            return Ok(());
        };
        let promotion = || Changes::new().set(Author::LEVEL, Level::Senior);
        if name == "overtaken" {
            tokio::spawn(authors.by_id(found.base.id).modify(promotion()))
                .await
                .unwrap()?;
        }
        authors.modify(found.base.id, promotion()).await?;
        Ok(())
    }

    /// The first try is rolled back, as after a conflict, and the second is in two steps.
    async fn rename_author(&self, id: i64, name: String) -> sestina::Result<()> {
        let rename = || Changes::new().set(Author::NAME, &name);
        if name == "retried" {
            let transaction = self.0.begin().await?;
            transaction.repo().modify(id, rename()).await?;
            transaction.rollback().await?;
            // Another request, which has no condition.
            let other = self
                .0
                .repo()
                .by_id(id)
                .modify(Changes::new().set(Author::NAME, "other"));
            tokio::spawn(other).await.unwrap()?;
        }
        self.0.repo().modify(id, rename()).await?;
        self.0.repo().modify(id, rename()).await?;
        Ok(())
    }
}

#[tokio::test]
async fn if_match_is_checked_by_the_first_write_that_lasts() {
    let db = database().await;
    let id = db
        .repo::<Author>()
        .insert(author("ann"))
        .await
        .unwrap()
        .base
        .id;
    let service = rules::service()
        .default(Memos::default())
        .author(Authors(db.clone()));
    let client = TestApp::new(crate::app(service)).anonymous();
    let rename = |id: i64, tag: &str, name: &str| {
        client
            .put(format!("/authors/{id}"))
            .header("if-match", tag)
            .json(&name)
    };
    let stored = async || {
        db.repo::<Author>()
            .fetch_by_id(id)
            .await
            .unwrap()
            .unwrap()
            .name
    };

    let renamed = rename(id, "\"1\"", "bea").await;
    assert_eq!(renamed.assert_status(204).header("etag"), Some("\"3\""));
    for stale in ["\"1\"", "\"99999999999\"", "W/\"3\""] {
        rename(id, stale, "cat").await.assert_status(412);
    }
    rename(id + 1, "\"1\"", "cat").await.assert_status(404);
    assert_eq!(stored().await, "bea");

    rename(id, "\"3\"", "retried").await.assert_status(412);
    assert_eq!(stored().await, "other");
    rename(id, "*", "dot").await.assert_status(204);
}

#[tokio::test]
async fn conditions_hold_for_a_row_that_is_named_by_a_slug_or_is_not_there() {
    let db = database().await;
    let service = rules::service()
        .default(Memos::default())
        .author(Authors(db.clone()));
    let client = TestApp::new(crate::app(service)).anonymous();
    for (name, header, value, status, etag) in [
        ("ann", "if-match", "*", 412, None),
        ("ann", "if-match", "\"1\"", 412, None),
        ("ann", "if-none-match", "*", 204, Some("\"1\"")),
        ("ann", "if-none-match", "*", 412, None),
        ("ann", "if-match", "\"1\"", 204, Some("\"2\"")),
        ("overtaken", "if-none-match", "*", 204, Some("\"1\"")),
        ("overtaken", "if-match", "\"1\"", 412, None),
    ] {
        let answer = client
            .put(format!("/authors/named/{name}"))
            .header(header, value)
            .await;
        assert_eq!(
            answer.assert_status(status).header("etag"),
            etag,
            "{name} {header} {value}"
        );
    }
}
