//! The Sestina twin of the Spring service. `scripts/check_interop.py` puts it in a project from `sestina new`.

use sestina::{Error, Result};
use sestina_data::{Changes, Db};

use crate::api::openapi::{self as api, models};
use crate::tables::{BookRow, NewBookRow};

pub struct BookHandlers {
    pub db: Db,
}

impl api::BookApi for BookHandlers {
    async fn list_books(&self) -> Result<Vec<models::Book>> {
        let books = self.db.repo::<BookRow>().all().order_by(BookRow::ID.asc());
        Ok(books.fetch_all().await?.into_iter().map(book).collect())
    }

    async fn create_book(&self, body: models::BookInput) -> Result<models::Book> {
        let new = NewBookRow {
            title: body.title,
            available: body.available,
            author_id: None,
            isbn: None,
        };
        Ok(book(self.db.repo::<BookRow>().insert(new).await?))
    }

    async fn get_book(&self, id: i64) -> Result<models::Book> {
        let found = self.db.repo::<BookRow>().fetch_by_id(id).await?;
        found
            .map(book)
            .ok_or_else(|| Error::not_found("BOOK_NOT_FOUND", "No book has this id"))
    }

    async fn update_book(&self, id: i64, body: models::BookInput) -> Result<models::Book> {
        // The request's `version` is the one that the row must still have.
        let changes = Changes::<BookRow>::from_request(&body).build()?;
        Ok(book(self.db.repo().modify(id, changes).await?))
    }
}

fn book(row: BookRow) -> models::Book {
    models::Book {
        id: row.id,
        title: row.title,
        available: row.available,
        version: Some(row.version).into(),
    }
}
