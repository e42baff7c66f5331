//! Liquibase's `DATABASECHANGELOG`, for changesets in formatted SQL.

use md5::{Digest, Md5};
use sea_query::Expr;
use sestina_schema::folder::{ChangeSet, Folder, Part};
use sestina_schema::sql::TableName;

use super::{History, HistoryTable, Moment, Plan, changed, hex, unless_any};
use crate::db::backend::Statement;
use crate::migrate::MigrateMode;
use crate::migrate::scripts::{ScriptReader, Step, of_fault};
use crate::migrate::session::TextRow;
use crate::{Dialect, Result, Utc};

/// The release whose rows these are. It names the algorithm of their checksums too.
const RELEASE: &str = "4.33.0";
const CHECKSUM_VERSION: &str = "9:";
const MOST_COMMENT: usize = 255;

pub struct Liquibase {
    table: HistoryTable,
    applied: Vec<ChangeLogRow>,
    /// The paths of the files, to tell what the team's class path puts before them.
    paths: Vec<String>,
    last_order: i32,
    deployment: String,
}

struct ChangeLogRow {
    id: String,
    author: String,
    path: String,
    checksum: String,
}

impl Liquibase {
    pub fn table_of(dialect: Dialect) -> &'static str {
        if dialect == Dialect::Postgres {
            "databasechangelog"
        } else {
            "DATABASECHANGELOG"
        }
    }

    pub fn new(table: HistoryTable, folder: &Folder<'_>) -> Self {
        let paths = folder
            .migrations
            .iter()
            .map(|migration| migration.file.path.to_owned())
            .collect();
        let deployment = format!("{:010}", Utc::now().timestamp_millis() % 10_000_000_000);
        Self {
            table,
            applied: Vec::new(),
            paths,
            last_order: 0,
            deployment,
        }
    }

    fn lock_table(&self) -> HistoryTable {
        let TableName { schema, name } = self.table.name.clone();
        let name = if name.ends_with(char::is_uppercase) {
            name + "LOCK"
        } else {
            name + "lock"
        };
        HistoryTable {
            name: TableName { schema, name },
            dialect: self.table.dialect,
        }
    }

    fn row_of(&self, path: &str, change_set: &ChangeSet) -> Option<&ChangeLogRow> {
        let path = change_set.logical_path.as_deref().unwrap_or(path);
        let is_its = |row: &&ChangeLogRow| {
            row.id.eq_ignore_ascii_case(&change_set.id)
                && row.author.eq_ignore_ascii_case(&change_set.author)
        };
        self.applied
            .iter()
            .filter(is_its)
            .find(|row| before(&row.path, path).is_some())
    }

    /// A new row has the same folders before its path as the latest one, or Liquibase would not
    /// know it.
    fn recorded_path(&self, path: &str, change_set: &ChangeSet) -> String {
        let folders = self.applied.iter().rev().find_map(|row| {
            self.paths
                .iter()
                .filter_map(|path| before(&row.path, path))
                .min_by_key(|folders| folders.len())
        });
        change_set
            .logical_path
            .clone()
            .unwrap_or_else(|| format!("{}{path}", folders.unwrap_or_default()))
    }

    /// Whether a changeset that is not applied is to be. An error if only the team knows.
    fn is_wanted(
        &self,
        name: &str,
        change_set: &ChangeSet,
        plan: &Plan<'_, '_>,
    ) -> Result<bool, String> {
        let expression = change_set.contexts.join(" and ");
        let hold_for = |contexts: &str| {
            change_set
                .contexts
                .iter()
                .all(|own| context_holds(own, contexts))
        };
        match plan.settings.contexts.as_deref() {
            _ if expression.is_empty() => Ok(true),
            Some("*") => Ok(true),
            Some(contexts) if !expression.contains('(') => Ok(hold_for(contexts)),
            _ if plan.settings.mode == MigrateMode::Verify => Ok(false),
            Some(_) => Err(format!(
                "migration {name} has parentheses in its context: let Liquibase apply it first"
            )),
            // Given no context, Liquibase runs all but those that require one.
            None if self.applied.is_empty() => Ok(!expression.contains('@')),
            None => Err(format!(
                "migration {name} is for the context `{expression}`: say which contexts run, as SESTINA_CONTEXTS=prod"
            )),
        }
    }
}

impl History for Liquibase {
    fn table(&self) -> &HistoryTable {
        &self.table
    }

    fn definition(&self) -> String {
        let table = self.table.quoted();
        let lock_table = self.lock_table().quoted();
        let time = self.table.pick("TIMESTAMP", "DATETIME", "TEXT");
        format!(
            "CREATE TABLE {table} (
                ID VARCHAR(255) NOT NULL, AUTHOR VARCHAR(255) NOT NULL, FILENAME VARCHAR(255) NOT NULL,
                DATEEXECUTED {time} NOT NULL, ORDEREXECUTED INTEGER NOT NULL, EXECTYPE VARCHAR(10) NOT NULL,
                MD5SUM VARCHAR(35), DESCRIPTION VARCHAR(255), COMMENTS VARCHAR(255), TAG VARCHAR(255),
                LIQUIBASE VARCHAR(20), CONTEXTS VARCHAR(255), LABELS VARCHAR(255), DEPLOYMENT_ID VARCHAR(10)
            );
            CREATE TABLE IF NOT EXISTS {lock_table} (
                ID INTEGER NOT NULL PRIMARY KEY, LOCKED BOOLEAN NOT NULL, LOCKGRANTED {time}, LOCKEDBY VARCHAR(255)
            );
            INSERT INTO {lock_table} (ID, LOCKED) SELECT 1, false WHERE NOT EXISTS (SELECT 1 FROM {lock_table})"
        )
    }

    fn query(&self) -> String {
        format!(
            "SELECT id, author, filename, md5sum, orderexecuted FROM {} ORDER BY orderexecuted",
            self.table.quoted()
        )
    }

    fn load(&mut self, rows: Vec<TextRow>) {
        self.applied.clear();
        for [id, author, path, checksum, order] in rows
            .into_iter()
            .filter_map(|row| <[String; 5]>::try_from(row).ok())
        {
            self.last_order = order.parse().unwrap_or(self.last_order);
            self.applied.push(ChangeLogRow {
                id,
                author,
                path,
                checksum,
            });
        }
    }

    fn is_empty(&self) -> bool {
        self.applied.is_empty()
    }

    fn names_any_of(&self, _: &Folder<'_>) -> bool {
        self.applied.iter().any(|row| {
            self.paths
                .iter()
                .any(|path| before(&row.path, path).is_some())
        })
    }

    fn pending<'f>(&self, plan: &Plan<'f, '_>) -> Result<Vec<Step<'f>>> {
        let mut problems = Vec::new();
        let mut pending = Vec::new();
        let mut has_any = self.applied.is_empty();
        for migration in &plan.folder.migrations {
            let path = migration.file.path;
            if !migration.is_sql {
                // Its changesets are not read, so it counts as applied if any of them is.
                let is_applied = self.applied.iter().any(|row| {
                    before(&row.path, path).is_some() || migration.file.text.contains(&row.path)
                });
                has_any |= is_applied;
                pending.extend((!is_applied).then(|| Step::whole(migration)));
                continue;
            }

            for part in migration
                .parts(&migration.file.clean_text(), plan.reader.database)
                .map_err(of_fault)?
            {
                let Some(change_set) = part.change_set.clone() else {
                    continue;
                };
                let row = self.row_of(path, &change_set);
                let is_changed = row.is_some_and(|row| {
                    row.checksum.starts_with(CHECKSUM_VERSION) && row.checksum != checksum(&part)
                });
                let step = Step {
                    migration,
                    change_set: Some(part),
                };
                let runs_always =
                    change_set.runs_always && plan.settings.mode == MigrateMode::Apply;
                has_any |= row.is_some();

                if row.is_none() || runs_always || (is_changed && change_set.runs_on_change) {
                    match self.is_wanted(&step.name(), &change_set, plan) {
                        Ok(is_wanted) => pending.extend(is_wanted.then_some(step)),
                        Err(problem) => problems.push(problem),
                    }
                } else if is_changed && !change_set.may_have_changed && !change_set.runs_always {
                    problems.push(changed(&step.name()));
                }
            }
        }
        if !has_any {
            problems = vec![format!(
                "Liquibase's {} has none of these changesets, so its changelog names them in another way: let Liquibase \
                 migrate, and start with SESTINA_MIGRATE=verify and a dump of the schema in place of the files",
                self.table.name.name
            )];
        }
        unless_any(&problems, pending)
    }

    fn record(
        &mut self,
        step: &Step<'_>,
        moment: Moment,
        _: &ScriptReader,
    ) -> Result<Vec<Statement>> {
        let described = step
            .change_set
            .as_ref()
            .and_then(|part| Some((part, part.change_set.as_ref()?)));
        let (Some((part, change_set)), Moment::Applied { .. } | Moment::Skipped) =
            (described, moment)
        else {
            return Ok(Vec::new());
        };
        self.last_order += 1;
        let run = |outcome: &str| {
            [
                ("dateexecuted", Expr::current_timestamp()),
                ("orderexecuted", Expr::val(self.last_order)),
                (
                    "exectype",
                    Expr::val(if moment == Moment::Skipped {
                        "MARK_RAN"
                    } else {
                        outcome
                    }),
                ),
                ("md5sum", Expr::val(checksum(part))),
                ("deployment_id", Expr::val(self.deployment.as_str())),
            ]
        };
        let key = |id: &str, author: &str, path: &str| {
            [
                ("id", Expr::val(id)),
                ("author", Expr::val(author)),
                ("filename", Expr::val(path)),
            ]
        };

        if let Some(row) = self.row_of(&part.path, change_set) {
            return Ok(vec![
                self.table
                    .update(key(&row.id, &row.author, &row.path), run("RERAN")),
            ]);
        }
        let about = [
            ("description", Expr::val("sql")),
            (
                "comments",
                Expr::val(
                    change_set
                        .comment
                        .chars()
                        .take(MOST_COMMENT)
                        .collect::<String>(),
                ),
            ),
            ("liquibase", Expr::val(RELEASE)),
            ("contexts", Expr::val(change_set.contexts.first().cloned())),
            ("labels", Expr::val(change_set.labels.clone())),
        ];
        let key = key(
            &change_set.id,
            &change_set.author,
            &self.recorded_path(&part.path, change_set),
        );
        Ok(vec![self.table.insert(
            key.into_iter().chain(run("EXECUTED")).chain(about),
        )?])
    }

    fn row_lock(&self) -> Option<[Statement; 2]> {
        let table = self.lock_table();
        let taken = [
            ("locked", Expr::val(true)),
            ("lockedby", Expr::val("Sestina")),
            ("lockgranted", Expr::current_timestamp()),
        ];
        let free = [
            ("locked", Expr::val(false)),
            ("lockedby", Expr::cust("NULL")),
            ("lockgranted", Expr::cust("NULL")),
        ];
        Some([
            table.update([("id", Expr::val(1)), ("locked", Expr::val(false))], taken),
            table.update([("id", Expr::val(1))], free),
        ])
    }
}

/// What a recorded path has before a file's own, if it ends in that.
fn before<'r>(recorded: &'r str, path: &str) -> Option<&'r str> {
    let (folders, end) = recorded.split_at_checked(recorded.len().checked_sub(path.len())?)?;
    let is_whole = folders.is_empty() || folders.ends_with(['/', '\\', ':']);
    (is_whole && end.replace('\\', "/").eq_ignore_ascii_case(path)).then_some(folders)
}

/// White space counts nowhere, not even in strings.
fn checksum(part: &Part) -> String {
    let sum = |text: String| format!("{CHECKSUM_VERSION}{}", hex(&Md5::digest(text)));
    sum(sum(part.text.replace([' ', '\t', '\r', '\n'], "")) + ":")
}

/// `expression` is as `dev, test` or `!prod and eu`.
fn context_holds(expression: &str, contexts: &str) -> bool {
    let is_given = |name: &str| {
        contexts.split(',').any(|given| {
            given
                .trim()
                .eq_ignore_ascii_case(name.trim().trim_start_matches('@'))
        })
    };
    let holds = |term: &str| match term
        .trim()
        .strip_prefix('!')
        .or(term.trim().strip_prefix("not "))
    {
        Some(name) => !is_given(name),
        None => is_given(term),
    };
    let expression = expression.to_lowercase().replace(" or ", ",");
    expression
        .split(',')
        .any(|alternative| alternative.split(" and ").all(holds))
}
