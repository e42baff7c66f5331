-- No trigger guards this table, since a server with a binary log lets only its administrator create one.
CREATE TABLE sestina_audit (
    id           BINARY(16) PRIMARY KEY,
    created_at   DATETIME(6) NOT NULL,
    action       TEXT NOT NULL,
    entity       TEXT NOT NULL,
    resource_id  VARCHAR(200),
    status       TEXT NOT NULL,
    error        TEXT,
    subject      TEXT,
    username     VARCHAR(200),
    tenant       TEXT,
    address      TEXT,
    operation_id TEXT,
    request_id   TEXT,
    changes      JSON NOT NULL
) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;

CREATE INDEX sestina_audit_by_time ON sestina_audit (created_at, id);
CREATE INDEX sestina_audit_by_resource ON sestina_audit (resource_id, created_at);
CREATE INDEX sestina_audit_by_username ON sestina_audit (username, created_at);
