use chrono::{DateTime, Utc};
use sestina::{Caller, ErrorCode, Fields, Page, PageRequest, StoreError};
use uuid::Uuid;

use crate::brand::domain::{Brand, BrandError};
use crate::category::domain::{Category, CategoryError};
use crate::sku::domain::Sku;

/// So that a product's detail has a bound.
pub const MOST_SKUS: u32 = 1000;

#[derive(Fields)]
pub struct Product {
    pub id: Uuid,
    pub listing: Listing,
    pub taken_down: bool,
    pub version: i64,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

/// What an editor says of a product.
#[derive(Fields)]
pub struct Listing {
    pub name: String,
    pub description: Option<String>,
    pub brand_id: Uuid,
    pub category_id: Uuid,
    pub published: bool,
}

/// A change to a listing. What is `None` stays as it is.
#[derive(Fields)]
pub struct Edit {
    pub name: Option<String>,
    pub description: Option<Option<String>>,
    pub brand_id: Option<Uuid>,
    pub category_id: Option<Uuid>,
    pub published: Option<bool>,
    pub based_on_version: Option<i64>,
    /// It states every field, also those that it does not mean to change.
    pub is_whole: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Editor {
    Staff,
    Owner,
}

/// Whether a product is shown, and if not, who may show it.
#[derive(Clone, Copy, Fields)]
pub struct Standing {
    pub published: bool,
    pub taken_down: bool,
}

impl Standing {
    pub fn is_taken_down_after(self, edit: &Edit, editor: Editor) -> Result<bool> {
        match (editor, edit.published) {
            (Editor::Owner, Some(true)) if self.taken_down => Err(ProductError::TakenDown),
            (Editor::Staff, Some(true)) => Ok(false),
            // To reword a draft is not to take it down, though a PUT repeats `published: false`.
            (Editor::Staff, Some(false)) if self.published || !edit.is_whole => Ok(true),
            _ => Ok(self.taken_down),
        }
    }
}

pub struct ProductDetail {
    pub product: Product,
    pub brand: Brand,
    pub category: Category,
    pub skus: Vec<Sku>,
    pub has_more_skus: bool,
}

/// Which products are looked at.
pub enum Visibility {
    Published,
    PublishedOrOwnedBy(String),
    OwnedBy(String),
    All,
}

pub struct Search {
    pub text: Option<String>,
    pub brand_id: Option<Uuid>,
    pub category_id: Option<Uuid>,
    pub visibility: Visibility,
}

impl Visibility {
    pub fn of(reader: Option<Caller>, may_see_unpublished: bool) -> Self {
        match reader {
            _ if may_see_unpublished => Self::All,
            Some(reader) => Self::PublishedOrOwnedBy(reader.subject().to_owned()),
            None => Self::Published,
        }
    }
}

#[derive(Debug, ErrorCode)]
pub enum ProductError {
    #[code(404, "PRODUCT_NOT_FOUND", store = NotFound)]
    NotFound,
    #[code(400, "BRAND_NOT_FOUND")]
    BrandNotFound,
    #[code(400, "CATEGORY_NOT_FOUND")]
    CategoryNotFound,
    #[code(409, "PRODUCT_STALE", store = StaleVersion)]
    Stale,
    #[code(403, "PRODUCT_TAKEN_DOWN")]
    TakenDown,
    #[code(409, "PRODUCT_FULL")]
    Full { most: u32 },
    #[code(from)]
    Brand(BrandError),
    #[code(from)]
    Category(CategoryError),
    #[code(from)]
    Store(StoreError),
}

pub type Result<T> = std::result::Result<T, ProductError>;

pub trait ProductStore: Send + Sync + 'static {
    fn insert(&self, listing: Listing, owner: &str)
    -> impl Future<Output = Result<Product>> + Send;
    /// Applies [`Standing::is_taken_down_after`] in the transaction of the change.
    fn edit(
        &self,
        id: Uuid,
        edit: Edit,
        editor: Editor,
    ) -> impl Future<Output = Result<Product>> + Send;
    /// Hides the product and its SKUs. Returns whether there was such a product.
    fn withdraw(&self, id: Uuid) -> impl Future<Output = Result<bool>> + Send;
    fn exists(
        &self,
        id: Uuid,
        visibility: &Visibility,
    ) -> impl Future<Output = Result<bool>> + Send;
    fn detail(
        &self,
        id: Uuid,
        visibility: &Visibility,
    ) -> impl Future<Output = Result<Option<ProductDetail>>> + Send;
    fn search(
        &self,
        search: Search,
        request: &PageRequest,
    ) -> impl Future<Output = Result<Page<Product>>> + Send;
}
