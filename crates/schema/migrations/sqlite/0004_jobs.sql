CREATE TABLE sestina_jobs (
    name          TEXT PRIMARY KEY NOT NULL,
    -- The latest of its times for which it has run, or else when it was first seen.
    done_through  TEXT NOT NULL,
    -- Set while a replica runs a long job.
    claimed_by    BLOB,
    claimed_until TEXT
) STRICT;
