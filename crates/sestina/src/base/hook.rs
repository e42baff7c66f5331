//! The user's functions of one kind, by name.

use foldhash::HashMap;
use futures_util::future::BoxFuture;

use super::error::{Error, Result};

pub(crate) type Hook<In, Out> = Box<dyn Fn(In) -> BoxFuture<'static, Result<Out>> + Send + Sync>;

pub(crate) struct NamedHooks<In, Out>(HashMap<&'static str, Hook<In, Out>>);

impl<In, Out> Default for NamedHooks<In, Out> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<In, Out> NamedHooks<In, Out> {
    pub fn insert(&mut self, name: &'static str, hook: Hook<In, Out>) {
        self.0.insert(name, hook);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub async fn call(&self, name: &str, input: In) -> Result<Out> {
        let hook = self
            .0
            .get(name)
            .ok_or_else(|| Error::internal(format!("nothing is bound to `{name}`")))?;
        hook(input).await
    }
}
