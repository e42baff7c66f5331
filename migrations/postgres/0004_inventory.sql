-- Inventory's own copy, from the catalog's events. No table here refers to another service's.
CREATE TABLE known_skus (
    id        uuid PRIMARY KEY,
    code      text NOT NULL,
    code_key  text COLLATE "C" NOT NULL,
    withdrawn boolean NOT NULL,
    -- The sequence of the latest event, so that an older one that is replayed changes nothing.
    as_of     bigint NOT NULL,
    -- How many events were applied.
    revision  bigint NOT NULL
);

CREATE INDEX known_skus_by_code ON known_skus (code_key, id);

CREATE TABLE stock (
    organization_id uuid NOT NULL,
    sku_id          uuid NOT NULL REFERENCES known_skus (id),
    on_hand         bigint NOT NULL,
    reserved        bigint NOT NULL,
    PRIMARY KEY (organization_id, sku_id),
    CHECK (reserved >= 0 AND reserved <= on_hand)
);

CREATE TABLE adjustments (
    id              uuid PRIMARY KEY,
    organization_id uuid NOT NULL,
    sku_id          uuid NOT NULL,
    quantity        bigint NOT NULL,
    reason          text,
    created_at      timestamptz NOT NULL,
    FOREIGN KEY (organization_id, sku_id) REFERENCES stock (organization_id, sku_id)
);

CREATE INDEX adjustments_by_time ON adjustments (organization_id, created_at, id);
CREATE INDEX adjustments_by_sku ON adjustments (organization_id, sku_id);

CREATE TABLE reservations (
    id              uuid PRIMARY KEY,
    organization_id uuid NOT NULL,
    sku_id          uuid NOT NULL,
    quantity        bigint NOT NULL,
    status          text NOT NULL,
    created_at      timestamptz NOT NULL,
    updated_at      timestamptz NOT NULL,
    FOREIGN KEY (organization_id, sku_id) REFERENCES stock (organization_id, sku_id)
);

CREATE INDEX reservations_by_time ON reservations (organization_id, created_at, id);
CREATE INDEX reservations_by_sku ON reservations (organization_id, sku_id);
