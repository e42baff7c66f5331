use chrono::Utc;

use super::run::run;
use super::statements::bound;
use super::{Wanted, Write, update};
use crate::query::{Deleted, Selection};
use crate::schema::Role;
use crate::{Entity, Query, Result, SoftDeleted};

impl<E: Entity, S: 'static> Query<E, S> {
    /// Soft-deletes these rows if their table has a column for that, and otherwise removes them.
    /// Like every delete, it needs a condition and returns how many there were.
    pub async fn delete(self) -> Result<u64> {
        let now = Utc::now();
        let marks = bound(
            E::table()
                .with_role(Role::Deleted)
                .map(|field| (field, field.stamp(now))),
            self.db.dialect(),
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
        let marks = bound(
            E::table()
                .with_role(Role::Deleted)
                .map(|field| (field, field.unstamped())),
            self.db.dialect(),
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

    /// Removes these rows for good. Soft-deleted ones are among them only after
    /// [`with_deleted`](Self::with_deleted).
    pub async fn hard_delete(self) -> Result<u64> {
        Ok(run(
            &self.db,
            Write::Delete {
                rows: &self.selection,
            },
            Wanted::Count,
        )
        .await?
        .count)
    }
}
