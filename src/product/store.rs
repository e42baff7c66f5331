use sestina::{convert, mapping};
use sestina_data::{
    Db, Filter, Page, PageRequest, Projection, Query, TextIndex, changes, name_key, optional,
};
use uuid::Uuid;

use super::domain::{
    Edit, Editor, Listing, MOST_SKUS, Product, ProductDetail, ProductError, ProductStore, Result,
    Search, Standing, Visibility,
};
use crate::sku;
use crate::tables::{BrandRow, CategoryRow, NewProductRow, ProductRow, SkuRow};

#[derive(Clone)]
pub struct SqlProducts {
    db: Db,
    words: TextIndex<ProductRow>,
}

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
    /// One more than is shown tells whether there are more.
    #[many(
        ProductRow::ID = SkuRow::PRODUCT_ID,
        order_by = SkuRow::CODE_KEY.asc(),
        limit = MOST_SKUS + 1
    )]
    skus: Vec<SkuRow>,
}

impl SqlProducts {
    pub async fn open(db: &Db) -> sestina_data::Result<Self> {
        let words = TextIndex::on(ProductRow::NAME).and(ProductRow::DESCRIPTION);
        Ok(Self {
            db: db.clone(),
            words: words.open(db).await?,
        })
    }

    fn visible(&self, visibility: &Visibility) -> Query<ProductRow> {
        self.db.repo().filter(match visibility {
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
            taken_down: None,
            ..listing as Listing
        });
        Ok(self.db.repo::<ProductRow>().insert(new).await?.into())
    }

    async fn edit(&self, id: Uuid, edit: Edit, editor: Editor) -> Result<Product> {
        let transaction = self.db.begin().await?;
        let products = transaction.repo::<ProductRow>();
        let found = products.by_id(id).for_update().fetch_one().await?;
        let old = found.ok_or(ProductError::NotFound)?;
        let before = convert!(Standing { ..old });

        let taken_down = before.is_taken_down_after(&edit, editor)?;
        let changes = changes!(
            ProductRow {
                name_key: edit.name.as_deref().map(name_key),
                taken_down: (taken_down != before.taken_down).then_some(taken_down),
                ..edit as Edit
            },
            except(based_on_version, is_whole)
        );
        let changes = changes.if_version(edit.based_on_version);
        let row = products.modify(id, changes).await?;

        if row.published != before.published {
            sku::store::announce_all(&transaction, &row).await?;
        }
        transaction.commit().await?;
        Ok(row.into())
    }

    async fn withdraw(&self, id: Uuid) -> Result<bool> {
        let transaction = self.db.begin().await?;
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
        let has_more_skus = skus.len() > MOST_SKUS as usize;
        let skus = skus
            .into_iter()
            .take(MOST_SKUS as usize)
            .map(Into::into)
            .collect();
        Ok(Some(ProductDetail {
            product: product.into(),
            brand: brand.into(),
            category: category.into(),
            skus,
            has_more_skus,
        }))
    }

    async fn search(&self, search: Search, request: &PageRequest) -> Result<Page<Product>> {
        let found = self
            .visible(&search.visibility)
            .filter(self.words.contains_ignore_case(&search.text))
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
