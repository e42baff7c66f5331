//! Every fixture contract in one crate, so that the tests link once and clippy sees all generated
//! code.

use sestina::{Authenticator, Caller, Credential, RequestHead, Result};

pub mod api {
    sestina::include_contracts!();
}

/// `fixtures/cases` and some of `contracts`, with handlers that tell what they got.
pub mod edition_1 {
    use crate::api;

    include!(concat!(env!("OUT_DIR"), "/edition_1.rs"));
}

/// The same for `fixtures/cases`, `fixtures/intact` and `edition-2`.
pub mod edition_2 {
    include!(concat!(env!("OUT_DIR"), "/edition_2.rs"));
}

/// The contracts in `moved`, whose wire formats are other frameworks'. They are in edition 2.
pub mod moved {
    include!(concat!(env!("OUT_DIR"), "/moved.rs"));
}

pub mod seen;

/// Takes every credential for the same caller, who has no rights.
pub struct AnyCredential;

impl Authenticator for AnyCredential {
    async fn authenticate(&self, _: Credential, _: &RequestHead) -> Result<Caller> {
        Ok(Caller::new("someone"))
    }
}

/// An `x-rust-type`.
pub type Address = std::net::Ipv4Addr;

/// The entities of `migrations/`.
pub mod tables {
    sestina_data::include_tables!();
}

pub mod folders;

/// The entities of each project in `legacy/`.
pub mod legacy {
    include!(concat!(env!("OUT_DIR"), "/legacy.rs"));
}
