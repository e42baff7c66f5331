create table loans (
    id bigint not null auto_increment,
    book_id bigint not null,
    borrower varchar(255) not null,
    due_on date not null,
    primary key (id)
) engine=InnoDB;

alter table loans add constraint fk_loans_book foreign key (book_id) references books (id);
