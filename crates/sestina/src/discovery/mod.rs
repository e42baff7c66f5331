//! Eureka: finding other services by name, and being found. It knows nothing of requests.

// Finding a service is for clients and for tokens, either of which may be off.
#![cfg_attr(not(all(feature = "client", feature = "jwt")), allow(dead_code))]

mod balancer;
mod listing;
mod registration;
mod registry;
mod remote;
mod servers;
mod settings;

#[cfg(feature = "client")]
pub(crate) use balancer::Balancer;
pub(crate) use registration::Registration;
#[cfg(any(feature = "client", feature = "jwt"))]
pub(crate) use registry::Registry;
#[cfg(feature = "client")]
pub(crate) use registry::{SCHEME, needs_registry};
#[cfg(any(feature = "client", feature = "jwt"))]
pub(crate) use remote::{ClientLogin, RemoteUrl};
pub(crate) use settings::{SETTINGS, is_in_use};
