//! What whoever runs the program can do with no token. Each is audited.

use sestina::{AuditEntry, AuditStore, StartError};

use crate::app::Shop;
use crate::auth;
use crate::messages::stopped;

impl Shop {
    /// Returns the password if it had to be made up.
    pub async fn reset_admin_password(&self, chosen: Option<&str>) -> Result<Option<String>, StartError> {
        let (id, made_up) =
            auth::admin::reset(&self.accounts(), chosen).await.map_err(stopped("reset the admin's password"))?;
        let mut entry = AuditEntry::new("RESET_PASSWORD", "User");
        entry.resource_id = Some(id.to_string());
        self.audit.record(entry).await?;
        Ok(made_up)
    }

    pub async fn rotate_signing_key(&self) -> Result<(), StartError> {
        auth::keys::rotate(&self.accounts().store).await.map_err(stopped("rotate the signing key"))?;
        Ok(self.audit.record(AuditEntry::new("ROTATE", "SigningKey")).await?)
    }

    pub async fn revoke_signing_keys(&self) -> Result<(), StartError> {
        auth::keys::revoke(&self.accounts().store).await.map_err(stopped("revoke the signing keys"))?;
        Ok(self.audit.record(AuditEntry::new("REVOKE", "SigningKey")).await?)
    }
}
