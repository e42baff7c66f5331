//! A hand-written SELECT that stands in for a table, so that it can be filtered, sorted and paged
//! like one.

use std::marker::PhantomData;

use sea_query::{Expr, SelectStatement, SubQueryStatement};

use super::{Query, Selection, Source};
use crate::value::Cell;
use crate::{ColumnType, Db, Dialect, NoTenant, Record, Result, misuse};

/// A custom SELECT whose rows are `R`, from [`Db::sql`].
#[must_use]
pub struct Sql<R> {
    db: Db,
    custom: CustomSql,
    rows: PhantomData<fn() -> R>,
}

/// A value for a custom SELECT: any [`ColumnType`], or a `&str`.
pub trait Parameter {
    #[doc(hidden)]
    fn into_parameter(self) -> Cell;
}

impl<T: ColumnType> Parameter for T {
    fn into_parameter(self) -> Cell {
        self.into_cell()
    }
}

impl Parameter for &str {
    fn into_parameter(self) -> Cell {
        Cell::Text(self.to_owned())
    }
}

#[derive(Clone)]
pub struct CustomSql {
    text: &'static str,
    holes: Vec<(&'static str, PlaceholderValue)>,
}

#[derive(Clone)]
enum PlaceholderValue {
    Values(Vec<Cell>),
    Rows(Box<Selection>),
}

impl Db {
    /// Starts a custom SELECT, whose output columns are named as `R`'s. `{name}` stands for a value
    /// or a table.
    ///
    /// ```
    /// # use sestina_data::*;
    /// # #[derive(Entity)] #[entity(table = "books")] struct Book { #[column(key)] id: i64, author_id: i64 }
    /// # #[derive(Entity)] #[entity(table = "authors")] struct Author { #[column(key)] id: i64, name: String }
    /// #[derive(Record)]
    /// struct Output {
    ///     #[column(key)]
    ///     id: i64,
    ///     books: i64,
    /// }
    ///
    /// # async fn demo(db: &Db, request: &PageRequest) -> Result<Page<Output>> {
    /// db.sql::<Output>(
    ///     "SELECT a.id, count(*) AS books FROM {authors} a JOIN {books} b ON b.author_id = a.id
    ///      GROUP BY a.id HAVING count(*) >= {least}",
    /// )
    /// .table("authors", db.repo::<Author>().all())
    /// .table("books", db.repo::<Book>().all())
    /// .bind("least", 2)
    /// .all()
    /// .page(request)
    /// .await
    /// # }
    /// ```
    pub fn sql<R: Record>(&self, select: &'static str) -> Sql<R> {
        Sql {
            db: self.clone(),
            custom: CustomSql {
                text: select,
                holes: Vec::new(),
            },
            rows: PhantomData,
        }
    }
}

impl<R: Record> Sql<R> {
    /// Puts a value where the text says `{name}`, as a parameter.
    pub fn bind(self, name: &'static str, value: impl Parameter) -> Self {
        self.bind_list(name, [value])
    }

    /// Puts values with commas between where the text says `{name}`, as in `id IN ({ids})`. No
    /// values are a `NULL`.
    pub fn bind_list(
        mut self,
        name: &'static str,
        values: impl IntoIterator<Item: Parameter>,
    ) -> Self {
        self.custom.holes.push((
            name,
            PlaceholderValue::Values(values.into_iter().map(Parameter::into_parameter).collect()),
        ));
        self
    }

    /// Puts a query's rows where the text says `{name}`, which needs an alias after it.
    /// Unlike a table that the text names itself, they keep their tenant and hide what is
    /// soft-deleted.
    pub fn table<E, S>(mut self, name: &'static str, rows: Query<E, S>) -> Self {
        self.custom
            .holes
            .push((name, PlaceholderValue::Rows(Box::new(rows.selection))));
        self
    }

    /// Its rows, to filter, count, fetch or page. Their order comes from `order_by`, and not from
    /// the text.
    pub fn all(self) -> Query<R, NoTenant> {
        Query::new(
            self.db,
            Selection {
                source: Source::Custom(Box::new(self.custom)),
                ..Selection::new(R::table(), None)
            },
        )
    }
}

impl CustomSql {
    pub fn render(&self, dialect: Dialect) -> Result<SelectStatement> {
        let marks: Vec<String> = self
            .holes
            .iter()
            .map(|(name, _)| format!("{{{name}}}"))
            .collect();
        if let Some(unused) = marks.iter().find(|mark| !self.text.contains(*mark)) {
            return Err(misuse(format!("the custom SELECT has no {unused}")));
        }
        // sea-query takes no text as a table, so the FROM is written as a part of the output
        // column.
        let mut parts = vec![Expr::cust("* FROM (")];
        let mut rest = self.text.trim_end().trim_end_matches(';');
        while let Some((at, hole)) = marks
            .iter()
            .enumerate()
            .filter_map(|(hole, mark)| Some((rest.find(mark)?, hole)))
            .min()
        {
            let (name, filling) = &self.holes[hole];
            parts.extend([Expr::cust(&rest[..at]), filling.render(name, dialect)?]);
            rest = &rest[at + marks[hole].len()..];
        }
        parts.extend([Expr::cust(rest), Expr::cust("\n) AS custom")]);

        Ok(SelectStatement::new()
            .expr(joined(parts, " ", dialect))
            .take())
    }
}

fn joined(parts: Vec<Expr>, separator: &str, dialect: Dialect) -> Expr {
    let placeholder = |number| dialect.grammar().placeholder(number);
    Expr::cust_with_exprs(
        (1..=parts.len())
            .map(placeholder)
            .collect::<Vec<_>>()
            .join(separator),
        parts,
    )
}

impl PlaceholderValue {
    fn render(&self, name: &str, dialect: Dialect) -> Result<Expr> {
        Ok(match self {
            Self::Values(cells) if cells.is_empty() => Expr::cust("NULL"),
            Self::Values(cells) => {
                let values = cells
                    .iter()
                    .map(|cell| cell.clone().bind(name).map(Expr::Value));
                joined(values.collect::<Result<_>>()?, ", ", dialect)
            }
            Self::Rows(rows) => {
                // With their collation, so that the text compares decimals as numbers.
                let mut select =
                    rows.arranged(rows.unordered(&rows.sorted_by(), dialect)?, dialect);
                for field in rows.table.fields() {
                    select.expr_as(rows.table.ordered(field, dialect), field.column);
                }
                Expr::SubQuery(None, Box::new(SubQueryStatement::SelectStatement(select)))
            }
        })
    }
}
