//! Updates many rows, each with its own values, in few statements.

use std::collections::HashMap;

use sea_query::{CaseStatement, Expr};

use super::assign::{NewValues, Strategy, assign, assignments};
use super::formula::Formula;
use super::statements::BYTES_PER_STATEMENT;
use super::update::{self, has_version, whole_row_changes, why_unchanged};
use super::{Changes, Wanted};
use crate::db::MOST_PARAMETERS;
use crate::query::{Condition, Selection};
use crate::schema::{Field, Key, Table};
use crate::value::Cell;
use crate::{Db, Dialect, Entity, Repo, Result};

/// Each row is compared with each `WHEN`, so a longer statement is slower for each of them.
const ROWS_PER_STATEMENT: usize = 200;

struct RowUpdate {
    key: Vec<Cell>,
    values: NewValues,
    expected_version: Option<i64>,
}

/// Rows that one statement updates. They are all different, and get the same columns.
#[derive(Default)]
struct Batch {
    rows: Vec<RowUpdate>,
    parameters: usize,
    bytes: usize,
}

/// What the rows of a batch have in common.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    /// How many earlier updates are for the same row.
    round: usize,
    /// Each column, and whether its value is given and not computed.
    columns: Vec<(&'static str, bool)>,
}

impl<E: Entity, S: 'static> Repo<E, S> {
    /// Gives each row its own changes, in one transaction, and returns how many changes there were.
    /// If one fails as [`modify`](Self::modify) would, none is made.
    pub async fn modify_all(
        &self,
        changes: impl IntoIterator<Item = (E::Id, Changes<E>)>,
    ) -> Result<u64> {
        let updates = changes
            .into_iter()
            .map(|(id, changes)| RowUpdate::new(id.into_cells(), changes));
        update_rows(&self.db, &self.selection(), updates.collect()).await
    }

    /// Does the same for rows that were read before, as [`update`](Self::update) does for one.
    pub async fn update_all<'e>(&self, rows: impl IntoIterator<Item = &'e E>) -> Result<u64> {
        let updates = rows.into_iter().map(whole_row_changes);
        let updates = updates.map(|(key, changes)| RowUpdate::new(key, changes));
        update_rows(&self.db, &self.selection(), updates.collect()).await
    }
}

async fn update_rows(db: &Db, all: &Selection, updates: Vec<RowUpdate>) -> Result<u64> {
    all.table.require_key("an update of several rows")?;
    let count = updates.len() as u64;
    if count == 0 {
        return Ok(0);
    }
    let transaction = db.begin().await?;
    for batch in batches(updates, all.table, db.dialect()) {
        batch.send(&transaction, all).await?;
    }
    transaction.commit().await?;
    Ok(count)
}

/// Updates of one row stay in their order.
fn batches(updates: Vec<RowUpdate>, table: &Table, dialect: Dialect) -> Vec<Batch> {
    let mut rounds: Vec<Vec<Batch>> = Vec::new();
    let mut times_seen: HashMap<Vec<Option<String>>, usize> = HashMap::new();
    // For each shape, the place in its round of the batch that is being filled.
    let mut filling: HashMap<Shape, usize> = HashMap::new();

    for update in updates {
        let key = update.key.iter().map(Cell::to_text).collect();
        let round = *times_seen
            .entry(key)
            .and_modify(|times| *times += 1)
            .or_default();
        if round == rounds.len() {
            rounds.push(Vec::new());
        }
        let batches = &mut rounds[round];

        if Strategy::of(&update.values, table, dialect) != Strategy::OneStatement {
            batches.push(Batch::of(update));
            continue;
        }
        let shape = Shape {
            round,
            columns: update.columns(),
        };
        match filling.get(&shape) {
            Some(&place) if batches[place].has_room_for(&update) => batches[place].push(update),
            _ => {
                filling.insert(shape, batches.len());
                batches.push(Batch::of(update));
            }
        }
    }
    rounds.into_iter().flatten().collect()
}

impl RowUpdate {
    fn new<E>(key: Vec<Cell>, changes: Changes<E>) -> Self {
        let mut values = changes.values;
        values.sort_by_key(|(field, _)| field.column);
        Self {
            key,
            values,
            expected_version: changes.expected_version,
        }
    }

    fn columns(&self) -> Vec<(&'static str, bool)> {
        let column = |(field, formula): &(Field, Formula)| (field.column, formula.is_value());
        self.values.iter().map(column).collect()
    }

    /// At most this many: its key in each `WHEN` and in the `WHERE`, its version, and its values.
    fn parameters(&self) -> usize {
        let keys = self.key.len() * (self.values.len() + 1);
        keys + 1 + self.parts().count()
    }

    fn bytes(&self) -> usize {
        let key: usize = self.key.iter().map(Cell::weight).sum();
        let weight = |part: &Formula| match part {
            Formula::Value(cell) => key + cell.weight(),
            _ => key,
        };
        self.parts().map(weight).sum()
    }

    fn parts(&self) -> impl Iterator<Item = &Formula> {
        self.values.iter().flat_map(|(_, formula)| formula.parts())
    }

    fn has_key(&self, key: &[Field]) -> Condition {
        Condition::matching(key.iter().copied().zip(self.key.clone()))
    }
}

impl Batch {
    fn of(update: RowUpdate) -> Self {
        let mut batch = Self::default();
        batch.push(update);
        batch
    }

    /// Half of the parameters are left for the tenant and the times, of the joins too.
    fn has_room_for(&self, update: &RowUpdate) -> bool {
        self.rows.len() < ROWS_PER_STATEMENT
            && self.parameters + update.parameters() <= MOST_PARAMETERS / 2
            && self.bytes + update.bytes() <= BYTES_PER_STATEMENT
    }

    fn push(&mut self, update: RowUpdate) {
        self.parameters += update.parameters();
        self.bytes += update.bytes();
        self.rows.push(update);
    }

    async fn send(mut self, db: &Db, all: &Selection) -> Result<()> {
        let key: Vec<Field> = all.table.key().collect();
        let keys = self.rows.iter().map(|row| row.key.clone()).collect();
        let rows = all.clone().and(Condition::one_of(&key, keys));
        let current = rows.clone().and(self.have_versions(all, &key)?);

        let expected = self.rows.len() as u64;
        let count = match self.rows.as_mut_slice() {
            [first, ..] if first.values.is_empty() => current.count(db).await?,
            [only] => {
                let values = std::mem::take(&mut only.values);
                assign(db, &current, values, Wanted::Count).await?.count
            }
            _ => update::all(db, &current, self.cases(all, &key, db.dialect())?).await?,
        };
        if count == expected {
            return Ok(());
        }
        let are_all_there = rows.count(db).await? == expected;
        Err(why_unchanged(all.table, are_all_there))
    }

    /// `None` if no row expects a version.
    fn have_versions(&self, all: &Selection, key: &[Field]) -> Result<Option<Condition>> {
        if self.rows.iter().all(|row| row.expected_version.is_none()) {
            return Ok(None);
        }
        let mut alternatives = Vec::new();
        for row in &self.rows {
            let mut parts = vec![row.has_key(key)];
            if let Some(version) = row.expected_version {
                parts.push(has_version(all.table, version)?);
            }
            alternatives.push(Condition::And(parts));
        }
        Ok(Some(Condition::Or(alternatives)))
    }

    /// `CASE WHEN id = 1 THEN … WHEN id = 2 THEN … END` for each column.
    fn cases(self, all: &Selection, key: &[Field], dialect: Dialect) -> Result<Vec<(Field, Expr)>> {
        let mut cases: Vec<(Field, CaseStatement)> = Vec::new();
        for row in self.rows {
            let is_this_row = row.has_key(key).render(all.table, dialect)?;
            let values = assignments(all, row.values, dialect)?;
            if cases.is_empty() {
                cases.extend(
                    values
                        .iter()
                        .map(|(field, _)| (*field, CaseStatement::new())),
                );
            }
            for ((_, case), (_, value)) in cases.iter_mut().zip(values) {
                *case = std::mem::take(case).case(is_this_row.clone(), value);
            }
        }
        Ok(cases
            .into_iter()
            .map(|(field, case)| (field, case.into()))
            .collect())
    }
}
