CREATE TABLE sestina_sessions (
    id          uuid PRIMARY KEY NOT NULL,
    user_id     text NOT NULL,
    token_epoch bigint NOT NULL,
    ended       boolean NOT NULL,
    expires_at  timestamptz NOT NULL,
    created_at  timestamptz NOT NULL
);

CREATE INDEX sestina_sessions_by_expiry ON sestina_sessions (expires_at);

-- A used token stays, so that its reuse is noticed.
CREATE TABLE sestina_refresh_tokens (
    token_hash bytea PRIMARY KEY NOT NULL,
    session_id uuid NOT NULL,
    used       boolean NOT NULL
);

CREATE INDEX sestina_refresh_tokens_by_session ON sestina_refresh_tokens (session_id);

CREATE TABLE sestina_login_failures (
    username_hash bytea NOT NULL,
    source        text NOT NULL,
    failures      integer NOT NULL,
    expires_at    timestamptz NOT NULL,
    PRIMARY KEY (username_hash, source)
);

CREATE INDEX sestina_login_failures_by_expiry ON sestina_login_failures (expires_at);

CREATE TABLE sestina_signing_keys (
    id          uuid PRIMARY KEY NOT NULL,
    generation  integer NOT NULL UNIQUE,
    private_key bytea NOT NULL,
    created_at  timestamptz NOT NULL
);
