//! The handlers whose requests are audited.

use sestina::{Audit, Caller, Error};
use sestina_conformance::api::desk::{
    AddBookParams, AddBookResponse, BookApi, EditBookParams, EditBookRequest,
};
use sestina_data::{Changes, Filter, Uuid};

use super::*;

pub(super) struct Books(pub Db);

/// Its table's name says nothing of books, and another table's does.
#[derive(Entity)]
#[entity(table = "tags", audited_as = "Book")]
struct Volume {
    #[column(key)]
    name: String,
    hidden: bool,
}

impl BookApi for Books {
    async fn add_book(&self, _: Caller, params: AddBookParams) -> sestina::Result<AddBookResponse> {
        if params.how == "elsewhere" {
            return Ok(AddBookResponse {
                id: "remote-7".into(),
            });
        }
        if params.how == "in-bulk" {
            let first = Uuid::from_u128(7);
            self.0
                .repo::<BookRow>()
                .insert_all([(first, book("first")), (Uuid::now_v7(), book("second"))])
                .await?;
            return Ok(AddBookResponse {
                id: "a-batch".into(),
            });
        }
        let transaction = self.0.begin().await?;
        let author_id = Some(
            transaction
                .repo::<Author>()
                .insert(author("ann"))
                .await?
                .base
                .id,
        );
        let id = transaction
            .repo::<BookRow>()
            .insert(NewBookRow {
                author_id,
                ..book("new")
            })
            .await?
            .id;
        if params.how == "as-a-volume" {
            transaction
                .repo::<Volume>()
                .insert(NewVolume {
                    name: "first".into(),
                    hidden: false,
                })
                .await?;
        }
        transaction.commit().await?;
        Ok(AddBookResponse { id: id.into() })
    }

    async fn edit_book(
        &self,
        _: Caller,
        id: Uuid,
        params: EditBookParams,
        body: EditBookRequest,
    ) -> sestina::Result<()> {
        let changes = Changes::from_request(&body)
            .rename("heading", BookRow::TITLE)
            .rename("pin", BookRow::TITLE)
            .build()?;
        if params.how == "plainly" {
            return Ok(self.0.repo().modify(id, changes).await.map(drop)?);
        }
        let transaction = self.0.begin().await?;
        transaction.repo().modify(id, changes).await?;
        match params.how.as_str() {
            "refuse" => return Err(Error::conflict("NO", "Rolled back")),
            "panic" => panic!("rolled back"),
            "more" => {
                transaction
                    .repo()
                    .filter(Filter::every_row())
                    .increment(BookRow::STOCK, 10)
                    .await?;
                Audit::change(
                    "shelf",
                    Value::Null,
                    json!({"row": 3, "accessToken": "s3cret"}),
                );
            }
            _ => {}
        }
        transaction.commit().await?;
        if params.how == "fail-after" {
            Err(Error::internal("too late"))
        } else {
            Ok(())
        }
    }

    async fn remove_book(&self, _: Caller, id: Uuid) -> sestina::Result<()> {
        self.0
            .unaudited()
            .repo::<TagRow>()
            .insert(NewTagRow {
                name: "bookkeeping".into(),
            })
            .await?;
        self.0
            .repo::<BookRow>()
            .hard_delete(id)
            .await?
            .then_some(())
            .ok_or_else(|| Error::not_found("GONE", "Gone"))
    }

    async fn tidy(&self, _: Caller) -> sestina::Result<()> {
        Ok(self
            .0
            .repo()
            .filter(BookRow::STOCK.eq(0))
            .delete()
            .await
            .map(drop)?)
    }

    async fn list_books(&self, _: Caller) -> sestina::Result<()> {
        Ok(())
    }

    async fn read_book(&self, _: Caller, _: Uuid) -> sestina::Result<()> {
        Ok(())
    }

    async fn knock(&self) -> sestina::Result<()> {
        Ok(())
    }

    async fn ring(&self) -> sestina::Result<()> {
        Ok(())
    }
}
