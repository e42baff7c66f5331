//! Records an audited request, whatever becomes of it.

use std::sync::Arc;

use percent_encoding::percent_decode_str;
use poem::Response;
use serde_json::Value;
use sestina_common::{
    AuditEntry, AuditStatus, AuditStore, Pending, Recording, Secrets, StoreError, StoreErrorKind,
};
use sestina_table::Audited;
use uuid::Uuid;

use crate::decode::{Input, Received};
use crate::encode::Refusal;
use crate::idempotency::Replayed;
use crate::{Error, RequestHead, Result};

pub(crate) trait DynAuditStore: Send + Sync {
    fn add(&self, entry: AuditEntry) -> Pending<'_, Result<(), StoreError>>;
    fn pool(&self) -> Option<usize>;
}

impl<S: AuditStore> DynAuditStore for S {
    fn add(&self, entry: AuditEntry) -> Pending<'_, Result<(), StoreError>> {
        Box::pin(self.record(entry))
    }

    fn pool(&self) -> Option<usize> {
        self.pool_id()
    }
}

pub(crate) struct Trail<'a> {
    store: &'a dyn DynAuditStore,
    audited: &'static Audited,
    request: &'a RequestHead,
    pub recording: Arc<Recording>,
}

impl<'a> Trail<'a> {
    pub fn start(store: &'a dyn DynAuditStore, request: &'a RequestHead) -> Option<Self> {
        let audited = request.0.operation.audit.as_ref()?;
        let mut entry = AuditEntry::new(&audited.action, &audited.entity);
        entry.operation_id = Some(request.operation_id().to_owned());
        entry.request_id = Some(request.request_id().to_owned());
        entry.address = request.address().map(|address| address.to_string());
        entry.resource_id = audited
            .resource
            .and_then(|index| request.0.capture(index))
            .map(canonical);
        let recording = Recording::new(
            entry,
            Secrets::named(&audited.secrets),
            audited.creates,
            store.pool(),
        );
        Some(Self {
            store,
            audited,
            request,
            recording,
        })
    }

    /// Notes who is calling and which secrets they sent, before the handler can commit an entry.
    pub fn prepare(&self, input: &Input) {
        self.note_caller();
        if self.audited.secrets.is_empty() {
            return;
        }
        self.recording.amend(|_, secrets| {
            for (parameter, value) in self
                .request
                .0
                .operation
                .parameters
                .iter()
                .zip(&input.parameters)
            {
                value
                    .iter()
                    .for_each(|value| secrets.learn(&parameter.field.name, value));
            }
            match &input.body {
                Some((_, Received::Valid(body, _))) => secrets.learn("", body),
                Some((_, Received::Unjudged(bytes))) => {
                    secrets.learn("", &serde_json::from_slice(bytes).unwrap_or_default())
                }
                _ => {}
            }
        });
    }

    /// Stores the entry, unless it was committed with the change or the change is an earlier request's.
    /// A read that can't be recorded is not answered.
    pub async fn finish(self, mut outcome: Result<Response>) -> Result<Response> {
        if outcome
            .as_ref()
            .is_ok_and(|response| response.extensions().get::<Replayed>().is_some())
        {
            return outcome;
        }
        self.note_caller();
        let refusal = match &outcome {
            Ok(response) => response
                .extensions()
                .get::<Refusal>()
                .map(|refusal| (response.status(), refusal.code.clone())),
            Err(error) => Some((error.status(), error.code().to_owned())),
        };
        let status_of = |is_ours| {
            if is_ours {
                AuditStatus::Failed
            } else {
                AuditStatus::Refused
            }
        };
        let error = refusal
            .as_ref()
            .map(|(status, code)| (status_of(status.is_server_error()), code.as_str()));
        if let (None, Ok(response)) = (error, &mut outcome) {
            self.note_new_id(response).await?;
        }
        let Some(entry) = self.recording.last_entry(error) else {
            return outcome;
        };
        let summary = format!(
            "{} {} {:?} by {:?}: {:?}",
            entry.action, entry.entity, entry.resource_id, entry.subject, entry.status
        );
        let stored =
            tokio::time::timeout(self.request.0.limits().handler_time, self.store.add(entry)).await;
        match stored.unwrap_or_else(|_| {
            Err(StoreError::new(
                StoreErrorKind::Unavailable,
                "HANDLER_TIMEOUT is reached",
            ))
        }) {
            Ok(()) => outcome,
            Err(cause) if error.is_none() && self.request.method().is_safe() => {
                Err(Error::unavailable(cause))
            }
            Err(cause) => {
                tracing::error!(entry = summary, %cause, "an audit entry could not be stored");
                outcome
            }
        }
    }

    fn note_caller(&self) {
        let Some(caller) = self.request.caller().or(self.request.0.identified.get()) else {
            return;
        };
        self.recording.amend(|entry, _| {
            entry
                .subject
                .get_or_insert_with(|| caller.subject().to_owned());
            entry
                .username
                .get_or_insert_with(|| caller.username().unwrap_or(caller.subject()).to_owned());
            entry.tenant = caller.tenant().map(str::to_owned);
        });
    }

    /// A thing that was made with no repository is named by the `id` in the response.
    async fn note_new_id(&self, response: &mut Response) -> Result<()> {
        let mut is_unnamed = false;
        self.recording
            .amend(|entry, _| is_unnamed = entry.resource_id.is_none());
        if is_unnamed && self.audited.creates && response.extensions().get::<InMemory>().is_some() {
            let bytes = response
                .take_body()
                .into_bytes()
                .await
                .map_err(Error::internal)?;
            let body: Value = serde_json::from_slice(&bytes).unwrap_or_default();
            let id = [&body["id"], &body["data"]["id"]]
                .into_iter()
                .find(|id| id.is_string() || id.is_number());
            self.recording
                .amend(|entry, _| entry.resource_id = id.map(crate::encode::plain_text));
            response.set_body(bytes);
        }
        Ok(())
    }
}

/// Marks a response whose body is not a stream.
#[derive(Clone)]
pub(crate) struct InMemory;

/// A UUID in capitals names the same thing, and must be found under the same id.
fn canonical(raw: &str) -> String {
    let text = percent_decode_str(raw).decode_utf8_lossy();
    Uuid::try_parse(&text)
        .ok()
        .filter(|_| text.len() == 36)
        .map_or_else(|| text.to_string(), |id| id.to_string())
}
