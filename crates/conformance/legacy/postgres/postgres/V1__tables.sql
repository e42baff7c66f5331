CREATE SCHEMA kinds;
CREATE TYPE kinds.mood AS ENUM ('calm', 'wild');
CREATE TYPE span AS (low int, high int);
CREATE DOMAIN code AS varchar(8) NOT NULL DEFAULT 'none';

CREATE TABLE samples (
    id      bigserial PRIMARY KEY,
    words   varchar(20)[] NOT NULL,
    numbers int[],
    prices  numeric(8, 2)[],
    moments timestamptz[],
    blobs   bytea[],
    ids     uuid[],
    moods   kinds.mood[],
    mood    kinds.mood,
    code    code,
    address inet,
    lasted  interval,
    span    span NOT NULL DEFAULT (0, 0),
    reach   span NOT NULL,
    serial  int GENERATED ALWAYS AS IDENTITY
);

CREATE SEQUENCE tb_acct_seq START WITH 1 INCREMENT BY 50;
CREATE TABLE tb_acct (id bigint NOT NULL PRIMARY KEY, token varchar(36), version bigint, balance int NOT NULL);
CREATE TABLE acct_tags (acct_id bigint NOT NULL, tag varchar(20) NOT NULL);
CREATE VIEW rich_accts AS
SELECT a.id, a.balance * 2 AS doubled, count(t.tag) AS tags
FROM tb_acct a LEFT JOIN acct_tags t ON t.acct_id = a.id WHERE a.balance > 10 GROUP BY a.id, a.balance;
