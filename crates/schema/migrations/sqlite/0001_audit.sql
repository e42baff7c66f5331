CREATE TABLE sestina_audit (
    id           BLOB PRIMARY KEY NOT NULL,
    created_at   TEXT NOT NULL,
    action       TEXT NOT NULL,
    entity       TEXT NOT NULL,
    resource_id  TEXT,
    status       TEXT NOT NULL,
    error        TEXT,
    subject      TEXT,
    username     TEXT,
    tenant       TEXT,
    address      TEXT,
    operation_id TEXT,
    request_id   TEXT,
    changes      TEXT NOT NULL
) STRICT;

CREATE INDEX sestina_audit_by_time ON sestina_audit (created_at, id);
CREATE INDEX sestina_audit_by_resource ON sestina_audit (resource_id, created_at);
CREATE INDEX sestina_audit_by_username ON sestina_audit (username, created_at);

CREATE TRIGGER sestina_audit_no_update BEFORE UPDATE ON sestina_audit
BEGIN SELECT RAISE(ABORT, 'audit entries are never changed'); END;
CREATE TRIGGER sestina_audit_no_delete BEFORE DELETE ON sestina_audit
BEGIN SELECT RAISE(ABORT, 'audit entries are never changed'); END;
