-- Inventory's own copy, from the catalog's events. No table here refers to another service's.
CREATE TABLE known_skus (
    id        BLOB PRIMARY KEY NOT NULL,
    code      TEXT NOT NULL,
    code_key  TEXT NOT NULL,
    withdrawn INTEGER NOT NULL,
    -- The sequence of the latest event, so that an older one that is replayed changes nothing.
    as_of     INTEGER NOT NULL,
    -- How many events were applied.
    revision  INTEGER NOT NULL
) STRICT;

CREATE INDEX known_skus_by_code ON known_skus (code_key, id);

CREATE TABLE stock (
    organization_id BLOB NOT NULL,
    sku_id          BLOB NOT NULL REFERENCES known_skus (id),
    on_hand         INTEGER NOT NULL,
    reserved        INTEGER NOT NULL,
    PRIMARY KEY (organization_id, sku_id),
    CHECK (reserved >= 0 AND reserved <= on_hand)
) STRICT;

CREATE TABLE adjustments (
    id              BLOB PRIMARY KEY NOT NULL,
    organization_id BLOB NOT NULL,
    sku_id          BLOB NOT NULL,
    quantity        INTEGER NOT NULL,
    reason          TEXT,
    created_at      TEXT NOT NULL,
    FOREIGN KEY (organization_id, sku_id) REFERENCES stock (organization_id, sku_id)
) STRICT;

CREATE INDEX adjustments_by_time ON adjustments (organization_id, created_at, id);
CREATE INDEX adjustments_by_sku ON adjustments (organization_id, sku_id);

CREATE TABLE reservations (
    id              BLOB PRIMARY KEY NOT NULL,
    organization_id BLOB NOT NULL,
    sku_id          BLOB NOT NULL,
    quantity        INTEGER NOT NULL,
    status          TEXT NOT NULL,
    created_at      TEXT NOT NULL,
    updated_at      TEXT NOT NULL,
    FOREIGN KEY (organization_id, sku_id) REFERENCES stock (organization_id, sku_id)
) STRICT;

CREATE INDEX reservations_by_time ON reservations (organization_id, created_at, id);
CREATE INDEX reservations_by_sku ON reservations (organization_id, sku_id);
