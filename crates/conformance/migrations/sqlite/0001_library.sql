CREATE TABLE samples (
    id     UUID PRIMARY KEY NOT NULL,
    flag   BOOLEAN,
    small  SMALLINT,
    whole  INTEGER,
    big    BIGINT,
    ratio  DOUBLE,
    price  DECIMAL_TEXT,
    label  TEXT,
    bytes  BLOB,
    other  UUID,
    moment TIMESTAMP,
    day    DATE,
    clock  TIME,
    extra  JSON_TEXT,
    grade  INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE authors (
    id         INTEGER PRIMARY KEY,
    full_name  TEXT NOT NULL UNIQUE,
    email      TEXT UNIQUE,
    status     TEXT NOT NULL DEFAULT 'ACTIVE',
    level      INTEGER NOT NULL DEFAULT 10,
    origin     TEXT NOT NULL,
    shout      TEXT GENERATED ALWAYS AS (upper(full_name)) STORED,
    settings   TEXT,
    created_at TEXT NOT NULL,
    updated_at TEXT NOT NULL,
    version    INTEGER NOT NULL
) STRICT;

CREATE TABLE books (
    id         UUID PRIMARY KEY NOT NULL,
    author_id  BIGINT REFERENCES authors (id) ON DELETE RESTRICT,
    title      TEXT NOT NULL,
    stock      INTEGER NOT NULL CHECK (stock >= 0),
    price      DECIMAL_TEXT NOT NULL,
    deleted_at TIMESTAMP
);
CREATE UNIQUE INDEX books_title ON books (title) WHERE deleted_at IS NULL;

CREATE TABLE tags (
    id     INTEGER PRIMARY KEY,
    name   TEXT NOT NULL,
    hidden BOOLEAN NOT NULL
);

CREATE TABLE book_tags (
    book_id UUID NOT NULL REFERENCES books (id),
    tag_id  BIGINT NOT NULL REFERENCES tags (id),
    note    TEXT,
    PRIMARY KEY (book_id, tag_id)
);

CREATE TABLE orders (
    id         UUID PRIMARY KEY NOT NULL,
    tenant_id  BIGINT NOT NULL,
    book_id    UUID NOT NULL REFERENCES books (id),
    code       TEXT NOT NULL,
    quantity   INTEGER NOT NULL,
    deleted_at TIMESTAMP
);
CREATE UNIQUE INDEX orders_code ON orders (tenant_id, code) WHERE deleted_at IS NULL;
