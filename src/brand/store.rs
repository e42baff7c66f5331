use chrono::{DateTime, Utc};
use sqlx::sqlite::SqliteRow;
use sqlx::{FromRow, Row, SqlitePool};
use uuid::Uuid;

use super::domain::{Brand, BrandError, BrandStore, Result};
use crate::common::{Page, PageRequest, name_key};
use crate::database;

pub struct SqlBrands(pub SqlitePool);

impl BrandStore for SqlBrands {
    async fn insert(&self, brand: &Brand) -> Result<()> {
        sqlx::query("INSERT INTO brands (id, name, name_key, created_at, updated_at) VALUES (?, ?, ?, ?, ?)")
            .bind(brand.id)
            .bind(&brand.name)
            .bind(name_key(&brand.name))
            .bind(brand.created_at)
            .bind(brand.updated_at)
            .execute(&self.0)
            .await?;
        Ok(())
    }

    async fn rename(&self, id: Uuid, name: &str, at: DateTime<Utc>) -> Result<Option<Brand>> {
        let update =
            sqlx::query_as("UPDATE brands SET name = ?, name_key = ?, updated_at = ? WHERE id = ? RETURNING *");
        // SQLite commits only after the last row, which `fetch_optional` would not wait for.
        Ok(update.bind(name).bind(name_key(name)).bind(at).bind(id).fetch_all(&self.0).await?.pop())
    }

    async fn delete(&self, id: Uuid) -> Result<bool> {
        Ok(sqlx::query("DELETE FROM brands WHERE id = ?").bind(id).execute(&self.0).await?.rows_affected() > 0)
    }

    async fn find(&self, id: Uuid) -> Result<Option<Brand>> {
        Ok(sqlx::query_as("SELECT * FROM brands WHERE id = ?").bind(id).fetch_optional(&self.0).await?)
    }

    async fn page_by_name(&self, request: PageRequest) -> Result<Page<Brand>> {
        let select = "SELECT * FROM brands ORDER BY name_key LIMIT ? OFFSET ?";
        Ok(database::page(&self.0, select, "SELECT count(*) FROM brands", request).await?)
    }
}

impl FromRow<'_, SqliteRow> for Brand {
    fn from_row(row: &SqliteRow) -> sqlx::Result<Self> {
        Ok(Self {
            id: row.try_get("id")?,
            name: row.try_get("name")?,
            created_at: row.try_get("created_at")?,
            updated_at: row.try_get("updated_at")?,
        })
    }
}

impl From<sqlx::Error> for BrandError {
    fn from(error: sqlx::Error) -> Self {
        if database::is_duplicate(&error) { Self::NameTaken } else { Self::Fault(error.into()) }
    }
}
