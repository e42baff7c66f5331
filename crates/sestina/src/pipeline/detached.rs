//! hyper drops a request's future when its client hangs up. A change must not stop halfway, so it
//! goes on as a task.

use std::pin::Pin;
use std::task::{Context, Poll};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use poem::Response;
use tokio::runtime::Handle;
use tokio_util::task::TaskTracker;

/// The changes whose clients have hung up.
#[derive(Clone, Default)]
pub(crate) struct DetachedRequests(TaskTracker);

pub(crate) struct DetachedRequest {
    /// Taken out while it is polled, so that one that panics is not polled again.
    work: Option<BoxFuture<'static, Response>>,
    /// Set for a change, which goes on there if it is dropped.
    tracker: Option<TaskTracker>,
}

impl DetachedRequests {
    pub fn shield(&self, is_change: bool, work: BoxFuture<'static, Response>) -> DetachedRequest {
        DetachedRequest {
            work: Some(work),
            tracker: is_change.then(|| self.0.clone()),
        }
    }

    pub async fn finish(&self) {
        self.0.close();
        self.0.wait().await;
    }
}

impl Future for DetachedRequest {
    type Output = Response;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Response> {
        let Some(mut work) = self.work.take() else {
            return Poll::Pending;
        };
        let outcome = work.poll_unpin(context);
        self.work = outcome.is_pending().then_some(work);
        outcome
    }
}

impl Drop for DetachedRequest {
    fn drop(&mut self) {
        if let (Some(work), Some(tracker)) = (self.work.take(), &self.tracker)
            && let Ok(runtime) = Handle::try_current()
        {
            tracker.spawn_on(work, &runtime);
        }
    }
}
