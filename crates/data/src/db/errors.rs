//! What each database's errors mean. Only text that holds no stored value is kept.

use sqlx::error::{DatabaseError, ErrorKind};

use crate::StoreErrorKind::{
    Busy, Check, ForeignKey, Invalid, NotFound, Other, Unavailable, Unique,
};
use crate::{StoreError, StoreErrorKind};

/// Gives an error of raw sqlx the meaning that it has in a repository: `.map_err(store_error)?`.
pub fn store_error(error: sqlx::Error) -> StoreError {
    use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, RowNotFound, Tls, WorkerCrashed};
    match &error {
        Database(error) => refusal(error.as_ref()),
        Io(_) | Tls(_) | PoolTimedOut | PoolClosed | WorkerCrashed => {
            StoreError::new(Unavailable, error.to_string())
        }
        RowNotFound => StoreError::new(NotFound, error.to_string()),
        _ => StoreError::new(Other, error.to_string()),
    }
}

/// Such a server is up.
pub(super) fn is_too_many_connections(error: &sqlx::Error) -> bool {
    let state = error.as_database_error().and_then(DatabaseError::code);
    matches!(state.as_deref(), Some("53300" | "08004"))
}

/// After a failover, a connection may stay on the server that is no longer the primary.
pub(super) fn is_read_only(error: &sqlx::Error) -> bool {
    let Some(error) = error.as_database_error() else {
        return false;
    };
    #[cfg(feature = "mysql")]
    if let Some(error) = error.try_downcast_ref::<sqlx::mysql::MySqlDatabaseError>() {
        return matches!(error.number(), 1290 | 1792 | 1836);
    }
    error.code().as_deref() == Some("25006")
}

/// PostgreSQL's disk is full, SQLite's is, or one of SQLite's writes has failed, as at a size limit.
pub(super) fn is_out_of_room(error: &sqlx::Error) -> bool {
    let code = error.as_database_error().and_then(DatabaseError::code);
    matches!(code.as_deref(), Some("53100" | "13" | "778"))
}

/// A serialization failure or a deadlock, after which the database asks for another try.
pub(super) fn is_conflict(error: &sqlx::Error) -> bool {
    let Some(error) = error.as_database_error() else {
        return false;
    };
    #[cfg(feature = "mysql")]
    if let Some(error) = error.try_downcast_ref::<sqlx::mysql::MySqlDatabaseError>() {
        return matches!(error.number(), 1020 | 1213);
    }
    matches!(error.code().as_deref(), Some("40001" | "40P01"))
}

fn refusal(error: &dyn DatabaseError) -> StoreError {
    let (kind, unique_on) = details(error);
    let kind = match error.kind() {
        ErrorKind::UniqueViolation => Unique,
        ErrorKind::ForeignKeyViolation => ForeignKey,
        ErrorKind::CheckViolation => Check,
        _ => kind,
    };
    match kind {
        Unique => {
            let message = format!(
                "another row has the same {}",
                unique_on.as_deref().unwrap_or("unique value")
            );
            StoreError::new(kind, message).on_constraint(unique_on)
        }
        Invalid => StoreError::new(
            kind,
            format!(
                "a value does not fit its column ({})",
                error.code().unwrap_or_default()
            ),
        ),
        _ => StoreError::new(kind, error.message()),
    }
}

/// The kind by the database's own code, and what a unique constraint is on.
fn details(error: &dyn DatabaseError) -> (StoreErrorKind, Option<String>) {
    #[cfg(feature = "postgres")]
    if let Some(error) = error.try_downcast_ref::<sqlx::postgres::PgDatabaseError>() {
        // The detail reads `Key (a, b)=(1, 2) already exists.`
        let columns = error
            .detail()
            .and_then(|detail| detail.split_once(")=(")?.0.split_once('('));
        return (
            postgres_kind(error.code()),
            columns
                .map(|(_, columns)| columns)
                .or(error.constraint())
                .map(Into::into),
        );
    }
    #[cfg(feature = "mysql")]
    if let Some(error) = error.try_downcast_ref::<sqlx::mysql::MySqlDatabaseError>() {
        let key = error
            .message()
            .rsplit_once(" for key '")
            .map(|(_, key)| key.trim_end_matches('\''));
        return (
            mysql_kind(error.number()),
            key.map(|key| key.rsplit('.').next().unwrap_or(key).to_owned()),
        );
    }
    let code = error.code().and_then(|code| code.parse().ok()).unwrap_or(0);
    let columns = error
        .message()
        .split_once("constraint failed: ")
        .map(|(_, columns)| {
            columns
                .split(", ")
                .map(|column| column.rsplit('.').next().unwrap_or(column))
                .collect::<Vec<_>>()
                .join(", ")
        });
    // `ON DELETE RESTRICT` is reported with the code of a trigger.
    let kind = if error.message().starts_with("FOREIGN KEY constraint") {
        ForeignKey
    } else {
        sqlite_kind(code)
    };
    (kind, columns)
}

fn sqlite_kind(extended_code: u32) -> StoreErrorKind {
    match extended_code & 0xFF {
        // BUSY, LOCKED
        5 | 6 => Busy,
        // READONLY, IOERR, FULL, CANTOPEN
        8 | 10 | 13 | 14 => Unavailable,
        // TOOBIG
        18 => Invalid,
        _ => Other,
    }
}

#[cfg(feature = "postgres")]
fn postgres_kind(state: &str) -> StoreErrorKind {
    match (state, state.get(..2).unwrap_or_default()) {
        // Serialization failure, deadlock, lock timeout.
        ("40001" | "40P01" | "55P03", _) => Busy,
        // A read-only standby; connection, resources, shutdown.
        ("25006", _) | (_, "08" | "53" | "57") => Unavailable,
        // Too large for an index; data exceptions.
        ("54000", _) | (_, "22") => Invalid,
        // `ON DELETE RESTRICT`.
        ("23001", _) => ForeignKey,
        _ => Other,
    }
}

#[cfg(feature = "mysql")]
fn mysql_kind(number: u16) -> StoreErrorKind {
    match number {
        // Changed since it was read, lock timeout, deadlock, not waited for.
        1020 | 1205 | 1213 | 3572 => Busy,
        // Disk or table full, too many connections, shutdown, read-only, killed.
        1021 | 1040 | 1053 | 1114 | 1203 | 1290 | 1792 | 1836 | 1927 | 4031 => Unavailable,
        // Too large a packet, out of range, truncated, not in the charset, not a valid time,
        // divided by zero, not valid text, too long, not a geometry, overflow.
        1153 | 1264 | 1265 | 1267 | 1292 | 1365 | 1366 | 1406 | 1416 | 1690 => Invalid,
        _ => Other,
    }
}
