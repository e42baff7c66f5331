//! What each `sslmode` means. None may be less safe than it is in `psql`.

use std::io;

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::{ConnectOptions, PgConnection};

use super::parameters::{Parameters, described};
use super::pem::Pem;
use super::tunnel;
use super::verifier::Trust;
use crate::{Result, misuse};

pub(super) struct Tls {
    mode: PgSslMode,
    /// Set if the server must have a certificate from given roots.
    trust: Option<Trust>,
    /// The client's certificate and key.
    identity: Option<(Pem, Pem)>,
}

impl Tls {
    pub fn new(parameters: &Parameters) -> Result<Self> {
        let has_system_roots = parameters.get("sslrootcert") == Some("system");
        let mode = parameters.get("sslmode").unwrap_or("prefer").parse();
        let mut mode = mode
            .ok()
            .filter(|_| !parameters.is_empty("sslmode"))
            .ok_or_else(|| {
                misuse(format!(
                    "{} must be disable, allow, prefer, require, verify-ca or verify-full",
                    described("sslmode")
                ))
            })?;
        if parameters.get("requiressl") == Some("1") && !is_required(mode) {
            mode = PgSslMode::Require;
        }
        let roots = Pem::of(parameters, "sslrootcert", "root.crt").filter(|_| !has_system_roots);
        // Anyone can get a certificate from a public authority, so there only the name proves much.
        if has_system_roots || (matches!(mode, PgSslMode::VerifyCa) && roots.is_none()) {
            mode = PgSslMode::VerifyFull;
        }

        let needs_tls_1_3 = match parameters.get("ssl_min_protocol_version") {
            None | Some("TLSv1" | "TLSv1.1" | "TLSv1.2") => false,
            Some(_) => !matches!(mode, PgSslMode::Disable),
        };
        let revoked = Pem::of(parameters, "sslcrl", "root.crl");
        let checks_name = matches!(mode, PgSslMode::VerifyFull);
        let trust = roots.filter(|_| is_required(mode)).map(|roots| Trust {
            roots,
            revoked: revoked.clone(),
            checks_name,
            needs_tls_1_3,
        });
        if trust.is_none() && (needs_tls_1_3 || (checks_name && revoked.is_some())) {
            return Err(misuse(
                "`sslcrl` and `ssl_min_protocol_version` are followed only together with a file as \
                 `sslrootcert`, and an `sslmode` of require or above",
            ));
        }

        let key = Pem::of(parameters, "sslkey", "postgresql.key");
        let identity = match (Pem::of(parameters, "sslcert", "postgresql.crt"), key) {
            (Some(_), None) if parameters.get("sslcert").is_some() => {
                return Err(misuse("the database URL's `sslcert` needs `sslkey`"));
            }
            (certificate, key) => certificate.zip(key),
        };
        Ok(Self {
            mode,
            trust,
            identity,
        })
    }

    /// `address` is where the host is, if the URL says so.
    pub async fn connect(
        &self,
        options: PgConnectOptions,
        address: Option<&str>,
    ) -> sqlx::Result<PgConnection> {
        let is_local = options.get_socket().is_some() || options.get_host().starts_with('/');
        if is_local || matches!(self.mode, PgSslMode::Disable) {
            return options.ssl_mode(PgSslMode::Disable).connect().await;
        }
        let identity = self.read_identity()?;
        if let Some(trust) = &self.trust {
            let config = trust.client_config(identity)?;
            return tunnel::connect(options, address, config).await;
        }

        let options = match identity {
            Some((certificate, key)) => options
                .ssl_client_cert_from_pem(certificate)
                .ssl_client_key_from_pem(key),
            None => options,
        };
        // The driver would take the word `system` in PGSSLROOTCERT for a file.
        let options = options.ssl_root_cert_from_pem(Vec::new());
        let (first, second) = match self.mode {
            PgSslMode::Allow => (PgSslMode::Disable, PgSslMode::Require),
            PgSslMode::Prefer => (PgSslMode::Prefer, PgSslMode::Disable),
            only => return options.ssl_mode(only).connect().await,
        };
        match options.clone().ssl_mode(first).connect().await {
            Err(error) if may_work_the_other_way(&error) => {
                options.ssl_mode(second).connect().await.map_err(|_| error)
            }
            outcome => outcome,
        }
    }

    fn read_identity(&self) -> io::Result<Option<(Vec<u8>, Vec<u8>)>> {
        let Some((certificate, key)) = &self.identity else {
            return Ok(None);
        };
        let key = key.read("sslkey")?;
        if String::from_utf8_lossy(&key).contains("ENCRYPTED") {
            return Err(io::Error::other(
                "`sslkey` is encrypted, and `sslpassword` is not followed: decrypt it with `openssl pkey`",
            ));
        }
        Ok(Some((certificate.read("sslcert")?, key)))
    }
}

fn is_required(mode: PgSslMode) -> bool {
    matches!(
        mode,
        PgSslMode::Require | PgSslMode::VerifyCa | PgSslMode::VerifyFull
    )
}

/// `pg_hba.conf` may have a line only for TLS, or only for none.
fn may_work_the_other_way(error: &sqlx::Error) -> bool {
    match error {
        sqlx::Error::Database(error) => {
            error.code().as_deref() == Some("28000") || error.message() == "SSL required"
        }
        sqlx::Error::Io(error) => error.kind() == io::ErrorKind::InvalidData,
        other => matches!(other, sqlx::Error::Tls(_)),
    }
}
