use chrono::{DateTime, Utc};
use sestina_data::{Changes, Db, Query, Repo, optional};

use super::domain::{AuthStore, Failures, Result, Session, SigningKey};
use crate::tables::{
    LoginFailureRow, NewLoginFailureRow, NewRefreshTokenRow, NewSessionRow, NewSigningKeyRow,
    RefreshTokenRow, SessionRow, SigningKeyRow,
};

pub struct SqlAuth(pub Db);

impl SqlAuth {
    /// Counting a failure is not the success of a login, which an audited write would say.
    fn login_failures(&self) -> Repo<LoginFailureRow> {
        self.0.unaudited().repo()
    }
}

fn live_session(db: &Db, token_hash: &[u8]) -> Query<SessionRow> {
    let of_token = db
        .repo()
        .filter(RefreshTokenRow::TOKEN_HASH.eq(token_hash))
        .values(RefreshTokenRow::SESSION_ID);
    db.repo().filter(
        SessionRow::ID
            .is_among(of_token)
            .and(SessionRow::ENDED.eq(false)),
    )
}

impl AuthStore for SqlAuth {
    async fn start_session(
        &self,
        Session {
            user_id,
            token_epoch,
            expires_at,
        }: Session,
        token_hash: Vec<u8>,
    ) -> Result<()> {
        let transaction = self.0.begin().await?;
        let session = transaction
            .repo::<SessionRow>()
            .insert(NewSessionRow {
                user_id,
                token_epoch,
                ended: false,
                expires_at,
            })
            .await?;
        transaction
            .repo::<RefreshTokenRow>()
            .insert(NewRefreshTokenRow {
                token_hash,
                session_id: session.id,
                used: false,
            })
            .await?;
        Ok(transaction.commit().await?)
    }

    async fn rotate(&self, token_hash: Vec<u8>, next_hash: Vec<u8>) -> Result<Option<Session>> {
        // A reuse commits too, and its entry must be the refusal alone.
        let transaction = self.0.unaudited().begin().await?;
        let Some(session) = live_session(&transaction, &token_hash)
            .for_update()
            .fetch_one()
            .await?
        else {
            return Ok(None);
        };
        let tokens = transaction.repo::<RefreshTokenRow>();
        let unused = tokens
            .by_id(token_hash)
            .filter(RefreshTokenRow::USED.eq(false));
        let is_first_use = unused
            .modify(Changes::new().set(RefreshTokenRow::USED, true))
            .await?
            > 0;
        if is_first_use {
            tokens
                .insert(NewRefreshTokenRow {
                    token_hash: next_hash,
                    session_id: session.id,
                    used: false,
                })
                .await?;
        } else {
            transaction
                .repo()
                .modify(session.id, Changes::new().set(SessionRow::ENDED, true))
                .await?;
            tracing::warn!(user = %session.user_id, "a refresh token was used twice, so its session is ended");
        }
        transaction.commit().await?;
        Ok(is_first_use.then(|| session.into()))
    }

    async fn find_session(&self, token_hash: Vec<u8>) -> Result<Option<Session>> {
        let found = live_session(&self.0, &token_hash).fetch_one().await?;
        Ok(found.map(Into::into))
    }

    async fn end_session(&self, token_hash: Vec<u8>) -> Result<()> {
        live_session(&self.0, &token_hash)
            .modify(Changes::new().set(SessionRow::ENDED, true))
            .await?;
        Ok(())
    }

    async fn delete_expired_sessions(&self) -> Result<()> {
        self.0
            .repo()
            .filter(SessionRow::EXPIRES_AT.lt(Utc::now()))
            .hard_delete()
            .await?;
        Ok(())
    }

    async fn failures(&self, username_hash: &[u8], sources: [&str; 2]) -> Result<Vec<Failures>> {
        let own = LoginFailureRow::USERNAME_HASH
            .eq(username_hash)
            .and(LoginFailureRow::SOURCE.is_in(sources));
        let rows = self
            .login_failures()
            .filter(own.and(LoginFailureRow::EXPIRES_AT.gt(Utc::now())))
            .fetch_all()
            .await?;
        Ok(rows.into_iter().map(Into::into).collect())
    }

    async fn add_failure(
        &self,
        username_hash: &[u8],
        source: &str,
        expires_at: DateTime<Utc>,
    ) -> Result<Failures> {
        self.delete_expired_failures().await?;
        let transaction = self.0.unaudited().begin().await?;
        let all = transaction.repo::<LoginFailureRow>();
        let key = (username_hash.to_owned(), source.to_owned());
        let none = NewLoginFailureRow {
            username_hash: key.0.clone(),
            source: key.1.clone(),
            failures: 0,
            expires_at,
        };
        all.insert_all_skipping_duplicates([none]).await?;
        all.by_id(key.clone())
            .increment(LoginFailureRow::FAILURES, 1)
            .await?;
        // The row is gone only if a login has just succeeded.
        let first = Failures {
            source: source.to_owned(),
            count: 1,
            expires_at,
        };
        let counted = all.fetch_by_id(key).await?.map_or(first, Into::into);
        transaction.commit().await?;
        Ok(counted)
    }

    async fn delete_expired_failures(&self) -> Result<()> {
        self.login_failures()
            .filter(LoginFailureRow::EXPIRES_AT.lte(Utc::now()))
            .hard_delete()
            .await?;
        Ok(())
    }

    async fn forget_failures(&self, username_hash: &[u8], source: Option<&str>) -> Result<()> {
        let own = LoginFailureRow::USERNAME_HASH
            .eq(username_hash)
            .and(LoginFailureRow::SOURCE.eq(optional(source)));
        self.login_failures().filter(own).hard_delete().await?;
        Ok(())
    }

    async fn keys(&self) -> Result<Vec<SigningKey>> {
        let rows = self
            .0
            .repo::<SigningKeyRow>()
            .all()
            .order_by(SigningKeyRow::GENERATION.desc())
            .fetch_all()
            .await?;
        let key = |SigningKeyRow {
                       id,
                       generation,
                       private_key,
                       created_at,
                   }| SigningKey {
            id,
            generation,
            private_key,
            created_at,
        };
        Ok(rows.into_iter().map(key).collect())
    }

    async fn add_key(&self, generation: i32, private_key: Vec<u8>) -> Result<()> {
        self.0
            .repo::<SigningKeyRow>()
            .insert_all_skipping_duplicates([NewSigningKeyRow {
                generation,
                private_key,
            }])
            .await?;
        Ok(())
    }

    async fn delete_keys_before(&self, generation: i32) -> Result<()> {
        self.0
            .repo()
            .filter(SigningKeyRow::GENERATION.lt(generation))
            .hard_delete()
            .await?;
        Ok(())
    }
}

impl From<SessionRow> for Session {
    fn from(row: SessionRow) -> Self {
        Self {
            user_id: row.user_id,
            token_epoch: row.token_epoch,
            expires_at: row.expires_at,
        }
    }
}

impl From<LoginFailureRow> for Failures {
    fn from(row: LoginFailureRow) -> Self {
        Self {
            source: row.source,
            count: row.failures,
            expires_at: row.expires_at,
        }
    }
}
