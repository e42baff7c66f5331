CREATE TABLE samples (id INTEGER PRIMARY KEY, price DECIMAL NOT NULL, extra JSONB, "seenAt" DATETIME, label STRING);
INSERT INTO samples VALUES (1, 9.5, '12', 1700000000123, '007');

CREATE TABLE tb_acct_seq (next_val bigint);
INSERT INTO tb_acct_seq VALUES (1);
CREATE TABLE tb_acct (id bigint NOT NULL PRIMARY KEY, token varchar(36), version bigint, balance int4 NOT NULL);
CREATE TABLE acct_tags (acct_id bigint NOT NULL, tag varchar(20) NOT NULL);
CREATE VIEW rich_accts AS
SELECT a.id, a.balance * 2 AS doubled, count(t.tag) AS tags
FROM tb_acct a LEFT JOIN acct_tags t ON t.acct_id = a.id WHERE a.balance > 10 GROUP BY a.id, a.balance;
