-- For each aggregate, how many events it has published, and how many of those were applied.
CREATE TABLE sources (aggregate bigint PRIMARY KEY NOT NULL, published bigint NOT NULL);
CREATE TABLE tallies (aggregate bigint PRIMARY KEY NOT NULL, applied bigint NOT NULL, faults bigint NOT NULL);
