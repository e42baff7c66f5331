CREATE TABLE sestina_audit (
    id           uuid PRIMARY KEY,
    created_at   timestamptz NOT NULL,
    action       text NOT NULL,
    entity       text NOT NULL,
    resource_id  text,
    status       text NOT NULL,
    error        text,
    subject      text,
    username     text,
    tenant       text,
    address      text,
    operation_id text,
    request_id   text,
    changes      jsonb NOT NULL
);

CREATE INDEX sestina_audit_by_time ON sestina_audit (created_at, id);
CREATE INDEX sestina_audit_by_resource ON sestina_audit (resource_id, created_at);
CREATE INDEX sestina_audit_by_username ON sestina_audit (username, created_at);

CREATE FUNCTION sestina_audit_refuse() RETURNS trigger LANGUAGE plpgsql AS
$$ BEGIN RAISE EXCEPTION 'audit entries are never changed'; END $$;
CREATE TRIGGER sestina_audit_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON sestina_audit
FOR EACH STATEMENT EXECUTE FUNCTION sestina_audit_refuse();
