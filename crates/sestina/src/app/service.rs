//! A contract, and the user's code bound to its operations.

use std::sync::Arc;

use foldhash::HashMap;

use crate::base::Contract;
use crate::stages::hooks::{Binder, Hooks};

/// A contract with its handlers, ready for [`App::mount`](crate::App::mount).
///
/// Each generated module has a `service()` function that starts one.
pub struct Service {
    pub(crate) contract: &'static Contract,
    pub(crate) tags: HashMap<&'static str, Arc<Hooks>>,
}

impl Service {
    #[doc(hidden)]
    pub fn new(contract: &'static Contract) -> Self {
        Self {
            contract,
            tags: HashMap::default(),
        }
    }

    #[doc(hidden)]
    pub fn bind<A: Send + Sync + 'static>(
        &mut self,
        tag: &'static str,
        api: A,
        bind: impl FnOnce(&mut Binder<A>),
    ) {
        self.tags.insert(tag, Arc::new(Binder::collect(api, bind)));
    }
}
