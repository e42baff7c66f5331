CREATE TABLE sestina_sessions (
    id          BINARY(16) PRIMARY KEY NOT NULL,
    user_id     VARCHAR(255) NOT NULL,
    token_epoch BIGINT NOT NULL,
    ended       BOOLEAN NOT NULL,
    expires_at  DATETIME(6) NOT NULL,
    created_at  DATETIME(6) NOT NULL
) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;

CREATE INDEX sestina_sessions_by_expiry ON sestina_sessions (expires_at);

-- A used token stays, so that its reuse is noticed.
CREATE TABLE sestina_refresh_tokens (
    token_hash BINARY(32) PRIMARY KEY NOT NULL,
    session_id BINARY(16) NOT NULL,
    used       BOOLEAN NOT NULL
) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;

CREATE INDEX sestina_refresh_tokens_by_session ON sestina_refresh_tokens (session_id);

CREATE TABLE sestina_login_failures (
    username_hash BINARY(32) NOT NULL,
    source        VARCHAR(255) NOT NULL,
    failures      INT NOT NULL,
    expires_at    DATETIME(6) NOT NULL,
    PRIMARY KEY (username_hash, source)
) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;

CREATE INDEX sestina_login_failures_by_expiry ON sestina_login_failures (expires_at);

CREATE TABLE sestina_signing_keys (
    id          BINARY(16) PRIMARY KEY NOT NULL,
    generation  INT NOT NULL UNIQUE,
    private_key BLOB NOT NULL,
    created_at  DATETIME(6) NOT NULL
) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;
