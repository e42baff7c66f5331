use chrono::Utc;
use sea_query::DeleteStatement;

use super::update;
use crate::db::backend::Intent;
use crate::query::{Deleted, Selection};
use crate::schema::Role;
use crate::{Entity, Query, Result, SoftDeleted};

impl<E: Entity, S: 'static> Query<E, S> {
    /// Soft-deletes these rows if their table has a column for that, and otherwise removes them.
    /// Like every delete, it needs a condition and returns how many there were.
    pub async fn delete(self) -> Result<u64> {
        let now = Utc::now();
        let marks = update::bound(
            E::table()
                .with_role(Role::Deleted)
                .map(|field| (field, field.stamp(now))),
        )?;
        if marks.is_empty() {
            return self.hard_delete().await;
        }
        self.selection
            .write_predicate("a delete", self.db.dialect())?;
        match self.selection.deleted {
            Deleted::Only => Ok(0),
            _ => {
                update::all(
                    &self.db,
                    &Selection {
                        deleted: Deleted::Hidden,
                        ..self.selection
                    },
                    marks,
                )
                .await
            }
        }
    }

    /// Hides these rows.
    pub async fn soft_delete(self) -> Result<u64>
    where
        E: SoftDeleted,
    {
        self.delete().await
    }

    /// Brings back those of these rows that are soft-deleted.
    pub async fn restore(self) -> Result<u64>
    where
        E: SoftDeleted,
    {
        let marks = update::bound(
            E::table()
                .with_role(Role::Deleted)
                .map(|field| (field, field.unstamped())),
        )?;
        update::all(
            &self.db,
            &Selection {
                deleted: Deleted::Only,
                ..self.selection
            },
            marks,
        )
        .await
    }

    /// Removes these rows for good. Soft-deleted ones are among them only after [`with_deleted`](Self::with_deleted).
    pub async fn hard_delete(self) -> Result<u64> {
        let dialect = self.db.dialect();
        let mut delete = DeleteStatement::new();
        delete.from_table(E::table().reference(dialect));
        delete.and_where_option(self.selection.write_predicate("a delete", dialect)?);
        let delete = dialect.render(&delete, Intent::Write);
        let Some((transaction, _)) = self.db.begin_if_audited().await? else {
            return Ok(self.db.execute(delete).await?.rows);
        };
        let deleted = transaction.execute(delete).await?.rows;
        transaction.commit().await?;
        Ok(deleted)
    }
}
