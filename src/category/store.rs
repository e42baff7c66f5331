use chrono::{DateTime, Utc};
use sqlx::sqlite::SqliteRow;
use sqlx::{FromRow, Row, SqlitePool};
use uuid::Uuid;

use super::domain::{Category, CategoryError, CategoryStore, Placement, Result};
use crate::common::{Page, PageRequest, name_key};
use crate::database;

const IS_OWN_ANCESTOR: &str = "
    WITH RECURSIVE ancestors (id) AS (
        SELECT parent_id FROM categories WHERE id = ?1
        UNION SELECT parent_id FROM categories JOIN ancestors USING (id)
    )
    SELECT EXISTS (SELECT 1 FROM ancestors WHERE id = ?1)";

pub struct SqlCategories(pub SqlitePool);

impl CategoryStore for SqlCategories {
    async fn insert(&self, category: &Category) -> Result<()> {
        sqlx::query(
            "INSERT INTO categories (id, parent_id, name, name_key, created_at, updated_at) VALUES (?, ?, ?, ?, ?, ?)",
        )
        .bind(category.id)
        .bind(category.placement.parent_id)
        .bind(&category.placement.name)
        .bind(name_key(&category.placement.name))
        .bind(category.created_at)
        .bind(category.updated_at)
        .execute(&self.0)
        .await?;
        Ok(())
    }

    async fn place(&self, id: Uuid, placement: &Placement, at: DateTime<Utc>) -> Result<Category> {
        let mut transaction = self.0.begin_with("BEGIN IMMEDIATE").await?;
        let placed = sqlx::query_as(
            "UPDATE categories SET parent_id = ?, name = ?, name_key = ?, updated_at = ? WHERE id = ? RETURNING *",
        )
        .bind(placement.parent_id)
        .bind(&placement.name)
        .bind(name_key(&placement.name))
        .bind(at)
        .bind(id)
        .fetch_all(&mut *transaction)
        .await?
        .pop();
        if sqlx::query_scalar(IS_OWN_ANCESTOR).bind(id).fetch_one(&mut *transaction).await? {
            return Err(CategoryError::Cycle);
        }
        transaction.commit().await?;
        placed.ok_or(CategoryError::NotFound)
    }

    async fn delete(&self, id: Uuid) -> Result<bool> {
        match sqlx::query("DELETE FROM categories WHERE id = ?").bind(id).execute(&self.0).await {
            Err(error) if database::breaks_reference(&error) => Err(CategoryError::HasChildren),
            done => Ok(done?.rows_affected() > 0),
        }
    }

    async fn find(&self, id: Uuid) -> Result<Option<Category>> {
        Ok(sqlx::query_as("SELECT * FROM categories WHERE id = ?").bind(id).fetch_optional(&self.0).await?)
    }

    async fn page_by_name(&self, request: PageRequest) -> Result<Page<Category>> {
        let select = "SELECT * FROM categories ORDER BY name_key, id LIMIT ? OFFSET ?";
        Ok(database::page(&self.0, select, "SELECT count(*) FROM categories", request).await?)
    }
}

impl FromRow<'_, SqliteRow> for Category {
    fn from_row(row: &SqliteRow) -> sqlx::Result<Self> {
        Ok(Self {
            id: row.try_get("id")?,
            placement: Placement { name: row.try_get("name")?, parent_id: row.try_get("parent_id")? },
            created_at: row.try_get("created_at")?,
            updated_at: row.try_get("updated_at")?,
        })
    }
}

impl From<sqlx::Error> for CategoryError {
    fn from(error: sqlx::Error) -> Self {
        match error {
            error if database::is_duplicate(&error) => Self::NameTaken,
            error if database::breaks_reference(&error) => Self::ParentNotFound,
            error => Self::Fault(error.into()),
        }
    }
}
