-- The events that the consumer has applied, in order.
CREATE TABLE applied_events (id BIGINT AUTO_INCREMENT PRIMARY KEY, kind TEXT NOT NULL, event TEXT NOT NULL);
