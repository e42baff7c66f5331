//! `_prisma_migrations`, which knows a migration by the name of its folder.

use sea_query::Expr;
use sestina_schema::folder::Folder;
use sha2::{Digest, Sha256};

use super::{History, HistoryTable, Moment, Plan, changed, hex, saved_forms, unless_any};
use crate::db::backend::Statement;
use crate::migrate::locks::Lock;
use crate::migrate::scripts::{ScriptReader, Step};
use crate::migrate::session::{Session, TextRow};
use crate::{Dialect, Result, Uuid};

const POSTGRES_LOCK: i64 = 72_707_369;
const MYSQL_LOCK: &str = "prisma_migrate";

pub struct Prisma {
    table: HistoryTable,
    /// Without those that were rolled back.
    applied: Vec<PrismaRow>,
    /// The row of the step that is running.
    started: Uuid,
}

struct PrismaRow {
    name: String,
    checksum: String,
    is_finished: bool,
}

impl Prisma {
    pub const TABLE: &str = "_prisma_migrations";

    pub fn new(table: HistoryTable) -> Self {
        Self {
            table,
            applied: Vec::new(),
            started: Uuid::nil(),
        }
    }
}

impl History for Prisma {
    fn table(&self) -> &HistoryTable {
        &self.table
    }

    fn definition(&self) -> String {
        let time = self.table.pick("TIMESTAMPTZ", "DATETIME(3)", "DATETIME");
        let now = self
            .table
            .pick("now()", "CURRENT_TIMESTAMP(3)", "CURRENT_TIMESTAMP");
        format!(
            "CREATE TABLE {} (
                id VARCHAR(36) PRIMARY KEY NOT NULL,
                checksum VARCHAR(64) NOT NULL,
                finished_at {time},
                migration_name VARCHAR(255) NOT NULL,
                logs TEXT,
                rolled_back_at {time},
                started_at {time} NOT NULL DEFAULT {now},
                applied_steps_count INTEGER NOT NULL DEFAULT 0
            )",
            self.table.quoted()
        )
    }

    fn query(&self) -> String {
        format!(
            "SELECT migration_name, checksum, finished_at FROM {} WHERE rolled_back_at IS NULL",
            self.table.quoted()
        )
    }

    fn load(&mut self, rows: Vec<TextRow>) {
        let rows = rows
            .into_iter()
            .filter_map(|row| <[String; 3]>::try_from(row).ok());
        self.applied = rows
            .map(|[name, checksum, finished]| PrismaRow {
                name,
                checksum,
                is_finished: !finished.is_empty(),
            })
            .collect();
    }

    fn is_empty(&self) -> bool {
        self.applied.is_empty()
    }

    fn names_any_of(&self, folder: &Folder<'_>) -> bool {
        self.applied.iter().any(|row| {
            folder
                .migrations
                .iter()
                .any(|migration| migration.description == row.name)
        })
    }

    fn pending<'f>(&self, plan: &Plan<'f, '_>) -> Result<Vec<Step<'f>>> {
        let failed = self.applied.iter().filter(|row| !row.is_finished);
        let then = "mark it as rolled back with `prisma migrate resolve`, or delete its row from";
        let problems: Vec<String> = failed
            .map(|row| self.table.half_applied(&row.name, then))
            .collect();

        let mut pending = Vec::new();
        for step in plan.folder.migrations.iter().map(Step::whole) {
            let Some(row) = self
                .applied
                .iter()
                .find(|row| row.name == step.migration.description)
            else {
                pending.push(step);
                continue;
            };
            // Prisma deploys in spite of this, so a team's history may well have such a file. An
            // old sum is shorter.
            let is_same = saved_forms(&step)
                .iter()
                .any(|text| hex(&Sha256::digest(text)) == row.checksum);
            if !is_same && row.checksum.len() == 64 {
                tracing::warn!("{}", changed(&step.name()));
            }
        }
        unless_any(&problems, pending)
    }

    fn record(
        &mut self,
        step: &Step<'_>,
        moment: Moment,
        _: &ScriptReader,
    ) -> Result<Vec<Statement>> {
        let finished = [
            ("finished_at", Expr::current_timestamp()),
            ("applied_steps_count", Expr::val(1)),
        ];
        match moment {
            Moment::Failed { .. } => Ok(Vec::new()),
            Moment::Applied {
                was_started: true, ..
            } => Ok(vec![self.table.update(
                [("id", Expr::val(self.started.to_string()))],
                finished,
            )]),
            Moment::Started | Moment::Applied { .. } | Moment::Skipped => {
                self.started = Uuid::now_v7();
                let row = [
                    ("id", Expr::val(self.started.to_string())),
                    (
                        "checksum",
                        Expr::val(hex(&Sha256::digest(step.migration.file.text))),
                    ),
                    (
                        "migration_name",
                        Expr::val(step.migration.description.as_str()),
                    ),
                ];
                Ok(vec![self.table.insert(row.into_iter().chain(
                    finished.into_iter().filter(|_| moment != Moment::Started),
                ))?])
            }
        }
    }

    fn lock(&self, session: &Session) -> Option<Lock> {
        match session.dialect {
            Dialect::Postgres => Some(Lock::Postgres(POSTGRES_LOCK)),
            Dialect::MySql => Some(Lock::MySql(MYSQL_LOCK.to_owned())),
            Dialect::Sqlite => None,
        }
    }
}
