use sestina::{Caller, Page, PageRequest, Result, StoreError};
use sestina_data::{Changes, Db, Join, Projection, optional};

use crate::api::market::{
    ListProductsParams, Product, ProductForm, ProductsApi, ReplaceProductParams,
};
use crate::errors::MarketError;
use crate::tables::{CategoryRow, NewProductRow, ProductRow};

pub const CATEGORY: Join<ProductRow, CategoryRow> =
    Join::on(ProductRow::CATEGORY_ID, CategoryRow::ID);

pub struct Products(pub Db);

#[derive(Projection)]
#[projection(from = ProductRow)]
struct Listed {
    #[projection(whole)]
    row: ProductRow,
    #[projection(column = CATEGORY.column(CategoryRow::NAME))]
    category: Option<String>,
}

impl ProductsApi for Products {
    async fn list_products(
        &self,
        params: ListProductsParams,
        page: PageRequest,
    ) -> Result<Page<Product>> {
        let categories = params.category_ids.unwrap_or_default();
        let condition = params.condition.map(|condition| condition.to_string());
        let wanted = ProductRow::NAME
            .contains_ignore_case(params.q)
            .and(ProductRow::ACTIVE.eq(optional(params.active)))
            .and(
                ProductRow::CATEGORY_ID
                    .is_in(&categories)
                    .when(!categories.is_empty()),
            )
            .and(ProductRow::PRICE.lte(optional(params.max_price)))
            .and(ProductRow::CONDITION.eq(optional(condition)));

        let listed = self
            .0
            .repo()
            .filter(wanted)
            .sort_field("category.name", CATEGORY.column(CategoryRow::NAME))
            .select::<Listed>()
            .page(&page)
            .await?;
        Ok(listed.map(Product::from))
    }

    async fn get_product(&self, _: Caller, id: i64) -> Result<Product> {
        Ok(self.find(id).await?.into())
    }

    async fn add_product(&self, _: Caller, form: ProductForm) -> Result<Product> {
        let category = self.category(form.category_id).await?;
        let new = NewProductRow {
            category_id: category.id,
            name: form.name,
            sku: form.sku.clone(),
            price: form.price,
            active: form.active.unwrap_or(true),
            weight: form.weight,
            note: form.note,
            condition: form.condition.map(|condition| condition.to_string()),
            released_on: form.released_on,
            delivered_at: form.delivered_at,
        };
        let stored = self.0.repo::<ProductRow>().insert(new).await;
        saved(stored, category, form.sku)
    }

    async fn replace_product(
        &self,
        _: Caller,
        id: i64,
        params: ReplaceProductParams,
        form: ProductForm,
    ) -> Result<Product> {
        self.find(id).await?;
        let category = self.category(form.category_id).await?;
        let changes = Changes::new()
            .set(ProductRow::CATEGORY_ID, category.id)
            .set(ProductRow::NAME, form.name)
            .set(ProductRow::SKU, &form.sku)
            .set(ProductRow::PRICE, form.price)
            .set(ProductRow::ACTIVE, form.active.unwrap_or(true))
            .set(ProductRow::WEIGHT, form.weight)
            .set(ProductRow::NOTE, form.note)
            .set(
                ProductRow::CONDITION,
                form.condition.map(|condition| condition.to_string()),
            )
            .set(ProductRow::RELEASED_ON, form.released_on)
            .set(ProductRow::DELIVERED_AT, form.delivered_at)
            .if_version(params.version);
        let stored = self.0.repo().modify(id, changes).await;
        saved(stored, category, form.sku)
    }

    async fn delete_product(&self, _: Caller, id: i64) -> Result<()> {
        if !self.0.repo::<ProductRow>().hard_delete(id).await? {
            return Err(MarketError::NoProduct { id }.into());
        }
        Ok(())
    }
}

impl Products {
    async fn find(&self, id: i64) -> Result<Listed, MarketError> {
        let product = self.0.repo::<ProductRow>().by_id(id).select::<Listed>();
        product
            .fetch_one()
            .await?
            .ok_or(MarketError::NoProduct { id })
    }

    async fn category(&self, id: i64) -> Result<CategoryRow, MarketError> {
        let found = self.0.repo::<CategoryRow>().fetch_by_id(id).await?;
        found.ok_or(MarketError::NoCategory { id })
    }
}

fn saved(
    stored: Result<ProductRow, StoreError>,
    category: CategoryRow,
    sku: String,
) -> Result<Product> {
    let row = stored.map_err(|error| {
        if error.is_duplicate_of(ProductRow::SKU) {
            MarketError::SkuTaken { sku }
        } else {
            error.into()
        }
    })?;
    let category = Some(category.name);
    Ok(Listed { row, category }.into())
}

impl From<Listed> for Product {
    fn from(Listed { row, category }: Listed) -> Self {
        Self {
            id: row.id,
            name: row.name,
            sku: row.sku,
            price: row.price,
            category_id: row.category_id,
            category_name: category.unwrap_or_default(),
            active: row.active,
            weight: row.weight,
            note: row.note,
            condition: row.condition.and_then(|condition| condition.parse().ok()),
            released_on: row.released_on,
            delivered_at: row.delivered_at,
            version: row.version,
        }
    }
}
