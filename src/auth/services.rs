//! How one of the shop's services proves itself to another: with a short-lived token that
//! `SERVICE_SECRET` signs.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use sestina::client::TokenSource;
use sestina::{Caller, Result, Session, SignedSessions, StartError};

use crate::common::INTERNAL_ROLE;

/// Long enough for clocks that differ.
const LIFETIME: Duration = Duration::from_secs(60);

pub struct ServiceTokens {
    signer: SignedSessions<Service>,
    own: Service,
}

#[derive(Serialize, Deserialize)]
struct Service(String);

impl Session for Service {
    fn caller(&self) -> Caller {
        Caller::new(format!("service:{}", self.0)).with_roles([INTERNAL_ROLE])
    }
}

impl ServiceTokens {
    pub fn new(secret: &str, own_name: &str) -> Result<Self, StartError> {
        Ok(Self {
            signer: SignedSessions::new(secret, LIFETIME)?,
            own: Service(own_name.to_owned()),
        })
    }

    /// `None` for a token that this secret did not sign, or that has expired.
    pub fn caller(&self, token: &str) -> Option<Caller> {
        Some(self.signer.verify(token).ok()?.caller())
    }
}

impl TokenSource for ServiceTokens {
    async fn token(&self, _: &str) -> Result<Option<String>> {
        self.signer.issue(&self.own).map(Some)
    }
}
