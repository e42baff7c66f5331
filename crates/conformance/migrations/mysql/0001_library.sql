CREATE TABLE samples (
    id     BINARY(16) PRIMARY KEY,
    flag   BOOLEAN,
    small  SMALLINT,
    whole  INT,
    big    BIGINT,
    ratio  DOUBLE,
    price  DECIMAL(24, 4),
    label  TEXT,
    bytes  BLOB,
    other  BINARY(16),
    moment DATETIME(6),
    day    DATE,
    clock  TIME(6),
    extra  JSON,
    grade  INT NOT NULL DEFAULT 0
);

CREATE TABLE authors (
    id         BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY,
    full_name  VARCHAR(100) NOT NULL UNIQUE,
    email      VARCHAR(200) COLLATE utf8mb4_bin UNIQUE,
    status     ENUM('ACTIVE', 'ON_LEAVE', 'gone') NOT NULL DEFAULT 'ACTIVE',
    level      SMALLINT NOT NULL DEFAULT 10,
    origin     TEXT NOT NULL,
    shout      TEXT GENERATED ALWAYS AS (upper(full_name)) STORED,
    settings   JSON,
    created_at DATETIME(6) NOT NULL,
    updated_at DATETIME(6) NOT NULL,
    version    INT NOT NULL
);

-- MySQL has no partial index. `live` is NULL in a deleted row, and NULLs never collide.
CREATE TABLE books (
    id         BINARY(16) PRIMARY KEY,
    author_id  BIGINT UNSIGNED,
    title      VARCHAR(200) NOT NULL,
    stock      INT NOT NULL CHECK (stock >= 0),
    price      DECIMAL(24, 2) NOT NULL,
    deleted_at DATETIME(6),
    live       TINYINT GENERATED ALWAYS AS (IF(deleted_at IS NULL, 1, NULL)) STORED,
    UNIQUE KEY books_title (title, live),
    FOREIGN KEY (author_id) REFERENCES authors (id) ON DELETE RESTRICT
);

CREATE TABLE tags (
    id     BIGINT AUTO_INCREMENT PRIMARY KEY,
    name   TEXT NOT NULL,
    hidden BOOLEAN NOT NULL
);

CREATE TABLE book_tags (
    book_id BINARY(16) NOT NULL,
    tag_id  BIGINT NOT NULL,
    note    TEXT,
    PRIMARY KEY (book_id, tag_id),
    FOREIGN KEY (book_id) REFERENCES books (id),
    FOREIGN KEY (tag_id) REFERENCES tags (id)
);

CREATE TABLE orders (
    id         BINARY(16) PRIMARY KEY,
    tenant_id  BIGINT NOT NULL,
    book_id    BINARY(16) NOT NULL,
    code       VARCHAR(50) NOT NULL,
    quantity   INT NOT NULL,
    deleted_at DATETIME(6),
    live       TINYINT GENERATED ALWAYS AS (IF(deleted_at IS NULL, 1, NULL)) STORED,
    UNIQUE KEY orders_code (tenant_id, code, live),
    FOREIGN KEY (book_id) REFERENCES books (id)
);
