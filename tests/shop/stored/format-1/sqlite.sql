PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE _sqlx_migrations (
    version BIGINT PRIMARY KEY,
    description TEXT NOT NULL,
    installed_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP,
    success BOOLEAN NOT NULL,
    checksum BLOB NOT NULL,
    execution_time BIGINT NOT NULL
);
INSERT INTO _sqlx_migrations VALUES(1,'0001_iam.sql','2026-12-24 11:48:36',1,X'554909b7324707d9dfb9dbf3c29e7e7c5e55f09c5307c49d8152c0360b0454b005acb90ec34032d2aa8719f8f63042f3',5226914);
INSERT INTO _sqlx_migrations VALUES(2,'0002_auth.sql','2026-12-24 11:48:36',1,X'fba38eb0a3789142ded372e528820af4303c24d973d37ece7a44e43c56057ba5dca857abf346371b4d936ddaed3fa958',5452727);
INSERT INTO _sqlx_migrations VALUES(3,'0003_catalog.sql','2026-12-24 11:48:36',1,X'c34ea47eb27a8f276ae3b663e80c329d2e97c85f69a51f9b9992722141252c9ff9a65bb87fdf59da369d7ff30142a074',5233186);
INSERT INTO _sqlx_migrations VALUES(4,'0004_inventory.sql','2026-12-24 11:48:36',1,X'7730ff6780461ff52e2d88f05b9cdc089ffc1cb1ed1d6cda73469ee792c59dd873e7f0d477de0d0308a2a72837a14665',3897215);
CREATE TABLE organizations (
    id         BLOB PRIMARY KEY NOT NULL,
    name       TEXT NOT NULL,
    name_key   TEXT NOT NULL UNIQUE,
    created_at TEXT NOT NULL,
    updated_at TEXT NOT NULL
) STRICT;
INSERT INTO organizations VALUES(X'01a2a7e1b4ff72289b93f96cef787246','North','north','2026-12-24T11:48:36.734999+00:00','2026-12-24T11:48:36.734999+00:00');
CREATE TABLE users (
    id              BLOB PRIMARY KEY NOT NULL,
    organization_id BLOB REFERENCES organizations (id),
    username        TEXT NOT NULL,
    username_key    TEXT NOT NULL UNIQUE,
    email           TEXT NOT NULL,
    email_key       TEXT NOT NULL UNIQUE,
    first_name      TEXT NOT NULL,
    last_name       TEXT NOT NULL,
    status          TEXT NOT NULL,
    password_hash   TEXT NOT NULL,
    -- Counts the changes of password. A token from an earlier epoch is refused.
    token_epoch     INTEGER NOT NULL,
    created_at      TEXT NOT NULL,
    updated_at      TEXT NOT NULL
) STRICT;
INSERT INTO users VALUES(X'01a2a7e1b40f7677914a9dad398047b8',NULL,'admin','admin','admin@shop.invalid','admin@shop.invalid','Shop','Administrator','ACTIVE','$argon2id$v=19$m=19456,t=2,p=1$SD/QaP2s+z6RXB8KSL97Ow$uL1AhVI4sFnp2UnxU/3K1SZdSt7J+uMIeeTn1JbL23Q',1,'2026-12-24T11:48:36.495498+00:00','2026-12-24T11:48:36.495498+00:00');
INSERT INTO users VALUES(X'01a2a7e1b4e574cb945eb02ab2737c7f',X'01a2a7e1b4ff72289b93f96cef787246','keeper','keeper','keeper@example.com','keeper@example.com','Zoë','O''Neill','ACTIVE','$argon2id$v=19$m=19456,t=2,p=1$Oczb3yPsjTYzKFmUQY1DjQ$z6dshsSTHppSe8mTmHdh/mJxzsUgb7q14K2H1mxVPAY',1,'2026-12-24T11:48:36.709841+00:00','2026-12-24T11:48:36.746771+00:00');
CREATE TABLE roles (
    id          BLOB PRIMARY KEY NOT NULL,
    name        TEXT NOT NULL UNIQUE,
    description TEXT,
    built_in    INTEGER NOT NULL,
    created_at  TEXT NOT NULL
) STRICT;
INSERT INTO roles VALUES(X'01a2a7e1b3aa71afb6d01799297a97ef','ROLE_ADMIN',NULL,1,'2026-12-24T11:48:36.393629+00:00');
INSERT INTO roles VALUES(X'01a2a7e1b3ab7213aa29943080a97c89','ROLE_AUDITOR',NULL,1,'2026-12-24T11:48:36.395154+00:00');
INSERT INTO roles VALUES(X'01a2a7e1b3ab7213aa2994311774b63a','ROLE_CATALOG_EDITOR',NULL,1,'2026-12-24T11:48:36.395161+00:00');
INSERT INTO roles VALUES(X'01a2a7e1b3ab7213aa2994327b38ace4','ROLE_INTERNAL',NULL,1,'2026-12-24T11:48:36.395165+00:00');
INSERT INTO roles VALUES(X'01a2a7e1b3ab7213aa2994332e8733f0','ROLE_SELLER',NULL,1,'2026-12-24T11:48:36.395169+00:00');
INSERT INTO roles VALUES(X'01a2a7e1b3ab7213aa2994348b3b3c17','ROLE_STOCK_KEEPER',NULL,1,'2026-12-24T11:48:36.395176+00:00');
INSERT INTO roles VALUES(X'01a2a7e1b3ab7213aa2994350108706f','ROLE_USER',NULL,1,'2026-12-24T11:48:36.395180+00:00');
CREATE TABLE permissions (
    id          BLOB PRIMARY KEY NOT NULL,
    name        TEXT NOT NULL UNIQUE,
    description TEXT,
    built_in    INTEGER NOT NULL,
    created_at  TEXT NOT NULL
) STRICT;
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222acc7854862','audit:entry:read',NULL,1,'2026-12-24T11:48:36.402614+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222ade47f0955','catalog:brand:write',NULL,1,'2026-12-24T11:48:36.402640+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222ae306d37c3','catalog:category:write',NULL,1,'2026-12-24T11:48:36.402644+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222af712ecb0a','catalog:product:write',NULL,1,'2026-12-24T11:48:36.402648+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222b0974fc9e1','catalog:sku:write',NULL,1,'2026-12-24T11:48:36.402651+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222b1a96afd3e','iam:organization:read',NULL,1,'2026-12-24T11:48:36.402656+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222b24618552a','iam:organization:write',NULL,1,'2026-12-24T11:48:36.402659+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222b366200c42','iam:permission:read',NULL,1,'2026-12-24T11:48:36.402663+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222b4a8ffe60d','iam:permission:write',NULL,1,'2026-12-24T11:48:36.402690+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222b50c94b64e','iam:role:read',NULL,1,'2026-12-24T11:48:36.402694+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222b679151343','iam:role:write',NULL,1,'2026-12-24T11:48:36.402698+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222b772846d8e','iam:user:read',NULL,1,'2026-12-24T11:48:36.402701+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222b86f402ed5','iam:user:write',NULL,1,'2026-12-24T11:48:36.402704+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222b98e7681ab','inventory:reservation:write',NULL,1,'2026-12-24T11:48:36.402707+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222bac93cb87d','inventory:stock:read',NULL,1,'2026-12-24T11:48:36.402710+00:00');
INSERT INTO permissions VALUES(X'01a2a7e1b3b270fea13222bb2a20380f','inventory:stock:write',NULL,1,'2026-12-24T11:48:36.402713+00:00');
CREATE TABLE user_roles (
    user_id BLOB NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    role    TEXT NOT NULL REFERENCES roles (name) ON DELETE CASCADE,
    PRIMARY KEY (user_id, role)
) STRICT;
INSERT INTO user_roles VALUES(X'01a2a7e1b40f7677914a9dad398047b8','ROLE_ADMIN');
INSERT INTO user_roles VALUES(X'01a2a7e1b4e574cb945eb02ab2737c7f','ROLE_USER');
INSERT INTO user_roles VALUES(X'01a2a7e1b4e574cb945eb02ab2737c7f','ROLE_STOCK_KEEPER');
INSERT INTO user_roles VALUES(X'01a2a7e1b4e574cb945eb02ab2737c7f','ROLE_CATALOG_EDITOR');
CREATE TABLE role_permissions (
    role       TEXT NOT NULL REFERENCES roles (name) ON DELETE CASCADE,
    permission TEXT NOT NULL REFERENCES permissions (name) ON DELETE CASCADE,
    PRIMARY KEY (role, permission)
) STRICT;
CREATE TABLE role_inclusions (
    role     TEXT NOT NULL REFERENCES roles (name) ON DELETE CASCADE,
    included TEXT NOT NULL REFERENCES roles (name) ON DELETE CASCADE,
    PRIMARY KEY (role, included)
) STRICT;
CREATE TABLE sessions (
    id          BLOB PRIMARY KEY NOT NULL,
    user_id     BLOB NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    token_epoch INTEGER NOT NULL,
    ended       INTEGER NOT NULL,
    expires_at  TEXT NOT NULL,
    created_at  TEXT NOT NULL
) STRICT;
INSERT INTO sessions VALUES(X'01a2a7e1b4857469abc86d4acd13d557',X'01a2a7e1b40f7677914a9dad398047b8',1,0,'2027-01-23T11:48:36.613003+00:00','2026-12-24T11:48:36.613657+00:00');
INSERT INTO sessions VALUES(X'01a2a7e1b57675e791922f76d5b3040f',X'01a2a7e1b4e574cb945eb02ab2737c7f',1,0,'2027-01-23T11:48:36.854100+00:00','2026-12-24T11:48:36.854695+00:00');
INSERT INTO sessions VALUES(X'01a2a7e1bab27068a200c650a431677e',X'01a2a7e1b4e574cb945eb02ab2737c7f',1,0,'2027-01-23T11:48:38.194005+00:00','2026-12-24T11:48:38.194463+00:00');
CREATE TABLE refresh_tokens (
    -- SHA-256.
    token_hash BLOB PRIMARY KEY NOT NULL,
    session_id BLOB NOT NULL REFERENCES sessions (id) ON DELETE CASCADE,
    used       INTEGER NOT NULL
) STRICT;
INSERT INTO refresh_tokens VALUES(X'7ad946a9b4d14bdf769c0c77b2d6012f9481e4864d58144ceb96180906bf7d57',X'01a2a7e1b4857469abc86d4acd13d557',0);
INSERT INTO refresh_tokens VALUES(X'5b1fac6cd8a04286212988360a67884b2ac35fe3b7bbfbd7e224bd971312d3df',X'01a2a7e1b57675e791922f76d5b3040f',0);
INSERT INTO refresh_tokens VALUES(X'117f0b7f62777466c15eb914aedebe41d5f79edf23bf9cb70e56c68105941526',X'01a2a7e1bab27068a200c650a431677e',0);
CREATE TABLE login_failures (
    -- SHA-256, since what is typed as a username is sometimes a password.
    username_hash BLOB NOT NULL,
    -- An address, or `*` for all of them.
    source        TEXT NOT NULL,
    failures      INTEGER NOT NULL,
    expires_at    TEXT NOT NULL,
    PRIMARY KEY (username_hash, source)
) STRICT;
CREATE TABLE signing_keys (
    id          BLOB PRIMARY KEY NOT NULL,
    -- Unique, so that instances that start at once agree on one key.
    generation  INTEGER NOT NULL UNIQUE,
    -- A P-256 key, as PKCS #8 DER.
    private_key BLOB NOT NULL,
    created_at  TEXT NOT NULL
) STRICT;
INSERT INTO signing_keys VALUES(X'01a2a7e1b3c474879599713c8242e28c',1,X'308187020100301306072a8648ce3d020106082a8648ce3d030107046d306b0201010420a8b30f5d399ad2f2a947f6b58ef19deb8de725707564bc1fd0cfd2eb6fbdeb08a144034200047abf6651c12d112c045a8db6e10cbc3df8aa4765b26f4ef7544bbcc8e9edd45d6b6849d4237f7cd631d90796a3e63c87c6bbefdd0b57ff5b56031923e6ccc1f0','2026-12-24T11:48:36.420296+00:00');
CREATE TABLE brands (
    id         BLOB PRIMARY KEY NOT NULL,
    name       TEXT NOT NULL,
    name_key   TEXT NOT NULL UNIQUE,
    created_at TEXT NOT NULL,
    updated_at TEXT NOT NULL
) STRICT;
INSERT INTO brands VALUES(X'01a2a7e1b58576f28b2e14d27c4047d3','Kettle','kettle','2026-12-24T11:48:36.869971+00:00','2026-12-24T11:48:36.869971+00:00');
CREATE TABLE categories (
    id         BLOB PRIMARY KEY NOT NULL,
    parent_id  BLOB REFERENCES categories (id),
    name       TEXT NOT NULL,
    name_key   TEXT NOT NULL,
    created_at TEXT NOT NULL,
    updated_at TEXT NOT NULL
) STRICT;
INSERT INTO categories VALUES(X'01a2a7e1b58f755e97d9c2558c868246',NULL,'Kettle','kettle','2026-12-24T11:48:36.879601+00:00','2026-12-24T11:48:36.879601+00:00');
CREATE TABLE products (
    id          BLOB PRIMARY KEY NOT NULL,
    brand_id    BLOB NOT NULL,
    category_id BLOB NOT NULL,
    name        TEXT NOT NULL,
    name_key    TEXT NOT NULL,
    description TEXT,
    published   INTEGER NOT NULL,
    -- The subject of the caller who added it.
    owner       TEXT NOT NULL,
    version     INTEGER NOT NULL,
    created_at  TEXT NOT NULL,
    updated_at  TEXT NOT NULL,
    deleted_at  TEXT,
    -- The references are on these two, so that a deleted product keeps no brand or category from being deleted.
    live_brand_id BLOB
        GENERATED ALWAYS AS (CASE WHEN deleted_at IS NULL THEN brand_id END) STORED REFERENCES brands (id),
    live_category_id BLOB
        GENERATED ALWAYS AS (CASE WHEN deleted_at IS NULL THEN category_id END) STORED REFERENCES categories (id)
) STRICT;
INSERT INTO products VALUES(X'01a2a7e1b5997086a26e05784f483902',X'01a2a7e1b58576f28b2e14d27c4047d3',X'01a2a7e1b58f755e97d9c2558c868246','Kettle','kettle',NULL,1,'01a2a7e1-b4e5-74cb-945e-b02ab2737c7f',1,'2026-12-24T11:48:36.889443+00:00','2026-12-24T11:48:36.889443+00:00',NULL);
CREATE TABLE skus (
    id         BLOB PRIMARY KEY NOT NULL,
    product_id BLOB NOT NULL REFERENCES products (id),
    code       TEXT NOT NULL,
    code_key   TEXT NOT NULL,
    price      TEXT NOT NULL,
    created_at TEXT NOT NULL,
    updated_at TEXT NOT NULL,
    deleted_at TEXT
) STRICT;
INSERT INTO skus VALUES(X'01a2a7e1b5a5718ca50d927e5f50b18a',X'01a2a7e1b5997086a26e05784f483902','KETTLE-1','kettle-1','19.90','2026-12-24T11:48:36.901975+00:00','2026-12-24T11:48:36.901975+00:00',NULL);
INSERT INTO skus VALUES(X'01a2a7e1bacf77a8b0ce054d7da6fb69',X'01a2a7e1b5997086a26e05784f483902','KETTLE-2','kettle-2','24.50','2026-12-24T11:48:38.223736+00:00','2026-12-24T11:48:38.223736+00:00',NULL);
CREATE TABLE known_skus (
    id        BLOB PRIMARY KEY NOT NULL,
    code      TEXT NOT NULL,
    code_key  TEXT NOT NULL,
    withdrawn INTEGER NOT NULL,
    -- The sequence of the latest event, so that an older one that is replayed changes nothing.
    as_of     INTEGER NOT NULL,
    -- How many events were applied.
    revision  INTEGER NOT NULL
) STRICT;
INSERT INTO known_skus VALUES(X'01a2a7e1b5a5718ca50d927e5f50b18a','KETTLE-1','kettle-1',0,1,1);
CREATE TABLE stock (
    organization_id BLOB NOT NULL,
    sku_id          BLOB NOT NULL REFERENCES known_skus (id),
    on_hand         INTEGER NOT NULL,
    reserved        INTEGER NOT NULL,
    PRIMARY KEY (organization_id, sku_id),
    CHECK (reserved >= 0 AND reserved <= on_hand)
) STRICT;
INSERT INTO stock VALUES(X'01a2a7e1b4ff72289b93f96cef787246',X'01a2a7e1b5a5718ca50d927e5f50b18a',10,3);
CREATE TABLE adjustments (
    id              BLOB PRIMARY KEY NOT NULL,
    organization_id BLOB NOT NULL,
    sku_id          BLOB NOT NULL,
    quantity        INTEGER NOT NULL,
    reason          TEXT,
    created_at      TEXT NOT NULL,
    FOREIGN KEY (organization_id, sku_id) REFERENCES stock (organization_id, sku_id)
) STRICT;
INSERT INTO adjustments VALUES(X'01a2a7e1b62476318dbf27bc217d3599',X'01a2a7e1b4ff72289b93f96cef787246',X'01a2a7e1b5a5718ca50d927e5f50b18a',10,NULL,'2026-12-24T11:48:37.028372+00:00');
CREATE TABLE reservations (
    id              BLOB PRIMARY KEY NOT NULL,
    organization_id BLOB NOT NULL,
    sku_id          BLOB NOT NULL,
    quantity        INTEGER NOT NULL,
    status          TEXT NOT NULL,
    created_at      TEXT NOT NULL,
    updated_at      TEXT NOT NULL,
    FOREIGN KEY (organization_id, sku_id) REFERENCES stock (organization_id, sku_id)
) STRICT;
INSERT INTO reservations VALUES(X'01a2a7e1b63074c1bddbde3436208644',X'01a2a7e1b4ff72289b93f96cef787246',X'01a2a7e1b5a5718ca50d927e5f50b18a',3,'HELD','2026-12-24T11:48:37.040936+00:00','2026-12-24T11:48:37.040936+00:00');
CREATE TABLE _sestina_migrations (
    version BIGINT PRIMARY KEY,
    description TEXT NOT NULL,
    installed_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP,
    success BOOLEAN NOT NULL,
    checksum BLOB NOT NULL,
    execution_time BIGINT NOT NULL
);
INSERT INTO _sestina_migrations VALUES(1,'0001_audit.sql','2026-12-24 11:48:36',1,X'c7959d86c831d54fda1f1ec2631892879ccad1f5ad85fc29e89c92b5ed0e7444b54a096de5890ebde4decbb1b0e37e27',3159103);
INSERT INTO _sestina_migrations VALUES(2,'0002_events.sql','2026-12-24 11:48:36',1,X'5846f35b4487fd674d60249f0cef599ad2389d3203073c55d1bce1faba28a96803b88769fd53ba02acdb21302ec5dfdd',4039261);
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
INSERT INTO sestina_audit VALUES(X'01a2a7e1b487778bb77e08b1bb596ccc','2026-12-24T11:48:36.615919+00:00','LOGIN','User','01a2a7e1-b40f-7677-914a-9dad398047b8','SUCCESS',NULL,'01a2a7e1-b40f-7677-914a-9dad398047b8','admin',NULL,'127.0.0.1','login','01a2a7e1-b431-76d2-95f0-b6d1ab5d2ef4','{}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1b4e772f1ae28d82f5a9b930a','2026-12-24T11:48:36.711870+00:00','REGISTER','User','01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','SUCCESS',NULL,NULL,NULL,NULL,'127.0.0.1','register','01a2a7e1-b4a2-7128-877f-8acffa3343ef','{}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1b4ff72289b93f96dcaa4c277','2026-12-24T11:48:36.735989+00:00','CREATE','Organization','01a2a7e1-b4ff-7228-9b93-f96cef787246','SUCCESS',NULL,'01a2a7e1-b40f-7677-914a-9dad398047b8','admin',NULL,'127.0.0.1','createOrganization','01a2a7e1-b4ee-762e-b4b2-e057f4f59a0f','{"name":{"new":"North","old":null}}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1b50d765baa2ddf7a746ad741','2026-12-24T11:48:36.749208+00:00','UPDATE','User','01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','SUCCESS',NULL,'01a2a7e1-b40f-7677-914a-9dad398047b8','admin',NULL,'127.0.0.1','patchUser','01a2a7e1-b504-715e-8581-3fb6c2dccb7c','{"organizationId":{"new":"01a2a7e1-b4ff-7228-9b93-f96cef787246","old":null}}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1b51b77c69a34c82fcc9d167d','2026-12-24T11:48:36.763804+00:00','GRANT','User','01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','SUCCESS',NULL,'01a2a7e1-b40f-7677-914a-9dad398047b8','admin',NULL,'127.0.0.1','grantRole','01a2a7e1-b513-77d0-981a-43adabe6c23f','{"role":{"new":"ROLE_STOCK_KEEPER","old":null}}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1b525716a83a8ad218d5d38ba','2026-12-24T11:48:36.773930+00:00','GRANT','User','01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','SUCCESS',NULL,'01a2a7e1-b40f-7677-914a-9dad398047b8','admin',NULL,'127.0.0.1','grantRole','01a2a7e1-b51f-7220-99fe-40afe2925206','{"role":{"new":"ROLE_CATALOG_EDITOR","old":null}}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1b578722bb21b78566332d4f7','2026-12-24T11:48:36.856460+00:00','LOGIN','User','01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','SUCCESS',NULL,'01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','keeper',NULL,'127.0.0.1','login','01a2a7e1-b529-71e0-93de-a73881eeba39','{}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1b58676af9667366dd9cd18db','2026-12-24T11:48:36.870954+00:00','CREATE','Brand','01a2a7e1-b585-76f2-8b2e-14d27c4047d3','SUCCESS',NULL,'01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','keeper','01a2a7e1-b4ff-7228-9b93-f96cef787246','127.0.0.1','createBrand','01a2a7e1-b57c-7038-ac36-bd608256cf77','{}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1b590705c8263787a1317036f','2026-12-24T11:48:36.880551+00:00','CREATE','Category','01a2a7e1-b58f-755e-97d9-c2558c868246','SUCCESS',NULL,'01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','keeper','01a2a7e1-b4ff-7228-9b93-f96cef787246','127.0.0.1','createCategory','01a2a7e1-b58b-765d-b58d-11ab6df62998','{}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1b59a72f799d1d98061c65fe5','2026-12-24T11:48:36.890591+00:00','CREATE','Product','01a2a7e1-b599-7086-a26e-05784f483902','SUCCESS',NULL,'01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','keeper','01a2a7e1-b4ff-7228-9b93-f96cef787246','127.0.0.1','createProduct','01a2a7e1-b595-701b-8efa-4fa233bdbfea','{}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1b5a774158092d431421796ff','2026-12-24T11:48:36.903402+00:00','CREATE','Sku','01a2a7e1-b5a5-718c-a50d-927e5f50b18a','SUCCESS',NULL,'01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','keeper','01a2a7e1-b4ff-7228-9b93-f96cef787246','127.0.0.1','createSku','01a2a7e1-b59f-7185-be9c-e6bc653644fe','{}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1b625713994ca9bb105ab8f18','2026-12-24T11:48:37.029096+00:00','CREATE','Adjustment','01a2a7e1-b624-7631-8dbf-27bc217d3599','SUCCESS',NULL,'01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','keeper','01a2a7e1-b4ff-7228-9b93-f96cef787246','127.0.0.1','createAdjustment','01a2a7e1-b61e-71b3-86bc-07e820e266b9','{"stock[01a2a7e1-b5a5-718c-a50d-927e5f50b18a].onHand":{"new":10,"old":0}}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1b63176bba365cff8666e522c','2026-12-24T11:48:37.041735+00:00','CREATE','Reservation','01a2a7e1-b630-74c1-bddb-de3436208644','SUCCESS',NULL,'01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','keeper','01a2a7e1-b4ff-7228-9b93-f96cef787246','127.0.0.1','createReservation','01a2a7e1-b629-7783-9fb1-cd20c68d1175','{"stock[01a2a7e1-b5a5-718c-a50d-927e5f50b18a].reserved":{"new":3,"old":0}}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1bab4702ba2652d6cce43edcf','2026-12-24T11:48:38.196144+00:00','LOGIN','User','01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','SUCCESS',NULL,'01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','keeper',NULL,'127.0.0.1','login','01a2a7e1-ba66-7357-8e72-a10099fd78d2','{}');
INSERT INTO sestina_audit VALUES(X'01a2a7e1bad1737cb50d9617814c1658','2026-12-24T11:48:38.225138+00:00','CREATE','Sku','01a2a7e1-bacf-77a8-b0ce-054d7da6fb69','SUCCESS',NULL,'01a2a7e1-b4e5-74cb-945e-b02ab2737c7f','keeper','01a2a7e1-b4ff-7228-9b93-f96cef787246','127.0.0.1','createSku','01a2a7e1-bac2-754d-a3bf-2f869685516a','{}');
CREATE TABLE sestina_outbox (
    seq          INTEGER PRIMARY KEY AUTOINCREMENT,
    id           BLOB NOT NULL,
    topic        TEXT NOT NULL,
    aggregate    TEXT NOT NULL,
    data         TEXT NOT NULL,
    trace        TEXT,
    created_at   TEXT NOT NULL,
    published_at TEXT
) STRICT;
INSERT INTO sestina_outbox VALUES(1,X'01a2a7e1b5a67393b298ca3298ace9d3','catalog.sku.changed','sku/01a2a7e1-b5a5-718c-a50d-927e5f50b18a','{"id":"01a2a7e1-b5a5-718c-a50d-927e5f50b18a","productId":"01a2a7e1-b599-7086-a26e-05784f483902","code":"KETTLE-1","price":"19.90","withdrawn":false}','00-f7623558c69b4526a1fd3e2f8501bb16-a1fd3e2f8501bb16-00','2026-12-24T11:48:36.902913+00:00','2026-12-24T11:48:36.909165+00:00');
INSERT INTO sestina_outbox VALUES(2,X'01a2a7e1bad070d1b37f03c9dc72c86d','catalog.sku.changed','sku/01a2a7e1-bacf-77a8-b0ce-054d7da6fb69','{"id":"01a2a7e1-bacf-77a8-b0ce-054d7da6fb69","productId":"01a2a7e1-b599-7086-a26e-05784f483902","code":"KETTLE-2","price":"24.50","withdrawn":false}','00-5e70c5d6d53d4b4a859de2a433a9435b-859de2a433a9435b-00','2026-12-24T11:48:38.224694+00:00','2026-12-24T11:48:38.231485+00:00');
CREATE TABLE sestina_subscriptions (
    consumer TEXT NOT NULL,
    topic    TEXT NOT NULL,
    PRIMARY KEY (consumer, topic)
) STRICT;
INSERT INTO sestina_subscriptions VALUES('inventory','catalog.sku.changed');
CREATE TABLE sestina_inbox (
    seq        INTEGER PRIMARY KEY AUTOINCREMENT,
    consumer   TEXT NOT NULL,
    event_id   BLOB NOT NULL,
    topic      TEXT NOT NULL,
    aggregate  TEXT NOT NULL,
    message    TEXT NOT NULL,
    state      TEXT NOT NULL,
    attempts   INTEGER NOT NULL,
    error      TEXT,
    due_at     TEXT NOT NULL,
    created_at TEXT NOT NULL,
    updated_at TEXT NOT NULL,
    UNIQUE (event_id, consumer)
) STRICT;
INSERT INTO sestina_inbox VALUES(1,'inventory',X'01a2a7e1b5a67393b298ca3298ace9d3','catalog.sku.changed','sku/01a2a7e1-b5a5-718c-a50d-927e5f50b18a','','DONE',0,NULL,'2026-12-24T11:48:36.908598+00:00','2026-12-24T11:48:36.908611+00:00','2026-12-24T11:48:36.912955+00:00');
INSERT INTO sestina_inbox VALUES(2,'inventory',X'01a2a7e1bad070d1b37f03c9dc72c86d','catalog.sku.changed','sku/01a2a7e1-bacf-77a8-b0ce-054d7da6fb69','{"specversion":"1.0","source":"sestina","id":"01a2a7e1-bad0-70d1-b37f-03c9dc72c86d","type":"catalog.sku.changed","subject":"sku/01a2a7e1-bacf-77a8-b0ce-054d7da6fb69","time":"2026-12-24T11:48:38.224694Z","sequence":"0000000000000000002","traceparent":"00-5e70c5d6d53d4b4a859de2a433a9435b-859de2a433a9435b-00","data":{"id":"01a2a7e1-bacf-77a8-b0ce-054d7da6fb69","productId":"01a2a7e1-b599-7086-a26e-05784f483902","code":"KETTLE-2","price":"24.50","withdrawn":false}}','PENDING',0,NULL,'2026-12-24T11:48:38.230968+00:00','2026-12-24T11:48:38.230983+00:00','2026-12-24T11:48:38.230983+00:00');
CREATE TABLE sestina_idempotency (
    -- SHA-256 of the key, the caller and the operation.
    key_hash   BLOB PRIMARY KEY NOT NULL,
    answer     TEXT NOT NULL,
    created_at TEXT NOT NULL
) STRICT;
INSERT INTO sestina_idempotency VALUES(X'52a0c99d5350c0a3fbcdd03a4eb42beefdce2f269b77de17887af4483be84771','{"fingerprint":"HqR1NaX9X0VsweuKw3+zEV+RxXmWrpIHbfUG6v9fg/E=","status":201,"headers":[["content-type","YXBwbGljYXRpb24vanNvbg=="]],"body":"eyJpZCI6IjAxYTJhN2UxLWI2MzAtNzRjMS1iZGRiLWRlMzQzNjIwODY0NCIsInNrdUlkIjoiMDFhMmE3ZTEtYjVhNS03MThjLWE1MGQtOTI3ZTVmNTBiMThhIiwicXVhbnRpdHkiOjMsInN0YXR1cyI6IkhFTEQiLCJjcmVhdGVkQXQiOiIyMDI2LTEyLTI0VDExOjQ4OjM3LjA0MDkzNloiLCJ1cGRhdGVkQXQiOiIyMDI2LTEyLTI0VDExOjQ4OjM3LjA0MDkzNloifQ=="}','2026-12-24T11:48:37.037833+00:00');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('sestina_outbox',2);
INSERT INTO sqlite_sequence VALUES('sestina_inbox',2);
CREATE INDEX users_by_organization ON users (organization_id);
CREATE INDEX user_roles_by_role ON user_roles (role);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);
CREATE INDEX refresh_tokens_by_session ON refresh_tokens (session_id);
CREATE INDEX login_failures_by_expiry ON login_failures (expires_at);
CREATE UNIQUE INDEX categories_name_under_parent ON categories (parent_id, name_key);
CREATE UNIQUE INDEX categories_name_at_top ON categories (name_key) WHERE parent_id IS NULL;
CREATE INDEX products_by_name ON products (name_key, id) WHERE deleted_at IS NULL;
CREATE INDEX products_by_created_at ON products (created_at, id) WHERE deleted_at IS NULL;
CREATE INDEX products_by_updated_at ON products (updated_at, id) WHERE deleted_at IS NULL;
CREATE INDEX products_by_brand ON products (live_brand_id);
CREATE INDEX products_by_category ON products (live_category_id);
CREATE UNIQUE INDEX skus_code ON skus (code_key) WHERE deleted_at IS NULL;
CREATE INDEX skus_by_product ON skus (product_id);
CREATE INDEX known_skus_by_code ON known_skus (code_key, id);
CREATE INDEX adjustments_by_time ON adjustments (organization_id, created_at, id);
CREATE INDEX adjustments_by_sku ON adjustments (organization_id, sku_id);
CREATE INDEX reservations_by_time ON reservations (organization_id, created_at, id);
CREATE INDEX reservations_by_sku ON reservations (organization_id, sku_id);
CREATE INDEX sestina_audit_by_time ON sestina_audit (created_at, id);
CREATE INDEX sestina_audit_by_resource ON sestina_audit (resource_id, created_at);
CREATE INDEX sestina_audit_by_username ON sestina_audit (username, created_at);
CREATE TRIGGER sestina_audit_no_update BEFORE UPDATE ON sestina_audit
BEGIN SELECT RAISE(ABORT, 'audit entries are never changed'); END;
CREATE TRIGGER sestina_audit_no_delete BEFORE DELETE ON sestina_audit
BEGIN SELECT RAISE(ABORT, 'audit entries are never changed'); END;
CREATE INDEX sestina_outbox_by_state ON sestina_outbox (published_at, seq);
CREATE INDEX sestina_inbox_by_state ON sestina_inbox (state, consumer, seq);
CREATE INDEX sestina_inbox_by_aggregate ON sestina_inbox (consumer, aggregate, state, seq);
CREATE INDEX sestina_idempotency_by_time ON sestina_idempotency (created_at);
COMMIT;
