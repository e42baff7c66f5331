use sestina::{Caller, Result, mapping};
use sestina_data::{Db, Filter, Projection};

use crate::api::conduit::{AddCommentRequest, Comment, CommentApi};
use crate::articles;
use crate::errors::{forbidden, not_found};
use crate::profiles::{Author, Reader, reader};
use crate::tables::{CommentRow, NewCommentRow, UserRow};
use crate::users::id_of;

#[derive(Projection)]
#[projection(from = CommentRow)]
struct View {
    #[projection(whole)]
    row: CommentRow,
    #[one(CommentRow::AUTHOR_ID = UserRow::ID)]
    author: Author,
}

mapping!(|view: View| Comment {
    author: view.author.into(),
    ..view.row
});

pub struct Comments(pub Db);

impl CommentApi for Comments {
    async fn list_comments(&self, caller: Option<Caller>, slug: String) -> Result<Vec<Comment>> {
        let article = articles::find(&self.0, &slug).await?;
        let on_it = CommentRow::ARTICLE_ID.eq(article.id);
        self.list(on_it, reader(caller)?).await
    }

    async fn add_comment(
        &self,
        caller: Caller,
        slug: String,
        body: AddCommentRequest,
    ) -> Result<Comment> {
        let new = NewCommentRow {
            article_id: articles::find(&self.0, &slug).await?.id,
            author_id: id_of(&caller)?,
            body: body.comment.body,
        };
        let row = self.0.repo::<CommentRow>().insert(new).await?;
        let added = self.list(CommentRow::ID.eq(row.id), Some(row.author_id));
        added.await?.pop().ok_or_else(|| not_found("comment"))
    }

    async fn delete_comment(&self, caller: Caller, slug: String, id: i64) -> Result<()> {
        let on_it = CommentRow::ARTICLE_ID.eq(articles::find(&self.0, &slug).await?.id);
        let comment = self.0.repo().by_id(id).filter(on_it);
        let found = comment.clone().fetch_one().await?;
        if found.ok_or_else(|| not_found("comment"))?.author_id != id_of(&caller)? {
            return Err(forbidden("comment"));
        }
        comment.hard_delete().await?;
        Ok(())
    }
}

impl Comments {
    async fn list(&self, wanted: Filter<CommentRow>, reader: Reader) -> Result<Vec<Comment>> {
        let oldest = self.0.repo().filter(wanted).order_by(CommentRow::ID.asc());
        let views = oldest.bind(reader).select::<View>().fetch_all().await?;
        Ok(views.into_iter().map(Comment::from).collect())
    }
}
