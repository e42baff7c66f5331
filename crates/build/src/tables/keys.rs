//! What an entity's key is made of, and who makes it.

use sestina_contract::Edition;
use sestina_schema::{Database, Role};

use super::entities::{Field, Versions};
use super::report::Report;
use super::schema::{Schema, Table};
use super::types::{self, RustType};

/// The longest tuple that can be an id.
const MOST_KEY_COLUMNS: usize = 12;

impl Versions<'_> {
    pub(super) fn settle_key(&self, fields: &mut [Field], schemas: &[Schema], report: &mut Report) {
        // The tenant is no part of an id, since the repository adds it.
        if fields
            .iter()
            .any(|field| field.description.is_key && field.description.role != Role::Tenant)
        {
            for tenant in fields
                .iter_mut()
                .filter(|field| field.description.role == Role::Tenant)
            {
                tenant.description.is_key = false;
            }
        }

        let mut keys: Vec<&mut Field> = fields
            .iter_mut()
            .filter(|field| field.description.is_key)
            .collect();
        match keys.as_mut_slice() {
            [key] => self.settle_lone_key(key, schemas),
            keys if keys.len() > MOST_KEY_COLUMNS => {
                keys.iter_mut()
                    .for_each(|key| key.description.is_key = false);
                let message = format!(
                    "the key of `{}` has more than {MOST_KEY_COLUMNS} columns, so its entity has no id",
                    self.name
                );
                report.warn(self.first().origin.says(message));
            }
            _ => {}
        }
        if self.options.sequence(self.name).is_some()
            && fields
                .iter()
                .all(|field| field.description.sequence.is_none())
        {
            let message = format!(
                "`{}` needs a key of one integer column to draw it from a sequence",
                self.name
            );
            report.errors.push(self.first().origin.says(message));
        }
    }

    fn settle_lone_key(&self, key: &mut Field, schemas: &[Schema]) {
        let is_made = |(database, table): &(Database, &Table)| {
            let Some(column) = table.column(&key.column) else {
                return false;
            };
            let is_rowid = *database == Database::Sqlite
                && column.declared == "INTEGER"
                && table.key.len() == 1;
            let is_numbered = (column.is_serial && column.sql_type.is_integer())
                || (is_rowid && !table.is_without_rowid);
            let is_uuid = types::held_by(&column.sql_type).contains(&RustType::Uuid)
                && key.rust.code() != RustType::Bytes.code();
            !column.is_reference && (is_numbered || is_uuid)
        };
        let is_made = self.tables.iter().all(is_made);
        let is_free = key.description.role == Role::Plain
            && self.options.role(self.name, &key.column).is_none();

        let column = self
            .first()
            .column(&key.column)
            .filter(|column| column.sql_type.is_integer());
        let takes_hibernates = is_free
            && !is_made
            && column.is_some_and(|column| !column.is_reference && !column.is_filled());
        key.description.sequence = match self.options.sequence(self.name) {
            Some(stated) => column.map(|_| stated.to_owned()),
            None if takes_hibernates && self.options.edition >= Edition::Two => {
                self.hibernate_sequence(schemas)
            }
            None => None,
        };
        if (is_free && is_made) || key.description.sequence.is_some() {
            key.description.role = Role::Generated;
            key.description.has_default = false;
        }
    }

    /// Where Hibernate draws this table's keys from unless it is told otherwise. On MySQL a table
    /// stands in for it.
    fn hibernate_sequence(&self, schemas: &[Schema]) -> Option<String> {
        let table = self.first();
        let found_in = |schema: &Schema, wanted: &str| {
            let stand_ins = schema
                .tables
                .values()
                .filter(|other| other.column("next_val").is_some() && other.columns.len() == 1);
            let mut all = schema
                .sequences
                .iter()
                .map(|(schema, name)| (schema, name))
                .chain(stand_ins.map(|other| (&other.schema, &other.name)));
            let is_wanted = |(schema, name): &(&Option<String>, &String)| {
                **schema == table.schema && name.eq_ignore_ascii_case(wanted)
            };
            all.find(is_wanted).map(|(_, name)| name.clone())
        };
        let in_all = |wanted: &str| {
            schemas
                .iter()
                .map(|schema| found_in(schema, wanted))
                .collect::<Option<Vec<_>>>()?
                .pop()
        };
        in_all(&format!("{}_seq", table.name)).or_else(|| in_all("hibernate_sequence"))
    }
}
