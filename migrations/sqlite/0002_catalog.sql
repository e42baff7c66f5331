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
