use sestina::{Caller, Page, PageRequest, Result, convert, mapping};
use uuid::Uuid;

use super::domain::{Edit, Profile, Search, Status, User, UserStore};
use super::{commands, queries};
use crate::api::iam::{ListUsersParams, PatchUserRequest, UserApi, UserData, UserStatus};
use crate::role::domain::{Assignment, RoleStore};

pub struct Users<S, R> {
    pub store: S,
    pub roles: R,
}

impl<S: UserStore, R: RoleStore> UserApi for Users<S, R> {
    async fn get_me(&self, caller: Caller) -> Result<UserData> {
        let user = queries::by_subject(&self.store, caller.subject()).await?;
        Ok(user.into())
    }

    async fn list_users(
        &self,
        _: Caller,
        params: ListUsersParams,
        page: PageRequest,
    ) -> Result<Page<UserData>> {
        let search = Search {
            text: params.q,
            status: params.status.map(Into::into),
            organization_id: params.organization_id,
        };
        let users = queries::search(&self.store, search, &page).await?;
        Ok(users.map(Into::into))
    }

    async fn get_user(&self, _: Caller, id: Uuid) -> Result<UserData> {
        Ok(queries::get(&self.store, id).await?.into())
    }

    async fn patch_user(
        &self,
        caller: Caller,
        id: Uuid,
        body: PatchUserRequest,
    ) -> Result<UserData> {
        let edit = convert!(Edit {
            ..body as PatchUserRequest
        });
        Ok(commands::edit(&self.store, &caller, id, edit).await?.into())
    }

    async fn grant_role(&self, caller: Caller, id: Uuid, role: String) -> Result<()> {
        commands::set_role(
            &self.store,
            &self.roles,
            &caller,
            id,
            &role,
            Assignment::Grant,
        )
        .await?;
        Ok(())
    }

    async fn revoke_role(&self, caller: Caller, id: Uuid, role: String) -> Result<()> {
        commands::set_role(
            &self.store,
            &self.roles,
            &caller,
            id,
            &role,
            Assignment::Revoke,
        )
        .await?;
        Ok(())
    }
}

mapping!(|user: User| UserData {
    ..(user.profile as Profile, user)
});
mapping!(Status => UserStatus);
mapping!(UserStatus => Status);
