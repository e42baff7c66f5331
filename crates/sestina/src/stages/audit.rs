//! Records an audited request, whatever becomes of it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use percent_encoding::percent_decode_str;
use poem::Response;
use serde_json::Value;
use sestina_common::{
    AuditEntry, AuditStatus, AuditStore, Pending, Recording, Secrets, StoreError, StoreErrorKind,
};
use sestina_table::Audited;
use uuid::Uuid;

use super::encode::InMemory;
use super::idempotency::Replayed;
use crate::base::settings::{Setting, Settings};
use crate::base::text::plain_text;
use crate::base::{Error, Refusal, Result};
use crate::request::{Input, RequestBody, RequestHead};

const AUDIT: Setting = Setting::new("AUDIT", "`on`, or `off` to record nothing")
    .default("on")
    .must_be("`on` or `off`", |text| ["on", "off"].contains(&text));
pub(crate) const SETTINGS: &[Setting] = &[AUDIT];

pub(crate) fn unless_turned_off(
    store: Option<Box<dyn DynAuditStore>>,
    settings: &Settings,
) -> Option<Box<dyn DynAuditStore>> {
    if store.is_some() && settings.get(&AUDIT) == Some("off") {
        tracing::warn!("AUDIT is off, so nothing is recorded");
        return None;
    }
    store
}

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

/// The audit of one request. It does nothing if the operation is not audited.
pub(crate) struct AuditTrail<'a>(Option<PendingEntry<'a>>);

impl<'a> AuditTrail<'a> {
    pub fn start(store: Option<&'a dyn DynAuditStore>, request: &'a RequestHead) -> Self {
        Self(store.and_then(|store| PendingEntry::new(store, request)))
    }

    /// Notes who is calling and which secrets they sent, before the handler can commit an entry.
    pub fn note_input(&self, input: &Input) {
        if let Some(entry) = &self.0 {
            entry.prepare(input);
        }
    }

    /// From here on, what the request writes to a database is the handler's doing, and goes into
    /// the entry.
    pub fn record_writes(&self) -> Option<RecordingScope<'a>> {
        let entry = self.0.as_ref()?;
        entry
            .request
            .context
            .set_recording(Some(Arc::clone(&entry.recording)));
        Some(RecordingScope(entry.request))
    }

    /// For a refusal that must cost no write.
    pub fn discard(&self) {
        if let Some(entry) = &self.0 {
            entry.is_discarded.store(true, Ordering::Relaxed);
        }
    }

    pub async fn finish(self, outcome: Result<Response>) -> Result<Response> {
        match self
            .0
            .filter(|entry| !entry.is_discarded.load(Ordering::Relaxed))
        {
            Some(entry) => Box::pin(entry.finish(outcome)).await,
            None => outcome,
        }
    }
}

/// Ends the recording when it is dropped, also if the handler panics or runs out of time.
pub(crate) struct RecordingScope<'a>(&'a RequestHead);

impl Drop for RecordingScope<'_> {
    fn drop(&mut self) {
        self.0.context.set_recording(None);
    }
}

struct PendingEntry<'a> {
    store: &'a dyn DynAuditStore,
    audited: &'static Audited,
    request: &'a RequestHead,
    recording: Arc<Recording>,
    is_discarded: AtomicBool,
}

impl<'a> PendingEntry<'a> {
    fn new(store: &'a dyn DynAuditStore, request: &'a RequestHead) -> Option<Self> {
        let audited = request.operation.audit.as_ref()?;
        let mut entry = AuditEntry::new(&audited.action, &audited.entity);
        entry.operation_id = Some(request.operation_id().to_owned());
        entry.request_id = Some(request.request_id().to_owned());
        entry.address = request.address().map(|address| address.to_string());
        entry.resource_id = audited
            .resource
            .and_then(|index| request.context.capture(index))
            .map(canonical);
        let recording = Recording::new(
            entry,
            Secrets::named(&audited.secrets, &audited.row_secrets),
            audited.creates,
            store.pool(),
        );
        Some(Self {
            store,
            audited,
            request,
            recording,
            is_discarded: AtomicBool::new(false),
        })
    }

    fn prepare(&self, input: &Input) {
        self.note_caller();
        if self.audited.secrets.is_empty() {
            return;
        }
        self.recording.amend(|_, secrets| {
            for (parameter, value) in self
                .request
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
                Some((_, RequestBody::Valid(body, _))) => secrets.learn("", body),
                Some((_, RequestBody::Unjudged(bytes))) => {
                    secrets.learn("", &serde_json::from_slice(bytes).unwrap_or_default())
                }
                _ => {}
            }
        });
    }

    /// Stores the entry, unless it was committed with the change or the change is an earlier
    /// request's. A read that can't be recorded is not answered.
    async fn finish(self, mut outcome: Result<Response>) -> Result<Response> {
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
        let stored = tokio::time::timeout(
            self.request.context.limits().handler_time,
            self.store.add(entry),
        )
        .await;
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
        let Some(caller) = self.request.context.callers.first_known() else {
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
            let mut body: Value = serde_json::from_slice(&bytes).unwrap_or_default();
            let contents = self
                .request
                .operation
                .responses
                .iter()
                .flat_map(|response| &response.contents);
            let data = match contents
                .filter_map(|content| content.envelope.as_ref())
                .next()
            {
                Some(envelope) => envelope.layout.take_payload(&mut body),
                None => Value::Null,
            };
            let id = [&body["id"], &data["id"], &body["data"]["id"]]
                .into_iter()
                .find(|id| id.is_string() || id.is_number());
            self.recording
                .amend(|entry, _| entry.resource_id = id.map(plain_text));
            response.set_body(bytes);
        }
        Ok(())
    }
}

/// A UUID in capitals names the same thing, and must be found under the same id.
pub(super) fn canonical(raw: &str) -> String {
    let text = percent_decode_str(raw).decode_utf8_lossy();
    Uuid::try_parse(&text)
        .ok()
        .filter(|_| text.len() == 36)
        .map_or_else(|| text.to_string(), |id| id.to_string())
}
