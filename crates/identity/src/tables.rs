//! The four tables, under the crate's own names or as a service declares them.

use std::sync::LazyLock;

use sestina_data::__private::{Feature, Table};
use sestina_data::{
    DateTime, Db, Entity, NoTenant, Opens, Record, Repo, Result, TableWatch, Utc, Uuid,
};

#[derive(Entity)]
#[entity(table = "sestina_sessions")]
pub struct SessionRow {
    #[column(key, generated)]
    pub id: Uuid,
    pub user_id: String,
    pub token_epoch: i64,
    pub ended: bool,
    pub expires_at: DateTime<Utc>,
    #[column(created)]
    pub created_at: DateTime<Utc>,
}

/// A declared table has a foreign key to its users, so there the user is a UUID.
#[derive(Entity)]
#[entity(table = "sessions")]
pub struct DeclaredSessionRow {
    #[column(key, generated)]
    pub id: Uuid,
    pub user_id: Uuid,
    pub token_epoch: i64,
    pub ended: bool,
    pub expires_at: DateTime<Utc>,
    #[column(created)]
    pub created_at: DateTime<Utc>,
}

#[derive(Entity)]
#[entity(table = "sestina_refresh_tokens")]
pub struct RefreshTokenRow {
    /// With 256 random bits in a token, SHA-256 is enough.
    #[column(key)]
    pub token_hash: Vec<u8>,
    pub session_id: Uuid,
    pub used: bool,
}

#[derive(Entity)]
#[entity(table = "sestina_login_failures")]
pub struct LoginFailureRow {
    /// SHA-256, since what is typed as a username is sometimes a password.
    #[column(key)]
    pub username_hash: Vec<u8>,
    #[column(key)]
    pub source: String,
    pub failures: i32,
    pub expires_at: DateTime<Utc>,
}

#[derive(Entity)]
#[entity(table = "sestina_signing_keys")]
pub struct SigningKeyRow {
    #[column(key, generated)]
    pub id: Uuid,
    /// Unique, so that instances that start at once agree on one key.
    pub generation: i32,
    /// A P-256 key, as PKCS #8 DER.
    pub private_key: Vec<u8>,
    #[column(created)]
    pub created_at: DateTime<Utc>,
}

static SESSIONS: LazyLock<Table> = LazyLock::new(declared::<SessionRow>);
static REFRESH_TOKENS: LazyLock<Table> = LazyLock::new(declared::<RefreshTokenRow>);
static LOGIN_FAILURES: LazyLock<Table> = LazyLock::new(declared::<LoginFailureRow>);
static SIGNING_KEYS: LazyLock<Table> = LazyLock::new(declared::<SigningKeyRow>);

fn declared<E: Record>() -> Table {
    let table = E::table();
    table.renamed(table.name().trim_start_matches("sestina_"))
}

/// Nothing that is written here is the change that an audited request makes. A counted failure
/// would otherwise be recorded as a login's success.
#[derive(Clone)]
pub struct Tables {
    pub db: Db,
    pub are_declared: bool,
}

impl Tables {
    pub async fn open(db: &Db, are_declared: bool) -> Result<Self> {
        let db = if are_declared {
            db.unaudited()
        } else {
            db.with_own_tables(Feature::Identity).await?
        };
        Ok(Self { db, are_declared })
    }

    /// The same tables, through a transaction.
    pub fn through(&self, transaction: &Db) -> Self {
        Self {
            db: transaction.clone(),
            are_declared: self.are_declared,
        }
    }

    /// For all but the user's id, whose type differs.
    pub fn sessions(&self) -> Repo<SessionRow> {
        self.repo(&SESSIONS)
    }

    pub fn with_sessions(&self, watch: TableWatch) -> TableWatch {
        match self.are_declared {
            true => watch.stored_in(&SESSIONS),
            false => watch.table::<SessionRow>(),
        }
    }

    pub fn refresh_tokens(&self) -> Repo<RefreshTokenRow> {
        self.repo(&REFRESH_TOKENS)
    }

    pub fn login_failures(&self) -> Repo<LoginFailureRow> {
        self.repo(&LOGIN_FAILURES)
    }

    pub fn signing_keys(&self) -> Repo<SigningKeyRow> {
        self.repo(&SIGNING_KEYS)
    }

    fn repo<E: Entity>(&self, declared: &'static Table) -> Repo<E>
    where
        NoTenant: Opens<E>,
    {
        let table = if self.are_declared {
            declared
        } else {
            E::table()
        };
        self.db.repo().stored_in(table)
    }
}
