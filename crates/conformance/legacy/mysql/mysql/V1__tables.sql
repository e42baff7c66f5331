create table samples (
    id bigint not null auto_increment,
    isActive bit not null,
    flags bit(12),
    built year,
    colours set('red', 'green'),
    place point,
    primary key (id)
) engine=InnoDB;

create table tb_acct_seq (next_val bigint) engine=InnoDB;
insert into tb_acct_seq values (1);
create table tb_acct (id bigint not null primary key, token varchar(36), version bigint, balance int not null);
create table acct_tags (acct_id bigint not null, tag varchar(20) not null);
create view rich_accts as
select a.id, a.balance * 2 as doubled, count(t.tag) as tags
from tb_acct a left join acct_tags t on t.acct_id = a.id where a.balance > 10 group by a.id, a.balance;
