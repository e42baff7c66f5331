-- The Java entity doesn't map this column, so it must be nullable for that service's inserts to work.
alter table books add column isbn varchar(17);
