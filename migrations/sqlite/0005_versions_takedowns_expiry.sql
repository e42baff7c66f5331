ALTER TABLE brands ADD COLUMN version INTEGER NOT NULL DEFAULT 1;
ALTER TABLE skus ADD COLUMN version INTEGER NOT NULL DEFAULT 1;

-- Staff have unpublished it, so its owner can't publish it again.
ALTER TABLE products ADD COLUMN taken_down INTEGER NOT NULL DEFAULT 0;

ALTER TABLE known_skus ADD COLUMN unpublished INTEGER NOT NULL DEFAULT 0;
-- An inventory with a database of its own has no products here, and learns this from `shop republish-skus`.
UPDATE known_skus SET unpublished = 1
WHERE id IN (SELECT skus.id FROM skus JOIN products ON products.id = skus.product_id WHERE NOT products.published);

ALTER TABLE reservations ADD COLUMN expires_at TEXT;
CREATE INDEX reservations_by_expiry ON reservations (expires_at) WHERE status = 'HELD' AND expires_at IS NOT NULL;
