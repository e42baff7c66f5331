//! Which rows a statement is about. Its `WHERE` is the one place where tenants and soft delete are
//! applied.

use sea_query::{Expr, ExprTrait, LockType, NullOrdering, SelectStatement};

use super::Condition;
use super::custom::CustomSql;
use crate::db::backend::{Intent, Row};
use crate::schema::{Field, Role, Table};
use crate::value::{Cell, Kind};
use crate::{Db, Dialect, Result, misuse};

#[derive(Clone)]
pub struct Selection {
    pub table: &'static Table,
    /// What stands in for the table.
    pub custom: Option<Box<CustomSql>>,
    pub tenant: Option<Cell>,
    pub deleted: Deleted,
    pub condition: Option<Condition>,
    pub order: Vec<Sorting>,
    pub sort_fields: Vec<(&'static str, Field)>,
    pub limit: Option<u64>,
    pub is_locking: bool,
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
            custom: None,
            tenant,
            deleted: Deleted::Hidden,
            condition: None,
            order: Vec::new(),
            sort_fields: Vec::new(),
            limit: None,
            is_locking: false,
        }
    }

    pub fn and(mut self, condition: impl Into<Option<Condition>>) -> Self {
        self.condition = Condition::join(self.condition.take(), condition.into(), Condition::And);
        self
    }

    pub fn predicate(&self, dialect: Dialect) -> Result<Option<Expr>> {
        let table = self.table;
        let mut parts = Vec::new();
        for field in table.with_role(Role::Tenant) {
            parts.push(
                table
                    .column(field)
                    .eq(field.parameter(self.required_tenant()?, dialect)?),
            );
        }
        for field in table
            .with_role(Role::Deleted)
            .filter(|_| self.deleted != Deleted::Included)
        {
            let column = table.column(field);
            let is_deleted = self.deleted == Deleted::Only;
            // No parameter, or the database would not use an index that leaves out the deleted
            // rows.
            parts.push(match (field.kind, is_deleted) {
                (Kind::Bool, _) => column.eq(Expr::Constant(is_deleted.into())),
                (_, true) => column.is_not_null(),
                (_, false) => column.is_null(),
            });
        }
        if let Some(condition) = &self.condition {
            parts.push(condition.render(table, dialect)?);
        }
        Ok(parts.into_iter().reduce(ExprTrait::and))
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

    /// `SELECT … FROM … WHERE …`, with no order, limit or lock.
    pub fn unordered(
        &self,
        outputs: impl IntoIterator<Item = Expr>,
        dialect: Dialect,
    ) -> Result<SelectStatement> {
        let mut select = SelectStatement::new();
        match &self.custom {
            Some(custom) => select.from_subquery(custom.render(dialect)?, self.table.name),
            None => select.from(self.table.reference(dialect)),
        };
        select
            .exprs(outputs)
            .and_where_option(self.predicate(dialect)?);
        Ok(select)
    }

    pub fn select(&self, fields: &[Field], dialect: Dialect) -> Result<SelectStatement> {
        Ok(self.arranged(
            self.unordered(
                fields
                    .iter()
                    .map(|field| self.table.output(*field, dialect)),
                dialect,
            )?,
            dialect,
        ))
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
            select.lock(LockType::Update);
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
        let statement = db
            .dialect()
            .render(&self.select(fields, db.dialect())?, Intent::Read);
        db.fetch(statement).await
    }

    pub async fn exists(&self, db: &Db) -> Result<bool> {
        let mut select = self.unordered([Expr::cust("1")], db.dialect())?;
        let statement = db
            .dialect()
            .render(select.limit(u64::from(self.limit != Some(0))), Intent::Read);
        Ok(!db.fetch(statement).await?.is_empty())
    }
}
