use sestina::{Caller, Page, PageRequest, Result};
use sestina_data::{Db, Record};

use crate::api::market::{CategoriesApi, Category, Total};
use crate::products::CATEGORY;
use crate::tables::{CategoryRow, ProductRow};

pub struct Categories(pub Db);

#[derive(Record)]
struct Range {
    category: String,
    products: i64,
    highest_price: i32,
}

impl CategoriesApi for Categories {
    async fn list_categories(&self, page: PageRequest) -> Result<Page<Category>> {
        let rows = self.0.repo::<CategoryRow>().all().page(&page).await?;
        Ok(rows.map(|CategoryRow { id, name }| Category { id, name }))
    }

    async fn list_totals(&self, _: Caller) -> Result<Vec<Total>> {
        let ranges = self
            .0
            .repo::<ProductRow>()
            .all()
            .group::<Range>()
            .by(Range::CATEGORY, CATEGORY.column(CategoryRow::NAME))
            .count(Range::PRODUCTS)
            .max(Range::HIGHEST_PRICE, ProductRow::PRICE)
            .all()
            .order_by(Range::CATEGORY.asc())
            .fetch_all()
            .await?;
        Ok(ranges.into_iter().map(Total::from).collect())
    }
}

impl From<Range> for Total {
    fn from(range: Range) -> Self {
        Self {
            category: range.category,
            products: range.products,
            highest_price: range.highest_price,
        }
    }
}
