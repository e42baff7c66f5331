CREATE TABLE people (
    id              UUID PRIMARY KEY NOT NULL,
    organization_id UUID NOT NULL,
    status          TEXT NOT NULL
);
