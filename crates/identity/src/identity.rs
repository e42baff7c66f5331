//! Logging in, refreshing and logging out, from the parts.

use std::sync::Arc;

use chrono::Utc;
use sestina::{
    Audit, Authenticator, Caller, Credential, Error, Message, RequestHead, Result, StoreError,
};
use sestina_data::{Db, Uuid};

use crate::access_tokens::{self, TokenVerifier, VerifiedToken};
use crate::account::{Account, Users};
use crate::keys::SigningKeys;
use crate::options::IdentityOptions;
use crate::sessions;
use crate::tables::Tables;
use crate::throttle::{self, Throttle};

/// A service's logins and tokens. It is the app's [`Authenticator`] too. Cloning it is cheap.
pub struct Identity<U>(Arc<Shared<U>>);

struct Shared<U> {
    users: U,
    options: IdentityOptions,
    tables: Tables,
    keys: SigningKeys,
    verifier: TokenVerifier,
}

/// What a login or a refresh gives a client.
#[non_exhaustive]
pub struct Tokens {
    /// For each request.
    pub access_token: String,
    /// For one [refresh](Identity::refresh).
    pub refresh_token: String,
    /// The access token's lifetime, in seconds.
    pub expires_in: i64,
}

impl IdentityOptions {
    /// Makes the tables for sessions, failed logins and signing keys, if they are not there.
    pub async fn open<U: Users>(mut self, db: &Db, users: U) -> Result<Identity<U>, StoreError> {
        let tables = Tables::open(db, self.has_declared_tables).await?;
        if let Some(callers) = &mut self.callers {
            callers.tables = tables.with_sessions(callers.tables.clone());
        }
        let keys = SigningKeys {
            tables: tables.clone(),
            token_lifetime: self.token_lifetime,
        };
        Ok(Identity(Arc::new(Shared {
            verifier: TokenVerifier::new(&self.issuer, &self.audience, keys.clone()),
            options: self,
            users,
            tables,
            keys,
        })))
    }
}

impl<U: Users> Identity<U> {
    /// The hash to store for a new password. `names` are the user's own, which it must not be.
    ///
    /// # Errors
    /// 400 `PASSWORD_WEAK`.
    pub async fn hash_new_password(&self, password: &str, names: &[&str]) -> Result<String> {
        let options = &self.0.options;
        options.policy.check(password, names)?;
        options.passwords.hash(password).await
    }

    /// The account of a login and its password. It also names the account in the request's audit
    /// entry.
    ///
    /// # Errors
    /// 401 `INVALID_CREDENTIALS`, and 429 after too many of those. That an account is
    /// [disabled](Account::disabled) is told only to someone who gave its password.
    pub async fn log_in(&self, login: &str, password: &str) -> Result<Account> {
        // No database stores such a name, so nobody has it.
        let account = match login.contains('\0') {
            true => None,
            false => self.0.users.by_login(login).await?,
        };
        let account = self.check_password(account, login, password).await?;
        if let Some((code, message)) = account.refusal {
            return Err(Error::unauthorized(code, message));
        }
        self.rehashed(account, password).await
    }

    /// Checks the password of a caller who must give it again, as to change it. It is throttled as
    /// [`log_in`](Self::log_in) is. That the account is not disabled was checked with the caller's token.
    pub async fn confirm_password(&self, caller: &Caller, password: &str) -> Result<Account> {
        let account = self.0.users.by_subject(caller.subject()).await?;
        self.check_password(account, caller.subject(), password)
            .await
    }

    /// An access token, with no session and no refresh token.
    pub async fn access_token(&self, account: &Account) -> Result<String> {
        self.sign(account, None).await
    }

    async fn sign(&self, account: &Account, session: Option<Uuid>) -> Result<String> {
        let IdentityOptions {
            issuer,
            audience,
            token_lifetime,
            ..
        } = &self.0.options;
        let claims = access_tokens::claims(account, session, issuer, audience, *token_lifetime);
        self.0.keys.sign(&claims).await
    }

    /// An access token, and the first refresh token of a new session.
    pub async fn start_session(&self, account: &Account) -> Result<Tokens> {
        let options = &self.0.options;
        let refresh_token = sessions::new_refresh_token(&options.refresh_prefix)?;
        let id = Uuid::now_v7();
        let tokens = self.tokens(account, id, refresh_token).await?;
        let expires_at = Utc::now() + options.session_lifetime;
        sessions::start(
            &self.0.tables,
            id,
            account,
            expires_at,
            &tokens.refresh_token,
        )
        .await?;
        Ok(tokens)
    }

    /// New tokens for a refresh token, which is then used up. To use one twice ends its session,
    /// since one of the two must have been a thief.
    ///
    /// # Errors
    /// 401 `UNAUTHORIZED` or `TOKEN_EXPIRED`.
    pub async fn refresh(&self, refresh_token: &str) -> Result<Tokens> {
        let tables = &self.0.tables;
        let session = sessions::find(tables, refresh_token).await?;
        let session = session.ok_or_else(Error::invalid_token)?;
        let account = self.0.users.by_subject(&session.user_id).await?;
        let account = account.ok_or_else(Error::invalid_token)?;
        name_in_audit(&account);

        let next = sessions::new_refresh_token(&self.0.options.refresh_prefix)?;
        if !sessions::rotate(tables, &session, refresh_token, &next).await? {
            return Err(Error::invalid_token());
        }
        if session.expires_at <= Utc::now() {
            return Err(Error::expired_token());
        }
        if !account.accepts(session.token_epoch) {
            return Err(Error::invalid_token());
        }
        self.tokens(&account, session.id, next).await
    }

    /// Ends the session of a refresh token, if there is one, and with it its access tokens.
    pub async fn log_out(&self, refresh_token: &str) -> Result<()> {
        let Some(session) = sessions::find(&self.0.tables, refresh_token).await? else {
            return Ok(());
        };
        self.0
            .users
            .by_subject(&session.user_id)
            .await?
            .inspect(name_in_audit);
        sessions::end(&self.0.tables, &session).await
    }

    /// The caller of an access token, as its account is now.
    pub async fn verify(&self, access_token: &str) -> Result<Caller> {
        let token = self.0.verifier.verify(access_token).await?;
        self.look_up(&token).await
    }

    async fn look_up(&self, token: &VerifiedToken) -> Result<Caller> {
        if let Some(session) = token.session
            && !self.is_session_live(session).await?
        {
            return Err(Error::invalid_token().with_cause("its session has ended"));
        }
        let account = self.0.users.by_subject(&token.subject).await?;
        let caller = account
            .filter(|account| account.accepts(token.epoch))
            .map(|account| account.caller().clone());
        caller.ok_or_else(|| {
            Error::invalid_token()
                .with_cause("the account is gone or disabled, or its tokens were ended")
        })
    }

    /// Whether a [token's session](crate::VerifiedToken::session) still goes on. It is for a service
    /// that verifies tokens apart from here, and asks.
    pub async fn is_session_live(&self, session: Uuid) -> Result<bool> {
        sessions::is_live(&self.0.tables, session).await
    }

    /// Forgets an account's failed logins, as after a reset of its password.
    pub async fn lift_throttle(&self, subject: &str) -> Result<()> {
        Throttle::of_account(&self.0.tables, subject)
            .forget(None)
            .await
    }

    /// The keys, to publish, rotate or revoke.
    pub fn keys(&self) -> &SigningKeys {
        &self.0.keys
    }

    /// Deletes the sessions and the failures that have expired. Give it to `App::every`.
    pub fn prune(&self) -> impl Future<Output = Result<()>> + Send + use<U> {
        let tables = self.0.tables.clone();
        async move {
            sessions::prune(&tables).await?;
            throttle::prune(&tables).await
        }
    }

    async fn check_password(
        &self,
        account: Option<Account>,
        login: &str,
        password: &str,
    ) -> Result<Account> {
        let passwords = &self.0.options.passwords;
        account.iter().for_each(name_in_audit);
        let throttle = match &account {
            Some(account) => Throttle::of_account(&self.0.tables, account.caller().subject()),
            None => Throttle::of_unknown(&self.0.tables, login),
        };

        throttle.check().await?;
        let is_right = match &account {
            Some(account) => passwords.verify(password, account.password_hash()).await?,
            None => passwords.spend_the_time(password).await.map(|()| false)?,
        };
        throttle.settle(is_right).await?;

        let wrong = || Error::unauthorized("INVALID_CREDENTIALS", Message::new("login-wrong"));
        account.filter(|_| is_right).ok_or_else(wrong)
    }

    /// A login does not fail because its hash could not be replaced.
    async fn rehashed(&self, account: Account, password: &str) -> Result<Account> {
        let Shared { options, users, .. } = &*self.0;
        if !options.rehashes || !options.passwords.is_outdated(account.password_hash()) {
            return Ok(account);
        }
        let replace = async {
            let new_hash = options.passwords.hash(password).await?;
            users.replace_hash(&account, &new_hash).await
        };
        if let Err(error) = replace.await {
            tracing::warn!(?error, "a password could not be rehashed");
            return Ok(account);
        }

        // The tokens' epoch may follow the hash. It is verified again, since the password may have
        // been changed meanwhile.
        let stored = users.by_subject(account.caller().subject()).await?;
        match stored {
            Some(stored)
                if options
                    .passwords
                    .verify(password, stored.password_hash())
                    .await? =>
            {
                Ok(stored)
            }
            _ => Ok(account),
        }
    }

    async fn tokens(
        &self,
        account: &Account,
        session: Uuid,
        refresh_token: String,
    ) -> Result<Tokens> {
        Ok(Tokens {
            access_token: self.sign(account, Some(session)).await?,
            refresh_token,
            expires_in: self.0.options.token_lifetime.num_seconds(),
        })
    }
}

impl<U: Users> Authenticator for Identity<U> {
    async fn authenticate(&self, credential: Credential, request: &RequestHead) -> Result<Caller> {
        let token = credential.token().ok_or_else(Error::invalid_token)?;
        let token = self.0.verifier.verify(token).await?;
        match &self.0.options.callers {
            Some(cache) => cache.caller(&token, request, || self.look_up(&token)).await,
            None => self.look_up(&token).await,
        }
    }
}

impl<U> Clone for Identity<U> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

fn name_in_audit(account: &Account) {
    let caller = account.caller();
    Audit::actor(
        caller.subject(),
        caller.username().unwrap_or(caller.subject()),
    );
    Audit::resource(caller.subject());
}
