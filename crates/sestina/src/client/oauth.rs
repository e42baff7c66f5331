//! OAuth's client credentials: a token for the service itself.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::tokens::TokenSource;
use crate::base::settings::{Setting, Settings};
use crate::base::text::plain_text;
use crate::base::{Error, Result, StartError};
use crate::discovery::{ClientLogin, Registry, RemoteUrl};

const TOKEN_URL: Setting = Setting::new(
    "SESTINA_OAUTH_TOKEN_URL",
    "Where this service gets a token of its own, by client credentials",
)
.must_be("an http or https URL", |url| {
    RemoteUrl::parse(url).is_some()
});
const CLIENT_ID: Setting = Setting::new("SESTINA_OAUTH_CLIENT_ID", "The client that it asks as");
const CLIENT_SECRET: Setting =
    Setting::new("SESTINA_OAUTH_CLIENT_SECRET", "The secret of that client");
const SCOPES: Setting = Setting::new(
    "SESTINA_OAUTH_SCOPES",
    "The scopes that it asks for, with commas between",
);
pub(crate) const OAUTH_SETTINGS: [Setting; 4] = [TOKEN_URL, CLIENT_ID, CLIENT_SECRET, SCOPES];

/// A token is renewed this long before it ends, or halfway if that is later.
const RENEWED_BEFORE: Duration = Duration::from_secs(60);
/// For an issuer that does not say how long its tokens last.
const ASSUMED_LIFE: Duration = Duration::from_secs(60);
const LONGEST_LIFE: Duration = Duration::from_secs(86_400);
/// The calls that waited for a token share its failure, and don't each ask in turn.
const FAILURE_LASTS: Duration = Duration::from_secs(1);
/// A service that refuses every token must not cost the issuer a request for each call.
const LEAST_BETWEEN_REFUSALS: Duration = Duration::from_secs(10);

/// Gets a token for this service, and renews it before it ends. To share one among several
/// connections, put it in an `Arc`.
///
/// ```
/// use sestina::client::{ClientCredentials, Connection};
///
/// # fn main() -> Result<(), sestina::StartError> {
/// # let secret = "";
/// let own = ClientCredentials::new("https://login.example.com/oauth2/token", "notes", secret)?
///     .scopes(&["catalog:read"]);
/// let catalog = Connection::direct("https://catalog.example.com")?.token(own);
/// # Ok(()) }
/// ```
#[must_use]
pub struct ClientCredentials {
    url: RemoteUrl,
    login: ClientLogin,
    form: Vec<(String, String)>,
    token: Mutex<Option<Token>>,
    /// When a token was last dropped because a service had refused it.
    last_refusal: Mutex<Option<Instant>>,
    /// Held while the issuer is asked. It has when and why that last failed.
    renewal: tokio::sync::Mutex<Option<(Instant, String)>>,
}

#[derive(Clone)]
struct Token {
    text: String,
    renew_at: Instant,
    ends_at: Instant,
}

impl ClientCredentials {
    /// It logs in with Basic authentication, and asks for nothing until a call needs a token.
    pub fn new(token_url: &str, client_id: &str, client_secret: &str) -> Result<Self, StartError> {
        Self::at(token_url, client_id, client_secret, None)
    }

    /// Reads `SESTINA_OAUTH_TOKEN_URL`, `…_CLIENT_ID`, `…_CLIENT_SECRET` and `…_SCOPES`.
    ///
    /// # Errors
    /// If one of the first three is not set.
    pub fn from_settings(settings: &Settings) -> Result<Self, StartError> {
        let own = Self::at(
            settings.require(&TOKEN_URL)?,
            settings.require(&CLIENT_ID)?,
            settings.require(&CLIENT_SECRET)?,
            Registry::from_settings(settings)?.as_ref(),
        )?;
        Ok(own.scopes(&Vec::from_iter(settings.list(&SCOPES))))
    }

    fn at(
        url: &str,
        id: &str,
        secret: &str,
        registry: Option<&Registry>,
    ) -> Result<Self, StartError> {
        Ok(Self {
            url: RemoteUrl::new("the token endpoint", url, registry)?,
            login: ClientLogin {
                id: id.to_owned(),
                secret: secret.to_owned(),
                is_in_body: false,
            },
            form: vec![("grant_type".to_owned(), "client_credentials".to_owned())],
            token: Mutex::default(),
            last_refusal: Mutex::default(),
            renewal: Default::default(),
        })
    }

    /// The scopes to ask for, in place of earlier ones.
    pub fn scopes(mut self, scopes: &[&str]) -> Self {
        self.form.retain(|(name, _)| name != "scope");
        match scopes {
            [] => self,
            _ => self.parameter("scope", &scopes.join(" ")),
        }
    }

    /// Adds a field to the request, such as Auth0's `audience` or RFC 8707's `resource`.
    pub fn parameter(mut self, name: &str, value: &str) -> Self {
        self.form.push((name.to_owned(), value.to_owned()));
        self
    }

    /// Sends the id and the secret in the form, for a client whose method is `client_secret_post`.
    pub fn secret_in_body(mut self) -> Self {
        self.login.is_in_body = true;
        self
    }

    fn slot(&self) -> MutexGuard<'_, Option<Token>> {
        self.token.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn valid_token(&self) -> Option<Token> {
        let token = self.slot().clone();
        token.filter(|token| Instant::now() < token.ends_at)
    }

    async fn current(&self) -> Result<String> {
        let mut last_failure = match self.valid_token() {
            Some(token) if Instant::now() < token.renew_at => return Ok(token.text),
            // One call renews it, and the others go on with the old one.
            Some(token) => match self.renewal.try_lock() {
                Ok(renewal) => renewal,
                Err(_) => return Ok(token.text),
            },
            None => self.renewal.lock().await,
        };

        let is_due = |token: Token| token.renew_at <= Instant::now();
        let is_paused = |(at, _): &(Instant, _)| at.elapsed() < FAILURE_LASTS;
        if self.valid_token().is_none_or(is_due) && !last_failure.as_ref().is_some_and(is_paused) {
            match self.ask().await {
                Ok(token) => {
                    *last_failure = None;
                    return Ok(self.slot().insert(token).text.clone());
                }
                Err(cause) => {
                    tracing::warn!(cause, "can't get a token for this service");
                    *last_failure = Some((Instant::now(), cause));
                }
            }
        }
        self.valid_token().map(|token| token.text).ok_or_else(|| {
            let cause = last_failure.as_ref().map_or("", |(_, cause)| cause);
            Error::unavailable(format!("can't get a token for this service: {cause}"))
        })
    }

    async fn ask(&self) -> Result<Token, String> {
        let asked = Instant::now();
        let pairs = self.form.iter();
        let form: Vec<_> = pairs.map(|(name, value)| (&**name, &**value)).collect();
        let answer = self.url.post(&self.login, &form).await;
        let answer = answer.map_err(|error| error.cause_text().unwrap_or_default())?;

        let text = answer["access_token"].as_str();
        let life = life(&answer["expires_in"]);
        Ok(Token {
            text: text.ok_or("the answer has no access_token")?.to_owned(),
            renew_at: asked + life - RENEWED_BEFORE.min(life / 2),
            ends_at: asked + life,
        })
    }
}

/// Entra's older endpoint gives the number in quotes.
fn life(expires_in: &Value) -> Duration {
    let seconds = crate::base::settings::seconds(&plain_text(expires_in));
    seconds.unwrap_or(ASSUMED_LIFE).min(LONGEST_LIFE)
}

impl TokenSource for ClientCredentials {
    async fn token(&self, _: &str) -> Result<Option<String>> {
        self.current().await.map(Some)
    }

    fn refused(&self, token: &str) {
        let mut last = self
            .last_refusal
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let is_due = last.is_none_or(|at| at.elapsed() > LEAST_BETWEEN_REFUSALS);
        if is_due && self.slot().take_if(|own| own.text == token).is_some() {
            *last = Some(Instant::now());
        }
    }
}
