use sestina::{convert, mapping};
use sestina_data::{
    Changes, Db, Page, PageRequest, Raw, Record, StoreErrorKind, sqlx, store_error,
};
use uuid::Uuid;

use super::domain::{Category, CategoryError, CategoryStore, Placement, Result};
use crate::tables::{CategoryRow, NewCategoryRow};

const ANCESTORS: &str = "
    WITH RECURSIVE ancestors (id) AS (
        SELECT parent_id FROM categories WHERE id = {id}
        UNION SELECT parent_id FROM categories JOIN ancestors USING (id)
    )
    SELECT id FROM ancestors";

#[derive(Record)]
struct Ancestor {
    id: Option<Uuid>,
}

pub struct SqlCategories(pub Db);

impl CategoryStore for SqlCategories {
    async fn insert(&self, Placement { name, parent_id }: Placement) -> Result<Category> {
        let new = NewCategoryRow {
            parent_id,
            name_key: key_among_siblings(&self.0, parent_id, &name, None).await?,
            name,
        };
        Ok(self.0.repo::<CategoryRow>().insert(new).await?.into())
    }

    async fn place(&self, id: Uuid, Placement { name, parent_id }: Placement) -> Result<Category> {
        let transaction = self.0.begin().await?;
        // One move at a time, as on SQLite, which has only one writer.
        if let Raw::Postgres(connection) = transaction.connection().await?.raw() {
            let lock = sqlx::query("SELECT pg_advisory_xact_lock(hashtext('category tree'))");
            lock.execute(connection).await.map_err(store_error)?;
        }
        let changes = Changes::new()
            .set(CategoryRow::PARENT_ID, parent_id)
            .set(CategoryRow::NAME, &name);
        let key = key_among_siblings(&transaction, parent_id, &name, Some(id)).await?;
        let changes = changes.set(CategoryRow::NAME_KEY, key);
        let placed = transaction
            .repo::<CategoryRow>()
            .modify(id, changes)
            .await?;
        let ancestors = transaction
            .sql::<Ancestor>(ANCESTORS)
            .bind("id", id)
            .all()
            .fetch_all()
            .await?;
        if ancestors.iter().any(|ancestor| ancestor.id == Some(id)) {
            return Err(CategoryError::Cycle);
        }
        transaction.commit().await?;
        Ok(placed.into())
    }

    async fn delete(&self, id: Uuid) -> Result<bool> {
        match self.0.repo::<CategoryRow>().hard_delete(id).await {
            Err(error) if error.kind() == StoreErrorKind::ForeignKey => Err(CategoryError::InUse),
            outcome => Ok(outcome?),
        }
    }

    async fn find(&self, id: Uuid) -> Result<Option<Category>> {
        let categories = self.0.repo::<CategoryRow>();
        Ok(categories.fetch_by_id(id).await?.map(Into::into))
    }

    async fn page(&self, request: &PageRequest) -> Result<Page<Category>> {
        let categories = self
            .0
            .repo::<CategoryRow>()
            .all()
            .sort_field("name", CategoryRow::NAME_KEY);
        Ok(categories.page(request).await?.map(Into::into))
    }
}

async fn key_among_siblings(
    db: &Db,
    parent_id: Option<Uuid>,
    name: &str,
    own: Option<Uuid>,
) -> Result<String> {
    let siblings = db.repo().filter(match parent_id {
        Some(parent_id) => CategoryRow::PARENT_ID.eq(parent_id),
        None => CategoryRow::PARENT_ID.is_null(),
    });
    Ok(siblings
        .name_key_for(CategoryRow::NAME_KEY, name, own)
        .await?)
}

mapping!(|row: CategoryRow| Category {
    placement: convert!(Placement { ..row }),
    ..row
});
