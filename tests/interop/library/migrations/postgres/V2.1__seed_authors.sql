-- Names are not unique, so a tool that runs this file a second time leaves four rows.
insert into authors (name) values ('Jane Austen'), ('Mary Shelley');
