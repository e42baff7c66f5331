//! Edition 1 keeps the entities that it has always given, also where the database's tables differ
//! from them.

use sestina_contract::Edition;
use sestina_schema::folder::Folder;

use super::options::Options;
use super::replay::{self, Depth};
use super::report::Report;
use super::schema::{Schema, Sort, Table};
use crate::migrations::Saved;

/// How a project takes the newer edition. cargo can't watch for a file that is not there yet.
pub(super) const UPGRADE: &str =
    "put `edition: 2` in sestina.yaml, and touch build.rs if that file is new";

pub(super) fn schemas(
    folders: &[(&Saved, Folder<'_>)],
    options: &Options<'_>,
    report: &mut Report,
) -> Vec<Schema> {
    // Several databases must agree on names, and PostgreSQL puts them in lower case.
    let folds_names = options.edition == Edition::One || folders.len() > 1;
    let mut schemas = Vec::new();
    for (saved, folder) in folders {
        let replay = |depth: Depth| {
            let mut own = Report::default();
            (
                replay::folder(saved, folder, depth, folds_names, options, &mut own),
                own,
            )
        };
        let (mut schema, mut findings) = replay(Depth::Whole);
        // No program of edition 1 was built from a dump, so there is nothing to keep beside one.
        if options.edition == Edition::One && saved.dump.is_none() {
            let (surface, surface_findings) = replay(Depth::Surface);
            if surface_findings.errors.is_empty() {
                // A program that built must still build.
                findings.warnings.append(&mut findings.errors);
                keep_entities(&mut schema, surface, &mut findings);
            }
        }
        report.append(findings);
        schemas.push(schema);
    }
    schemas
}

/// Puts in `schema` each table of `surface` that has an entity.
fn keep_entities(schema: &mut Schema, surface: Schema, report: &mut Report) {
    let has_entity = |table: &Table| table.sort == Sort::Table && !table.key.is_empty();
    for (name, kept) in surface
        .tables
        .into_iter()
        .filter(|(_, table)| has_entity(table))
    {
        let is_same = |table: &Table| table.name == kept.name && table.schema == kept.schema;
        let index = schema.tables.values().position(is_same);
        let actual = index.map(|index| &schema.tables[index]);
        if actual.is_none_or(|actual| actual.shape() != kept.shape()) {
            let origin = actual.and_then(|actual| {
                let is_kept = |name: &str| kept.column(name).map(|column| &column.origin);
                actual
                    .columns
                    .iter()
                    .find(|column| is_kept(&column.name) != Some(&column.origin))
            });
            let origin = origin.map_or(&kept.origin, |column| &column.origin);
            let message = format!(
                "edition 1 does not follow all that changes `{name}`, so its entity differs from the table"
            );
            report.warn(origin.says(format!("{message}\n  help: {UPGRADE}")));
        }

        let sort = actual.map_or(kept.sort, |actual| actual.sort);
        let kept = Table { sort, ..kept };
        match index.filter(|index| schema.tables.get_index_of(&name) == Some(*index)) {
            Some(index) => schema.tables[index] = kept,
            None => {
                // A table that only a block makes may have taken the name, or made it ambiguous.
                if let Some(index) = index {
                    schema.tables.shift_remove_index(index);
                }
                schema.tables.insert(name, kept);
            }
        }
    }
}
