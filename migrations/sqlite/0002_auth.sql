-- One login, with the family of refresh tokens that follow from it.
CREATE TABLE sessions (
    id          BLOB PRIMARY KEY NOT NULL,
    user_id     BLOB NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    token_epoch INTEGER NOT NULL,
    ended       INTEGER NOT NULL,
    expires_at  TEXT NOT NULL,
    created_at  TEXT NOT NULL
) STRICT;

CREATE INDEX sessions_by_expiry ON sessions (expires_at);

-- A used token stays, so that its reuse is noticed.
CREATE TABLE refresh_tokens (
    -- SHA-256.
    token_hash BLOB PRIMARY KEY NOT NULL,
    session_id BLOB NOT NULL REFERENCES sessions (id) ON DELETE CASCADE,
    used       INTEGER NOT NULL
) STRICT;

CREATE INDEX refresh_tokens_by_session ON refresh_tokens (session_id);

CREATE TABLE login_failures (
    -- SHA-256, since what is typed as a username is sometimes a password.
    username_hash BLOB NOT NULL,
    -- An address, or `*` for all of them.
    source        TEXT NOT NULL,
    failures      INTEGER NOT NULL,
    expires_at    TEXT NOT NULL,
    PRIMARY KEY (username_hash, source)
) STRICT;

CREATE INDEX login_failures_by_expiry ON login_failures (expires_at);

CREATE TABLE signing_keys (
    id          BLOB PRIMARY KEY NOT NULL,
    -- Unique, so that instances that start at once agree on one key.
    generation  INTEGER NOT NULL UNIQUE,
    -- A P-256 key, as PKCS #8 DER.
    private_key BLOB NOT NULL,
    created_at  TEXT NOT NULL
) STRICT;
