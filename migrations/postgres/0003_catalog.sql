CREATE TABLE brands (
    id         uuid PRIMARY KEY,
    name       text NOT NULL,
    name_key   text COLLATE "C" NOT NULL UNIQUE,
    created_at timestamptz NOT NULL,
    updated_at timestamptz NOT NULL
);

CREATE TABLE categories (
    id         uuid PRIMARY KEY,
    parent_id  uuid REFERENCES categories (id),
    name       text NOT NULL,
    name_key   text COLLATE "C" NOT NULL,
    created_at timestamptz NOT NULL,
    updated_at timestamptz NOT NULL
);

-- NULLs never collide, so the top level needs an index of its own.
CREATE UNIQUE INDEX categories_name_under_parent ON categories (parent_id, name_key);
CREATE UNIQUE INDEX categories_name_at_top ON categories (name_key) WHERE parent_id IS NULL;

CREATE TABLE products (
    id          uuid PRIMARY KEY,
    brand_id    uuid NOT NULL,
    category_id uuid NOT NULL,
    name        text NOT NULL,
    name_key    text COLLATE "C" NOT NULL,
    description text,
    published   boolean NOT NULL,
    -- The subject of the caller who added it.
    owner       text NOT NULL,
    version     bigint NOT NULL,
    created_at  timestamptz NOT NULL,
    updated_at  timestamptz NOT NULL,
    deleted_at  timestamptz,
    -- The references are on these two, so that a deleted product keeps no brand or category from being deleted.
    live_brand_id uuid
        GENERATED ALWAYS AS (CASE WHEN deleted_at IS NULL THEN brand_id END) STORED REFERENCES brands (id),
    live_category_id uuid
        GENERATED ALWAYS AS (CASE WHEN deleted_at IS NULL THEN category_id END) STORED REFERENCES categories (id)
);

CREATE INDEX products_by_name ON products (name_key, id) WHERE deleted_at IS NULL;
CREATE INDEX products_by_created_at ON products (created_at, id) WHERE deleted_at IS NULL;
CREATE INDEX products_by_updated_at ON products (updated_at, id) WHERE deleted_at IS NULL;
CREATE INDEX products_by_brand ON products (live_brand_id);
CREATE INDEX products_by_category ON products (live_category_id);

CREATE TABLE skus (
    id         uuid PRIMARY KEY,
    product_id uuid NOT NULL REFERENCES products (id),
    code       text NOT NULL,
    code_key   text COLLATE "C" NOT NULL,
    price      numeric NOT NULL,
    created_at timestamptz NOT NULL,
    updated_at timestamptz NOT NULL,
    deleted_at timestamptz
);

CREATE UNIQUE INDEX skus_code ON skus (code_key) WHERE deleted_at IS NULL;
CREATE INDEX skus_by_product ON skus (product_id);
