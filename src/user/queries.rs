use sestina::{Page, PageRequest};
use uuid::Uuid;

use super::domain::{Result, Search, User, UserError, UserStore};

pub async fn get(store: &impl UserStore, id: Uuid) -> Result<User> {
    store.find(id).await?.ok_or(UserError::NotFound)
}

pub async fn by_subject(store: &impl UserStore, subject: &str) -> Result<User> {
    get(store, subject.parse().map_err(|_| UserError::NotFound)?).await
}

pub async fn by_username(store: &impl UserStore, username: &str) -> Result<Option<User>> {
    store.find_by_username(username).await
}

pub async fn is_logged_in(store: &impl UserStore, session: Uuid) -> Result<bool> {
    store.is_logged_in(session).await
}

pub async fn search(
    store: &impl UserStore,
    search: Search,
    request: &PageRequest,
) -> Result<Page<User>> {
    store.search(search, request).await
}
