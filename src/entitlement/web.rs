use sestina::{Caller, Error, Message, Result, convert};
use uuid::Uuid;

use super::domain::{CheckError, EntitlementSource};
use super::queries;
use crate::api::iam::{
    AuthorizationApi, CheckAccessRequest, DecisionData, EntitlementsData, GetEntitlementsParams,
};
use crate::user::domain::UserError;

pub struct Authorization<S>(pub S);

impl<S: EntitlementSource> AuthorizationApi for Authorization<S> {
    async fn check_access(
        &self,
        caller: Caller,
        may_check_others: bool,
        body: CheckAccessRequest,
    ) -> Result<DecisionData> {
        if body.role.is_none() && body.permission.is_none() {
            return Err(Error::invalid_field("permission", Message::new("required")));
        }
        let own_id = caller.subject().parse().ok();
        let user_id = body.user_id.or(own_id).ok_or(CheckError::UserNotFound)?;
        if own_id != Some(user_id) && !may_check_others {
            return Err(CheckError::OfAnotherUser.into());
        }
        match queries::holds(
            &self.0,
            user_id,
            body.role.as_deref(),
            body.permission.as_deref(),
        )
        .await
        {
            Err(UserError::NotFound) => Err(CheckError::UserNotFound.into()),
            allowed => Ok(DecisionData { allowed: allowed? }),
        }
    }

    async fn get_entitlements(
        &self,
        _: Caller,
        user_id: Uuid,
        params: GetEntitlementsParams,
    ) -> Result<EntitlementsData> {
        let user = self.0.of(user_id, params.session).await?;
        Ok(convert!(EntitlementsData {
            roles: user.rights.roles,
            permissions: user.rights.permissions,
            ..user
        }))
    }
}
