use uuid::Uuid;

use super::domain::{
    Edit, Editor, Listing, Product, ProductError, ProductStore, Result, Visibility,
};
use super::queries;
use crate::brand::domain::BrandStore;
use crate::category::domain::CategoryStore;
use crate::{brand, category};

pub async fn create(
    store: &impl ProductStore,
    brands: &impl BrandStore,
    categories: &impl CategoryStore,
    listing: Listing,
    owner: &str,
) -> Result<Product> {
    check_references(
        brands,
        categories,
        Some(listing.brand_id),
        Some(listing.category_id),
    )
    .await?;
    store
        .insert(
            Listing {
                name: listing.name.trim().to_owned(),
                ..listing
            },
            owner,
        )
        .await
}

pub async fn edit(
    store: &impl ProductStore,
    brands: &impl BrandStore,
    categories: &impl CategoryStore,
    id: Uuid,
    edit: Edit,
    editor: Editor,
) -> Result<Product> {
    queries::require(store, id, &Visibility::All).await?;
    check_references(brands, categories, edit.brand_id, edit.category_id).await?;
    store
        .edit(
            id,
            Edit {
                name: edit.name.map(|name| name.trim().to_owned()),
                ..edit
            },
            editor,
        )
        .await
}

pub async fn withdraw(store: &impl ProductStore, id: Uuid) -> Result<()> {
    let existed = store.withdraw(id).await?;
    if !existed {
        return Err(ProductError::NotFound);
    }
    Ok(())
}

async fn check_references(
    brands: &impl BrandStore,
    categories: &impl CategoryStore,
    brand_id: Option<Uuid>,
    category_id: Option<Uuid>,
) -> Result<()> {
    if let Some(id) = brand_id
        && !brand::queries::exists(brands, id).await?
    {
        return Err(ProductError::BrandNotFound);
    }
    if let Some(id) = category_id
        && !category::queries::exists(categories, id).await?
    {
        return Err(ProductError::CategoryNotFound);
    }
    Ok(())
}
