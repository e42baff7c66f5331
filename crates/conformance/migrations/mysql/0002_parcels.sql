CREATE TABLE parcels (
    country CHAR(3) PRIMARY KEY,
    state   ENUM('NEW', 'PAID', 'DONE') NOT NULL,
    label   TEXT NOT NULL,
    email   VARCHAR(100) UNIQUE,
    backup_email VARCHAR(100) UNIQUE
);
