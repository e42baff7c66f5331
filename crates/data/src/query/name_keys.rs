//! The key of a name, in a table whose older keys were not composed.

use super::Query;
use crate::schema::Key;
use crate::unicode::{forms, name_key};
use crate::value::Cell;
use crate::{Column, Entity, Result};

impl<E: Entity, S: 'static> Query<E, S> {
    /// The [`name_key`] to store for a name that is unique among these rows. If one of them has it
    /// in another Unicode form, this gives that form, so that the constraint still sees the two as
    /// one. `own` is the row that is renamed, which keeps a key that fits.
    pub async fn name_key_for(
        self,
        column: Column<E, String>,
        name: &str,
        own: Option<E::Id>,
    ) -> Result<String> {
        let usual = name_key(name);
        let spellings = forms(&name.to_lowercase());
        if spellings.len() == 1 {
            return Ok(usual);
        }

        let Self { db, selection, .. } = self.filter(column.is_in(spellings));
        let table = selection.table;
        let key: Vec<_> = table.key().collect();
        let own = own.map(Key::into_cells);
        let mut chosen = usual;
        for row in selection
            .fetch(&db, &[&[column.field()], &key[..]].concat())
            .await?
        {
            if let Cell::Text(stored) = table.cell(&row, 0, column.field())? {
                chosen = stored;
            }
            if Some(table.cells(&row, 1, &key)?) == own {
                break;
            }
        }
        Ok(chosen)
    }
}
