use sestina::{Caller, Result, mapping};
use sestina_data::{Db, Projection};

use crate::api::conduit::{Profile, ProfileApi};
use crate::errors::not_found;
use crate::tables::{FollowRow, NewFollowRow, UserRow};
use crate::users::id_of;

/// The reader's id, if they are logged in. With `None`, `is_in` matches nothing.
pub type Reader = Option<i64>;

pub fn reader(caller: Option<Caller>) -> Result<Reader> {
    caller.as_ref().map(id_of).transpose()
}

#[derive(Projection)]
#[projection(from = UserRow, with(reader: Reader))]
pub struct Author {
    #[projection(whole)]
    user: UserRow,
    #[exists(UserRow::ID = FollowRow::FOLLOWED_ID, filter = FollowRow::FOLLOWER_ID.is_in(reader))]
    following: bool,
}

mapping!(|author: Author| Profile {
    following: author.following,
    ..author.user
});

pub struct Profiles(pub Db);

impl ProfileApi for Profiles {
    async fn get_profile(&self, caller: Option<Caller>, username: String) -> Result<Profile> {
        Ok(self.find(&username, reader(caller)?).await?.into())
    }

    async fn follow(&self, caller: Caller, username: String) -> Result<Profile> {
        let link = NewFollowRow {
            followed_id: self.find(&username, None).await?.user.id,
            follower_id: id_of(&caller)?,
        };
        let follows = self.0.repo::<FollowRow>();
        follows.insert_all_skipping_duplicates([link]).await?;
        self.get_profile(Some(caller), username).await
    }

    async fn unfollow(&self, caller: Caller, username: String) -> Result<Profile> {
        let link = (self.find(&username, None).await?.user.id, id_of(&caller)?);
        self.0.repo::<FollowRow>().hard_delete(link).await?;
        self.get_profile(Some(caller), username).await
    }
}

impl Profiles {
    async fn find(&self, username: &str, reader: Reader) -> Result<Author> {
        let user = self.0.repo().filter(UserRow::USERNAME.eq(username));
        let found = user.bind(reader).select().fetch_one().await?;
        found.ok_or_else(|| not_found("profile"))
    }
}
