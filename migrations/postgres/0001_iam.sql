-- A `_key` column holds its neighbour in lower case. The application writes it, so that both databases fold alike.
-- A name has the collation "C", so that they sort alike too.
CREATE TABLE organizations (
    id         uuid PRIMARY KEY,
    name       text NOT NULL,
    name_key   text COLLATE "C" NOT NULL UNIQUE,
    created_at timestamptz NOT NULL,
    updated_at timestamptz NOT NULL
);

CREATE TABLE users (
    id              uuid PRIMARY KEY,
    organization_id uuid REFERENCES organizations (id),
    username        text NOT NULL,
    username_key    text COLLATE "C" NOT NULL UNIQUE,
    email           text NOT NULL,
    email_key       text COLLATE "C" NOT NULL UNIQUE,
    first_name      text NOT NULL,
    last_name       text NOT NULL,
    status          text NOT NULL,
    password_hash   text NOT NULL,
    -- Counts the changes of password. A token from an earlier epoch is refused.
    token_epoch     bigint NOT NULL,
    created_at      timestamptz NOT NULL,
    updated_at      timestamptz NOT NULL
);

CREATE INDEX users_by_organization ON users (organization_id);

-- `built_in` marks a role or a permission that the program names, and so registers at each start.
CREATE TABLE roles (
    id          uuid PRIMARY KEY,
    name        text COLLATE "C" NOT NULL UNIQUE,
    description text,
    built_in    boolean NOT NULL,
    created_at  timestamptz NOT NULL
);

CREATE TABLE permissions (
    id          uuid PRIMARY KEY,
    name        text COLLATE "C" NOT NULL UNIQUE,
    description text,
    built_in    boolean NOT NULL,
    created_at  timestamptz NOT NULL
);

CREATE TABLE user_roles (
    user_id uuid NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    role    text COLLATE "C" NOT NULL REFERENCES roles (name) ON DELETE CASCADE,
    PRIMARY KEY (user_id, role)
);

CREATE INDEX user_roles_by_role ON user_roles (role);

CREATE TABLE role_permissions (
    role       text COLLATE "C" NOT NULL REFERENCES roles (name) ON DELETE CASCADE,
    permission text COLLATE "C" NOT NULL REFERENCES permissions (name) ON DELETE CASCADE,
    PRIMARY KEY (role, permission)
);

CREATE TABLE role_inclusions (
    role     text COLLATE "C" NOT NULL REFERENCES roles (name) ON DELETE CASCADE,
    included text COLLATE "C" NOT NULL REFERENCES roles (name) ON DELETE CASCADE,
    PRIMARY KEY (role, included)
);
