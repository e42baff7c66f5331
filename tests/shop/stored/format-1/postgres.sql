SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE FUNCTION public.sestina_audit_refuse() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN RAISE EXCEPTION 'audit entries are never changed'; END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public._sestina_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE public._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE public.adjustments (
    id uuid NOT NULL,
    organization_id uuid NOT NULL,
    sku_id uuid NOT NULL,
    quantity bigint NOT NULL,
    reason text,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.brands (
    id uuid NOT NULL,
    name text NOT NULL,
    name_key text NOT NULL COLLATE pg_catalog."C",
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL
);
CREATE TABLE public.categories (
    id uuid NOT NULL,
    parent_id uuid,
    name text NOT NULL,
    name_key text NOT NULL COLLATE pg_catalog."C",
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL
);
CREATE TABLE public.known_skus (
    id uuid NOT NULL,
    code text NOT NULL,
    code_key text NOT NULL COLLATE pg_catalog."C",
    withdrawn boolean NOT NULL,
    as_of bigint NOT NULL,
    revision bigint NOT NULL
);
CREATE TABLE public.login_failures (
    username_hash bytea NOT NULL,
    source text NOT NULL,
    failures integer NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.organizations (
    id uuid NOT NULL,
    name text NOT NULL,
    name_key text NOT NULL COLLATE pg_catalog."C",
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL
);
CREATE TABLE public.permissions (
    id uuid NOT NULL,
    name text NOT NULL COLLATE pg_catalog."C",
    description text,
    built_in boolean NOT NULL,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.products (
    id uuid NOT NULL,
    brand_id uuid NOT NULL,
    category_id uuid NOT NULL,
    name text NOT NULL,
    name_key text NOT NULL COLLATE pg_catalog."C",
    description text,
    published boolean NOT NULL,
    owner text NOT NULL,
    version bigint NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    deleted_at timestamp with time zone,
    live_brand_id uuid GENERATED ALWAYS AS (
CASE
    WHEN (deleted_at IS NULL) THEN brand_id
    ELSE NULL::uuid
END) STORED,
    live_category_id uuid GENERATED ALWAYS AS (
CASE
    WHEN (deleted_at IS NULL) THEN category_id
    ELSE NULL::uuid
END) STORED
);
CREATE TABLE public.refresh_tokens (
    token_hash bytea NOT NULL,
    session_id uuid NOT NULL,
    used boolean NOT NULL
);
CREATE TABLE public.reservations (
    id uuid NOT NULL,
    organization_id uuid NOT NULL,
    sku_id uuid NOT NULL,
    quantity bigint NOT NULL,
    status text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL
);
CREATE TABLE public.role_inclusions (
    role text NOT NULL COLLATE pg_catalog."C",
    included text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.role_permissions (
    role text NOT NULL COLLATE pg_catalog."C",
    permission text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.roles (
    id uuid NOT NULL,
    name text NOT NULL COLLATE pg_catalog."C",
    description text,
    built_in boolean NOT NULL,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.sessions (
    id uuid NOT NULL,
    user_id uuid NOT NULL,
    token_epoch bigint NOT NULL,
    ended boolean NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.sestina_audit (
    id uuid NOT NULL,
    created_at timestamp with time zone NOT NULL,
    action text NOT NULL,
    entity text NOT NULL,
    resource_id text,
    status text NOT NULL,
    error text,
    subject text,
    username text,
    tenant text,
    address text,
    operation_id text,
    request_id text,
    changes jsonb NOT NULL
);
CREATE TABLE public.sestina_idempotency (
    key_hash bytea NOT NULL,
    answer text NOT NULL,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.sestina_inbox (
    seq bigint NOT NULL,
    consumer text NOT NULL,
    event_id uuid NOT NULL,
    topic text NOT NULL,
    aggregate text NOT NULL,
    message text NOT NULL,
    state text NOT NULL,
    attempts integer NOT NULL,
    error text,
    due_at timestamp with time zone NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL
);
ALTER TABLE public.sestina_inbox ALTER COLUMN seq ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.sestina_inbox_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.sestina_locks (
    slot integer NOT NULL
);
CREATE TABLE public.sestina_outbox (
    seq bigint NOT NULL,
    id uuid NOT NULL,
    topic text NOT NULL,
    aggregate text NOT NULL,
    data text NOT NULL,
    trace text,
    created_at timestamp with time zone NOT NULL,
    published_at timestamp with time zone
);
ALTER TABLE public.sestina_outbox ALTER COLUMN seq ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.sestina_outbox_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.sestina_subscriptions (
    consumer text NOT NULL,
    topic text NOT NULL
);
CREATE TABLE public.signing_keys (
    id uuid NOT NULL,
    generation integer NOT NULL,
    private_key bytea NOT NULL,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.skus (
    id uuid NOT NULL,
    product_id uuid NOT NULL,
    code text NOT NULL,
    code_key text NOT NULL COLLATE pg_catalog."C",
    price numeric NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    deleted_at timestamp with time zone
);
CREATE TABLE public.stock (
    organization_id uuid NOT NULL,
    sku_id uuid NOT NULL,
    on_hand bigint NOT NULL,
    reserved bigint NOT NULL,
    CONSTRAINT stock_check CHECK (((reserved >= 0) AND (reserved <= on_hand)))
);
CREATE TABLE public.user_roles (
    user_id uuid NOT NULL,
    role text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.users (
    id uuid NOT NULL,
    organization_id uuid,
    username text NOT NULL,
    username_key text NOT NULL COLLATE pg_catalog."C",
    email text NOT NULL,
    email_key text NOT NULL COLLATE pg_catalog."C",
    first_name text NOT NULL,
    last_name text NOT NULL,
    status text NOT NULL,
    password_hash text NOT NULL,
    token_epoch bigint NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL
);
INSERT INTO public._sestina_migrations VALUES (1, '0001_audit.sql', '2026-12-24 11:48:40.085725+00', true, '\xfcc4b083fb9c5e5012b2ddf1aaa1c6fb001498d84dc1d82220b5232fb2303a9818423286910f707d2e70c28a8f395900', 17754633);
INSERT INTO public._sestina_migrations VALUES (2, '0002_events.sql', '2026-12-24 11:48:40.104146+00', true, '\x22eac9e60aec691e5041dad307bf0796aebb62ed05e8f465d0d82657d47117ea1e1be4b3b410c99d2beaa6762fc1b462', 8637047);
INSERT INTO public._sqlx_migrations VALUES (1, '0001_iam.sql', '2026-12-24 11:48:40.014106+00', true, '\xba1a8d410d159ffd3a22b3efcf4e65a38965c370e22cde00248bee7bd735d8af1759dfee92aefd6e5c24a50ed5a27818', 18949049);
INSERT INTO public._sqlx_migrations VALUES (2, '0002_auth.sql', '2026-12-24 11:48:40.033767+00', true, '\x6b3bffcf3b7e359ebb4d6ee553e6e8729ae78572899267b859379dadb2b2670b2b3bdd0bbfa062a800f240c9cf5e0ee7', 8393380);
INSERT INTO public._sqlx_migrations VALUES (3, '0003_catalog.sql', '2026-12-24 11:48:40.042573+00', true, '\x322e67a1218257222bbf6ddc9b1b80cea5fb92bd466bb7cb3a4f83956a457c68a3253f006a23e522a94db6c587d24067', 13211689);
INSERT INTO public._sqlx_migrations VALUES (4, '0004_inventory.sql', '2026-12-24 11:48:40.056173+00', true, '\x1e678694e51cdb79a00cdfb9605b4f9d01cecf479bdf65db0415c2fa7b87b5f36d61108069b9fd2cd92f005da1ccb827', 7094109);
INSERT INTO public.adjustments VALUES ('01a2a7e1-c646-7291-91e6-defcc48095e4', '01a2a7e1-c441-70ee-bcfc-3a805e619353', '01a2a7e1-c5bd-7131-b233-e129337db56e', 10, NULL, '2026-12-24 11:48:41.158466+00');
INSERT INTO public.brands VALUES ('01a2a7e1-c590-774c-afcd-76d2cedcc98b', 'Kettle', 'kettle', '2026-12-24 11:48:40.976436+00', '2026-12-24 11:48:40.976436+00');
INSERT INTO public.categories VALUES ('01a2a7e1-c59c-747f-9446-a541f78f1e96', NULL, 'Kettle', 'kettle', '2026-12-24 11:48:40.988083+00', '2026-12-24 11:48:40.988083+00');
INSERT INTO public.known_skus VALUES ('01a2a7e1-c5bd-7131-b233-e129337db56e', 'KETTLE-1', 'kettle-1', false, 1, 1);
INSERT INTO public.organizations VALUES ('01a2a7e1-c441-70ee-bcfc-3a805e619353', 'North', 'north', '2026-12-24 11:48:40.641666+00', '2026-12-24 11:48:40.641666+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69a31baaa543', 'audit:entry:read', NULL, true, '2026-12-24 11:48:40.143882+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69a4bc8ff45b', 'catalog:brand:write', NULL, true, '2026-12-24 11:48:40.143922+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69a54bf9404c', 'catalog:category:write', NULL, true, '2026-12-24 11:48:40.143925+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69a637912f2d', 'catalog:product:write', NULL, true, '2026-12-24 11:48:40.143928+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69a76321a0b5', 'catalog:sku:write', NULL, true, '2026-12-24 11:48:40.143931+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69a89e56da24', 'iam:organization:read', NULL, true, '2026-12-24 11:48:40.143935+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69a95cb7b367', 'iam:organization:write', NULL, true, '2026-12-24 11:48:40.143938+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69aa4fd68f31', 'iam:permission:read', NULL, true, '2026-12-24 11:48:40.143941+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69ab7545ee26', 'iam:permission:write', NULL, true, '2026-12-24 11:48:40.143944+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69ac9483e83a', 'iam:role:read', NULL, true, '2026-12-24 11:48:40.14397+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69add7670178', 'iam:role:write', NULL, true, '2026-12-24 11:48:40.143972+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69ae1083e4ae', 'iam:user:read', NULL, true, '2026-12-24 11:48:40.143975+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69af9282f323', 'iam:user:write', NULL, true, '2026-12-24 11:48:40.143978+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69b069bcee97', 'inventory:reservation:write', NULL, true, '2026-12-24 11:48:40.14398+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69b1cbe6cece', 'inventory:stock:read', NULL, true, '2026-12-24 11:48:40.143984+00');
INSERT INTO public.permissions VALUES ('01a2a7e1-c24f-7156-b1f8-69b2ca1823a6', 'inventory:stock:write', NULL, true, '2026-12-24 11:48:40.143986+00');
INSERT INTO public.products VALUES ('01a2a7e1-c5ab-7429-b3b9-71a1fade9c30', '01a2a7e1-c590-774c-afcd-76d2cedcc98b', '01a2a7e1-c59c-747f-9446-a541f78f1e96', 'Kettle', 'kettle', NULL, true, '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 1, '2026-12-24 11:48:41.003557+00', '2026-12-24 11:48:41.003557+00', NULL, DEFAULT, DEFAULT);
INSERT INTO public.refresh_tokens VALUES ('\x3ba2680d28afc7b2dabb326be2c86ec54a541464a16d9bde547faf6be794d989', '01a2a7e1-c306-73da-a48e-134497af8b99', false);
INSERT INTO public.refresh_tokens VALUES ('\x8107099f3b804551034fed97fbc3981807e9cafcb9c50e90d227d01e2f9d8a1b', '01a2a7e1-c57e-76dc-8f01-563df0f4502c', false);
INSERT INTO public.refresh_tokens VALUES ('\xf64370d441b67655f734cc75dda93ad6a636b6490eb3204c18882316dc379dae', '01a2a7e1-cb6a-75b8-849b-1d40ca93dc89', false);
INSERT INTO public.reservations VALUES ('01a2a7e1-c656-7325-a51d-ae69b8b2b4dd', '01a2a7e1-c441-70ee-bcfc-3a805e619353', '01a2a7e1-c5bd-7131-b233-e129337db56e', 3, 'HELD', '2026-12-24 11:48:41.174317+00', '2026-12-24 11:48:41.174317+00');
INSERT INTO public.roles VALUES ('01a2a7e1-c231-73c1-b70d-471d66e014bb', 'ROLE_ADMIN', NULL, true, '2026-12-24 11:48:40.113441+00');
INSERT INTO public.roles VALUES ('01a2a7e1-c231-73c1-b70d-471e36f4b1a3', 'ROLE_AUDITOR', NULL, true, '2026-12-24 11:48:40.113568+00');
INSERT INTO public.roles VALUES ('01a2a7e1-c231-73c1-b70d-471fbf851f8d', 'ROLE_CATALOG_EDITOR', NULL, true, '2026-12-24 11:48:40.113572+00');
INSERT INTO public.roles VALUES ('01a2a7e1-c231-73c1-b70d-47207d3ad76d', 'ROLE_INTERNAL', NULL, true, '2026-12-24 11:48:40.113575+00');
INSERT INTO public.roles VALUES ('01a2a7e1-c231-73c1-b70d-47218d9330ce', 'ROLE_SELLER', NULL, true, '2026-12-24 11:48:40.113578+00');
INSERT INTO public.roles VALUES ('01a2a7e1-c231-73c1-b70d-4722413a3a9b', 'ROLE_STOCK_KEEPER', NULL, true, '2026-12-24 11:48:40.113583+00');
INSERT INTO public.roles VALUES ('01a2a7e1-c231-73c1-b70d-47238dbdf77c', 'ROLE_USER', NULL, true, '2026-12-24 11:48:40.113585+00');
INSERT INTO public.sessions VALUES ('01a2a7e1-c306-73da-a48e-134497af8b99', '01a2a7e1-c29d-701d-adba-8796d02c1696', 1, false, '2027-01-23 11:48:40.326481+00', '2026-12-24 11:48:40.326862+00');
INSERT INTO public.sessions VALUES ('01a2a7e1-c57e-76dc-8f01-563df0f4502c', '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 1, false, '2027-01-23 11:48:40.958033+00', '2026-12-24 11:48:40.958614+00');
INSERT INTO public.sessions VALUES ('01a2a7e1-cb6a-75b8-849b-1d40ca93dc89', '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 1, false, '2027-01-23 11:48:42.474146+00', '2026-12-24 11:48:42.474598+00');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-c30a-7551-94c1-f46aa53a2604', '2026-12-24 11:48:40.330815+00', 'LOGIN', 'User', '01a2a7e1-c29d-701d-adba-8796d02c1696', 'SUCCESS', NULL, '01a2a7e1-c29d-701d-adba-8796d02c1696', 'admin', NULL, '127.0.0.1', 'login', '01a2a7e1-c2b3-75bb-af01-56c4d4e5508c', '{}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-c357-77fc-a229-c14ef386752a', '2026-12-24 11:48:40.407461+00', 'REGISTER', 'User', '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'SUCCESS', NULL, NULL, NULL, NULL, '127.0.0.1', 'register', '01a2a7e1-c317-7283-9fe1-6c6ca902555d', '{}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-c444-77f1-8117-dff239f0acec', '2026-12-24 11:48:40.644439+00', 'CREATE', 'Organization', '01a2a7e1-c441-70ee-bcfc-3a805e619353', 'SUCCESS', NULL, '01a2a7e1-c29d-701d-adba-8796d02c1696', 'admin', NULL, '127.0.0.1', 'createOrganization', '01a2a7e1-c35b-74b3-b711-551ba1f91282', '{"name": {"new": "North", "old": null}}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-c475-702a-9be7-392ef5a8d675', '2026-12-24 11:48:40.693513+00', 'UPDATE', 'User', '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'SUCCESS', NULL, '01a2a7e1-c29d-701d-adba-8796d02c1696', 'admin', NULL, '127.0.0.1', 'patchUser', '01a2a7e1-c449-74fd-ba31-667c37845dd2', '{"organizationId": {"new": "01a2a7e1-c441-70ee-bcfc-3a805e619353", "old": null}}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-c4d5-74ab-8e11-606b3031ebca', '2026-12-24 11:48:40.789836+00', 'GRANT', 'User', '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'SUCCESS', NULL, '01a2a7e1-c29d-701d-adba-8796d02c1696', 'admin', NULL, '127.0.0.1', 'grantRole', '01a2a7e1-c47d-709e-bd2e-85dc414e93a6', '{"role": {"new": "ROLE_STOCK_KEEPER", "old": null}}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-c52f-702e-b906-7e09268b937d', '2026-12-24 11:48:40.879133+00', 'GRANT', 'User', '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'SUCCESS', NULL, '01a2a7e1-c29d-701d-adba-8796d02c1696', 'admin', NULL, '127.0.0.1', 'grantRole', '01a2a7e1-c4d8-7773-9736-87e4a3693820', '{"role": {"new": "ROLE_CATALOG_EDITOR", "old": null}}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-c581-702d-9303-f04c299ffc4f', '2026-12-24 11:48:40.961796+00', 'LOGIN', 'User', '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'SUCCESS', NULL, '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'keeper', NULL, '127.0.0.1', 'login', '01a2a7e1-c531-73b7-8907-c36c5929a9ac', '{}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-c592-75fc-865a-76407c8f1455', '2026-12-24 11:48:40.978795+00', 'CREATE', 'Brand', '01a2a7e1-c590-774c-afcd-76d2cedcc98b', 'SUCCESS', NULL, '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'keeper', '01a2a7e1-c441-70ee-bcfc-3a805e619353', '127.0.0.1', 'createBrand', '01a2a7e1-c585-715f-95e5-236bdb9ab709', '{}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-c59e-73c4-84d9-53914e8eca1e', '2026-12-24 11:48:40.990447+00', 'CREATE', 'Category', '01a2a7e1-c59c-747f-9446-a541f78f1e96', 'SUCCESS', NULL, '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'keeper', '01a2a7e1-c441-70ee-bcfc-3a805e619353', '127.0.0.1', 'createCategory', '01a2a7e1-c596-7089-909c-0611e400282b', '{}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-c5ae-772d-ba0e-36bbd6a69f2f', '2026-12-24 11:48:41.006835+00', 'CREATE', 'Product', '01a2a7e1-c5ab-7429-b3b9-71a1fade9c30', 'SUCCESS', NULL, '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'keeper', '01a2a7e1-c441-70ee-bcfc-3a805e619353', '127.0.0.1', 'createProduct', '01a2a7e1-c5a2-768c-8cf6-a0b36dd85972', '{}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-c5c1-715f-850d-304c37e6c6b6', '2026-12-24 11:48:41.025771+00', 'CREATE', 'Sku', '01a2a7e1-c5bd-7131-b233-e129337db56e', 'SUCCESS', NULL, '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'keeper', '01a2a7e1-c441-70ee-bcfc-3a805e619353', '127.0.0.1', 'createSku', '01a2a7e1-c5b3-7375-93e1-51ac9e2ed291', '{}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-c648-709c-ae0f-4f4751136589', '2026-12-24 11:48:41.16023+00', 'CREATE', 'Adjustment', '01a2a7e1-c646-7291-91e6-defcc48095e4', 'SUCCESS', NULL, '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'keeper', '01a2a7e1-c441-70ee-bcfc-3a805e619353', '127.0.0.1', 'createAdjustment', '01a2a7e1-c63d-720d-8057-62b24b364e81', '{"stock[01a2a7e1-c5bd-7131-b233-e129337db56e].onHand": {"new": 10, "old": 0}}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-c658-7632-bc72-4d161d728d56', '2026-12-24 11:48:41.176068+00', 'CREATE', 'Reservation', '01a2a7e1-c656-7325-a51d-ae69b8b2b4dd', 'SUCCESS', NULL, '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'keeper', '01a2a7e1-c441-70ee-bcfc-3a805e619353', '127.0.0.1', 'createReservation', '01a2a7e1-c64b-7229-ad82-4bafdfc9cb43', '{"stock[01a2a7e1-c5bd-7131-b233-e129337db56e].reserved": {"new": 3, "old": 0}}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-cb6e-7204-9bad-684ac789f692', '2026-12-24 11:48:42.478042+00', 'LOGIN', 'User', '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'SUCCESS', NULL, '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'keeper', NULL, '127.0.0.1', 'login', '01a2a7e1-caf4-741f-9886-7315dad7c48e', '{}');
INSERT INTO public.sestina_audit VALUES ('01a2a7e1-cb95-702a-a871-6b181ff4d712', '2026-12-24 11:48:42.517722+00', 'CREATE', 'Sku', '01a2a7e1-cb92-76b6-ab11-7f17d5d128e2', 'SUCCESS', NULL, '01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'keeper', '01a2a7e1-c441-70ee-bcfc-3a805e619353', '127.0.0.1', 'createSku', '01a2a7e1-cb7b-73e2-a225-cc6feffc12ba', '{}');
INSERT INTO public.sestina_idempotency VALUES ('\x94add06bb990bf37a3e01ab5508bd0df60530dac90b959ffad1a4bf8700e5e64', '{"fingerprint":"1aHYt7T7rqh9TMAjI2YXaZiNmGgcapa1zpc9rX+xxJo=","status":201,"headers":[["content-type","YXBwbGljYXRpb24vanNvbg=="]],"body":"eyJpZCI6IjAxYTJhN2UxLWM2NTYtNzMyNS1hNTFkLWFlNjliOGIyYjRkZCIsInNrdUlkIjoiMDFhMmE3ZTEtYzViZC03MTMxLWIyMzMtZTEyOTMzN2RiNTZlIiwicXVhbnRpdHkiOjMsInN0YXR1cyI6IkhFTEQiLCJjcmVhdGVkQXQiOiIyMDI2LTEyLTI0VDExOjQ4OjQxLjE3NDMxN1oiLCJ1cGRhdGVkQXQiOiIyMDI2LTEyLTI0VDExOjQ4OjQxLjE3NDMxN1oifQ=="}', '2026-12-24 11:48:41.169429+00');
INSERT INTO public.sestina_inbox OVERRIDING SYSTEM VALUE VALUES (1, 'inventory', '01a2a7e1-c5c0-7635-86f3-ae98ff5c2b9a', 'catalog.sku.changed', 'sku/01a2a7e1-c5bd-7131-b233-e129337db56e', '', 'DONE', 0, NULL, '2026-12-24 11:48:41.034632+00', '2026-12-24 11:48:41.034649+00', '2026-12-24 11:48:41.042656+00');
INSERT INTO public.sestina_inbox OVERRIDING SYSTEM VALUE VALUES (2, 'inventory', '01a2a7e1-cb94-713f-bf47-760eaa8a489c', 'catalog.sku.changed', 'sku/01a2a7e1-cb92-76b6-ab11-7f17d5d128e2', '{"specversion":"1.0","source":"sestina","id":"01a2a7e1-cb94-713f-bf47-760eaa8a489c","type":"catalog.sku.changed","subject":"sku/01a2a7e1-cb92-76b6-ab11-7f17d5d128e2","time":"2026-12-24T11:48:42.516879Z","sequence":"0000000000000000002","traceparent":"00-dae3bfc2ae4e4180b606a24ba42e34c6-b606a24ba42e34c6-00","data":{"id":"01a2a7e1-cb92-76b6-ab11-7f17d5d128e2","productId":"01a2a7e1-c5ab-7429-b3b9-71a1fade9c30","code":"KETTLE-2","price":"24.50","withdrawn":false}}', 'PENDING', 0, NULL, '2026-12-24 11:48:42.5275+00', '2026-12-24 11:48:42.527518+00', '2026-12-24 11:48:42.527518+00');
INSERT INTO public.sestina_locks VALUES (39594);
INSERT INTO public.sestina_locks VALUES (1765);
INSERT INTO public.sestina_locks VALUES (-1);
INSERT INTO public.sestina_outbox OVERRIDING SYSTEM VALUE VALUES (1, '01a2a7e1-c5c0-7635-86f3-ae98ff5c2b9a', 'catalog.sku.changed', 'sku/01a2a7e1-c5bd-7131-b233-e129337db56e', '{"id":"01a2a7e1-c5bd-7131-b233-e129337db56e","productId":"01a2a7e1-c5ab-7429-b3b9-71a1fade9c30","code":"KETTLE-1","price":"19.90","withdrawn":false}', '00-6b42c1522ffe4333a5be625b3adf787a-a5be625b3adf787a-00', '2026-12-24 11:48:41.024381+00', '2026-12-24 11:48:41.036868+00');
INSERT INTO public.sestina_outbox OVERRIDING SYSTEM VALUE VALUES (2, '01a2a7e1-cb94-713f-bf47-760eaa8a489c', 'catalog.sku.changed', 'sku/01a2a7e1-cb92-76b6-ab11-7f17d5d128e2', '{"id":"01a2a7e1-cb92-76b6-ab11-7f17d5d128e2","productId":"01a2a7e1-c5ab-7429-b3b9-71a1fade9c30","code":"KETTLE-2","price":"24.50","withdrawn":false}', '00-dae3bfc2ae4e4180b606a24ba42e34c6-b606a24ba42e34c6-00', '2026-12-24 11:48:42.516879+00', '2026-12-24 11:48:42.529037+00');
INSERT INTO public.sestina_subscriptions VALUES ('inventory', 'catalog.sku.changed');
INSERT INTO public.signing_keys VALUES ('01a2a7e1-c25d-76d3-b563-ab4c2864bf7e', 1, '\x308187020100301306072a8648ce3d020106082a8648ce3d030107046d306b02010104205bd37d9b5ea456fb30d1d7d44c710ac609ba7dcc64e307535fd9b12f9bddacb5a1440342000411489b2c5cfcf370d51e7d0417c94c34232396c21192e1ab5d58cdab95bae90fc75189b73ae0b471429116e3866305240fa6a14466208e376951f83c6b24ab48', '2026-12-24 11:48:40.157081+00');
INSERT INTO public.skus VALUES ('01a2a7e1-c5bd-7131-b233-e129337db56e', '01a2a7e1-c5ab-7429-b3b9-71a1fade9c30', 'KETTLE-1', 'kettle-1', 19.90, '2026-12-24 11:48:41.021252+00', '2026-12-24 11:48:41.021252+00', NULL);
INSERT INTO public.skus VALUES ('01a2a7e1-cb92-76b6-ab11-7f17d5d128e2', '01a2a7e1-c5ab-7429-b3b9-71a1fade9c30', 'KETTLE-2', 'kettle-2', 24.50, '2026-12-24 11:48:42.514712+00', '2026-12-24 11:48:42.514712+00', NULL);
INSERT INTO public.stock VALUES ('01a2a7e1-c441-70ee-bcfc-3a805e619353', '01a2a7e1-c5bd-7131-b233-e129337db56e', 10, 3);
INSERT INTO public.user_roles VALUES ('01a2a7e1-c29d-701d-adba-8796d02c1696', 'ROLE_ADMIN');
INSERT INTO public.user_roles VALUES ('01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'ROLE_USER');
INSERT INTO public.user_roles VALUES ('01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'ROLE_STOCK_KEEPER');
INSERT INTO public.user_roles VALUES ('01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', 'ROLE_CATALOG_EDITOR');
INSERT INTO public.users VALUES ('01a2a7e1-c29d-701d-adba-8796d02c1696', NULL, 'admin', 'admin', 'admin@shop.invalid', 'admin@shop.invalid', 'Shop', 'Administrator', 'ACTIVE', '$argon2id$v=19$m=19456,t=2,p=1$yrBRuRmDwGnaK5gIOhCRWw$UW0pCvbMidNYczI4VhDbUq0PZqc89LBZOUpUWeWB2L0', 1, '2026-12-24 11:48:40.221134+00', '2026-12-24 11:48:40.221134+00');
INSERT INTO public.users VALUES ('01a2a7e1-c355-74c0-b1b9-e5d0d522d3c9', '01a2a7e1-c441-70ee-bcfc-3a805e619353', 'keeper', 'keeper', 'keeper@example.com', 'keeper@example.com', 'Zoë', 'O''Neill', 'ACTIVE', '$argon2id$v=19$m=19456,t=2,p=1$r5dIVIabWRqsrvnOqissJw$PJRJEwyjK/YvFxSCBlhBRCrlTzvqRUGTjNqGi/cRp/A', 1, '2026-12-24 11:48:40.405644+00', '2026-12-24 11:48:40.688446+00');
SELECT pg_catalog.setval('public.sestina_inbox_seq_seq', 2, true);
SELECT pg_catalog.setval('public.sestina_outbox_seq_seq', 2, true);
ALTER TABLE ONLY public._sestina_migrations
    ADD CONSTRAINT _sestina_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.adjustments
    ADD CONSTRAINT adjustments_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.brands
    ADD CONSTRAINT brands_name_key_key UNIQUE (name_key);
ALTER TABLE ONLY public.brands
    ADD CONSTRAINT brands_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.categories
    ADD CONSTRAINT categories_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.known_skus
    ADD CONSTRAINT known_skus_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.login_failures
    ADD CONSTRAINT login_failures_pkey PRIMARY KEY (username_hash, source);
ALTER TABLE ONLY public.organizations
    ADD CONSTRAINT organizations_name_key_key UNIQUE (name_key);
ALTER TABLE ONLY public.organizations
    ADD CONSTRAINT organizations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.permissions
    ADD CONSTRAINT permissions_name_key UNIQUE (name);
ALTER TABLE ONLY public.permissions
    ADD CONSTRAINT permissions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.products
    ADD CONSTRAINT products_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.refresh_tokens
    ADD CONSTRAINT refresh_tokens_pkey PRIMARY KEY (token_hash);
ALTER TABLE ONLY public.reservations
    ADD CONSTRAINT reservations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.role_inclusions
    ADD CONSTRAINT role_inclusions_pkey PRIMARY KEY (role, included);
ALTER TABLE ONLY public.role_permissions
    ADD CONSTRAINT role_permissions_pkey PRIMARY KEY (role, permission);
ALTER TABLE ONLY public.roles
    ADD CONSTRAINT roles_name_key UNIQUE (name);
ALTER TABLE ONLY public.roles
    ADD CONSTRAINT roles_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.sestina_audit
    ADD CONSTRAINT sestina_audit_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.sestina_idempotency
    ADD CONSTRAINT sestina_idempotency_pkey PRIMARY KEY (key_hash);
ALTER TABLE ONLY public.sestina_inbox
    ADD CONSTRAINT sestina_inbox_event_id_consumer_key UNIQUE (event_id, consumer);
ALTER TABLE ONLY public.sestina_inbox
    ADD CONSTRAINT sestina_inbox_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.sestina_locks
    ADD CONSTRAINT sestina_locks_pkey PRIMARY KEY (slot);
ALTER TABLE ONLY public.sestina_outbox
    ADD CONSTRAINT sestina_outbox_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.sestina_subscriptions
    ADD CONSTRAINT sestina_subscriptions_pkey PRIMARY KEY (consumer, topic);
ALTER TABLE ONLY public.signing_keys
    ADD CONSTRAINT signing_keys_generation_key UNIQUE (generation);
ALTER TABLE ONLY public.signing_keys
    ADD CONSTRAINT signing_keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.skus
    ADD CONSTRAINT skus_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.stock
    ADD CONSTRAINT stock_pkey PRIMARY KEY (organization_id, sku_id);
ALTER TABLE ONLY public.user_roles
    ADD CONSTRAINT user_roles_pkey PRIMARY KEY (user_id, role);
ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_email_key_key UNIQUE (email_key);
ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_username_key_key UNIQUE (username_key);
CREATE INDEX adjustments_by_sku ON public.adjustments USING btree (organization_id, sku_id);
CREATE INDEX adjustments_by_time ON public.adjustments USING btree (organization_id, created_at, id);
CREATE UNIQUE INDEX categories_name_at_top ON public.categories USING btree (name_key) WHERE (parent_id IS NULL);
CREATE UNIQUE INDEX categories_name_under_parent ON public.categories USING btree (parent_id, name_key);
CREATE INDEX known_skus_by_code ON public.known_skus USING btree (code_key, id);
CREATE INDEX login_failures_by_expiry ON public.login_failures USING btree (expires_at);
CREATE INDEX products_by_brand ON public.products USING btree (live_brand_id);
CREATE INDEX products_by_category ON public.products USING btree (live_category_id);
CREATE INDEX products_by_created_at ON public.products USING btree (created_at, id) WHERE (deleted_at IS NULL);
CREATE INDEX products_by_name ON public.products USING btree (name_key, id) WHERE (deleted_at IS NULL);
CREATE INDEX products_by_updated_at ON public.products USING btree (updated_at, id) WHERE (deleted_at IS NULL);
CREATE INDEX refresh_tokens_by_session ON public.refresh_tokens USING btree (session_id);
CREATE INDEX reservations_by_sku ON public.reservations USING btree (organization_id, sku_id);
CREATE INDEX reservations_by_time ON public.reservations USING btree (organization_id, created_at, id);
CREATE INDEX sessions_by_expiry ON public.sessions USING btree (expires_at);
CREATE INDEX sestina_audit_by_resource ON public.sestina_audit USING btree (resource_id, created_at);
CREATE INDEX sestina_audit_by_time ON public.sestina_audit USING btree (created_at, id);
CREATE INDEX sestina_audit_by_username ON public.sestina_audit USING btree (username, created_at);
CREATE INDEX sestina_idempotency_by_time ON public.sestina_idempotency USING btree (created_at);
CREATE INDEX sestina_inbox_by_aggregate ON public.sestina_inbox USING btree (consumer, aggregate, state, seq);
CREATE INDEX sestina_inbox_by_state ON public.sestina_inbox USING btree (state, consumer, seq);
CREATE INDEX sestina_outbox_by_state ON public.sestina_outbox USING btree (published_at, seq);
CREATE INDEX sestina_outbox_pending ON public.sestina_outbox USING btree (seq) WHERE (published_at IS NULL);
CREATE INDEX skus_by_product ON public.skus USING btree (product_id);
CREATE UNIQUE INDEX skus_code ON public.skus USING btree (code_key) WHERE (deleted_at IS NULL);
CREATE INDEX user_roles_by_role ON public.user_roles USING btree (role);
CREATE INDEX users_by_organization ON public.users USING btree (organization_id);
CREATE TRIGGER sestina_audit_no_change BEFORE DELETE OR UPDATE OR TRUNCATE ON public.sestina_audit FOR EACH STATEMENT EXECUTE FUNCTION public.sestina_audit_refuse();
ALTER TABLE ONLY public.adjustments
    ADD CONSTRAINT adjustments_organization_id_sku_id_fkey FOREIGN KEY (organization_id, sku_id) REFERENCES public.stock(organization_id, sku_id);
ALTER TABLE ONLY public.categories
    ADD CONSTRAINT categories_parent_id_fkey FOREIGN KEY (parent_id) REFERENCES public.categories(id);
ALTER TABLE ONLY public.products
    ADD CONSTRAINT products_live_brand_id_fkey FOREIGN KEY (live_brand_id) REFERENCES public.brands(id);
ALTER TABLE ONLY public.products
    ADD CONSTRAINT products_live_category_id_fkey FOREIGN KEY (live_category_id) REFERENCES public.categories(id);
ALTER TABLE ONLY public.refresh_tokens
    ADD CONSTRAINT refresh_tokens_session_id_fkey FOREIGN KEY (session_id) REFERENCES public.sessions(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.reservations
    ADD CONSTRAINT reservations_organization_id_sku_id_fkey FOREIGN KEY (organization_id, sku_id) REFERENCES public.stock(organization_id, sku_id);
ALTER TABLE ONLY public.role_inclusions
    ADD CONSTRAINT role_inclusions_included_fkey FOREIGN KEY (included) REFERENCES public.roles(name) ON DELETE CASCADE;
ALTER TABLE ONLY public.role_inclusions
    ADD CONSTRAINT role_inclusions_role_fkey FOREIGN KEY (role) REFERENCES public.roles(name) ON DELETE CASCADE;
ALTER TABLE ONLY public.role_permissions
    ADD CONSTRAINT role_permissions_permission_fkey FOREIGN KEY (permission) REFERENCES public.permissions(name) ON DELETE CASCADE;
ALTER TABLE ONLY public.role_permissions
    ADD CONSTRAINT role_permissions_role_fkey FOREIGN KEY (role) REFERENCES public.roles(name) ON DELETE CASCADE;
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.skus
    ADD CONSTRAINT skus_product_id_fkey FOREIGN KEY (product_id) REFERENCES public.products(id);
ALTER TABLE ONLY public.stock
    ADD CONSTRAINT stock_sku_id_fkey FOREIGN KEY (sku_id) REFERENCES public.known_skus(id);
ALTER TABLE ONLY public.user_roles
    ADD CONSTRAINT user_roles_role_fkey FOREIGN KEY (role) REFERENCES public.roles(name) ON DELETE CASCADE;
ALTER TABLE ONLY public.user_roles
    ADD CONSTRAINT user_roles_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_organization_id_fkey FOREIGN KEY (organization_id) REFERENCES public.organizations(id);
