use sestina::{Caller, Page, PageRequest, RequestHead, Result};
use uuid::Uuid;

use super::domain::{Edit, Listing, Product, ProductDetail, ProductStore, Search, Visibility};
use super::{commands, queries};
use crate::api::catalog::{
    CreateProductRequest, ListProductsParams, PatchProductRequest, ProductApi, ProductData,
    ProductDetailData, UpdateProductRequest,
};
use crate::brand::domain::BrandStore;
use crate::category::domain::CategoryStore;

pub struct Products<S, B, C> {
    pub store: S,
    pub brands: B,
    pub categories: C,
}

impl<S: ProductStore, B: BrandStore, C: CategoryStore> ProductApi for Products<S, B, C> {
    async fn list_products(
        &self,
        reader: Option<Caller>,
        may_see_unpublished: bool,
        params: ListProductsParams,
        page: PageRequest,
    ) -> Result<Page<ProductData>> {
        let search = Search {
            text: params.q,
            brand_id: params.brand_id,
            category_id: params.category_id,
            visibility: Visibility::of(reader, may_see_unpublished),
        };
        let products = queries::search(&self.store, search, &page).await?;
        Ok(products.map(Into::into))
    }

    async fn create_product(
        &self,
        caller: Caller,
        body: CreateProductRequest,
    ) -> Result<ProductData> {
        let listing = Listing {
            name: body.name,
            description: body.description.take(),
            brand_id: body.brand_id,
            category_id: body.category_id,
            published: body.published,
        };
        let owner = caller.subject();
        let product =
            commands::create(&self.store, &self.brands, &self.categories, listing, owner).await?;
        Ok(product.into())
    }

    async fn get_product(
        &self,
        reader: Option<Caller>,
        may_see_unpublished: bool,
        id: Uuid,
    ) -> Result<ProductDetailData> {
        let visibility = Visibility::of(reader, may_see_unpublished);
        let detail = queries::detail(&self.store, id, &visibility).await?;
        Ok(detail.into())
    }

    async fn update_product(
        &self,
        _: Caller,
        id: Uuid,
        body: UpdateProductRequest,
    ) -> Result<ProductData> {
        let edit = Edit {
            name: Some(body.name),
            description: Some(body.description.take()),
            brand_id: Some(body.brand_id),
            category_id: Some(body.category_id),
            published: Some(body.published),
            based_on_version: body.version,
        };
        let product = commands::edit(&self.store, &self.brands, &self.categories, id, edit).await?;
        Ok(product.into())
    }

    async fn patch_product(
        &self,
        _: Caller,
        id: Uuid,
        body: PatchProductRequest,
    ) -> Result<ProductData> {
        let edit = Edit {
            name: body.name,
            description: body.description.into(),
            brand_id: body.brand_id,
            category_id: body.category_id,
            published: body.published,
            based_on_version: body.version,
        };
        let product = commands::edit(&self.store, &self.brands, &self.categories, id, edit).await?;
        Ok(product.into())
    }

    async fn delete_product(&self, _: Caller, id: Uuid) -> Result<()> {
        Ok(commands::withdraw(&self.store, id).await?)
    }

    async fn policy_product_owner(&self, caller: Caller, request: RequestHead) -> Result<bool> {
        let id = request.path_parameter("id").ok();
        Ok(queries::is_owned_by(&self.store, id, caller.subject()).await?)
    }
}

impl From<Product> for ProductData {
    fn from(product: Product) -> Self {
        Self {
            id: product.id,
            name: product.listing.name,
            description: product.listing.description,
            brand_id: product.listing.brand_id,
            category_id: product.listing.category_id,
            published: product.listing.published,
            version: product.version,
            created_at: product.created_at.into(),
            updated_at: product.updated_at.into(),
        }
    }
}

impl From<ProductDetail> for ProductDetailData {
    fn from(detail: ProductDetail) -> Self {
        let product = ProductData::from(detail.product);
        Self {
            id: product.id,
            name: product.name,
            description: product.description,
            brand_id: product.brand_id,
            category_id: product.category_id,
            published: product.published,
            version: product.version,
            created_at: product.created_at,
            updated_at: product.updated_at,
            brand: detail.brand.into(),
            category: detail.category.into(),
            skus: detail.skus.into_iter().map(Into::into).collect(),
        }
    }
}
