//! A table's repository: where every query and write starts.

use std::fmt;
use std::marker::PhantomData;

use crate::db::backend::{Intent, Statement};
use crate::query::{Condition, Selection, Versioned};
use crate::schema::{Key, Role, RowReader, Table};
use crate::value::Cell;
use crate::{ColumnType, Db, Entity, Filter, NoTenant, Opens, Query, Result, SoftDeleted, Tenant};

/// The rows of `E` that the scope `S` may see. Cloning it is cheap.
///
/// ```
/// # use sestina_manual::tables::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> sestina_data::Result<()> {
/// # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
/// let orders = db.repo::<OrderRow>();
/// let order = orders.insert(NewOrderRow { total: 5 }).await?;
/// assert!(orders.fetch_by_id(order.id).await?.is_some());
///
/// orders.hard_delete(order.id).await?;
/// assert!(orders.fetch_by_id(order.id).await?.is_none());
/// # Ok(()) }
/// ```
pub struct Repo<E, S = NoTenant> {
    pub(crate) db: Db,
    pub(crate) tenant: Option<Cell>,
    table: &'static Table,
    types: PhantomData<fn() -> (E, S)>,
}

/// A database as one tenant sees it.
///
/// ```
/// use sestina_data::Entity;
///
/// #[derive(Entity)]
/// #[entity(table = "memos")]
/// struct Memo {
///     #[column(key, generated)]
///     id: i64,
///     #[column(tenant)]
///     tenant_id: i64,
///     text: String,
/// }
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let db = sestina_data::Db::connect("sqlite::memory:").await?;
/// # let table = "CREATE TABLE memos (id INTEGER PRIMARY KEY, tenant_id INTEGER, text TEXT)";
/// # sestina_data::sqlx::query(table).execute(db.connection().await?.sqlite()?).await?;
/// let ours = db.tenant(1_i64).repo::<Memo>();
/// let memo = ours.insert(NewMemo { text: "Order ink".into() }).await?;
///
/// let theirs = db.tenant(2_i64).repo::<Memo>();
/// assert!(theirs.fetch_by_id(memo.id).await?.is_none());
/// # Ok(()) }
/// ```
pub struct TenantDb<T> {
    db: Db,
    tenant: Cell,
    types: PhantomData<fn() -> T>,
}

impl Db {
    /// The repository of a table that no tenant owns.
    pub fn repo<E: Entity>(&self) -> Repo<E>
    where
        NoTenant: Opens<E>,
    {
        Repo {
            db: self.clone(),
            tenant: None,
            table: E::table(),
            types: PhantomData,
        }
    }

    /// Limits every read and write of a tenant-owned table to this tenant.
    pub fn tenant<T: ColumnType>(&self, id: T) -> TenantDb<T> {
        TenantDb {
            db: self.clone(),
            tenant: id.into_cell(),
            types: PhantomData,
        }
    }
}

impl<T> TenantDb<T> {
    /// The repository of a table. If tenants own it, it holds only this tenant's rows.
    pub fn repo<E: Entity>(&self) -> Repo<E, Tenant<T>>
    where
        Tenant<T>: Opens<E>,
    {
        Repo {
            db: self.db.clone(),
            tenant: Some(self.tenant.clone()),
            table: E::table(),
            types: PhantomData,
        }
    }
}

impl<E: Entity, S: 'static> Repo<E, S> {
    /// For Sestina's own crates. `table` is the entity's, renamed.
    #[doc(hidden)]
    pub fn stored_in(self, table: &'static Table) -> Self {
        Self { table, ..self }
    }

    /// Every row that is not soft-deleted.
    pub fn all(&self) -> Query<E, S> {
        Query::new(self.db.clone(), self.selection())
    }

    /// The rows that meet a condition.
    pub fn filter(&self, filter: Filter<E>) -> Query<E, S> {
        self.all().filter(filter)
    }

    /// The row with this key, as a query that can go on:
    /// `by_id(id).select::<Detail>().fetch_one()`.
    pub fn by_id(&self, id: E::Id) -> Query<E, S> {
        Query::new(self.db.clone(), self.keyed(id.into_cells()))
    }

    /// The row with this key.
    pub async fn fetch_by_id(&self, id: E::Id) -> Result<Option<E>> {
        let key = id.into_cells();
        let found = match Versioned::in_table(self.table) {
            Some(_) => Box::pin(self.keyed(key).fetch(&self.db, &self.table.fields())).await?,
            None => self.db.fetch(self.select_by_key(key)?).await?,
        };
        found.first().map(RowReader::read_whole).transpose()
    }

    /// Hides the row with this key. Returns whether there was one.
    pub async fn soft_delete(&self, id: E::Id) -> Result<bool>
    where
        E: SoftDeleted,
    {
        Ok(self.by_id(id).soft_delete().await? > 0)
    }

    /// Removes the row with this key for good, even a soft-deleted one. Returns whether there was
    /// one.
    pub async fn hard_delete(&self, id: E::Id) -> Result<bool> {
        Ok(self.by_id(id).with_deleted().hard_delete().await? > 0)
    }

    fn select_by_key(&self, key: Vec<Cell>) -> Result<Statement> {
        let table = self.table;
        let dialect = self.db.dialect();
        let rendered = &table.by_key[dialect as usize];
        // A null is compared in other words.
        let is_usual = !key.iter().any(Cell::is_null);
        if let Some(sql) = rendered.get().filter(|_| is_usual) {
            let values = table
                .with_role(Role::Tenant)
                .zip(self.tenant.clone())
                .chain(table.key().zip(key));
            return Ok(Statement::again(
                sql,
                values
                    .map(|(field, cell)| field.value(cell, dialect))
                    .collect::<Result<_>>()?,
            ));
        }
        let statement = dialect.render(
            &self.keyed(key).select(&table.fields(), dialect)?,
            Intent::Read,
        );
        if is_usual {
            rendered.get_or_init(|| statement.text().to_owned());
        }
        Ok(statement)
    }

    pub(crate) fn selection(&self) -> Selection {
        Selection::new(self.table, self.tenant.clone())
    }

    pub(crate) fn keyed(&self, key: Vec<Cell>) -> Selection {
        self.selection()
            .and(Condition::matching(E::table().key().zip(key)))
    }
}

impl<E, S> Clone for Repo<E, S> {
    fn clone(&self) -> Self {
        Self {
            table: self.table,
            db: self.db.clone(),
            tenant: self.tenant.clone(),
            types: PhantomData,
        }
    }
}

impl<T> Clone for TenantDb<T> {
    fn clone(&self) -> Self {
        Self {
            db: self.db.clone(),
            tenant: self.tenant.clone(),
            types: PhantomData,
        }
    }
}

impl<E: Entity, S> fmt::Debug for Repo<E, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Repo")
            .field("table", &self.table.name)
            .finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for TenantDb<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TenantDb").finish_non_exhaustive()
    }
}
