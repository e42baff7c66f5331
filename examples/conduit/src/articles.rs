use sestina::{Caller, Fields, Page, PageRequest, Result, convert, mapping};
use sestina_data::{Db, Filter, Join, Projection, Uuid, changes, optional};

use crate::api::conduit::*;
use crate::errors::{forbidden, not_found};
use crate::profiles::{Author, Reader, reader};
use crate::tables::*;
use crate::users::id_of;

const AUTHOR: Join<ArticleRow, UserRow> = Join::on(ArticleRow::AUTHOR_ID, UserRow::ID);
const FAN: Join<FavoriteRow, UserRow> = Join::on(FavoriteRow::USER_ID, UserRow::ID);

#[derive(Projection, Fields)]
#[projection(from = ArticleRow, with(reader: Reader))]
struct View {
    #[projection(whole)]
    row: ArticleRow,
    #[one(ArticleRow::AUTHOR_ID = UserRow::ID)]
    author: Author,
    #[many(
        ArticleRow::ID = ArticleTagRow::ARTICLE_ID,
        of = ArticleTagRow::TAG,
        order_by = ArticleTagRow::POSITION.asc()
    )]
    tag_list: Vec<String>,
    #[exists(ArticleRow::ID = FavoriteRow::ARTICLE_ID, filter = FavoriteRow::USER_ID.is_in(reader))]
    favorited: bool,
    #[count(ArticleRow::ID = FavoriteRow::ARTICLE_ID)]
    favorites_count: i64,
}

mapping!(
    |view: View| Article {
        ..(view as View, view.row)
    },
    except(row)
);
mapping!(
    |view: View| Preview {
        ..(view as View, view.row)
    },
    except(row)
);

pub struct Articles(pub Db);

impl ArticleApi for Articles {
    async fn list_articles(
        &self,
        caller: Option<Caller>,
        params: ListArticlesParams,
        page: PageRequest,
    ) -> Result<Page<Preview>> {
        let mut wanted = AUTHOR.column(UserRow::USERNAME).eq(optional(params.author));
        if let Some(tag) = params.tag {
            let tagged = self.0.repo().filter(ArticleTagRow::TAG.eq(tag));
            wanted = wanted.and(ArticleRow::ID.is_among(tagged.values(ArticleTagRow::ARTICLE_ID)));
        }
        if let Some(fan) = params.favorited {
            let liked = self.0.repo().filter(FAN.column(UserRow::USERNAME).eq(fan));
            wanted = wanted.and(ArticleRow::ID.is_among(liked.values(FavoriteRow::ARTICLE_ID)));
        }
        self.page(wanted, reader(caller)?, &page).await
    }

    async fn get_feed(&self, caller: Caller, page: PageRequest) -> Result<Page<Preview>> {
        let me = id_of(&caller)?;
        let follows = self.0.repo().filter(FollowRow::FOLLOWER_ID.eq(me));
        let followed = ArticleRow::AUTHOR_ID.is_among(follows.values(FollowRow::FOLLOWED_ID));
        self.page(followed, Some(me), &page).await
    }

    async fn get_article(&self, caller: Option<Caller>, slug: String) -> Result<Article> {
        let article = self.0.repo().filter(ArticleRow::SLUG.eq(slug));
        let view = article.bind(reader(caller)?).select::<View>().fetch_one();
        Ok(view.await?.ok_or_else(|| not_found("article"))?.into())
    }

    async fn create_article(&self, caller: Caller, body: CreateArticleRequest) -> Result<Article> {
        let draft = body.article;
        let new = convert!(
            NewArticleRow {
                author_id: id_of(&caller)?,
                slug: new_slug(&draft.title),
                ..draft as NewArticle
            },
            except(tag_list)
        );
        let transaction = self.0.begin().await?;
        let row = transaction.repo::<ArticleRow>().insert(new).await?;
        set_tags(&transaction, row.id, draft.tag_list).await?;
        transaction.commit().await?;
        self.get_article(Some(caller), row.slug).await
    }

    /// The slug stays, so that links keep working.
    async fn update_article(
        &self,
        caller: Caller,
        slug: String,
        body: UpdateArticleRequest,
    ) -> Result<Article> {
        let id = self.own_id(&caller, &slug).await?;
        let changes = changes!(
            ArticleRow {
                ..body.article as ArticleEdit
            },
            except(tag_list)
        );
        let transaction = self.0.begin().await?;
        transaction.repo().modify(id, changes).await?;
        set_tags(&transaction, id, body.article.tag_list).await?;
        transaction.commit().await?;
        self.get_article(Some(caller), slug).await
    }

    async fn delete_article(&self, caller: Caller, slug: String) -> Result<()> {
        let id = self.own_id(&caller, &slug).await?;
        self.0.repo::<ArticleRow>().hard_delete(id).await?;
        Ok(())
    }

    async fn favorite(&self, caller: Caller, slug: String) -> Result<Article> {
        let link = NewFavoriteRow {
            article_id: find(&self.0, &slug).await?.id,
            user_id: id_of(&caller)?,
        };
        let favorites = self.0.repo::<FavoriteRow>();
        favorites.insert_all_skipping_duplicates([link]).await?;
        self.get_article(Some(caller), slug).await
    }

    async fn unfavorite(&self, caller: Caller, slug: String) -> Result<Article> {
        let link = (find(&self.0, &slug).await?.id, id_of(&caller)?);
        self.0.repo::<FavoriteRow>().hard_delete(link).await?;
        self.get_article(Some(caller), slug).await
    }

    async fn list_tags(&self) -> Result<Vec<String>> {
        let tags = self.0.repo().all();
        Ok(tags.fetch_distinct(ArticleTagRow::TAG).await?)
    }
}

impl Articles {
    async fn page(
        &self,
        wanted: Filter<ArticleRow>,
        reader: Reader,
        page: &PageRequest,
    ) -> Result<Page<Preview>> {
        let newest = self.0.repo().filter(wanted).order_by(ArticleRow::ID.desc());
        let views = newest.bind(reader).select::<View>().page(page).await?;
        Ok(views.map(Preview::from))
    }

    async fn own_id(&self, caller: &Caller, slug: &str) -> Result<i64> {
        let article = find(&self.0, slug).await?;
        if article.author_id != id_of(caller)? {
            return Err(forbidden("article"));
        }
        Ok(article.id)
    }
}

pub async fn find(db: &Db, slug: &str) -> Result<ArticleRow> {
    let article = db.repo().filter(ArticleRow::SLUG.eq(slug)).fetch_one();
    article.await?.ok_or_else(|| not_found("article"))
}

/// With `None`, they stay as they are.
async fn set_tags(db: &Db, article_id: i64, tags: Option<Vec<String>>) -> Result<()> {
    let Some(tags) = tags else { return Ok(()) };
    let links = db.repo::<ArticleTagRow>();
    let old = links.filter(ArticleTagRow::ARTICLE_ID.eq(article_id));
    old.hard_delete().await?;
    let new = (0..).zip(tags).map(|(position, tag)| NewArticleTagRow {
        article_id,
        tag,
        position,
    });
    links.insert_all_skipping_duplicates(new).await?;
    Ok(())
}

/// Titles may repeat, so it ends in random digits.
fn new_slug(title: &str) -> String {
    let words = title.split(|letter: char| !letter.is_alphanumeric());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).take(12).collect();
    let digits = Uuid::now_v7().as_u128() as u32;
    format!("{}-{digits:08x}", words.join("-").to_lowercase())
}
