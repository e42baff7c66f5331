-- For each aggregate, how many events it has published, and how many of those were applied.
CREATE TABLE sources (aggregate INTEGER PRIMARY KEY NOT NULL, published INTEGER NOT NULL);
CREATE TABLE tallies (aggregate INTEGER PRIMARY KEY NOT NULL, applied INTEGER NOT NULL, faults INTEGER NOT NULL);
