CREATE TABLE sestina_sessions (
    id          BLOB PRIMARY KEY NOT NULL,
    user_id     TEXT NOT NULL,
    token_epoch INTEGER NOT NULL,
    ended       INTEGER NOT NULL,
    expires_at  TEXT NOT NULL,
    created_at  TEXT NOT NULL
) STRICT;

CREATE INDEX sestina_sessions_by_expiry ON sestina_sessions (expires_at);

-- A used token stays, so that its reuse is noticed.
CREATE TABLE sestina_refresh_tokens (
    token_hash BLOB PRIMARY KEY NOT NULL,
    session_id BLOB NOT NULL,
    used       INTEGER NOT NULL
) STRICT;

CREATE INDEX sestina_refresh_tokens_by_session ON sestina_refresh_tokens (session_id);

CREATE TABLE sestina_login_failures (
    username_hash BLOB NOT NULL,
    source        TEXT NOT NULL,
    failures      INTEGER NOT NULL,
    expires_at    TEXT NOT NULL,
    PRIMARY KEY (username_hash, source)
) STRICT;

CREATE INDEX sestina_login_failures_by_expiry ON sestina_login_failures (expires_at);

CREATE TABLE sestina_signing_keys (
    id          BLOB PRIMARY KEY NOT NULL,
    generation  INTEGER NOT NULL UNIQUE,
    private_key BLOB NOT NULL,
    created_at  TEXT NOT NULL
) STRICT;
