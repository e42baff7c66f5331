-- A row for each run of the job, with its time as seconds since 1970. Nothing keeps one from coming twice.
CREATE TABLE ticks (due bigint NOT NULL, process bigint NOT NULL);
