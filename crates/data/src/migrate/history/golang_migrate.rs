//! golang-migrate's `schema_migrations`, whose one row has the latest version, and whether that is
//! half done.

use sea_query::{DeleteStatement, Expr};
use sestina_schema::folder::{Migration, Version};

use super::{CRC, History, HistoryTable, Moment, Plan, missing_file, unless_any};
use crate::db::backend::{Intent, Statement};
use crate::migrate::locks::Lock;
use crate::migrate::scripts::{ScriptReader, Step};
use crate::migrate::session::{Session, TextRow, is_true};
use crate::{Dialect, Result};

const LOCK_SALT: u32 = 1_486_364_155;

pub struct GolangMigrate {
    table: HistoryTable,
    /// The version, and whether it is dirty.
    latest: Option<(i64, bool)>,
}

impl GolangMigrate {
    pub const TABLE: &str = "schema_migrations";

    pub fn new(table: HistoryTable) -> Self {
        Self {
            table,
            latest: None,
        }
    }
}

impl History for GolangMigrate {
    fn table(&self) -> &HistoryTable {
        &self.table
    }

    fn definition(&self) -> String {
        format!(
            "CREATE TABLE {} (version bigint NOT NULL PRIMARY KEY, dirty boolean NOT NULL)",
            self.table.quoted()
        )
    }

    fn query(&self) -> String {
        format!(
            "SELECT version, dirty FROM {} ORDER BY version",
            self.table.quoted()
        )
    }

    fn load(&mut self, mut rows: Vec<TextRow>) {
        let latest = rows.pop().and_then(|row| <[String; 2]>::try_from(row).ok());
        self.latest = latest
            .and_then(|[version, is_dirty]| Some((version.parse().ok()?, is_true(&is_dirty))));
    }

    fn is_empty(&self) -> bool {
        self.latest.is_none()
    }

    fn pending<'f>(&self, plan: &Plan<'f, '_>) -> Result<Vec<Step<'f>>> {
        let files = &plan.folder.migrations;
        let number = self.latest.map(|(number, _)| number);
        let mut problems = Vec::new();
        match (
            self.latest,
            files.iter().find(|migration| migration.number() == number),
        ) {
            (Some((number, true)), file) => {
                let name = file.map_or_else(
                    || number.to_string(),
                    |migration| migration.file.path.to_owned(),
                );
                problems.push(self.table.half_applied(
                    &name,
                    "set the version before it with golang-migrate's `force`, in",
                ));
            }
            (Some((number, false)), None) => problems.extend(missing_file(
                &Version::from(number.unsigned_abs()),
                plan.folder,
            )),
            _ => {}
        }
        let is_later = |migration: &&Migration<'_>| migration.number() > number;
        unless_any(
            &problems,
            files.iter().filter(is_later).map(Step::whole).collect(),
        )
    }

    fn record(
        &mut self,
        step: &Step<'_>,
        moment: Moment,
        _: &ScriptReader,
    ) -> Result<Vec<Statement>> {
        let is_dirty = matches!(moment, Moment::Started | Moment::Failed { .. });
        let clear = DeleteStatement::new()
            .from_table(self.table.reference())
            .to_owned();
        let insert = self.table.insert([
            ("version", Expr::val(step.migration.number())),
            ("dirty", Expr::val(is_dirty)),
        ])?;
        Ok(vec![
            self.table.dialect.render(&clear, Intent::Write),
            insert,
        ])
    }

    fn lock(&self, session: &Session) -> Option<Lock> {
        let key = |text: String| CRC.checksum(text.as_bytes()).wrapping_mul(LOCK_SALT);
        let table = &self.table.name.name;
        let database = &session.database;
        match session.dialect {
            // Its command takes the database's name from the URL's path, with the slash.
            Dialect::Postgres => Some(Lock::Postgres(
                key(format!("{}\0{table}\0/{database}", session.schema)).into(),
            )),
            Dialect::MySql => Some(Lock::MySql(key(format!("{database}:{table}")).to_string())),
            Dialect::Sqlite => None,
        }
    }
}
