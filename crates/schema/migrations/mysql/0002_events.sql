-- What commands have published. `published_at` is set once the relay has passed an event on.
CREATE TABLE sestina_outbox (
    seq          BIGINT AUTO_INCREMENT PRIMARY KEY,
    id           BINARY(16) NOT NULL,
    topic        VARCHAR(200) NOT NULL,
    aggregate    VARCHAR(200) NOT NULL,
    data         MEDIUMTEXT NOT NULL,
    trace        MEDIUMTEXT,
    created_at   DATETIME(6) NOT NULL,
    published_at DATETIME(6)
) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;

CREATE INDEX sestina_outbox_by_state ON sestina_outbox (published_at, seq);

CREATE TABLE sestina_subscriptions (
    consumer VARCHAR(200) NOT NULL,
    topic    VARCHAR(200) NOT NULL,
    PRIMARY KEY (consumer, topic)
) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;

-- What each consumer has received: PENDING, DONE or DEAD. A done row stays, so that a repeat is known.
CREATE TABLE sestina_inbox (
    seq        BIGINT AUTO_INCREMENT PRIMARY KEY,
    consumer   VARCHAR(200) NOT NULL,
    event_id   BINARY(16) NOT NULL,
    topic      VARCHAR(200) NOT NULL,
    aggregate  VARCHAR(200) NOT NULL,
    message    MEDIUMTEXT NOT NULL,
    state      VARCHAR(200) NOT NULL,
    attempts   INTEGER NOT NULL,
    error      MEDIUMTEXT,
    due_at     DATETIME(6) NOT NULL,
    created_at DATETIME(6) NOT NULL,
    updated_at DATETIME(6) NOT NULL,
    UNIQUE (event_id, consumer)
) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;

CREATE INDEX sestina_inbox_by_state ON sestina_inbox (state, consumer, seq);
CREATE INDEX sestina_inbox_by_aggregate ON sestina_inbox (consumer, aggregate, state, seq);

-- Rows that are only ever locked.
CREATE TABLE sestina_locks (slot INTEGER PRIMARY KEY);

CREATE TABLE sestina_idempotency (
    -- SHA-256 of the key, the caller and the operation.
    key_hash   BINARY(32) PRIMARY KEY,
    answer     MEDIUMTEXT NOT NULL,
    created_at DATETIME(6) NOT NULL
) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;

CREATE INDEX sestina_idempotency_by_time ON sestina_idempotency (created_at);
