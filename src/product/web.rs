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
        ListProductsParams {
            q,
            brand_id,
            category_id,
        }: ListProductsParams,
        page: PageRequest,
    ) -> Result<Page<ProductData>> {
        let search = Search {
            text: q,
            brand_id,
            category_id,
            visibility: Visibility::of(reader, may_see_unpublished),
        };
        Ok(queries::search(&self.store, search, &page)
            .await?
            .map(Into::into))
    }

    async fn create_product(
        &self,
        caller: Caller,
        body: CreateProductRequest,
    ) -> Result<ProductData> {
        let CreateProductRequest {
            name,
            description,
            brand_id,
            category_id,
            published,
        } = body;
        let listing = Listing {
            name,
            description: description.take(),
            brand_id,
            category_id,
            published,
        };
        Ok(commands::create(
            &self.store,
            &self.brands,
            &self.categories,
            listing,
            caller.subject(),
        )
        .await?
        .into())
    }

    async fn get_product(
        &self,
        reader: Option<Caller>,
        may_see_unpublished: bool,
        id: Uuid,
    ) -> Result<ProductDetailData> {
        Ok(queries::detail(
            &self.store,
            id,
            &Visibility::of(reader, may_see_unpublished),
        )
        .await?
        .into())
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
        Ok(
            commands::edit(&self.store, &self.brands, &self.categories, id, edit)
                .await?
                .into(),
        )
    }

    async fn patch_product(
        &self,
        _: Caller,
        id: Uuid,
        body: PatchProductRequest,
    ) -> Result<ProductData> {
        let PatchProductRequest {
            name,
            description,
            brand_id,
            category_id,
            published,
            version,
        } = body;
        let edit = Edit {
            name,
            description: description.into(),
            brand_id,
            category_id,
            published,
            based_on_version: version,
        };
        Ok(
            commands::edit(&self.store, &self.brands, &self.categories, id, edit)
                .await?
                .into(),
        )
    }

    async fn delete_product(&self, _: Caller, id: Uuid) -> Result<()> {
        Ok(commands::withdraw(&self.store, id).await?)
    }

    async fn policy_product_owner(&self, caller: Caller, request: RequestHead) -> Result<bool> {
        Ok(queries::is_owned_by(
            &self.store,
            request.path_parameter("id").ok(),
            caller.subject(),
        )
        .await?)
    }
}

impl From<Product> for ProductData {
    fn from(
        Product {
            id,
            listing,
            version,
            created_at,
            updated_at,
        }: Product,
    ) -> Self {
        let Listing {
            name,
            description,
            brand_id,
            category_id,
            published,
        } = listing;
        let (created_at, updated_at) = (created_at.into(), updated_at.into());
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
        }
    }
}

impl From<ProductDetail> for ProductDetailData {
    fn from(
        ProductDetail {
            product,
            brand,
            category,
            skus,
        }: ProductDetail,
    ) -> Self {
        let ProductData {
            id,
            name,
            description,
            brand_id,
            category_id,
            published,
            version,
            created_at,
            updated_at,
        } = product.into();
        let (brand, category, skus) = (
            brand.into(),
            category.into(),
            skus.into_iter().map(Into::into).collect(),
        );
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
