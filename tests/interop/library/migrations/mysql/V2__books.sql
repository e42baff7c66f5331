-- The types are those that Hibernate chooses, as in a project whose first migrations came from its schema export.
create table books (
    id bigint not null auto_increment,
    title varchar(255) not null,
    available bit not null,
    version bigint,
    author_id bigint,
    primary key (id)
) engine=InnoDB;

alter table books add constraint fk_books_author foreign key (author_id) references authors (id);
