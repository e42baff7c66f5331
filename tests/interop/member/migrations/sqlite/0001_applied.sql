-- The events that the consumer has applied, in order.
CREATE TABLE applied_events (id INTEGER PRIMARY KEY NOT NULL, kind TEXT NOT NULL, event TEXT NOT NULL);
