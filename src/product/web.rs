use sestina::{Caller, Page, PageRequest, RequestHead, Result, convert, mapping};
use uuid::Uuid;

use super::domain::{
    Edit, Editor, Listing, Product, ProductDetail, ProductStore, Search, Visibility,
};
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
        let listing = convert!(Listing {
            ..body as CreateProductRequest
        });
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
        may_take_down: bool,
        id: Uuid,
        body: UpdateProductRequest,
    ) -> Result<ProductData> {
        // A description that is left out is cleared.
        let edit = convert!(Edit {
            description: Some(body.description.take()),
            based_on_version: body.version,
            is_whole: true,
            ..body as UpdateProductRequest
        });
        self.edit(id, edit, may_take_down).await
    }

    async fn patch_product(
        &self,
        _: Caller,
        may_take_down: bool,
        id: Uuid,
        body: PatchProductRequest,
    ) -> Result<ProductData> {
        let edit = convert!(Edit {
            based_on_version: body.version,
            is_whole: false,
            ..body as PatchProductRequest
        });
        self.edit(id, edit, may_take_down).await
    }

    async fn delete_product(&self, _: Caller, id: Uuid) -> Result<()> {
        Ok(commands::withdraw(&self.store, id).await?)
    }

    async fn policy_product_owner(&self, caller: Caller, request: RequestHead) -> Result<bool> {
        let id = request.path_parameter("id").ok();
        Ok(queries::is_owned_by(&self.store, id, caller.subject()).await?)
    }
}

impl<S: ProductStore, B: BrandStore, C: CategoryStore> Products<S, B, C> {
    async fn edit(&self, id: Uuid, edit: Edit, is_staff: bool) -> Result<ProductData> {
        let editor = if is_staff {
            Editor::Staff
        } else {
            Editor::Owner
        };
        let product = commands::edit(
            &self.store,
            &self.brands,
            &self.categories,
            id,
            edit,
            editor,
        )
        .await?;
        Ok(product.into())
    }
}

mapping!(|product: Product| ProductData {
    taken_down: product.taken_down.then_some(true),
    ..(product.listing as Listing, product)
});
mapping!(
    |detail: ProductDetail| ProductDetailData {
        taken_down: detail.product.taken_down.then_some(true),
        ..(
            detail.product.listing as Listing,
            detail.product as Product,
            detail
        )
    },
    except(listing, taken_down)
);
