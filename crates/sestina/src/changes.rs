//! hyper drops a request's future when its client hangs up. A change must not stop halfway, so it goes on as a task.

use std::pin::Pin;
use std::task::{Context, Poll};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use poem::Response;
use tokio::runtime::Handle;
use tokio_util::task::TaskTracker;

/// The changes whose clients have hung up.
#[derive(Default)]
pub(crate) struct Changes(TaskTracker);

pub(crate) struct Shielded {
    /// Taken out while it is polled, so that one that panics is not polled again.
    work: Option<BoxFuture<'static, Response>>,
    heir: Option<TaskTracker>,
}

impl Changes {
    pub fn shield(&self, is_change: bool, work: BoxFuture<'static, Response>) -> Shielded {
        Shielded {
            work: Some(work),
            heir: is_change.then(|| self.0.clone()),
        }
    }

    pub async fn finish(&self) {
        self.0.close();
        self.0.wait().await;
    }
}

impl Future for Shielded {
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

impl Drop for Shielded {
    fn drop(&mut self) {
        if let (Some(work), Some(heir)) = (self.work.take(), &self.heir)
            && let Ok(runtime) = Handle::try_current()
        {
            heir.spawn_on(work, &runtime);
        }
    }
}
