use uuid::Uuid;

use super::domain::{Edit, Listing, Product, ProductError, ProductStore, Result, Visibility};
use super::queries;
use crate::brand::domain::BrandStore;
use crate::category::domain::CategoryStore;
use crate::{brand, category};

pub async fn create(
    store: &impl ProductStore,
    brands: &impl BrandStore,
    categories: &impl CategoryStore,
    listing: Listing,
) -> Result<Product> {
    brand::queries::get(brands, listing.brand_id).await?;
    category::queries::get(categories, listing.category_id).await?;
    store.insert(Listing { name: listing.name.trim().to_owned(), ..listing }).await
}

pub async fn edit(
    store: &impl ProductStore,
    brands: &impl BrandStore,
    categories: &impl CategoryStore,
    id: Uuid,
    edit: Edit,
) -> Result<Product> {
    queries::require(store, id, Visibility::All).await?;
    if let Some(brand_id) = edit.brand_id {
        brand::queries::get(brands, brand_id).await?;
    }
    if let Some(category_id) = edit.category_id {
        category::queries::get(categories, category_id).await?;
    }
    store.edit(id, Edit { name: edit.name.map(|name| name.trim().to_owned()), ..edit }).await
}

pub async fn withdraw(store: &impl ProductStore, id: Uuid) -> Result<()> {
    store.withdraw(id).await?.then_some(()).ok_or(ProductError::NotFound)
}
