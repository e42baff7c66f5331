//! Middleware may change a status. The log and the metrics wait for it, so that they have the
//! status that the client got.

use std::sync::{Arc, Mutex, PoisonError};

use poem::Response;

use crate::base::Refusal;
use crate::request::RequestContext;

/// It travels with a request through the middleware.
#[derive(Clone, Default)]
pub(crate) struct LateRecord(Arc<Mutex<Option<Served>>>);

pub(super) struct Served {
    pub request: Arc<RequestContext>,
    /// The pipeline's own, without its body.
    pub response: Response,
}

impl LateRecord {
    /// Returns what was kept before, which is there if the middleware tried again.
    pub(super) fn keep(
        &self,
        request: &Arc<RequestContext>,
        response: &Response,
    ) -> Option<Served> {
        let mut copy = Response::from(response.status());
        if let Some(refusal) = response.extensions().get::<Refusal>() {
            copy.extensions_mut().insert(refusal.clone());
        }
        self.replace(Some(Served {
            request: Arc::clone(request),
            response: copy,
        }))
    }

    pub(super) fn take(&self) -> Option<Served> {
        self.replace(None)
    }

    fn replace(&self, served: Option<Served>) -> Option<Served> {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut slot, served)
    }
}
