//! `flyway_schema_history`, with the checks that Flyway makes at each start.

use std::time::Duration;

use sea_query::Expr;
use sestina_schema::folder::{Folder, Migration, Timing, Version};

use super::{
    CRC, History, HistoryTable, Moment, Plan, changed, is_newer_than_every_file, missing_file,
    out_of_order, unless_any,
};
use crate::db::backend::Statement;
use crate::migrate::locks::Lock;
use crate::migrate::refusal;
use crate::migrate::scripts::{ScriptReader, Step};
use crate::migrate::session::{Session, TextRow, is_true};
use crate::{Dialect, Result};

/// "Flyway" in ASCII, to which a hash of the table's name is added.
const LOCK_BASE: i64 = 0x46_6C_79_77_61_79;
const BASELINE: &str = "<< Flyway Baseline >>";
const MOST_DESCRIPTION: usize = 200;
const MOST_SCRIPT: usize = 1000;

pub struct Flyway {
    table: HistoryTable,
    user: String,
    /// Without those that a repair or an undo has struck.
    applied: Vec<FlywayRow>,
    last_rank: i32,
}

struct FlywayRow {
    version: Option<Version>,
    description: String,
    sort: String,
    script: String,
    checksum: Option<i32>,
    is_success: bool,
}

impl FlywayRow {
    /// The others are in Java, or mark a baseline.
    fn has_file(&self) -> bool {
        ["SQL", "SQL_BASELINE"].contains(&self.sort.as_str())
    }

    fn is_of(&self, migration: &Migration<'_>) -> bool {
        let has_same_name = self.version.is_some()
            || self.description == abbreviated(&migration.description, MOST_DESCRIPTION);
        let is_baseline = migration.timing == Timing::Baseline;
        self.version == migration.version
            && has_same_name
            && is_baseline == (self.sort == "SQL_BASELINE")
    }
}

impl Flyway {
    pub const TABLE: &str = "flyway_schema_history";
    /// Its name before Flyway 5.
    pub const OLD_TABLE: &str = "schema_version";

    pub fn new(table: HistoryTable, session: &Session) -> Self {
        Self {
            table,
            user: session.user.clone(),
            applied: Vec::new(),
            last_rank: 0,
        }
    }

    /// No file up to this version is compared or applied.
    fn baseline_version(&self) -> Option<&Version> {
        self.applied
            .iter()
            .filter(|row| row.sort.contains("BASELINE"))
            .filter_map(|row| row.version.as_ref())
            .max()
    }

    fn problem_with(&self, row: &FlywayRow, folder: &Folder<'_>) -> Option<String> {
        let file = folder
            .migrations
            .iter()
            .find(|migration| row.is_of(migration));
        let is_future = row
            .version
            .as_ref()
            .is_some_and(|version| is_newer_than_every_file(version, folder));
        let is_below_baseline =
            row.version.is_some() && row.version.as_ref() <= self.baseline_version();
        let name = file.map_or(row.script.as_str(), |migration| migration.file.path);

        match (file, &row.version) {
            _ if !row.is_success && !is_future => Some(
                self.table
                    .half_applied(name, "run Flyway's `repair`, or delete its row from"),
            ),
            (None, _) if !row.has_file() => None,
            (None, Some(_)) if is_below_baseline && row.sort == "SQL" => None,
            (None, Some(version)) => {
                missing_file(version, folder).map(|problem| format!("{problem}: {name}"))
            }
            (None, None) => Some(format!(
                "migration {name} was applied, but its file is gone"
            )),
            (Some(migration), _) if is_below_baseline || !migration.is_sql => None,
            (Some(_), _) if !row.has_file() => Some(format!(
                "migration {name} has the version of {}, which was applied",
                row.script
            )),
            (Some(_), None) => None,
            (Some(migration), Some(_)) if row.checksum != Some(checksum(migration.file.text)) => {
                Some(changed(name))
            }
            (Some(migration), Some(_)) => {
                let is_renamed =
                    row.description != abbreviated(&migration.description, MOST_DESCRIPTION);
                is_renamed.then(|| {
                    format!(
                        "migration {name} was applied as {}: give it that name again",
                        row.script
                    )
                })
            }
        }
    }

    fn insert(&mut self, row: FlywayRow, took: Duration) -> Result<Vec<Statement>> {
        self.last_rank += 1;
        let insert = self.table.insert([
            ("installed_rank", Expr::val(self.last_rank)),
            (
                "version",
                Expr::val(row.version.as_ref().map(Version::as_str)),
            ),
            ("description", Expr::val(row.description.as_str())),
            ("type", Expr::val(row.sort.as_str())),
            ("script", Expr::val(row.script.as_str())),
            ("checksum", Expr::val(row.checksum)),
            ("installed_by", Expr::val(self.user.as_str())),
            (
                "execution_time",
                Expr::val(i32::try_from(took.as_millis()).unwrap_or(i32::MAX)),
            ),
            ("success", Expr::val(row.is_success)),
        ]);
        Ok(vec![insert?])
    }
}

impl History for Flyway {
    fn table(&self) -> &HistoryTable {
        &self.table
    }

    fn definition(&self) -> String {
        let database = self.table.dialect.database();
        let table = self.table.quoted();
        let key = database.quote(&format!("{}_pk", self.table.name.name));
        let index = database.quote(&format!("{}_s_idx", self.table.name.name));
        let time = self.table.pick(
            "TIMESTAMP NOT NULL DEFAULT now()",
            "TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP",
            "TEXT NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f', 'now'))",
        );
        format!(
            "CREATE TABLE {table} (
                installed_rank INT NOT NULL,
                version VARCHAR(50),
                description VARCHAR(200) NOT NULL,
                type VARCHAR(20) NOT NULL,
                script VARCHAR(1000) NOT NULL,
                checksum INT,
                installed_by VARCHAR(100) NOT NULL,
                installed_on {time},
                execution_time INT NOT NULL,
                success BOOLEAN NOT NULL,
                CONSTRAINT {key} PRIMARY KEY (installed_rank)
            );
            CREATE INDEX {index} ON {table} (success)"
        )
    }

    fn query(&self) -> String {
        let columns = "installed_rank, version, description, type, script, checksum, success";
        format!(
            "SELECT {columns} FROM {} ORDER BY installed_rank",
            self.table.quoted()
        )
    }

    fn load(&mut self, rows: Vec<TextRow>) {
        self.applied.clear();
        for row in rows {
            let Ok(
                [
                    rank,
                    version,
                    description,
                    sort,
                    script,
                    checksum,
                    is_success,
                ],
            ) = <[String; 7]>::try_from(row)
            else {
                continue;
            };
            self.last_rank = rank.parse().unwrap_or(self.last_rank);
            let version = Version::parse(&version);
            let row = FlywayRow {
                version,
                description,
                sort,
                script,
                checksum: checksum.parse().ok(),
                is_success: is_true(&is_success),
            };

            let strikes = row.sort == "DELETE" || (row.sort.starts_with("UNDO_") && row.is_success);
            let is_same = |earlier: &FlywayRow| {
                earlier.version == row.version
                    && (row.version.is_some() || earlier.description == row.description)
            };
            if strikes {
                self.applied.retain(|earlier| !is_same(earlier));
            } else if row.sort != "SCHEMA" {
                self.applied.push(row);
            }
        }
    }

    fn is_empty(&self) -> bool {
        self.applied.is_empty()
    }

    fn names_any_of(&self, folder: &Folder<'_>) -> bool {
        let is_named = |row: &FlywayRow| {
            folder
                .migrations
                .iter()
                .any(|migration| row.script.ends_with(migration.file.name()))
        };
        self.applied.iter().any(is_named)
    }

    fn pending<'f>(&self, plan: &Plan<'f, '_>) -> Result<Vec<Step<'f>>> {
        let folder = plan.folder;
        if self.applied.is_empty() {
            return Ok(folder
                .for_new_database()
                .into_iter()
                .map(Step::whole)
                .collect());
        }
        let mut problems: Vec<String> = self
            .applied
            .iter()
            .filter_map(|row| self.problem_with(row, folder))
            .collect();
        problems.dedup();

        let newest = self
            .applied
            .iter()
            .filter_map(|row| row.version.as_ref())
            .max();
        let mut pending = Vec::new();
        for migration in &folder.migrations {
            let latest = self.applied.iter().rfind(|row| row.is_of(migration));
            let is_pending = match (migration.timing, latest) {
                (Timing::Repeatable, Some(row)) => {
                    migration.is_sql
                        && row.checksum != Some(checksum(&plan.reader.text(migration)?))
                }
                (Timing::Repeatable, None) => true,
                (Timing::Once, None) => migration.version.as_ref() > self.baseline_version(),
                _ => false,
            };
            match newest.filter(|newest| {
                migration
                    .version
                    .as_ref()
                    .is_some_and(|version| version < *newest)
            }) {
                Some(newest) if is_pending && !plan.settings.is_out_of_order => {
                    problems.push(out_of_order(migration.file.path, newest))
                }
                _ if is_pending => pending.push(Step::whole(migration)),
                _ => {}
            }
        }
        unless_any(&problems, pending)
    }

    fn record(
        &mut self,
        step: &Step<'_>,
        moment: Moment,
        reader: &ScriptReader,
    ) -> Result<Vec<Statement>> {
        let (is_success, took) = match moment {
            // Flyway checks its history without the lock, and would take such a row for a failure.
            Moment::Started => return Ok(Vec::new()),
            Moment::Applied { took, .. } => (true, took),
            Moment::Failed { took } => (false, took),
            Moment::Skipped => (true, Duration::ZERO),
        };
        let migration = step.migration;
        // A repeatable runs again when the value of one of its placeholders changes.
        let checksum = match migration.timing {
            Timing::Repeatable => checksum(&reader.text(migration)?),
            _ => checksum(migration.file.text),
        };
        let row = FlywayRow {
            version: migration.version.clone(),
            description: abbreviated(&migration.description, MOST_DESCRIPTION),
            sort: if migration.timing == Timing::Baseline {
                "SQL_BASELINE"
            } else {
                "SQL"
            }
            .to_owned(),
            script: abbreviated(migration.file.path, MOST_SCRIPT),
            checksum: Some(checksum),
            is_success,
        };
        self.insert(row, took)
    }

    fn baseline(&mut self, last: &str, plan: &Plan<'_, '_>) -> Result<Vec<Statement>> {
        let of_file = plan
            .folder
            .migrations
            .iter()
            .find(|migration| migration.file.path == last);
        let version = of_file
            .and_then(|migration| migration.version.clone())
            .or_else(|| Version::parse(last.trim_start_matches('V')));
        let version = version.ok_or_else(|| {
            refusal(format!(
                "the baseline {last:?} is not a version, such as 4 or 2.1"
            ))
        })?;
        let row = FlywayRow {
            version: Some(version),
            description: BASELINE.to_owned(),
            sort: "BASELINE".to_owned(),
            script: BASELINE.to_owned(),
            checksum: None,
            is_success: true,
        };
        self.insert(row, Duration::ZERO)
    }

    fn lock(&self, _: &Session) -> Option<Lock> {
        // Java's `String.hashCode`.
        let hash = self
            .table
            .quoted()
            .encode_utf16()
            .fold(0_i32, |hash, unit| {
                hash.wrapping_mul(31).wrapping_add(unit.into())
            });
        match self.table.dialect {
            Dialect::Postgres => Some(Lock::Postgres(LOCK_BASE + i64::from(hash))),
            Dialect::MySql => Some(Lock::MySql(format!("Flyway-{hash}"))),
            Dialect::Sqlite => None,
        }
    }
}

/// Of all lines, without their ends and without a byte order mark.
fn checksum(text: &str) -> i32 {
    let mut digest = CRC.digest();
    for line in text
        .strip_prefix('\u{feff}')
        .unwrap_or(text)
        .split(['\r', '\n'])
    {
        digest.update(line.as_bytes());
    }
    digest.finalize().cast_signed()
}

/// Java counts a text in units of UTF-16.
fn abbreviated(text: &str, most: usize) -> String {
    let units: Vec<u16> = text.encode_utf16().collect();
    if units.len() <= most {
        text.to_owned()
    } else {
        String::from_utf16_lossy(&units[..most - "...".len()]) + "..."
    }
}
