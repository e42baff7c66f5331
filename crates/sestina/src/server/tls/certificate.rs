//! The server's certificate, which follows its files.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock, Weak};
use std::time::Duration;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::{ClientHello, ResolvesServerCert};
use rustls::sign::CertifiedKey;

const READ_EVERY: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub(super) struct Certificate(RwLock<Arc<CertifiedKey>>);

struct Files {
    chain: PathBuf,
    key: PathBuf,
    provider: Arc<CryptoProvider>,
}

/// What the two files hold. Their times would not do, since a secret that is mounted anew may keep
/// them.
#[derive(PartialEq)]
struct Contents {
    chain: Vec<u8>,
    key: Vec<u8>,
}

impl Certificate {
    pub fn watch(
        chain: PathBuf,
        key: PathBuf,
        provider: Arc<CryptoProvider>,
    ) -> Result<Arc<Self>, String> {
        let files = Files {
            chain,
            key,
            provider,
        };
        let contents = files.read()?;
        let certificate = Arc::new(Self(RwLock::new(files.parse(&contents)?)));

        let in_use = Arc::downgrade(&certificate);
        let follow = move || files.follow(&in_use, contents);
        let thread = std::thread::Builder::new().name("certificate".to_owned());
        thread.spawn(follow).map_err(|error| error.to_string())?;
        Ok(certificate)
    }
}

impl ResolvesServerCert for Certificate {
    fn resolve(&self, _: ClientHello<'_>) -> Option<Arc<CertifiedKey>> {
        Some(Arc::clone(
            &self.0.read().unwrap_or_else(PoisonError::into_inner),
        ))
    }
}

impl Files {
    /// A renewal writes one file after the other, so the old pair serves until the new one is whole.
    fn follow(&self, in_use: &Weak<Certificate>, first: Contents) {
        let mut last = Ok(first);
        loop {
            std::thread::sleep(READ_EVERY);
            let Some(certificate) = in_use.upgrade() else {
                return;
            };
            let latest = self.read();
            if latest == last {
                continue;
            }
            let contents = latest.as_ref().map_err(String::clone);
            match contents.and_then(|contents| self.parse(contents)) {
                Ok(renewed) => {
                    *certificate
                        .0
                        .write()
                        .unwrap_or_else(PoisonError::into_inner) = renewed;
                    tracing::info!("the TLS certificate is renewed");
                }
                Err(cause) => tracing::warn!(cause, "the TLS certificate stays as it was"),
            }
            last = latest;
        }
    }

    fn read(&self) -> Result<Contents, String> {
        // A setting that holds the key itself, in place of its path, must not reach the log.
        let read = |setting: &str, path: &Path| {
            fs::read(path).map_err(|error| format!("can't read the file of {setting}: {error}"))
        };
        Ok(Contents {
            chain: read("SESTINA_TLS_CERT_FILE", &self.chain)?,
            key: read("SESTINA_TLS_KEY_FILE", &self.key)?,
        })
    }

    fn parse(&self, contents: &Contents) -> Result<Arc<CertifiedKey>, String> {
        let chain = CertificateDer::pem_slice_iter(without_mark(&contents.chain));
        let chain = chain.collect::<Result<Vec<_>, _>>().ok();
        let chain = chain
            .filter(|chain| !chain.is_empty())
            .ok_or("SESTINA_TLS_CERT_FILE must name a PEM file of certificates")?;
        let key = PrivateKeyDer::from_pem_slice(without_mark(&contents.key)).map_err(
            |_| "SESTINA_TLS_KEY_FILE must name a PEM file of a private key, with no passphrase",
        )?;
        CertifiedKey::from_der(chain, key, &self.provider)
            .map(Arc::new)
            .map_err(|error| {
                format!(
                    "the key of SESTINA_TLS_KEY_FILE does not serve the first certificate: {error}"
                )
            })
    }
}

/// Some editors start a file with a byte order mark.
fn without_mark(pem: &[u8]) -> &[u8] {
    pem.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(pem)
}
