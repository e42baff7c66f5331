//! What the current task works on: a request, or an event.
//!
//! The runtime sets it and the data crate reads it, and neither knows the other.

use std::any::Any;
use std::sync::Arc;

use crate::audit::Recording;
use crate::trace::Trace;
use crate::versions::Versioning;

tokio::task_local! {
    static CURRENT: Arc<dyn TaskContext>;
}

#[doc(hidden)]
pub trait TaskContext: Any + Send + Sync {
    fn trace(&self) -> Trace;

    /// Where the task's writes are to be noted, if they are audited.
    fn recording(&self) -> Option<Arc<Recording>>;

    /// Set once the handler of an `x-etag` operation runs.
    fn versioning(&self) -> Option<Arc<Versioning>> {
        None
    }
}

#[doc(hidden)]
pub fn with_context<F: Future>(
    context: Arc<dyn TaskContext>,
    work: F,
) -> impl Future<Output = F::Output> {
    CURRENT.scope(context, work)
}

/// `None` if the task has no context, or one of another type.
#[doc(hidden)]
pub fn current_context<C: TaskContext>() -> Option<Arc<C>> {
    let context: Arc<dyn Any + Send + Sync> = CURRENT.try_with(Arc::clone).ok()?;
    context.downcast().ok()
}

/// The consumer of an event has a trace, and nothing else.
impl TaskContext for Trace {
    fn trace(&self) -> Trace {
        *self
    }

    fn recording(&self) -> Option<Arc<Recording>> {
        None
    }
}

impl Trace {
    #[doc(hidden)]
    pub fn current() -> Option<Self> {
        CURRENT.try_with(|context| context.trace()).ok()
    }

    #[doc(hidden)]
    pub fn around<F: Future>(self, work: F) -> impl Future<Output = F::Output> {
        with_context(Arc::new(self), work)
    }
}

impl Recording {
    #[doc(hidden)]
    pub fn current() -> Option<Arc<Self>> {
        CURRENT.try_with(|context| context.recording()).ok()?
    }
}

impl Versioning {
    #[doc(hidden)]
    pub fn current() -> Option<Arc<Self>> {
        CURRENT.try_with(|context| context.versioning()).ok()?
    }
}
