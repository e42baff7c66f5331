CREATE EXTENSION citext;
CREATE TYPE parcel_state AS ENUM ('NEW', 'PAID', 'DONE');
CREATE TABLE parcels (
    country char(3) PRIMARY KEY,
    state   parcel_state NOT NULL,
    label   citext NOT NULL,
    email   text UNIQUE,
    backup_email text UNIQUE
);

-- As a dump does.
SELECT set_config('search_path', '', false);
