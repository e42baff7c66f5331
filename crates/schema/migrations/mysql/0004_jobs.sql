CREATE TABLE sestina_jobs (
    name          VARCHAR(200) PRIMARY KEY NOT NULL,
    -- The latest of its times for which it has run, or else when it was first seen.
    done_through  DATETIME(6) NOT NULL,
    -- Set while a replica runs a long job.
    claimed_by    BINARY(16),
    claimed_until DATETIME(6)
) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;
