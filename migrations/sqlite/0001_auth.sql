-- A `_key` column holds its neighbour in lower case. The application writes it, so that both databases fold alike.
CREATE TABLE users (
    id            BLOB PRIMARY KEY NOT NULL,
    username      TEXT NOT NULL,
    username_key  TEXT NOT NULL UNIQUE,
    email         TEXT NOT NULL,
    email_key     TEXT NOT NULL UNIQUE,
    password_hash TEXT NOT NULL,
    first_name    TEXT NOT NULL,
    last_name     TEXT NOT NULL,
    created_at    TEXT NOT NULL
) STRICT;

CREATE TABLE user_roles (
    user_id BLOB NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    role    TEXT NOT NULL,
    PRIMARY KEY (user_id, role)
) STRICT;

CREATE TABLE signing_keys (
    id          BLOB PRIMARY KEY NOT NULL,
    -- Unique, so that instances that start at once agree on one key.
    generation  INTEGER NOT NULL UNIQUE,
    -- A P-256 key, as PKCS #8 DER.
    private_key BLOB NOT NULL,
    created_at  TEXT NOT NULL
) STRICT;
