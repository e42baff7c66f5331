-- One login, with the family of refresh tokens that follow from it.
CREATE TABLE sessions (
    id          uuid PRIMARY KEY,
    user_id     uuid NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    token_epoch bigint NOT NULL,
    ended       boolean NOT NULL,
    expires_at  timestamptz NOT NULL,
    created_at  timestamptz NOT NULL
);

CREATE INDEX sessions_by_expiry ON sessions (expires_at);

-- A used token stays, so that its reuse is noticed.
CREATE TABLE refresh_tokens (
    -- SHA-256.
    token_hash bytea PRIMARY KEY,
    session_id uuid NOT NULL REFERENCES sessions (id) ON DELETE CASCADE,
    used       boolean NOT NULL
);

CREATE INDEX refresh_tokens_by_session ON refresh_tokens (session_id);

CREATE TABLE login_failures (
    -- SHA-256, since what is typed as a username is sometimes a password.
    username_hash bytea NOT NULL,
    -- An address, or `*` for all of them.
    source        text NOT NULL,
    failures      integer NOT NULL,
    expires_at    timestamptz NOT NULL,
    PRIMARY KEY (username_hash, source)
);

CREATE INDEX login_failures_by_expiry ON login_failures (expires_at);

CREATE TABLE signing_keys (
    id          uuid PRIMARY KEY,
    -- Unique, so that instances that start at once agree on one key.
    generation  integer NOT NULL UNIQUE,
    -- A P-256 key, as PKCS #8 DER.
    private_key bytea NOT NULL,
    created_at  timestamptz NOT NULL
);
