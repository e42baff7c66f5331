use chrono::{DateTime, Utc};
use sestina::{ErrorCode, Fields, Page, PageRequest, StoreError};
use uuid::Uuid;

#[derive(Fields)]
pub struct Category {
    pub id: Uuid,
    pub placement: Placement,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

/// Where a category stands in the tree, and what it is called there.
#[derive(Fields)]
pub struct Placement {
    pub name: String,
    pub parent_id: Option<Uuid>,
}

impl Placement {
    pub fn new(name: &str, parent_id: Option<Uuid>) -> Self {
        Self {
            name: name.trim().to_owned(),
            parent_id,
        }
    }
}

#[derive(Debug, ErrorCode)]
pub enum CategoryError {
    #[code(404, "CATEGORY_NOT_FOUND", store = NotFound)]
    NotFound,
    #[code(400, "CATEGORY_NOT_FOUND", key = "parent-not-found", store = ForeignKey)]
    ParentNotFound,
    #[code(400, "CATEGORY_EXISTS", store = Unique)]
    NameTaken,
    #[code(400, "CATEGORY_CYCLE")]
    Cycle,
    #[code(409, "CATEGORY_IN_USE")]
    InUse,
    #[code(from)]
    Store(StoreError),
}

pub type Result<T> = std::result::Result<T, CategoryError>;

pub trait CategoryStore: Send + Sync + 'static {
    fn insert(&self, placement: Placement) -> impl Future<Output = Result<Category>> + Send;
    /// Refuses a cycle in the same transaction, so that two moves at once can't make one.
    fn place(
        &self,
        id: Uuid,
        placement: Placement,
    ) -> impl Future<Output = Result<Category>> + Send;
    /// Returns whether there was such a category.
    fn delete(&self, id: Uuid) -> impl Future<Output = Result<bool>> + Send;
    fn find(&self, id: Uuid) -> impl Future<Output = Result<Option<Category>>> + Send;
    fn page(&self, request: &PageRequest) -> impl Future<Output = Result<Page<Category>>> + Send;
}
