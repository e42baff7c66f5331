//! `ALTER TABLE`, and the statements that rename things.

use sestina_schema::Database;

use super::definition::{set_default, take_type};
use super::names::Name;
use super::syntax::Cursor;
use super::{Depth, Outcome, Replay};
use crate::tables::schema::{Column, Sort, Table};

/// The tables of migration tools, which a migration may change although no migration makes them.
const HISTORIES: [&str; 6] = [
    "flyway_schema_history",
    "schema_version",
    "schema_migrations",
    "goose_db_version",
    "databasechangelog",
    "_prisma_migrations",
];

/// It starts the name of a column that is about to be renamed. No real name has it.
const ASIDE: char = '\0';

const DROPS_NO_COLUMN: [&str; 4] = ["constraint", "primary key", "foreign key", "check"];
const MYSQL_DROPS_NO_COLUMN: [&str; 5] = [
    "index",
    "key",
    "partition",
    "system versioning",
    "period for",
];

/// One action of an `ALTER TABLE`, with what follows its keywords. The databases take them in this
/// order.
enum Action<'n> {
    DropConstraint(Cursor<'n>),
    DropColumn(Cursor<'n>),
    Column(ColumnAction, Cursor<'n>),
    AddConstraint(Cursor<'n>),
    RenameConstraint(Cursor<'n>),
    Attach(Cursor<'n>, bool),
    RenameTable(Cursor<'n>),
    SetSchema(Cursor<'n>),
}

#[derive(Clone, Copy)]
enum ColumnAction {
    Add,
    Alter,
    Rename,
    /// MySQL's, which has the whole definition again.
    Modify,
    /// The same, with the old name first.
    Change,
}

impl Action<'_> {
    fn rank(&self) -> u8 {
        match self {
            Self::DropConstraint(_) | Self::DropColumn(_) => 0,
            Self::Column(..) => 1,
            _ => 2,
        }
    }
}

impl Replay<'_> {
    pub(super) fn alter_table(&mut self, mut statement: Cursor<'_>) -> Outcome {
        let may_be_missing = statement.eat("if exists");
        let is_only = statement.eat("only");
        let name = self.name(&mut statement);
        statement.eat("*");
        let mut actions: Vec<_> = statement
            .commas()
            .into_iter()
            .flat_map(|action| self.actions(action))
            .collect();
        actions.sort_by_key(Action::rank);

        // The other actions matter only to a table that is known.
        let changes_columns = actions
            .iter()
            .any(|action| matches!(action, Action::DropColumn(_) | Action::Column(..)));
        let renames = actions
            .iter()
            .any(|action| matches!(action, Action::RenameTable(_)));
        let name = match name {
            Err(_) if !changes_columns && !renames => return Ok(()),
            name => name?,
        };
        let mut key = match (self.find(&name), self.require(&name)) {
            (Some(key), _) => key,
            _ if may_be_missing || HISTORIES.contains(&name.name.as_str()) => return Ok(()),
            (None, Ok(key)) => key,
            // PostgreSQL renames an index or a sequence by this statement too.
            _ if renames && self.database == Database::Postgres => {
                return self.rename_other(&name, statement);
            }
            _ if !changes_columns && !renames => return Ok(()),
            (None, Err(failure)) => return Err(failure),
        };

        self.set_renamed_aside(&key, &actions);
        let outcome = actions
            .iter()
            .try_for_each(|action| self.act(key.clone(), action, is_only).map(|new| key = new));
        // An action that failed has left its column aside.
        let table = &mut self.tables[&key];
        while let Some(index) = table
            .columns
            .iter()
            .position(|column| column.name.starts_with(ASIDE))
        {
            table.rename_column(index, &table.columns[index].name.replacen(ASIDE, "", 1));
        }
        outcome
    }

    /// MySQL makes all of a statement's changes at once, so two columns can swap their names.
    fn set_renamed_aside(&mut self, key: &str, actions: &[Action<'_>]) {
        for action in actions
            .iter()
            .filter(|_| self.database == Database::MySql && self.depth == Depth::Whole)
        {
            if let Action::Column(ColumnAction::Change | ColumnAction::Rename, mut rest) = *action
                && let Ok(Some(index)) = self.existing_column(&self.tables[key], &mut rest)
            {
                let table = &mut self.tables[key];
                table.rename_column(index, &format!("{ASIDE}{}", table.columns[index].name));
            }
        }
    }

    /// None for an action that changes no shape, and several for MySQL's `ADD (a INT, b INT)`.
    fn actions<'n>(&self, mut rest: Cursor<'n>) -> Vec<Action<'n>> {
        let is_mysql = self.database == Database::MySql;
        let add = |element: Cursor<'n>| match self.is_constraint(element) {
            true => Action::AddConstraint(element),
            false => Action::Column(ColumnAction::Add, element),
        };
        let column = |action: ColumnAction, mut rest: Cursor<'n>| {
            rest.eat("column");
            Action::Column(action, rest)
        };

        let action = if rest.eat("add") {
            let is_column = rest.eat("column");
            match rest.clone().group() {
                Some(list) => return list.commas().into_iter().map(add).collect(),
                None if is_column => Action::Column(ColumnAction::Add, rest),
                None if rest.starts_with("system versioning") => return Vec::new(),
                None => add(rest),
            }
        } else if rest.eat("drop") {
            let is_other = rest.starts_with_any(&DROPS_NO_COLUMN)
                || (is_mysql && rest.starts_with_any(&MYSQL_DROPS_NO_COLUMN));
            rest.eat("column");
            if is_other {
                Action::DropConstraint(rest)
            } else {
                Action::DropColumn(rest)
            }
        } else if rest.eat("rename") {
            if rest.eat("constraint") || (is_mysql && rest.eat_any(&["index", "key"])) {
                Action::RenameConstraint(rest)
            } else if rest.eat_any(&["to", "as"]) || !rest.contains("to") {
                Action::RenameTable(rest)
            } else {
                column(ColumnAction::Rename, rest)
            }
        } else if rest.eat("alter") {
            let is_other = rest.starts_with_any(&["constraint", "check"])
                || (is_mysql && rest.starts_with("index"));
            let shapes = [
                "type",
                "set not null",
                "drop not null",
                "default",
                "generated",
                "identity",
                "expression",
            ];
            if is_other || !shapes.iter().any(|words| rest.contains(words)) {
                return Vec::new();
            }
            column(ColumnAction::Alter, rest)
        } else if rest.eat("modify") {
            column(ColumnAction::Modify, rest)
        } else if rest.eat("change") {
            column(ColumnAction::Change, rest)
        } else if rest.eat("set schema") {
            Action::SetSchema(rest)
        } else if rest.eat("attach partition") {
            Action::Attach(rest, true)
        } else if rest.eat("detach partition") {
            Action::Attach(rest, false)
        } else {
            return Vec::new();
        };
        vec![action]
    }

    /// Returns the table's key, which the action may change.
    fn act(&mut self, key: String, action: &Action<'_>, is_only: bool) -> Outcome<String> {
        let Table {
            schema, name, id, ..
        } = &self.tables[&key];
        let own = Name {
            schema: schema.clone(),
            name: name.clone(),
        };
        let id = *id;
        match *action {
            Action::RenameTable(mut rest) => {
                let new = self.name(&mut rest)?;
                return Ok(self.move_table(
                    &key,
                    Name {
                        schema: new.schema.or(own.schema),
                        name: new.name,
                    },
                ));
            }
            Action::SetSchema(mut rest) => {
                let schema = self.schema_name(&rest.ident().ok_or("the schema's name is missing")?);
                return Ok(self.move_table(&key, Name { schema, ..own }));
            }
            Action::Attach(mut rest, is_attached) => {
                if let Some(child) = self
                    .name(&mut rest)
                    .ok()
                    .and_then(|child| self.find(&child))
                {
                    let child = &mut self.tables[&child];
                    child.parents = if is_attached { vec![id] } else { Vec::new() };
                    child.sort = if is_attached && self.depth == Depth::Whole {
                        Sort::Partition
                    } else {
                        Sort::Table
                    };
                }
                return Ok(key);
            }
            Action::DropColumn(mut rest) if rest.contains("cascade") => {
                rest.eat("if exists");
                let column = self.column_name(&mut rest)?.to_lowercase();
                self.drop_views_that_mention(&column, Some(id));
            }
            _ => {}
        }

        self.change(&key, action)?;
        if !is_only && self.depth == Depth::Whole {
            self.pass_to_children(id, action);
        }
        Ok(key)
    }

    fn pass_to_children(&mut self, parent: usize, action: &Action<'_>) {
        let is_child = |table: &Table| match table.sort {
            Sort::Partition => table.parents.contains(&parent),
            Sort::Table => {
                table.parents.contains(&parent)
                    && matches!(action, Action::DropColumn(_) | Action::Column(..))
            }
            Sort::View | Sort::Temporary => false,
        };
        let children: Vec<_> = self
            .tables
            .iter()
            .filter(|(_, table)| is_child(table))
            .map(|(key, table)| (key.clone(), table.id))
            .collect();
        // A child was made after its parent, unless it was attached, so this ends.
        for (key, id) in children {
            // It fails for a child that has its own column of that name, which then stays.
            if self.change(&key, action).is_ok() && id > parent {
                self.pass_to_children(id, action);
            }
        }
    }

    fn change(&mut self, key: &str, action: &Action<'_>) -> Outcome {
        let mut table = std::mem::take(&mut self.tables[key]);
        let outcome = self.change_table(&mut table, action);
        self.settle_key(&mut table);
        let is_view = table.sort == Sort::View;
        self.tables[key] = table;
        // A view's columns may not be known, and no view stops the build.
        if is_view { Ok(()) } else { outcome }
    }

    fn change_table(&self, table: &mut Table, action: &Action<'_>) -> Outcome {
        match *action {
            Action::AddConstraint(element) => self.add_constraint(table, element),
            Action::DropConstraint(mut rest) => {
                let is_key = rest.starts_with("primary key");
                rest.eat_any(&["constraint", "index", "key"]);
                rest.eat("if exists");
                let name = rest
                    .ident()
                    .map(|name| self.fold(&name))
                    .unwrap_or_default();
                table.drop_constraint(&name);
                if is_key
                    || (self.database == Database::MySql && name.eq_ignore_ascii_case("primary"))
                {
                    table.key.clear();
                }
            }
            Action::RenameConstraint(mut rest) => {
                if let (Some(old), true, Some(new)) = (rest.ident(), rest.eat("to"), rest.ident()) {
                    table.rename_constraint(&self.fold(&old), &self.fold(&new));
                }
            }
            Action::DropColumn(mut rest) => {
                if let Some(index) = self.existing_column(table, &mut rest)? {
                    table.drop_column(index, self.database);
                }
            }
            Action::Column(action, rest) => self.change_column(table, action, rest)?,
            Action::Attach(..) | Action::RenameTable(_) | Action::SetSchema(_) => {}
        }
        Ok(())
    }

    fn change_column(
        &self,
        table: &mut Table,
        action: ColumnAction,
        mut rest: Cursor<'_>,
    ) -> Outcome {
        if let ColumnAction::Add = action {
            let may_exist = rest.eat("if not exists");
            let name = self.column_name(&mut rest.clone())?;
            return match table.position(&name, self.database) {
                None => self.define_column(table, rest),
                Some(_) if may_exist => Ok(()),
                Some(_) => Err(format!("there already is a column `{name}`").into()),
            };
        }

        let mut definition = rest;
        definition.eat("if exists");
        let Some(index) = self.existing_column(table, &mut rest)? else {
            return Ok(());
        };
        match action {
            ColumnAction::Add | ColumnAction::Modify => self.define_column(table, definition)?,
            ColumnAction::Change => {
                table.rename_column(index, &self.column_name(&mut rest.clone())?);
                self.define_column(table, rest)?;
            }
            ColumnAction::Rename => {
                rest.eat("to");
                table.rename_column(index, &self.column_name(&mut rest)?);
            }
            ColumnAction::Alter => self.alter_column(&mut table.columns[index], rest)?,
        }
        Ok(())
    }

    /// `None` for one that is missing and may be.
    fn existing_column(&self, table: &Table, rest: &mut Cursor<'_>) -> Outcome<Option<usize>> {
        let may_be_missing = rest.eat("if exists");
        let name = self.column_name(rest)?;
        let aside = table.position(&format!("{ASIDE}{name}"), self.database);
        match aside.or_else(|| table.position(&name, self.database)) {
            None if !may_be_missing => Err(format!("there is no column `{name}`").into()),
            found => Ok(found),
        }
    }

    fn alter_column(&self, column: &mut Column, mut rest: Cursor<'_>) -> Outcome {
        let is_whole = self.depth == Depth::Whole;
        column.origin = self.origin.clone();
        if rest.eat_any(&["type", "set data type"]) {
            let Column {
                declared,
                sql_type,
                type_schema,
                ..
            } = self.typed(take_type(&mut rest))?;
            column.declared = declared;
            column.sql_type = sql_type;
            column.type_schema = type_schema;
        } else if rest.eat("set not null") {
            column.is_not_null = true;
        } else if rest.eat("drop not null") {
            column.is_not_null = false;
        } else if rest.eat("set default") {
            set_default(column, rest);
        } else if rest.eat("drop default") {
            column.default = None;
            column.is_serial &= !is_whole || self.database != Database::Postgres;
        } else if rest.eat_any(&["add generated", "set generated"]) {
            column.is_serial = true;
            column.is_always_serial = rest.starts_with("always");
        } else if rest.eat("drop identity") && is_whole {
            column.is_serial = false;
            column.is_always_serial = false;
        } else if rest.eat("drop expression") && is_whole {
            column.is_computed = false;
        }
        Ok(())
    }

    /// MySQL's `RENAME TABLE a TO b, c TO d`.
    pub(super) fn rename_tables(&mut self, statement: Cursor<'_>) -> Outcome {
        for mut pair in statement.commas() {
            let key = self.require(&self.name(&mut pair)?)?;
            pair.eat("to");
            let new = self.placed(self.name(&mut pair)?);
            self.move_table(&key, new);
        }
        Ok(())
    }

    pub(super) fn rename_index_or_sequence(&mut self, mut statement: Cursor<'_>) -> Outcome {
        statement.eat("if exists");
        let name = self.name(&mut statement)?;
        self.rename_other(&name, statement)
    }

    fn rename_other(&mut self, old: &Name, mut rest: Cursor<'_>) -> Outcome {
        if rest.eat("rename to") && self.depth == Depth::Whole {
            let new = self.name(&mut rest)?.name;
            for table in self.tables.values_mut() {
                table.rename_constraint(&old.name, &new);
            }
            for sequence in self
                .sequences
                .iter_mut()
                .filter(|sequence| sequence.name == old.name)
            {
                sequence.name.clone_from(&new);
            }
        }
        Ok(())
    }

    pub(super) fn rename_schema(&mut self, mut statement: Cursor<'_>) -> Outcome {
        let old = Some(self.name(&mut statement)?.name);
        if !statement.eat("rename to") {
            return Ok(());
        }
        let new = Some(self.name(&mut statement)?.name);

        let moved: Vec<_> = self
            .tables
            .iter()
            .filter(|(_, table)| table.schema == old)
            .map(|(key, table)| (key.clone(), table.name.clone()))
            .collect();
        for (key, name) in moved {
            self.move_table(
                &key,
                Name {
                    schema: new.clone(),
                    name,
                },
            );
        }
        let of_columns = self
            .tables
            .values_mut()
            .flat_map(|table| &mut table.columns)
            .map(|column| &mut column.type_schema);
        let of_types = self
            .types
            .iter_mut()
            .map(|user_type| &mut user_type.name.schema);
        let of_sequences = self
            .sequences
            .iter_mut()
            .map(|sequence| &mut sequence.schema);
        for schema in of_columns
            .chain(of_types)
            .chain(of_sequences)
            .filter(|schema| **schema == old)
        {
            schema.clone_from(&new);
        }
        Ok(())
    }
}
