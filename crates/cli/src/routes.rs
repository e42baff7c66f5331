use std::path::Path;

use serde_json::{Value, json};
use sestina_contract::Operation;
use sestina_table::Grant;

use crate::outcome::{Outcome, say};
use crate::project::Flags;

pub fn run(file: &Path, as_json: bool, flags: &Flags) -> Outcome {
    let operations = flags.load(file)?.operations;
    say(&if as_json {
        format!("{:#}\n", operations.iter().map(row).collect::<Value>())
    } else {
        table(&operations)
    });
    Ok(())
}

fn row(operation: &Operation) -> Value {
    let access: Value = match operation.access.requirements() {
        Some(rule) => rule
            .alternatives
            .iter()
            .map(|all| all.iter().map(Grant::qualified).collect::<Value>())
            .collect(),
        None => without_rule(operation).into(),
    };
    json!({"method": operation.method, "path": operation.path, "operationId": operation.id, "access": access})
}

fn without_rule(operation: &Operation) -> &'static str {
    if operation.access.anonymous {
        "public"
    } else {
        "authenticated"
    }
}

fn table(operations: &[Operation]) -> String {
    let cells = |operation: &Operation| {
        let access = operation.access.requirements().map_or_else(
            || without_rule(operation).to_owned(),
            |rule| rule.to_string(),
        );
        [&operation.method, &operation.path, &operation.id, &access]
            .map(|cell| cell.replace(char::is_control, " "))
    };
    let header = ["METHOD", "PATH", "OPERATION", "ACCESS"].map(str::to_owned);
    let rows: Vec<_> = [header]
        .into_iter()
        .chain(operations.iter().map(cells))
        .collect();
    // A format width can't be larger than this.
    let widest = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
            .min(u16::MAX.into())
    };
    let [methods, paths, ids] = [0, 1, 2].map(widest);
    rows.iter()
        .map(|[method, path, id, access]| {
            format!("{method:methods$}  {path:paths$}  {id:ids$}  {access}\n")
        })
        .collect()
}
