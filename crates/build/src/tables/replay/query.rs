//! The columns that a `SELECT` gives, for views and for `CREATE TABLE AS`.

use sestina_schema::{Database, SqlType};

use super::Replay;
use super::expression_type::common_type;
use super::syntax::{Cursor, Node};
use crate::tables::schema::{Column, Sort};

const CLAUSES: [&str; 11] = [
    "into", "from", "where", "group by", "having", "window", "order by", "limit", "offset",
    "fetch", "with",
];
const JOIN_WORDS: [&str; 8] = [
    "natural", "inner", "left", "right", "full", "outer", "cross", "lateral",
];
/// An expression may end in one of these, which is then no alias.
const LAST_WORDS: [&str; 9] = [
    "end",
    "null",
    "true",
    "false",
    "precision",
    "varying",
    "zone",
    "day",
    "month",
];
/// The word after one of these is an operand, and no alias.
const OPERATORS: [&str; 12] = [
    "and", "or", "not", "is", "like", "ilike", "in", "over", "zone", "collate", "from", "div",
];

pub struct ViewQuery {
    pub query: Vec<Node>,
    pub names: Option<Vec<Node>>,
    /// Every name that it uses, in lower case.
    pub mentions: Vec<String>,
}

#[derive(Default)]
pub struct Selected {
    pub columns: Vec<Column>,
    /// The tables that it is known to read.
    pub sources: Vec<usize>,
    /// Whether those are all.
    pub is_whole: bool,
    /// The columns that a `*` stands for, in lower case.
    pub starred: Vec<String>,
}

/// What a `FROM` or a `WITH` names.
#[derive(Clone)]
pub struct Source {
    name: String,
    /// `None` for a function, or anything else whose columns are not known.
    columns: Option<Vec<Column>>,
}

/// The names that a part of a query can use.
#[derive(Clone, Default)]
pub struct Scope {
    common_tables: Vec<Source>,
    /// The innermost query's come last.
    sources: Vec<Source>,
}

impl Scope {
    pub fn column(&self, qualifier: Option<&str>, name: &str) -> Option<&Column> {
        let is_meant = |source: &&Source| {
            qualifier.is_none_or(|qualifier| source.name.eq_ignore_ascii_case(qualifier))
        };
        let columns = self
            .sources
            .iter()
            .rev()
            .filter(is_meant)
            .flat_map(|source| source.columns.iter().flatten());
        columns
            .into_iter()
            .find(|column| column.name.eq_ignore_ascii_case(name))
    }
}

impl Replay<'_> {
    /// `names` is a list that renames the first columns. `None` if not even the columns' names can
    /// be known.
    pub(super) fn selected(
        &self,
        query: Cursor<'_>,
        names: Option<Cursor<'_>>,
    ) -> Option<Selected> {
        let mut selected = Selected::default();
        let columns = self.columns_of(query, &Scope::default(), &mut selected)?;
        let plain = |column: Column| Column {
            origin: self.origin.clone(),
            is_serial: false,
            is_always_serial: false,
            is_computed: false,
            is_unnamed: false,
            // The databases differ in what they call such a column.
            sql_type: if column.is_unnamed {
                SqlType::Unknown
            } else {
                column.sql_type
            },
            ..column
        };
        selected.columns = self
            .renamed(columns, names)
            .into_iter()
            .map(plain)
            .collect();
        // A subquery in a condition is not read.
        selected.is_whole = query
            .names()
            .iter()
            .filter(|name| *name == "select")
            .count()
            == 1;
        Some(selected)
    }

    /// MySQL and SQLite look a view's tables up each time, so its columns' types follow theirs.
    pub(super) fn refresh_views(&mut self) {
        let keys: Vec<String> = self
            .tables
            .iter()
            .filter(|(_, table)| table.sort == Sort::View)
            .map(|(key, _)| key.clone())
            .collect();
        for key in keys
            .into_iter()
            .filter(|_| self.database != Database::Postgres)
        {
            let Some(view) = self.views.get(&self.tables[&key].id) else {
                continue;
            };
            self.origin = self.tables[&key].origin.clone();
            let Some(now) = self.selected(Cursor(&view.query), view.names.as_deref().map(Cursor))
            else {
                continue;
            };
            let view = &mut self.tables[&key];
            // MySQL spells a `*` out when the view is made.
            let is_kept = |column: &Column| {
                self.database == Database::Sqlite || view.column(&column.name).is_some()
            };
            view.columns = now.columns.into_iter().filter(is_kept).collect();
        }
    }

    pub(super) fn columns_of(
        &self,
        query: Cursor<'_>,
        outer: &Scope,
        selected: &mut Selected,
    ) -> Option<Vec<Column>> {
        let mut query = query.unwrapped();
        let mut scope = outer.clone();
        if query.eat("with") {
            let is_recursive = query.eat("recursive");
            loop {
                let name = query.ident()?.text;
                let names = query.group();
                let body = query.find_group()?;
                // What follows the `UNION` reads the columns of what comes before it.
                let start = is_recursive.then(|| body.unwrapped().until(&["union"]));
                for part in start.into_iter().chain([body]) {
                    let columns = self.columns_of(part, &scope, selected);
                    scope.common_tables.push(Source {
                        name: name.clone(),
                        columns: columns.map(|columns| self.renamed(columns, names)),
                    });
                }
                if !query.eat(",") {
                    break;
                }
            }
        }

        let mut branches = query
            .split(&[
                "union all",
                "union distinct",
                "union",
                "intersect",
                "except",
            ])
            .into_iter();
        let mut columns = self.branch(branches.next()?, &scope, selected)?;
        for branch in branches {
            let others = self.branch(branch, &scope, selected).unwrap_or_default();
            for (column, mut other) in columns.iter_mut().zip(others) {
                // Only there does a string that is written out take the other branch's type.
                if other.is_unnamed && self.database == Database::Postgres {
                    other.name.clear();
                }
                let merged = common_type(vec![column.clone(), other.clone()]);
                *column = Column {
                    name: column.name.clone(),
                    is_unnamed: column.is_unnamed,
                    is_not_null: column.is_not_null && other.is_not_null,
                    ..merged
                };
            }
        }
        Some(columns)
    }

    fn branch(
        &self,
        mut query: Cursor<'_>,
        outer: &Scope,
        selected: &mut Selected,
    ) -> Option<Vec<Column>> {
        if let Some(inner) = query.group() {
            return self.columns_of(inner, outer, selected);
        }
        if query.eat("table") {
            return self.sources(query, outer, selected).pop()?.columns;
        }
        if !query.eat("select") {
            return None;
        }
        if query.eat("distinct on") {
            query.group();
        }
        query.eat_any(&["distinct", "all"]);

        let items = query.until(&CLAUSES);
        let from = query
            .after("from")
            .map(|mut from| from.until(&CLAUSES))
            .unwrap_or(Cursor(&[]));
        let own = self.sources(from, outer, selected);
        let mut scope = outer.clone();
        scope.sources.extend(own.iter().rev().cloned());

        let mut columns: Vec<Column> = Vec::new();
        for item in items.commas() {
            let [qualifier @ .., last] = item.0 else {
                continue;
            };
            if !last.is("*") {
                columns.push(self.item(item, &scope, selected));
                continue;
            }
            let qualifier = Cursor(qualifier).qualified().map(|(_, name)| name.text);
            let is_meant = |source: &&Source| {
                qualifier
                    .as_ref()
                    .is_none_or(|name| source.name.eq_ignore_ascii_case(name))
            };
            for source in own.iter().filter(is_meant) {
                for column in source.columns.as_ref()? {
                    selected.starred.push(column.name.to_lowercase());
                    // A join with `USING` has its columns once.
                    if columns.iter().all(|earlier| earlier.name != column.name) {
                        columns.push(column.clone());
                    }
                }
            }
        }

        if from
            .names()
            .iter()
            .any(|word| ["left", "right", "full"].contains(&word.as_str()))
        {
            columns
                .iter_mut()
                .for_each(|column| column.is_not_null = false);
        }
        Some(columns)
    }

    fn item(&self, item: Cursor<'_>, scope: &Scope, selected: &mut Selected) -> Column {
        let is_alias = |before: &Node, last: &Node| {
            let follows_operator = matches!(before, Node::Symbol(_)) || before.is_any(&OPERATORS);
            matches!(last, Node::Word(_) | Node::QuotedName(_))
                && !follows_operator
                && !last.is_any(&LAST_WORDS)
        };
        let (expression, alias) = match item.0 {
            [expression @ .., word, last] if word.is("as") => (expression, last.ident()),
            [.., before, last] if is_alias(before, last) => {
                (&item.0[..item.0.len() - 1], last.ident())
            }
            whole => (whole, None),
        };
        let column = self.expression_type(Cursor(expression), scope, selected);
        match alias {
            Some(alias) => Column {
                name: self.fold(&alias),
                is_unnamed: false,
                ..column
            },
            None if column.name.is_empty() => Column {
                name: item.text(),
                is_unnamed: true,
                ..column
            },
            None => column,
        }
    }

    fn sources(&self, from: Cursor<'_>, outer: &Scope, selected: &mut Selected) -> Vec<Source> {
        let mut scope = outer.clone();
        let mut sources = Vec::new();
        for mut factor in from.split(&[",", "join", "straight_join"]) {
            factor.eat_any(&["lateral", "only"]);
            let inner = factor.group();
            let (mut name, mut columns) = match inner {
                Some(joins)
                    if !joins
                        .unwrapped()
                        .starts_with_any(&["select", "with", "values"])
                        && !joins.contains("union") =>
                {
                    let nested = self.sources(joins, &scope, selected);
                    scope.sources.extend(nested.clone());
                    sources.extend(nested);
                    continue;
                }
                Some(query) => (String::new(), self.columns_of(query, &scope, selected)),
                None => self.named_source(&mut factor, &scope, selected),
            };

            factor.eat("as");
            if !factor.starts_with_any(&JOIN_WORDS) && !factor.starts_with_any(&["on", "using"]) {
                name = factor.ident().map_or(name, |alias| alias.text);
                let names = factor.group();
                columns = columns.map(|columns| self.renamed(columns, names));
            }
            scope.sources.push(Source {
                name: name.clone(),
                columns: columns.clone(),
            });
            sources.push(Source { name, columns });
        }
        sources
    }

    fn named_source(
        &self,
        factor: &mut Cursor<'_>,
        scope: &Scope,
        selected: &mut Selected,
    ) -> (String, Option<Vec<Column>>) {
        let Ok(name) = self.name(factor) else {
            return (String::new(), None);
        };
        if factor.group().is_some() {
            return (name.name, None);
        }
        let is_meant = |source: &&Source| {
            name.schema.is_none() && source.name.eq_ignore_ascii_case(&name.name)
        };
        if let Some(common) = scope.common_tables.iter().rfind(is_meant) {
            return (name.name, common.columns.clone());
        }
        let table = self.require(&name).ok().map(|key| &self.tables[&key]);
        selected.sources.extend(table.map(|table| table.id));
        (
            name.name,
            table
                .map(|table| table.columns.clone())
                .filter(|columns| !columns.is_empty()),
        )
    }

    fn renamed(&self, mut columns: Vec<Column>, names: Option<Cursor<'_>>) -> Vec<Column> {
        let names = names
            .map(Cursor::commas)
            .unwrap_or_default()
            .into_iter()
            .filter_map(|mut name| name.ident());
        for (column, name) in columns.iter_mut().zip(names) {
            column.name = self.fold(&name);
            column.is_unnamed = false;
        }
        columns
    }
}
