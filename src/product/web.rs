use sestina::{Caller, Error, Page, PageRequest, Result};
use uuid::Uuid;

use super::domain::{Edit, Listing, Product, ProductDetail, ProductError, ProductStore, Search, Visibility};
use super::{commands, queries};
use crate::api::catalog::{
    CreateProductRequest, ListProductsParams, PatchProductRequest, ProductApi, ProductData, ProductDetailData,
    UpdateProductRequest,
};
use crate::brand::domain::{BrandError, BrandStore};
use crate::category::domain::{CategoryError, CategoryStore};

pub struct Products<S, B, C> {
    pub store: S,
    pub brands: B,
    pub categories: C,
}

impl<S: ProductStore, B: BrandStore, C: CategoryStore> ProductApi for Products<S, B, C> {
    async fn list_products(
        &self,
        _: Option<Caller>,
        may_see_unpublished: bool,
        ListProductsParams { q, brand_id, category_id }: ListProductsParams,
        page: PageRequest,
    ) -> Result<Page<ProductData>> {
        let search = Search { text: q, brand_id, category_id, visibility: Visibility::of(may_see_unpublished) };
        Ok(queries::search(&self.store, search, &page).await?.map(Into::into))
    }

    async fn create_product(&self, _: Caller, body: CreateProductRequest) -> Result<ProductData> {
        let CreateProductRequest { name, description, brand_id, category_id, published } = body;
        let listing = Listing { name, description: description.take(), brand_id, category_id, published };
        Ok(commands::create(&self.store, &self.brands, &self.categories, listing).await?.into())
    }

    async fn get_product(&self, _: Option<Caller>, may_see_unpublished: bool, id: Uuid) -> Result<ProductDetailData> {
        Ok(queries::detail(&self.store, id, Visibility::of(may_see_unpublished)).await?.into())
    }

    async fn update_product(&self, _: Caller, id: Uuid, body: UpdateProductRequest) -> Result<ProductData> {
        let edit = Edit {
            name: Some(body.name),
            description: Some(body.description.take()),
            brand_id: Some(body.brand_id),
            category_id: Some(body.category_id),
            published: Some(body.published),
            based_on_version: body.version,
        };
        Ok(commands::edit(&self.store, &self.brands, &self.categories, id, edit).await?.into())
    }

    async fn patch_product(&self, _: Caller, id: Uuid, body: PatchProductRequest) -> Result<ProductData> {
        let PatchProductRequest { name, description, brand_id, category_id, published, version } = body;
        let edit =
            Edit { name, description: description.into(), brand_id, category_id, published, based_on_version: version };
        Ok(commands::edit(&self.store, &self.brands, &self.categories, id, edit).await?.into())
    }

    async fn delete_product(&self, _: Caller, id: Uuid) -> Result<()> {
        Ok(commands::withdraw(&self.store, id).await?)
    }
}

impl From<Product> for ProductData {
    fn from(Product { id, listing, version, created_at, updated_at }: Product) -> Self {
        let Listing { name, description, brand_id, category_id, published } = listing;
        let (created_at, updated_at) = (created_at.into(), updated_at.into());
        Self { id, name, description, brand_id, category_id, published, version, created_at, updated_at }
    }
}

impl From<ProductDetail> for ProductDetailData {
    fn from(ProductDetail { product, brand, category, skus }: ProductDetail) -> Self {
        let ProductData { id, name, description, brand_id, category_id, published, version, created_at, updated_at } =
            product.into();
        let (brand, category, skus) = (brand.into(), category.into(), skus.into_iter().map(Into::into).collect());
        Self {
            id,
            name,
            description,
            brand_id,
            category_id,
            published,
            version,
            created_at,
            updated_at,
            brand,
            category,
            skus,
        }
    }
}

impl From<ProductError> for Error {
    fn from(error: ProductError) -> Self {
        let message = error.to_string();
        match error {
            ProductError::NotFound => Self::not_found("PRODUCT_NOT_FOUND", message),
            ProductError::Stale => Self::conflict("PRODUCT_STALE", message),
            // These ids are in the body, and not in the path.
            ProductError::Brand(BrandError::NotFound) => Self::bad_request("BRAND_NOT_FOUND", message),
            ProductError::Category(CategoryError::NotFound) => Self::bad_request("CATEGORY_NOT_FOUND", message),
            ProductError::Brand(error) => error.into(),
            ProductError::Category(error) => error.into(),
            ProductError::Store(error) => error.into(),
        }
    }
}
