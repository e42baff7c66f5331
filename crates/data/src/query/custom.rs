//! A hand-written SELECT that stands in for a table, so that it can be filtered, sorted and paged like one.

use std::marker::PhantomData;

use sea_query::{Expr, SelectStatement, SubQueryStatement};

use super::{Query, Selection};
use crate::value::Cell;
use crate::{ColumnType, Db, Dialect, NoTenant, Record, Result, misuse};

/// A custom SELECT whose rows are `R`, from [`Db::sql`].
#[must_use]
pub struct Sql<R> {
    db: Db,
    custom: CustomSql,
    rows: PhantomData<fn() -> R>,
}

#[derive(Clone)]
pub struct CustomSql {
    text: &'static str,
    holes: Vec<(&'static str, Filling)>,
}

#[derive(Clone)]
enum Filling {
    Value(Cell),
    Rows(Selection),
}

impl Db {
    /// Starts a custom SELECT, whose output columns are named as `R`'s. `{name}` stands for a value or a table.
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
        Sql { db: self.clone(), custom: CustomSql { text: select, holes: Vec::new() }, rows: PhantomData }
    }
}

impl<R: Record> Sql<R> {
    /// Puts a value where the text says `{name}`, as a parameter.
    pub fn bind(mut self, name: &'static str, value: impl ColumnType) -> Self {
        self.custom.holes.push((name, Filling::Value(value.into_cell())));
        self
    }

    /// Puts a query's rows where the text says `{name}`, which needs an alias after it.
    /// Unlike a table that the text names itself, they keep their tenant and hide what is soft-deleted.
    pub fn table<E, S>(mut self, name: &'static str, rows: Query<E, S>) -> Self {
        self.custom.holes.push((name, Filling::Rows(rows.selection)));
        self
    }

    /// Its rows, to filter, count, fetch or page.
    pub fn all(self) -> Query<R, NoTenant> {
        Query::new(self.db, Selection { custom: Some(Box::new(self.custom)), ..Selection::new(R::table(), None) })
    }
}

impl CustomSql {
    pub fn render(&self, dialect: Dialect) -> Result<SelectStatement> {
        let marks: Vec<String> = self.holes.iter().map(|(name, _)| format!("{{{name}}}")).collect();
        if let Some(unused) = marks.iter().find(|mark| !self.text.contains(*mark)) {
            return Err(misuse(format!("the custom SELECT has no {unused}")));
        }
        // sea-query takes no text as a table, so the FROM is written as a part of the output column.
        let mut parts = vec![Expr::cust("* FROM (")];
        let mut rest = self.text.trim_end().trim_end_matches(';');
        while let Some((at, hole)) =
            marks.iter().enumerate().filter_map(|(hole, mark)| Some((rest.find(mark)?, hole))).min()
        {
            let (name, filling) = &self.holes[hole];
            parts.extend([Expr::cust(&rest[..at]), filling.render(name, dialect)?]);
            rest = &rest[at + marks[hole].len()..];
        }
        parts.extend([Expr::cust(rest), Expr::cust("\n) AS custom")]);

        let placeholder = |number| if dialect == Dialect::Postgres { format!("${number}") } else { "?".to_owned() };
        let template = (1..=parts.len()).map(placeholder).collect::<Vec<_>>().join(" ");
        Ok(SelectStatement::new().expr(Expr::cust_with_exprs(template, parts)).take())
    }
}

impl Filling {
    fn render(&self, name: &str, dialect: Dialect) -> Result<Expr> {
        Ok(match self {
            Self::Value(cell) => Expr::Value(cell.clone().bind(name)?),
            Self::Rows(rows) => {
                let select = rows.select(&rows.table.fields(), dialect)?;
                Expr::SubQuery(None, Box::new(SubQueryStatement::SelectStatement(select)))
            }
        })
    }
}
