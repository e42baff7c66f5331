-- For each aggregate, how many events it has published, and how many of those were applied.
CREATE TABLE sources (aggregate BIGINT PRIMARY KEY NOT NULL, published BIGINT NOT NULL);
CREATE TABLE tallies (aggregate BIGINT PRIMARY KEY NOT NULL, applied BIGINT NOT NULL, faults BIGINT NOT NULL);
