insert into categories (name) values ('Pens'), ('Inks'), ('Paper');
