CREATE TABLE sestina_jobs (
    name          text PRIMARY KEY NOT NULL,
    -- The latest of its times for which it has run, or else when it was first seen.
    done_through  timestamptz NOT NULL,
    -- Set while a replica runs a long job.
    claimed_by    uuid,
    claimed_until timestamptz
);
