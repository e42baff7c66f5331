//! The servers that a URL names, and which of them will do.

use sqlx::PgConnection;
use sqlx::postgres::PgConnectOptions;

use super::parameters::{Parameters, described};
use super::pooler::value;
use crate::db::connect::parse;
use crate::{Result, misuse};

pub(super) struct Host {
    /// With none of the server's settings, which a pooler refuses or drops.
    pub options: PgConnectOptions,
    pub options_with_settings: PgConnectOptions,
    /// `hostaddr`.
    pub address: Option<String>,
}

/// `target_session_attrs`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Any,
    ReadWrite,
    ReadOnly,
    Primary,
    Standby,
    PreferStandby,
}

pub(super) fn hosts(parameters: &Parameters) -> Result<Vec<Host>> {
    let list = |name| match parameters.get(name) {
        Some(list) => list.split(',').collect(),
        None => Vec::new(),
    };
    let names = list("host");
    let ports = list("port");
    let addresses = list("hostaddr");
    let count = names.len().max(addresses.len()).max(1);
    if ![0, 1, count].contains(&ports.len()) {
        return Err(misuse(
            "the database URL must have one port, or one for each host",
        ));
    }

    let host = |index: usize| {
        let address = addresses.get(index).filter(|own| !own.is_empty());
        let port = ports.get(index).or(ports.first());
        let own = [
            ("host", names.get(index)),
            ("port", port),
            ("hostaddr", address),
        ];
        let mut url = parameters.url.clone();
        for (name, value) in own {
            if let Some(value) = value.filter(|value| !value.is_empty()) {
                url.query_pairs_mut().append_pair(name, value);
            }
        }
        let options = driver_options(url.as_str())?;
        url.query_pairs_mut().extend_pairs(&parameters.settings);
        Ok(Host {
            options,
            options_with_settings: driver_options(url.as_str())?,
            address: address.map(ToString::to_string),
        })
    };
    (0..count).map(host).collect()
}

fn driver_options(url: &str) -> Result<PgConnectOptions> {
    let options = parse::<PgConnectOptions>(url)?;
    let name = options
        .get_application_name()
        .unwrap_or("sestina")
        .to_owned();
    // PgBouncer refuses this setting, and from PostgreSQL 12 on the default is as exact.
    Ok(options.extra_float_digits(None).application_name(&name))
}

impl Wanted {
    pub fn new(parameters: &Parameters) -> Result<Self> {
        Ok(match parameters.get("target_session_attrs") {
            None | Some("any") => Self::Any,
            Some("read-write") => Self::ReadWrite,
            Some("read-only") => Self::ReadOnly,
            Some("primary") => Self::Primary,
            Some("standby") => Self::Standby,
            Some("prefer-standby") => Self::PreferStandby,
            Some(_) => {
                return Err(misuse(format!(
                    "{} must be any, read-write, read-only, primary, standby or prefer-standby",
                    described("target_session_attrs")
                )));
            }
        })
    }

    pub async fn check(self, connection: &mut PgConnection) -> sqlx::Result<()> {
        const IS_READ_ONLY: &str = "SELECT current_setting('transaction_read_only')::bool::text";
        const IS_STANDBY: &str = "SELECT pg_is_in_recovery()::text";

        let (question, wrong_answer, why) = match self {
            Self::Any => return Ok(()),
            Self::ReadWrite => (IS_READ_ONLY, "true", "is read-only"),
            Self::ReadOnly => (IS_READ_ONLY, "false", "is not read-only"),
            Self::Primary => (IS_STANDBY, "true", "is a standby"),
            Self::Standby | Self::PreferStandby => (IS_STANDBY, "false", "is not a standby"),
        };
        if value(connection, question).await? == wrong_answer {
            let why = format!("the server {why}, which `target_session_attrs` rules out");
            return Err(std::io::Error::other(why).into());
        }
        Ok(())
    }
}
