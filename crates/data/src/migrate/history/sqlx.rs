//! `_sqlx_migrations`, which is Sestina's own history and which sqlx's tools read too.

use sea_query::Expr;
use sestina_schema::folder::{Migration, Version};
use sha2::{Digest, Sha384};

use super::{
    History, HistoryTable, Moment, Plan, changed, hex, missing_file, saved_forms, unless_any,
};
use crate::Result;
use crate::db::backend::Statement;
use crate::migrate::refusal;
use crate::migrate::scripts::{ScriptReader, Step};
use crate::migrate::session::{TextRow, is_true};

pub struct Sqlx {
    table: HistoryTable,
    applied: Vec<SqlxRow>,
}

struct SqlxRow {
    number: i64,
    checksum: String,
    is_success: bool,
}

impl Sqlx {
    pub const TABLE: &str = "_sqlx_migrations";

    pub fn new(table: HistoryTable) -> Self {
        Self {
            table,
            applied: Vec::new(),
        }
    }

    /// The files that it records as applied, once it has checked them. Several may start with one
    /// number.
    pub fn applied<'f>(&self, plan: &Plan<'f, '_>) -> Result<Vec<Step<'f>>> {
        let mut problems = Vec::new();
        let mut steps = Vec::new();
        for row in &self.applied {
            let is_its = |migration: &&Migration<'_>| migration.number() == Some(row.number);
            let candidates: Vec<Step<'f>> = plan
                .folder
                .migrations
                .iter()
                .filter(is_its)
                .map(Step::whole)
                .collect();
            let is_same = |step: &&Step<'_>| {
                saved_forms(step)
                    .iter()
                    .any(|text| hex(&Sha384::digest(text)) == row.checksum)
            };
            let name = candidates
                .first()
                .map_or_else(|| row.number.to_string(), Step::name);
            match candidates.iter().find(is_same) {
                _ if !row.is_success => {
                    problems.push(self.table.half_applied(&name, "delete its row from"))
                }
                Some(step) => steps.push(step.clone()),
                None if candidates.is_empty() => problems.extend(missing_file(
                    &Version::from(row.number.unsigned_abs()),
                    plan.folder,
                )),
                None => problems.push(changed(&name)),
            }
        }
        unless_any(&problems, steps)
    }

    pub fn row(
        &self,
        number: i64,
        name: &str,
        text: &str,
        is_success: bool,
        nanoseconds: i64,
    ) -> Result<Statement> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        self.table.insert([
            ("version", Expr::val(number)),
            ("description", Expr::val(name)),
            ("success", Expr::val(is_success)),
            ("checksum", Expr::val(Sha384::digest(text).to_vec())),
            ("execution_time", Expr::val(nanoseconds)),
        ])
    }

    pub fn has(&self, number: i64) -> bool {
        self.applied.iter().any(|row| row.number == number)
    }
}

impl History for Sqlx {
    fn table(&self) -> &HistoryTable {
        &self.table
    }

    fn definition(&self) -> String {
        let time = self.table.pick("TIMESTAMPTZ", "TIMESTAMP", "TIMESTAMP");
        let bytes = self.table.pick("BYTEA", "BLOB", "BLOB");
        format!(
            "CREATE TABLE {} (
                version BIGINT PRIMARY KEY,
                description TEXT NOT NULL,
                installed_on {time} NOT NULL DEFAULT CURRENT_TIMESTAMP,
                success BOOLEAN NOT NULL,
                checksum {bytes} NOT NULL,
                execution_time BIGINT NOT NULL
            )",
            self.table.quoted()
        )
    }

    fn query(&self) -> String {
        let checksum = self.table.pick(
            "encode(checksum, 'hex')",
            "lower(hex(checksum))",
            "lower(hex(checksum))",
        );
        format!(
            "SELECT version, {checksum}, success FROM {} ORDER BY version",
            self.table.quoted()
        )
    }

    fn load(&mut self, rows: Vec<TextRow>) {
        let applied = |row: TextRow| {
            let [number, checksum, is_success] = row.try_into().ok()?;
            Some(SqlxRow {
                number: number.parse().ok()?,
                checksum,
                is_success: is_true(&is_success),
            })
        };
        self.applied = rows.into_iter().filter_map(applied).collect();
    }

    fn is_empty(&self) -> bool {
        self.applied.is_empty()
    }

    fn pending<'f>(&self, plan: &Plan<'f, '_>) -> Result<Vec<Step<'f>>> {
        if !plan.folder.has_whole_numbers() {
            let table = &self.table.name.name;
            let tool = plan.folder.tool.name();
            return Err(refusal(format!(
                "{table} records a whole number for each file, which these files of {tool}'s do not have"
            )));
        }
        self.applied(plan)?;
        let mut pending = Vec::new();
        for migration in &plan.folder.migrations {
            if !migration.file.is_at_top() {
                // A folder such as `manual` may hold scripts that were never meant to run here.
                tracing::warn!(
                    path = migration.file.path,
                    "a file in a subfolder does not run with this database's history"
                );
            } else if migration.number().is_some_and(|number| !self.has(number)) {
                pending.push(Step::whole(migration));
            }
        }
        Ok(pending)
    }

    fn record(
        &mut self,
        step: &Step<'_>,
        moment: Moment,
        _: &ScriptReader,
    ) -> Result<Vec<Statement>> {
        let file = step.migration.file;
        let number = step.migration.number().unwrap_or_default();
        let row = |is_success: bool, nanoseconds: i64| {
            Ok(vec![self.row(
                number,
                file.name(),
                file.text,
                is_success,
                nanoseconds,
            )?])
        };
        match moment {
            Moment::Started => row(false, -1),
            Moment::Failed { .. } => Ok(Vec::new()),
            Moment::Skipped => row(true, -1),
            Moment::Applied { took, was_started } => {
                let nanoseconds = i64::try_from(took.as_nanos()).unwrap_or(i64::MAX);
                if !was_started {
                    return row(true, nanoseconds);
                }
                let done = [
                    ("success", Expr::val(true)),
                    ("execution_time", Expr::val(nanoseconds)),
                ];
                Ok(vec![
                    self.table.update([("version", Expr::val(number))], done),
                ])
            }
        }
    }
}
