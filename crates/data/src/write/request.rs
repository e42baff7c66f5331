//! Applies a request to an entity, field by field.

use std::marker::PhantomData;

use serde::Serialize;
use serde_json::Value;

use super::Changes;
use super::formula::Formula;
use crate::schema::{Field, Role};
use crate::value::{Cell, Flaw};
use crate::{Column, Entity, Result, misuse};

/// A request that is being turned into [`Changes`], from [`Changes::from_request`].
#[must_use]
pub struct RequestChanges<E> {
    request: serde_json::Result<Value>,
    /// Where a field goes, if anywhere.
    routes: Vec<(&'static str, Option<Field>)>,
    skips_nulls: bool,
    entity: PhantomData<fn() -> E>,
}

impl<E: Entity> Changes<E> {
    /// Sets each column that the request has a field for, so `brandId` sets `brand_id`. What is
    /// absent stays, and a null clears. A field for the version column is the version that the row
    /// must have.
    ///
    /// It finds a field with no column only when a request has it. [`changes!`](crate::changes)
    /// finds it at compile time.
    pub fn from_request(request: &impl Serialize) -> RequestChanges<E> {
        RequestChanges {
            request: serde_json::to_value(request),
            routes: Vec::new(),
            skips_nulls: false,
            entity: PhantomData,
        }
    }
}

impl<E: Entity> RequestChanges<E> {
    /// Puts a field, named as it is sent, in a column of another name.
    pub fn rename<T>(mut self, field: &'static str, column: Column<E, T>) -> Self {
        self.routes.push((field, Some(column.field())));
        self
    }

    /// Leaves out a field, named as it is sent.
    pub fn ignore(mut self, field: &'static str) -> Self {
        self.routes.push((field, None));
        self
    }

    /// Treats a null as absent.
    pub fn skip_nulls(self) -> Self {
        Self {
            skips_nulls: true,
            ..self
        }
    }

    /// The changes. A field that has no writable column and is not ignored is an error, so that
    /// none is lost.
    pub fn build(self) -> Result<Changes<E>> {
        let table = E::table();
        let Ok(Value::Object(members)) = self.request else {
            return Err(misuse("a request to apply must be an object"));
        };
        let mut changes = Changes::new();
        for (name, value) in members
            .iter()
            .filter(|(_, value)| !(self.skips_nulls && value.is_null()))
        {
            let column = match self.routes.iter().rfind(|(field, _)| field == name) {
                Some((_, None)) => continue,
                Some((_, Some(field))) => {
                    table.columns.iter().find(|column| column.field == *field)
                }
                None => table.called(name),
            };
            let column = column
                .filter(|column| matches!(column.role, Role::Plain | Role::Version))
                .ok_or_else(|| {
                    misuse(format!(
                        "{} has no writable column for the request's `{name}`: rename or ignore it",
                        table.name
                    ))
                })?;
            if column.role == Role::Version && value.is_null() {
                continue;
            }
            match Cell::from_json(value, column.field.kind)
                .filter(|cell| (column.fits)(cell.clone()))
            {
                None if value.is_null() => return Err(Flaw::Required.of(name)),
                None => return Err(Flaw::Unstorable.of(name)),
                Some(Cell::Integer(version)) if column.role == Role::Version => {
                    changes.expected_version = Some(version)
                }
                Some(cell) => changes.put(column.field, Formula::Value(cell)),
            }
        }
        Ok(changes)
    }
}
