use std::any::Any;
use std::sync::Arc;

use crate::{Pending, StoreError};

/// Remembers the answers to requests with an `Idempotency-Key`. `sestina_data::IdempotencyKeys` is
/// one.
///
/// Its methods are not public, so it can't be implemented elsewhere.
pub trait IdempotencyStore: Send + Sync + 'static {
    /// Waits while another request holds the key.
    #[doc(hidden)]
    fn claim(&self, key: [u8; 32]) -> Pending<'_, Result<Claim, StoreError>>;
}

#[doc(hidden)]
pub enum Claim {
    Answered(String),
    Held(Box<dyn HeldKey>),
}

/// Dropping it frees the key, and undoes what the handler wrote in its transaction.
#[doc(hidden)]
pub trait HeldKey: Send {
    fn ambient(&self) -> AmbientTransaction;

    /// Keeps what the handler wrote. With no answer, the key is free again.
    fn finish(self: Box<Self>, answer: Option<String>) -> Pending<'static, Result<(), StoreError>>;
}

tokio::task_local! {
    static CURRENT: AmbientTransaction;
}

/// The store's transaction, which the handler's statements find through their task.
#[doc(hidden)]
#[derive(Clone, Default)]
pub struct AmbientTransaction(pub Option<Arc<dyn Any + Send + Sync>>);

impl AmbientTransaction {
    pub fn current<T: Any + Send + Sync>() -> Option<Arc<T>> {
        CURRENT
            .try_with(|ambient| ambient.0.clone())
            .ok()??
            .downcast()
            .ok()
    }

    pub fn around<F: Future>(self, handler: F) -> impl Future<Output = F::Output> {
        CURRENT.scope(self, handler)
    }
}
