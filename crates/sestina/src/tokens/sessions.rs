use std::marker::PhantomData;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::Utc;
use hmac::{Hmac, KeyInit, Mac};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::Sha256;

use crate::base::{Error, Result, StartError};
use crate::request::{Authenticator, Caller, Credential, RequestHead};

const LEAST_KEY_BYTES: usize = 32;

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
        if key.as_ref().len() < LEAST_KEY_BYTES {
            let advice = "make one with `openssl rand -base64 32`";
            return Err(StartError::new(format!(
                "a session key needs at least {LEAST_KEY_BYTES} bytes: {advice}"
            )));
        }
        Ok(Self {
            keyed: Hmac::new_from_slice(key.as_ref())?,
            lifetime,
            session: PhantomData,
        })
    }

    /// A token for this session: its JSON and its signature, each in URL-safe Base64, with a `.`
    /// between.
    pub fn issue(&self, session: &S) -> Result<String> {
        let expires = Utc::now()
            .timestamp_millis()
            .saturating_add(self.lifetime.as_millis().try_into().unwrap_or(i64::MAX));
        let payload = URL_SAFE_NO_PAD
            .encode(serde_json::to_vec(&Payload { expires, session }).map_err(Error::internal)?);
        let signature = self
            .keyed
            .clone()
            .chain_update(&payload)
            .finalize()
            .into_bytes();
        Ok(format!("{payload}.{}", URL_SAFE_NO_PAD.encode(signature)))
    }

    /// The session of a token that this key signed and that has not expired.
    pub fn verify(&self, token: &str) -> Result<S> {
        let open = || {
            let (payload, signature) = token.split_once('.')?;
            self.keyed
                .clone()
                .chain_update(payload)
                .verify_slice(&URL_SAFE_NO_PAD.decode(signature).ok()?)
                .ok()?;
            serde_json::from_slice::<Payload<S>>(&URL_SAFE_NO_PAD.decode(payload).ok()?).ok()
        };
        let Payload { expires, session } = open().ok_or_else(Error::invalid_token)?;
        if expires > Utc::now().timestamp_millis() {
            Ok(session)
        } else {
            Err(Error::expired_token())
        }
    }
}

impl<S: Session> Authenticator for SignedSessions<S> {
    async fn authenticate(&self, credential: Credential, _: &RequestHead) -> Result<Caller> {
        let session = self.verify(credential.secret())?;
        Ok(session.caller().with_data(session))
    }
}
