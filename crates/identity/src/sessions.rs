//! A session is one login, and the refresh tokens that follow from it. Each of those works once.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::{DateTime, Utc};
use sestina::{Error, Result, convert};
use sestina_data::{Changes, Uuid};
use sha2::{Digest, Sha256};

use crate::account::Account;
use crate::tables::{
    DeclaredSessionRow, NewDeclaredSessionRow, NewRefreshTokenRow, NewSessionRow, RefreshTokenRow,
    SessionRow, Tables,
};

#[derive(sestina::Fields)]
pub struct Session {
    pub id: Uuid,
    pub user_id: String,
    pub token_epoch: i64,
    pub expires_at: DateTime<Utc>,
    ended: bool,
}

pub fn new_refresh_token(prefix: &str) -> Result<String> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(Error::internal)?;
    Ok(format!("{prefix}{}", URL_SAFE_NO_PAD.encode(bytes)))
}

pub async fn start(
    tables: &Tables,
    id: Uuid,
    account: &Account,
    expires_at: DateTime<Utc>,
    token: &str,
) -> Result<()> {
    let subject = account.caller().subject();
    let token_epoch = account.token_epoch();

    let transaction = tables.db.begin().await?;
    if tables.are_declared {
        let session = NewDeclaredSessionRow {
            user_id: subject.parse().map_err(Error::internal)?,
            token_epoch,
            ended: false,
            expires_at,
        };
        transaction
            .repo::<DeclaredSessionRow>()
            .insert((id, session))
            .await?;
    } else {
        let session = NewSessionRow {
            user_id: subject.to_owned(),
            token_epoch,
            ended: false,
            expires_at,
        };
        transaction
            .repo::<SessionRow>()
            .insert((id, session))
            .await?;
    }
    add_token(&tables.through(&transaction), id, token).await?;
    Ok(transaction.commit().await?)
}

/// The session of a token, used or not, unless it has ended.
pub async fn find(tables: &Tables, token: &str) -> Result<Option<Session>> {
    let Some(known) = tables.refresh_tokens().fetch_by_id(hash(token)).await? else {
        return Ok(None);
    };
    let session = if tables.are_declared {
        let row = tables
            .db
            .repo::<DeclaredSessionRow>()
            .fetch_by_id(known.session_id)
            .await?;
        row.map(|row| {
            convert!(Session {
                user_id: row.user_id.to_string(),
                ..row
            })
        })
    } else {
        let row = tables
            .db
            .repo::<SessionRow>()
            .fetch_by_id(known.session_id)
            .await?;
        row.map(|row| convert!(Session { ..row }))
    };
    Ok(session.filter(|session| !session.ended))
}

/// Uses up a token, and puts the next in its place. One that was used before ends its session.
/// Returns whether the session goes on.
pub async fn rotate(tables: &Tables, session: &Session, token: &str, next: &str) -> Result<bool> {
    let transaction = tables.db.begin().await?;
    let tables = tables.through(&transaction);

    // Writing the session locks it, so refreshes and logouts take turns.
    let live = tables
        .sessions()
        .by_id(session.id)
        .filter(SessionRow::ENDED.eq(false));
    let is_live = live
        .modify(Changes::new().set(SessionRow::ENDED, false))
        .await?
        > 0;

    let unused = tables
        .refresh_tokens()
        .by_id(hash(token))
        .filter(RefreshTokenRow::USED.eq(false));
    let goes_on = is_live
        && unused
            .modify(Changes::new().set(RefreshTokenRow::USED, true))
            .await?
            > 0;
    if goes_on {
        add_token(&tables, session.id, next).await?;
    } else if is_live {
        end(&tables, session).await?;
        tracing::warn!(user = %session.user_id, "a refresh token was used twice, so its session is ended");
    }
    transaction.commit().await?;
    Ok(goes_on)
}

pub async fn is_live(tables: &Tables, id: Uuid) -> Result<bool> {
    let live = tables
        .sessions()
        .by_id(id)
        .filter(SessionRow::ENDED.eq(false));
    Ok(live.exists().await?)
}

pub async fn end(tables: &Tables, session: &Session) -> Result<()> {
    let ended = Changes::new().set(SessionRow::ENDED, true);
    tables.sessions().by_id(session.id).modify(ended).await?;
    Ok(())
}

/// Deletes the sessions that have expired, with their tokens.
pub async fn prune(tables: &Tables) -> Result<()> {
    let expired = tables
        .sessions()
        .filter(SessionRow::EXPIRES_AT.lt(Utc::now()));
    let of_expired = RefreshTokenRow::SESSION_ID.is_among(expired.clone().values(SessionRow::ID));
    tables
        .refresh_tokens()
        .filter(of_expired)
        .hard_delete()
        .await?;
    expired.hard_delete().await?;
    Ok(())
}

async fn add_token(tables: &Tables, session_id: Uuid, token: &str) -> Result<()> {
    let row = NewRefreshTokenRow {
        token_hash: hash(token),
        session_id,
        used: false,
    };
    tables.refresh_tokens().insert_all([row]).await?;
    Ok(())
}

fn hash(token: &str) -> Vec<u8> {
    Sha256::digest(token).to_vec()
}
