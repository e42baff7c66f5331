create or replace view available_books as
select id, title from books where available = true;
