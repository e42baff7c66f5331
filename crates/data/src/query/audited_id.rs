//! A path may name a row by its slug. Its audit entries must still have its key.

use sea_query::BinOper;

use super::{Condition, Selection, Source};
use crate::db::backend::Intent;
use crate::schema::Field;
use crate::value::Cell;
use crate::{Db, Result};

impl Selection {
    /// If this looks for the request's resource by another column, finds the key for its entry.
    pub async fn settle_audited_id(&self, db: &Db) -> Result<()> {
        let Some(recording) = db.recording() else {
            return Ok(());
        };
        let table = self.table;
        let Some(id) = recording.unsettled_id(table.audited()) else {
            return Ok(());
        };
        let key: Vec<Field> = table.key().collect();
        let names_it = |part: &Condition| match part {
            Condition::Compare(field, BinOper::Equal, Cell::Text(text)) => {
                field.via.is_none()
                    && !key.contains(field)
                    && text.to_lowercase() == id.to_lowercase()
            }
            _ => false,
        };
        let parts = self
            .condition
            .clone()
            .map(Condition::into_parts)
            .unwrap_or_default();
        let is_stored = matches!(self.source, Source::Table) && !key.is_empty();
        let Some(by_name) = parts.into_iter().find(names_it).filter(|_| is_stored) else {
            return Ok(());
        };

        // The other conditions are left out, so that a refusal names the row too.
        let mut named = Self::new(table, self.tenant.clone()).and(by_name);
        named.deleted = self.deleted;
        named.limit = Some(2);
        let statement = db
            .dialect()
            .render(&named.select(&key, db.dialect())?, Intent::Read);
        if let [only] = db.fetch(statement).await?.as_slice() {
            recording.settle_id(table.key_text(&table.cells(only, 0, &key)?));
        }
        Ok(())
    }
}
