ALTER TABLE brands ADD COLUMN version bigint NOT NULL DEFAULT 1;
ALTER TABLE skus ADD COLUMN version bigint NOT NULL DEFAULT 1;

-- Staff have unpublished it, so its owner can't publish it again.
ALTER TABLE products ADD COLUMN taken_down boolean NOT NULL DEFAULT false;

ALTER TABLE known_skus ADD COLUMN unpublished boolean NOT NULL DEFAULT false;
-- An inventory with a database of its own has no products here, and learns this from `shop republish-skus`.
UPDATE known_skus SET unpublished = true
WHERE id IN (SELECT skus.id FROM skus JOIN products ON products.id = skus.product_id WHERE NOT products.published);

ALTER TABLE reservations ADD COLUMN expires_at timestamptz;
CREATE INDEX reservations_by_expiry ON reservations (expires_at) WHERE status = 'HELD' AND expires_at IS NOT NULL;
