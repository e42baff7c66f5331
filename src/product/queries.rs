use sestina::{Page, PageRequest};
use uuid::Uuid;

use super::domain::{
    Product, ProductDetail, ProductError, ProductStore, Result, Search, Visibility,
};

/// A product that the reader may not see is not found, so that nothing tells of it.
pub async fn detail(
    store: &impl ProductStore,
    id: Uuid,
    visibility: &Visibility,
) -> Result<ProductDetail> {
    store
        .detail(id, visibility)
        .await?
        .ok_or(ProductError::NotFound)
}

pub async fn require(store: &impl ProductStore, id: Uuid, visibility: &Visibility) -> Result<()> {
    let exists = store.exists(id, visibility).await?;
    if !exists {
        return Err(ProductError::NotFound);
    }
    Ok(())
}

pub async fn search(
    store: &impl ProductStore,
    search: Search,
    request: &PageRequest,
) -> Result<Page<Product>> {
    store
        .search(
            Search {
                text: search.text.map(|text| text.trim().to_owned()),
                ..search
            },
            request,
        )
        .await
}

/// An id that is not valid is of no product, and so of none that the caller owns.
pub async fn is_owned_by(
    store: &impl ProductStore,
    id: Option<Uuid>,
    subject: &str,
) -> Result<bool> {
    let Some(id) = id else { return Ok(false) };
    store
        .exists(id, &Visibility::OwnedBy(subject.to_owned()))
        .await
}
