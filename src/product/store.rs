use sestina::{convert, mapping};
use sestina_data::{Db, Filter, Page, PageRequest, Projection, Query, changes, optional};
use uuid::Uuid;

use super::domain::{
    Edit, Listing, Product, ProductDetail, ProductStore, Result, Search, Visibility,
};
use crate::common::name_key;
use crate::sku;
use crate::tables::{BrandRow, CategoryRow, NewProductRow, ProductRow, SkuRow};

pub struct SqlProducts(pub Db);

/// The brand and the category are missing only if they were deleted, with the product, while it was
/// being read.
#[derive(Projection)]
#[projection(from = ProductRow)]
struct Detail {
    #[projection(whole)]
    product: ProductRow,
    #[one(ProductRow::BRAND_ID = BrandRow::ID)]
    brand: Option<BrandRow>,
    #[one(ProductRow::CATEGORY_ID = CategoryRow::ID)]
    category: Option<CategoryRow>,
    #[many(ProductRow::ID = SkuRow::PRODUCT_ID, order_by = SkuRow::CODE_KEY.asc())]
    skus: Vec<SkuRow>,
}

impl SqlProducts {
    fn visible(&self, visibility: &Visibility) -> Query<ProductRow> {
        self.0.repo().filter(match visibility {
            Visibility::Published => ProductRow::PUBLISHED.eq(true),
            Visibility::PublishedOrOwnedBy(owner) => ProductRow::PUBLISHED
                .eq(true)
                .or(ProductRow::OWNER.eq(owner)),
            Visibility::OwnedBy(owner) => ProductRow::OWNER.eq(owner),
            Visibility::All => Filter::absent(),
        })
    }
}

impl ProductStore for SqlProducts {
    async fn insert(&self, listing: Listing, owner: &str) -> Result<Product> {
        let new = convert!(NewProductRow {
            name_key: name_key(&listing.name),
            owner: owner.to_owned(),
            ..listing as Listing
        });
        Ok(self.0.repo::<ProductRow>().insert(new).await?.into())
    }

    async fn edit(&self, id: Uuid, edit: Edit) -> Result<Product> {
        let changes = changes!(
            ProductRow {
                name_key: edit.name.as_deref().map(name_key),
                ..edit as Edit
            },
            except(based_on_version)
        );
        let changes = changes.if_version(edit.based_on_version);
        let products = self.0.repo::<ProductRow>();
        let row = products.modify(id, changes).await?;
        Ok(row.into())
    }

    async fn withdraw(&self, id: Uuid) -> Result<bool> {
        let transaction = self.0.begin().await?;
        let existed = transaction.repo::<ProductRow>().soft_delete(id).await?;
        sku::store::withdraw_all(&transaction, SkuRow::PRODUCT_ID.eq(id)).await?;
        transaction.commit().await?;
        Ok(existed)
    }

    async fn exists(&self, id: Uuid, visibility: &Visibility) -> Result<bool> {
        let product = self.visible(visibility).filter(ProductRow::ID.eq(id));
        Ok(product.exists().await?)
    }

    async fn detail(&self, id: Uuid, visibility: &Visibility) -> Result<Option<ProductDetail>> {
        let found = self
            .visible(visibility)
            .filter(ProductRow::ID.eq(id))
            .select::<Detail>()
            .fetch_one()
            .await?;
        let Some(Detail {
            product,
            brand: Some(brand),
            category: Some(category),
            skus,
        }) = found
        else {
            return Ok(None);
        };
        let skus = skus.into_iter().map(Into::into).collect();
        Ok(Some(ProductDetail {
            product: product.into(),
            brand: brand.into(),
            category: category.into(),
            skus,
        }))
    }

    async fn search(&self, search: Search, request: &PageRequest) -> Result<Page<Product>> {
        let text = &search.text;
        let found = self
            .visible(&search.visibility)
            .filter(
                ProductRow::NAME
                    .contains_ignore_case(text)
                    .or(ProductRow::DESCRIPTION.contains_ignore_case(text)),
            )
            .filter(ProductRow::LIVE_BRAND_ID.eq(optional(search.brand_id)))
            .filter(ProductRow::LIVE_CATEGORY_ID.eq(optional(search.category_id)))
            .sort_field("name", ProductRow::NAME_KEY);
        Ok(found.page(request).await?.map(Into::into))
    }
}

mapping!(|row: ProductRow| Product {
    listing: convert!(Listing { ..row }),
    ..row
});
