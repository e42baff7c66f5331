CREATE TABLE parcels (
    country TEXT PRIMARY KEY NOT NULL,
    state   TEXT NOT NULL,
    label   TEXT NOT NULL,
    email   TEXT UNIQUE,
    backup_email TEXT UNIQUE
);
