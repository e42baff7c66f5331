-- What commands have published. `published_at` is set once the relay has passed an event on.
CREATE TABLE sestina_outbox (
    seq          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id           uuid NOT NULL,
    topic        text NOT NULL,
    aggregate    text NOT NULL,
    data         text NOT NULL,
    trace        text,
    created_at   timestamptz NOT NULL,
    published_at timestamptz
);

CREATE INDEX sestina_outbox_by_state ON sestina_outbox (published_at, seq);
CREATE INDEX sestina_outbox_pending ON sestina_outbox (seq) WHERE published_at IS NULL;

CREATE TABLE sestina_subscriptions (
    consumer text NOT NULL,
    topic    text NOT NULL,
    PRIMARY KEY (consumer, topic)
);

-- What each consumer has received: PENDING, DONE or DEAD. A done row stays, so that a repeat is known.
CREATE TABLE sestina_inbox (
    seq        bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    consumer   text NOT NULL,
    event_id   uuid NOT NULL,
    topic      text NOT NULL,
    aggregate  text NOT NULL,
    message    text NOT NULL,
    state      text NOT NULL,
    attempts   integer NOT NULL,
    error      text,
    due_at     timestamptz NOT NULL,
    created_at timestamptz NOT NULL,
    updated_at timestamptz NOT NULL,
    UNIQUE (event_id, consumer)
);

CREATE INDEX sestina_inbox_by_state ON sestina_inbox (state, consumer, seq);
CREATE INDEX sestina_inbox_by_aggregate ON sestina_inbox (consumer, aggregate, state, seq);

-- Rows that are only ever locked.
CREATE TABLE sestina_locks (slot integer PRIMARY KEY);

CREATE TABLE sestina_idempotency (
    -- SHA-256 of the key, the caller and the operation.
    key_hash   bytea PRIMARY KEY,
    answer     text NOT NULL,
    created_at timestamptz NOT NULL
);

CREATE INDEX sestina_idempotency_by_time ON sestina_idempotency (created_at);
