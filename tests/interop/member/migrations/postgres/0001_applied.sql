-- The events that the consumer has applied, in order.
CREATE TABLE applied_events (id bigserial PRIMARY KEY, kind text NOT NULL, event text NOT NULL);
