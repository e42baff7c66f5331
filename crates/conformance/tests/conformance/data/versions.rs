//! `If-Match`, with a handler that only writes, and knows nothing of it.

use sestina::testing::TestApp;
use sestina_conformance::moved::api::rules::{self, AuthorApi};
use sestina_data::Changes;

use super::*;
use crate::moved::rules::Memos;

struct Authors(Db);

impl AuthorApi for Authors {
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
