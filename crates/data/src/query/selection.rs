//! Which rows a statement is about. [`Selection::scope`] is the one place where tenants and soft
//! delete are applied.

use sea_query::{Expr, ExprTrait, LockType, NullOrdering, SelectStatement};

use super::custom::CustomSql;
use super::group::Grouping;
use super::{Condition, Joins, Versioned};
use crate::db::backend::{Intent, Row};
use crate::schema::{Field, JoinPath, Role, Table};
use crate::value::{Cell, Kind};
use crate::{Db, Dialect, Result, misuse};

#[derive(Clone)]
pub struct Selection {
    pub table: &'static Table,
    pub source: Source,
    pub tenant: Option<Cell>,
    pub deleted: Deleted,
    pub condition: Option<Condition>,
    pub order: Vec<Sorting>,
    pub sort_fields: Vec<(&'static str, Field)>,
    pub limit: Option<u64>,
    pub is_locking: bool,
    /// A join in the condition must not repeat a row.
    pub repeats_no_row: bool,
}

/// Where the rows come from: the table, or a SELECT that stands in for it.
#[derive(Clone)]
pub enum Source {
    Table,
    Custom(Box<CustomSql>),
    Groups(Box<Grouping>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Deleted {
    Hidden,
    Included,
    Only,
}

#[derive(Clone, Copy)]
pub struct Sorting {
    pub field: Field,
    pub is_descending: bool,
}

impl Selection {
    pub fn new(table: &'static Table, tenant: Option<Cell>) -> Self {
        Self {
            table,
            source: Source::Table,
            tenant,
            deleted: Deleted::Hidden,
            condition: None,
            order: Vec::new(),
            sort_fields: Vec::new(),
            limit: None,
            is_locking: false,
            repeats_no_row: false,
        }
    }

    pub fn and(mut self, condition: impl Into<Option<Condition>>) -> Self {
        self.condition = Condition::join(self.condition.take(), condition.into(), Condition::And);
        self
    }

    pub fn predicate(&self, dialect: Dialect) -> Result<Option<Expr>> {
        let mut parts = self.scope(None, dialect)?;
        if let Some(condition) = &self.condition {
            parts.push(condition.render(self.table, dialect)?);
        }
        Ok(parts.into_iter().reduce(ExprTrait::and))
    }

    /// The conditions on the tenant and on soft delete. `via` is given if the table is joined.
    pub fn scope(&self, via: Option<&'static JoinPath>, dialect: Dialect) -> Result<Vec<Expr>> {
        let table = self.table;
        let mut parts = Vec::new();
        for field in table.with_role(Role::Tenant) {
            let tenant = field.parameter(self.required_tenant()?, dialect)?;
            parts.push(table.column(Field { via, ..field }).eq(tenant));
        }
        for field in table
            .with_role(Role::Deleted)
            .filter(|_| self.deleted != Deleted::Included)
        {
            let column = table.column(Field { via, ..field });
            let is_deleted = self.deleted == Deleted::Only;
            // No parameter, or the database would not use an index that leaves out the deleted
            // rows.
            parts.push(match (field.kind, is_deleted) {
                (Kind::Bool, _) => column.eq(Expr::Constant(is_deleted.into())),
                (_, true) => column.is_not_null(),
                (_, false) => column.is_null(),
            });
        }
        Ok(parts)
    }

    /// What the condition and these other columns need.
    pub fn joins(&self, others: &[Field]) -> Joins {
        let mut joins = self
            .condition
            .as_ref()
            .map(Condition::joins)
            .unwrap_or_default();
        for field in others {
            joins.reach(*field);
        }
        joins
    }

    /// The types already rule out a missing tenant.
    pub fn required_tenant(&self) -> Result<Cell> {
        self.tenant.clone().ok_or_else(|| {
            misuse(format!(
                "{} can't be used without a tenant",
                self.table.name
            ))
        })
    }

    /// `SELECT FROM … WHERE …`, with no outputs yet, and no order, limit or lock. `read` are the
    /// columns that the outputs will use.
    pub fn unordered(&self, read: &[Field], dialect: Dialect) -> Result<SelectStatement> {
        let name = self.table.name;
        let mut select = SelectStatement::new();
        match &self.source {
            Source::Table => select.from(self.table.reference(dialect)),
            Source::Custom(custom) => select.from_subquery(custom.render(dialect)?, name),
            Source::Groups(groups) => {
                select.from_subquery(groups.render(self.table, dialect)?, name)
            }
        };
        let mut joins = self.joins(read);
        let predicate = if self.repeats_no_row && !joins.repeating_keys().is_empty() {
            joins = Joins::default();
            read.iter().for_each(|field| joins.reach(*field));
            self.predicate_by_subquery(dialect)?
        } else {
            self.predicate(dialect)?
        };
        joins.add_to(&mut select, self, dialect)?;
        select.and_where_option(predicate);
        Ok(select)
    }

    pub fn select(&self, fields: &[Field], dialect: Dialect) -> Result<SelectStatement> {
        let mut select = self.unordered(&[fields, &self.sorted_by()].concat(), dialect)?;
        select.exprs(
            fields
                .iter()
                .map(|field| self.table.output(*field, dialect)),
        );
        Ok(self.arranged(select, dialect))
    }

    pub fn sorted_by(&self) -> Vec<Field> {
        self.order.iter().map(|sorting| sorting.field).collect()
    }

    /// Adds the order, the limit and the lock.
    pub fn arranged(&self, mut select: SelectStatement, dialect: Dialect) -> SelectStatement {
        for &Sorting {
            field,
            is_descending,
        } in &self.order
        {
            let column = self.table.ordered(field, dialect);
            let (direction, nulls) = match is_descending {
                true => (sea_query::Order::Desc, NullOrdering::First),
                false => (sea_query::Order::Asc, NullOrdering::Last),
            };
            match field.is_nullable {
                true => select.order_by_expr_with_nulls(column, direction, nulls),
                false => select.order_by_expr(column, direction),
            };
        }
        if let Some(limit) = self.limit {
            select.limit(limit);
        }
        if self.is_locking {
            let own_table = dialect.features().locks_by_table.then_some(self.table.name);
            select.lock_with_tables(LockType::Update, own_table);
        }
        select
    }

    /// For a statement that would otherwise ignore the limit.
    pub fn refuse_limit(&self, action: &str) -> Result<()> {
        self.limit.map_or(Ok(()), |_| {
            Err(misuse(format!(
                "{action} on {} can't have a limit",
                self.table.name
            )))
        })
    }

    pub async fn fetch(&self, db: &Db, fields: &[Field]) -> Result<Vec<Row>> {
        self.settle_audited_id(db).await?;
        let versioned = Versioned::among(self);
        let select = match &versioned {
            Some(own) => self.select(&[fields, &own.fields()].concat(), db.dialect())?,
            None => self.select(fields, db.dialect())?,
        };
        let rows = db.fetch(db.dialect().render(&select, Intent::Read)).await?;
        if let Some(versioned) = versioned {
            versioned.note_read(&rows, fields.len())?;
        }
        Ok(rows)
    }

    pub async fn exists(&self, db: &Db) -> Result<bool> {
        self.settle_audited_id(db).await?;
        let mut select = self.unordered(&[], db.dialect())?;
        select.expr(Expr::cust("1"));
        let statement = db
            .dialect()
            .render(select.limit(u64::from(self.limit != Some(0))), Intent::Read);
        Ok(!db.fetch(statement).await?.is_empty())
    }
}
