//! The names of entities. Each takes two: its own, and that of its `New…` struct.

use std::collections::HashMap;

use super::entities::Entity;
use super::options::Options;
use super::report::{Finding, Report};
use crate::names::{Case, identifier};

/// An earlier table keeps its name when a later one would get the same, and so does one with a key
/// beside one without.
pub(super) fn assign(entities: &mut [Entity], options: &Options<'_>, report: &mut Report) {
    let mut order: Vec<&mut Entity> = entities.iter_mut().collect();
    order.sort_by_key(|entity| {
        (
            options.entity_name(&entity.source).is_none(),
            !entity.has_key(),
            entity.age,
        )
    });

    // Each name that is taken, and the table that has it.
    let mut taken: HashMap<String, String> = HashMap::new();
    for entity in order {
        let table = entity.source.clone();
        let owner = |name: &String| {
            taken
                .get(name)
                .or_else(|| taken.get(&format!("New{name}")))
                .cloned()
        };
        let stated = options.entity_name(&table).map(str::to_owned);
        entity.name = stated.clone().unwrap_or_else(|| row(&singular(&table)));

        if let Some(other) = owner(&entity.name) {
            let clash = format!("the entities of `{other}` and `{table}` clash");
            let help = format!("use `.name({table:?}, …)` in build.rs");
            if stated.is_some() {
                report
                    .errors
                    .push(Finding::unlocated(format!("{clash}: {help}")));
            } else {
                let numbered = (2..).map(|number| format!("{}{number}", entity.name));
                entity.name = [row(&table)]
                    .into_iter()
                    .chain(numbered)
                    .find(|name| owner(name).is_none())
                    .unwrap_or_default();
                report.warn(entity.origin.says(format!(
                    "{clash}, so the second is `{}`\n  help: {help}",
                    entity.name
                )));
            }
        }
        taken.insert(format!("New{}", entity.name), table.clone());
        taken.insert(entity.name.clone(), table);
    }
}

fn row(noun: &str) -> String {
    identifier(&format!("{noun} row"), Case::Pascal)
}

/// Generated names must never change, so this stays a fixed rule and not a dictionary.
fn singular(table: &str) -> String {
    let ends_in = |endings: &[&str]| endings.iter().any(|ending| table.ends_with(ending));
    match table.strip_suffix('s') {
        Some(_) if ends_in(&["ss", "status", "sis"]) => table.to_owned(),
        Some(stem) if ends_in(&["ies"]) => format!("{}y", &stem[..stem.len() - 2]),
        Some(stem) if ends_in(&["sses", "xes", "ches", "shes", "statuses"]) => {
            stem[..stem.len() - 1].to_owned()
        }
        stem => stem.unwrap_or(table).to_owned(),
    }
}
