//! Tells what a statement is by its first words, and says what becomes of one that can't be
//! followed.

use std::hash::{DefaultHasher, Hash, Hasher};

use sestina_schema::Database;
use sestina_schema::sql::{Lexer, TokenKind};

use super::syntax::{self, Cursor};
use super::{Certainty, Depth, Failure, Outcome, Replay};
use crate::tables::schema::Sort;

/// A statement that starts with one of these may change a table, or run another that does.
const FOLLOWED: &str = "create alter drop rename set reset use do call select prepare execute";
/// One that starts with one of these can't.
const PASSED_OVER: &str = "insert update delete replace merge with values table copy load truncate comment grant revoke \
    analyze analyse vacuum reindex cluster refresh optimize repair check checksum flush lock unlock begin start commit end \
    rollback abort savepoint release pragma attach detach deallocate discard notify listen unlisten show explain \
    describe desc declare fetch close move checkpoint reassign security import install uninstall handler xa (";

/// What may stand between `CREATE` and the kind of thing that it makes.
const MODIFIERS: [&str; 12] = [
    "or replace",
    "global",
    "local",
    "temporary",
    "temp",
    "unlogged",
    "foreign",
    "virtual",
    "materialized",
    "recursive",
    "unique",
    "constraint",
];

impl Replay<'_> {
    pub(super) fn run(&mut self, sql: &str) {
        let Some(first) =
            Lexer::new(sql, self.database).find(|token| token.kind != TokenKind::VersionMark)
        else {
            return;
        };
        let is_among = |words: &str| words.split(' ').any(|word| first.is(word));
        if first.text.starts_with("${") {
            return self.warn_of_unseen("this statement is made when it runs");
        }
        if !is_among(FOLLOWED) {
            if !is_among(PASSED_OVER) && self.certainty == Certainty::Plain {
                self.report.warn(self.origin.says(format!(
                    "no statement is known to start with `{}`",
                    first.text
                )));
            }
            return;
        }

        match syntax::parse(sql, self.database) {
            Ok(nodes) => self.follow(Cursor(&nodes)),
            Err(message)
                if Lexer::new(sql, self.database)
                    .take(4)
                    .any(|token| token.is("table")) =>
            {
                let names = Lexer::new(sql, self.database)
                    .take(8)
                    .map(|token| token.value(self.database));
                self.fail(message.into(), names.collect());
            }
            Err(_) => {}
        }
    }

    pub(super) fn follow(&mut self, statement: Cursor<'_>) {
        let is_ddl = statement.starts_with_any(&["create", "alter", "drop", "rename"]);
        let before = (self.certainty == Certainty::Assumed && is_ddl).then(|| self.fingerprint());
        if let Err(failure) = self.dispatch(statement) {
            let head = statement.0.iter().take(8).filter_map(|node| node.ident());
            self.fail(failure, head.map(|ident| ident.text).collect());
        }
        if before.is_some_and(|before| before != self.fingerprint()) {
            let message = "only a database can tell whether this change of a table runs, and the build takes it that it does";
            self.report.warn(
                self.origin
                    .says(format!("{message}\n  help: if not, {}", self.dump_help())),
            );
        }
    }

    fn dispatch(&mut self, mut statement: Cursor<'_>) -> Outcome {
        let whole = statement;
        if statement.eat("create") {
            self.create(statement)
        } else if statement.eat("alter") {
            self.alter(statement)
        } else if statement.eat("drop") && self.sees_tables() {
            self.drop_objects(statement)
        } else if statement.eat_any(&["rename table", "rename tables"]) && self.sees_tables() {
            self.rename_tables(statement)
        } else {
            self.procedural(whole)
        }
    }

    fn create(&mut self, mut statement: Cursor<'_>) -> Outcome {
        let start = statement;
        while statement.eat_any(&MODIFIERS) {}
        // MySQL's own modifiers have values, as `DEFINER = root@localhost` has.
        if statement.starts_with_any(&["algorithm", "definer", "sql security"]) {
            statement.until(&["view", "procedure", "function", "trigger", "event"]);
        }
        let modifiers = Cursor(&start.0[..start.0.len() - statement.0.len()]);

        if statement.eat("table") && self.sees_tables() {
            self.create_table(modifiers, statement)
        } else if statement.eat("schema") && self.depth == Depth::Whole {
            self.create_in_schema(statement)
        } else if statement.eat("view") {
            self.create_view(statement)
        } else if modifiers.contains("unique") && statement.eat("index") {
            self.create_unique_index(statement);
            Ok(())
        } else {
            // None of these stops the build, whatever is wrong with it.
            let _followed = if statement.eat("type") {
                self.create_type(statement)
            } else if statement.eat("domain") {
                self.create_domain(statement)
            } else if statement.eat("sequence") {
                self.create_sequence(statement)
            } else if statement.eat_any(&["procedure", "function"]) {
                self.create_routine(statement)
            } else {
                Ok(())
            };
            Ok(())
        }
    }

    /// `CREATE SCHEMA name CREATE TABLE …`, which has statements inside it.
    fn create_in_schema(&mut self, mut statement: Cursor<'_>) -> Outcome {
        let mut name = statement.until(&["create"]);
        name.eat("authorization");
        let outer = self.search_path.clone();
        self.set_search_path(name);
        let outcome = statement
            .split(&["create"])
            .into_iter()
            .try_for_each(|inner| self.create(inner));
        self.search_path = outer;
        outcome
    }

    fn alter(&mut self, mut statement: Cursor<'_>) -> Outcome {
        statement.eat_any(&["online", "ignore", "foreign", "materialized"]);
        if statement.starts_with_any(&["algorithm", "definer", "sql security"]) {
            statement.until(&["view"]);
        }

        if statement.eat("table") && self.sees_tables() {
            return self.alter_table(statement);
        }
        let _followed = if statement.eat("view") {
            if self.database == Database::MySql {
                self.create_view(statement)
            } else {
                self.alter_table(statement)
            }
        } else if statement.eat_any(&["type", "domain"]) {
            self.alter_type(statement)
        } else if statement.eat_any(&["index", "sequence"]) {
            self.rename_index_or_sequence(statement)
        } else if statement.eat("schema") && self.depth == Depth::Whole {
            self.rename_schema(statement)
        } else {
            Ok(())
        };
        Ok(())
    }

    /// Edition 1 did not look into blocks, and its types must stay as they were.
    fn sees_tables(&self) -> bool {
        self.depth == Depth::Whole || self.certainty == Certainty::Plain
    }

    /// `head` is the statement's first names, among which is its table's.
    fn fail(&mut self, failure: Failure, head: Vec<String>) {
        let is_skipped =
            |name: &String| self.options.skips(name) || self.options.skips(&name.to_lowercase());
        if head.iter().skip(2).any(is_skipped) {
            return;
        }
        match failure {
            Failure::UnknownName => self.warn_of_unseen(
                "this statement changes a table by a name that is made when it runs",
            ),
            // A block guards against what is there already, or catches the error.
            Failure::Wrong(_) if self.certainty != Certainty::Plain => self.has_failed = true,
            Failure::Wrong(message) if self.is_incomplete => self.warn_of_unseen(&message),
            Failure::Wrong(message) => {
                let ignore = format!(
                    "`.ignore_statement({:?})` or `.skip(\"table\")` in build.rs",
                    self.origin.to_string()
                );
                let help = format!("if the SQL is right, {}, or use {ignore}", self.dump_help());
                self.report.errors.push(self.origin.says(format!(
                    "can't follow this statement: {message}\n  help: {help}"
                )));
            }
        }
    }

    pub(super) fn warn_of_unseen(&mut self, reason: &str) {
        self.is_incomplete = true;
        let message = format!(
            "{reason}, so the entities may lack what it does\n  help: {}",
            self.dump_help()
        );
        self.report.warn(self.origin.says(message));
    }

    pub(super) fn dump_help(&self) -> String {
        format!(
            "save a dump of the schema as {}",
            crate::migrations::dump_name(self.database)
        )
    }

    fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        for (key, table) in self
            .tables
            .iter()
            .filter(|(_, table)| matches!(table.sort, Sort::Table | Sort::Partition))
        {
            (key, table.shape()).hash(&mut hasher);
        }
        hasher.finish()
    }
}
