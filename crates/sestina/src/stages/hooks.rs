//! The user's code for one tag, which the guard, the decoding and the handler's stage each call a
//! part of.

use std::sync::Arc;

use poem::Response;

use super::decode::{Candidate, Checks, Verdict};
use super::guard::Policies;
use super::handler::{Call, Handlers};
use crate::base::Result;
use crate::base::hook::Hook;
use crate::request::{Caller, RequestHead};

#[derive(Default)]
pub(crate) struct Hooks {
    pub handlers: Handlers,
    pub policies: Policies,
    pub checks: Checks,
}

/// Collects the closures with which generated code calls one trait's methods.
#[doc(hidden)]
pub struct Binder<A> {
    api: Arc<A>,
    hooks: Hooks,
}

#[doc(hidden)]
impl<A: Send + Sync + 'static> Binder<A> {
    pub(crate) fn collect(api: A, bind: impl FnOnce(&mut Self)) -> Hooks {
        let mut binder = Self {
            api: Arc::new(api),
            hooks: Hooks::default(),
        };
        bind(&mut binder);
        binder.hooks
    }

    pub fn operation<F>(
        &mut self,
        id: &'static str,
        handle: impl Fn(Arc<A>, Call) -> F + Send + Sync + 'static,
    ) where
        F: Future<Output = Result<Response>> + Send + 'static,
    {
        self.hooks.handlers.insert(id, self.hook(handle));
    }

    pub fn policy<F>(
        &mut self,
        name: &'static str,
        ask: impl Fn(Arc<A>, Caller, RequestHead) -> F + Send + Sync + 'static,
    ) where
        F: Future<Output = Result<bool>> + Send + 'static,
    {
        self.hooks.policies.insert(
            name,
            self.hook(move |api, (caller, request)| ask(api, caller, request)),
        );
    }

    pub fn check<F>(
        &mut self,
        name: &'static str,
        check: impl Fn(Arc<A>, Candidate) -> F + Send + Sync + 'static,
    ) where
        F: Future<Output = Result<Verdict>> + Send + 'static,
    {
        self.hooks.checks.insert(name, self.hook(check));
    }

    fn hook<In, Out, F>(
        &self,
        run: impl Fn(Arc<A>, In) -> F + Send + Sync + 'static,
    ) -> Hook<In, Out>
    where
        F: Future<Output = Result<Out>> + Send + 'static,
    {
        let api = Arc::clone(&self.api);
        Box::new(move |input| Box::pin(run(Arc::clone(&api), input)))
    }
}
