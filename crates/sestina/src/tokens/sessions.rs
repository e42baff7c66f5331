use std::marker::PhantomData;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::{DateTime, Utc};
use hmac::{Hmac, KeyInit, Mac};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::Sha256;

use super::flat_token::{FlatToken, LAST_SECOND};
use crate::base::{Error, Result, StartError};
use crate::request::{Authenticator, Caller, Credential, RequestHead};

const LEAST_KEY_BYTES: usize = 32;
/// To change a key that is in use logs everyone out, so a shorter one is only warned of.
const LEAST_BYTES_OF_AN_EXISTING_KEY: usize = 16;

/// What a [`SignedSessions`] token holds. Its holder can read it, and can't change it.
pub trait Session: Serialize + DeserializeOwned + Send + Sync + 'static {
    /// Who has this session. A handler gets the session back from [`Caller::data`].
    fn caller(&self) -> Caller;
}

/// An authenticator for a simple service: typed data in a token that is signed with HMAC-SHA256,
/// and that expires.
///
/// The contract's security scheme says where the token is sent, as in
/// `{type: apiKey, in: header, name: Access-Token}`.
///
/// ```
/// use std::time::Duration;
///
/// use sestina::{Caller, Session, SignedSessions};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Member {
///     id: u64,
/// }
///
/// impl Session for Member {
///     fn caller(&self) -> Caller {
///         Caller::new(self.id.to_string())
///     }
/// }
///
/// let key = "a key for this example, of 32 bytes or more";
/// let sessions = SignedSessions::new(key, Duration::from_secs(3600)).unwrap();
/// let token = sessions.issue(&Member { id: 7 }).unwrap();
/// assert_eq!(sessions.verify(&token).unwrap().id, 7);
/// ```
pub struct SignedSessions<S> {
    keyed: Hmac<Sha256>,
    lifetime: Duration,
    flat: Option<FlatToken>,
    session: PhantomData<fn() -> S>,
}

#[derive(Serialize, Deserialize)]
struct Payload<S> {
    /// In milliseconds since 1970.
    expires: i64,
    session: S,
}

impl<S: Session> SignedSessions<S> {
    /// # Errors
    /// If the key has fewer than 32 bytes.
    pub fn new(key: impl AsRef<[u8]>, lifetime: Duration) -> Result<Self, StartError> {
        Self::with_key_of(LEAST_KEY_BYTES, key.as_ref(), lifetime, None)
    }

    /// Reads and writes the tokens that a service already has in the field.
    ///
    /// # Errors
    /// If the key has fewer than 16 bytes.
    pub fn flat(
        key: impl AsRef<[u8]>,
        lifetime: Duration,
        form: FlatToken,
    ) -> Result<Self, StartError> {
        let key = key.as_ref();
        let sessions =
            Self::with_key_of(LEAST_BYTES_OF_AN_EXISTING_KEY, key, lifetime, Some(form))?;
        if key.len() < LEAST_KEY_BYTES {
            tracing::warn!(
                "the session key is short: replace it with one of {LEAST_KEY_BYTES} random bytes"
            );
        }
        Ok(sessions)
    }

    fn with_key_of(
        least_bytes: usize,
        key: &[u8],
        lifetime: Duration,
        flat: Option<FlatToken>,
    ) -> Result<Self, StartError> {
        if key.len() < least_bytes {
            let advice = "make one with `openssl rand -base64 32`";
            return Err(StartError::new(format!(
                "a session key needs at least {least_bytes} bytes: {advice}"
            )));
        }
        Ok(Self {
            keyed: Hmac::new_from_slice(key)?,
            lifetime,
            flat,
            session: PhantomData,
        })
    }

    /// A token for this session: its JSON and its signature, with a `.` between. Each is in URL-safe
    /// Base64, unless a [`FlatToken`] says otherwise.
    pub fn issue(&self, session: &S) -> Result<String> {
        let expires = Utc::now()
            .timestamp_millis()
            .saturating_add(self.lifetime.as_millis().try_into().unwrap_or(i64::MAX));
        if let Some(form) = &self.flat {
            return self.issue_flat(form, session, expires);
        }
        let payload = URL_SAFE_NO_PAD
            .encode(serde_json::to_vec(&Payload { expires, session }).map_err(Error::internal)?);
        let signature = self.fed(payload.as_bytes()).finalize().into_bytes();
        Ok(format!("{payload}.{}", URL_SAFE_NO_PAD.encode(signature)))
    }

    fn issue_flat(&self, form: &FlatToken, session: &S, expires: i64) -> Result<String> {
        let Value::Object(mut fields) = serde_json::to_value(session).map_err(Error::internal)?
        else {
            return Err(Error::internal(
                "the session of a flat token must be a struct or a map",
            ));
        };
        let expires =
            DateTime::from_timestamp_millis(expires.min(LAST_SECOND * 1000)).unwrap_or_default();
        fields.insert(form.expiry_field.clone(), form.write_expiry(expires));

        let json = Value::Object(fields).to_string();
        let payload = form.encode(json.as_bytes());
        let signed = if form.signs_json { &json } else { &payload };
        let signature = self.fed(signed.as_bytes()).finalize().into_bytes();
        Ok(format!("{payload}.{}", form.encode_signature(&signature)))
    }

    /// The session of a token that this key signed and that has not expired.
    pub fn verify(&self, token: &str) -> Result<S> {
        let opened = token
            .split_once('.')
            .and_then(|(payload, signature)| match &self.flat {
                Some(form) => self.open_flat(form, payload, signature),
                None => self.open(payload, signature),
            });
        let Payload { expires, session } = opened.ok_or_else(Error::invalid_token)?;
        if expires > Utc::now().timestamp_millis() {
            Ok(session)
        } else {
            Err(Error::expired_token())
        }
    }

    fn open(&self, payload: &str, signature: &str) -> Option<Payload<S>> {
        let signature = URL_SAFE_NO_PAD.decode(signature).ok()?;
        self.fed(payload.as_bytes()).verify_slice(&signature).ok()?;
        serde_json::from_slice(&URL_SAFE_NO_PAD.decode(payload).ok()?).ok()
    }

    fn open_flat(&self, form: &FlatToken, payload: &str, signature: &str) -> Option<Payload<S>> {
        let json = FlatToken::decode(payload)?;
        let signed = if form.signs_json {
            &json
        } else {
            payload.as_bytes()
        };
        self.fed(signed)
            .verify_slice(&form.decode_signature(signature)?)
            .ok()?;
        let fields: Value = serde_json::from_slice(&json).ok()?;
        Some(Payload {
            expires: form.read_expiry(&fields)?,
            session: S::deserialize(&fields).ok()?,
        })
    }

    fn fed(&self, signed: &[u8]) -> Hmac<Sha256> {
        self.keyed.clone().chain_update(signed)
    }
}

impl<S: Session> Authenticator for SignedSessions<S> {
    async fn authenticate(&self, credential: Credential, _: &RequestHead) -> Result<Caller> {
        let session = self.verify(credential.token().unwrap_or(credential.secret()))?;
        Ok(session.caller().with_data(session))
    }
}
