-- What commands have published. `published_at` is set once the relay has passed an event on.
CREATE TABLE sestina_outbox (
    seq          INTEGER PRIMARY KEY AUTOINCREMENT,
    id           BLOB NOT NULL,
    topic        TEXT NOT NULL,
    aggregate    TEXT NOT NULL,
    data         TEXT NOT NULL,
    trace        TEXT,
    created_at   TEXT NOT NULL,
    published_at TEXT
) STRICT;

CREATE INDEX sestina_outbox_by_state ON sestina_outbox (published_at, seq);

CREATE TABLE sestina_subscriptions (
    consumer TEXT NOT NULL,
    topic    TEXT NOT NULL,
    PRIMARY KEY (consumer, topic)
) STRICT;

-- What each consumer has received: PENDING, DONE or DEAD. A done row stays, so that a repeat is known.
CREATE TABLE sestina_inbox (
    seq        INTEGER PRIMARY KEY AUTOINCREMENT,
    consumer   TEXT NOT NULL,
    event_id   BLOB NOT NULL,
    topic      TEXT NOT NULL,
    aggregate  TEXT NOT NULL,
    message    TEXT NOT NULL,
    state      TEXT NOT NULL,
    attempts   INTEGER NOT NULL,
    error      TEXT,
    due_at     TEXT NOT NULL,
    created_at TEXT NOT NULL,
    updated_at TEXT NOT NULL,
    UNIQUE (event_id, consumer)
) STRICT;

CREATE INDEX sestina_inbox_by_state ON sestina_inbox (state, consumer, seq);
CREATE INDEX sestina_inbox_by_aggregate ON sestina_inbox (consumer, aggregate, state, seq);

CREATE TABLE sestina_idempotency (
    -- SHA-256 of the key, the caller and the operation.
    key_hash   BLOB PRIMARY KEY NOT NULL,
    answer     TEXT NOT NULL,
    created_at TEXT NOT NULL
) STRICT;

CREATE INDEX sestina_idempotency_by_time ON sestina_idempotency (created_at);
