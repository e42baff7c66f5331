-- A `_key` column holds its neighbour in lower case. The application writes it, so that both databases fold alike.
-- Its collation is "C", so that they sort alike too.
CREATE TABLE users (
    id            uuid PRIMARY KEY,
    username      text NOT NULL,
    username_key  text COLLATE "C" NOT NULL UNIQUE,
    email         text NOT NULL,
    email_key     text COLLATE "C" NOT NULL UNIQUE,
    password_hash text NOT NULL,
    first_name    text NOT NULL,
    last_name     text NOT NULL,
    created_at    timestamptz NOT NULL
);

CREATE TABLE user_roles (
    user_id uuid NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    role    text NOT NULL,
    PRIMARY KEY (user_id, role)
);

CREATE TABLE signing_keys (
    id          uuid PRIMARY KEY,
    -- Unique, so that instances that start at once agree on one key.
    generation  integer NOT NULL UNIQUE,
    -- A P-256 key, as PKCS #8 DER.
    private_key bytea NOT NULL,
    created_at  timestamptz NOT NULL
);
