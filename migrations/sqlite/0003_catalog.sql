CREATE TABLE brands (
    id         BLOB PRIMARY KEY NOT NULL,
    name       TEXT NOT NULL,
    name_key   TEXT NOT NULL UNIQUE,
    created_at TEXT NOT NULL,
    updated_at TEXT NOT NULL
) STRICT;

CREATE TABLE categories (
    id         BLOB PRIMARY KEY NOT NULL,
    parent_id  BLOB REFERENCES categories (id),
    name       TEXT NOT NULL,
    name_key   TEXT NOT NULL,
    created_at TEXT NOT NULL,
    updated_at TEXT NOT NULL
) STRICT;

-- NULLs never collide, so the top level needs an index of its own.
CREATE UNIQUE INDEX categories_name_under_parent ON categories (parent_id, name_key);
CREATE UNIQUE INDEX categories_name_at_top ON categories (name_key) WHERE parent_id IS NULL;

CREATE TABLE products (
    id          BLOB PRIMARY KEY NOT NULL,
    brand_id    BLOB NOT NULL,
    category_id BLOB NOT NULL,
    name        TEXT NOT NULL,
    name_key    TEXT NOT NULL,
    description TEXT,
    published   INTEGER NOT NULL,
    -- The subject of the caller who added it.
    owner       TEXT NOT NULL,
    version     INTEGER NOT NULL,
    created_at  TEXT NOT NULL,
    updated_at  TEXT NOT NULL,
    deleted_at  TEXT,
    -- The references are on these two, so that a deleted product keeps no brand or category from being deleted.
    live_brand_id BLOB
        GENERATED ALWAYS AS (CASE WHEN deleted_at IS NULL THEN brand_id END) STORED REFERENCES brands (id),
    live_category_id BLOB
        GENERATED ALWAYS AS (CASE WHEN deleted_at IS NULL THEN category_id END) STORED REFERENCES categories (id)
) STRICT;

CREATE INDEX products_by_name ON products (name_key, id) WHERE deleted_at IS NULL;
CREATE INDEX products_by_created_at ON products (created_at, id) WHERE deleted_at IS NULL;
CREATE INDEX products_by_updated_at ON products (updated_at, id) WHERE deleted_at IS NULL;
CREATE INDEX products_by_brand ON products (live_brand_id);
CREATE INDEX products_by_category ON products (live_category_id);

CREATE TABLE skus (
    id         BLOB PRIMARY KEY NOT NULL,
    product_id BLOB NOT NULL REFERENCES products (id),
    code       TEXT NOT NULL,
    code_key   TEXT NOT NULL,
    price      TEXT NOT NULL,
    created_at TEXT NOT NULL,
    updated_at TEXT NOT NULL,
    deleted_at TEXT
) STRICT;

CREATE UNIQUE INDEX skus_code ON skus (code_key) WHERE deleted_at IS NULL;
CREATE INDEX skus_by_product ON skus (product_id);
