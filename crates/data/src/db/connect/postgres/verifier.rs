//! Checks a server's certificate against given roots, and against no others.

use std::io;
use std::sync::Arc;

use tokio_rustls::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use tokio_rustls::rustls::client::{WebPkiServerVerifier, verify_server_name};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use tokio_rustls::rustls::server::ParsedCertificate;
use tokio_rustls::rustls::{
    self, CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
};

use super::pem::Pem;

pub(super) struct Trust {
    pub roots: Pem,
    /// The lists of revoked certificates.
    pub revoked: Option<Pem>,
    pub checks_name: bool,
    pub needs_tls_1_3: bool,
}

#[derive(Debug)]
struct Verifier {
    chains: Arc<WebPkiServerVerifier>,
    roots: Vec<CertificateDer<'static>>,
    checks_name: bool,
}

impl Trust {
    /// `identity` is the client's certificate and key.
    pub fn client_config(&self, identity: Option<(Vec<u8>, Vec<u8>)>) -> io::Result<ClientConfig> {
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, and builds far sooner than aws-lc"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let roots: Vec<CertificateDer<'_>> =
            items(&self.roots.read("sslrootcert")?, "sslrootcert")?;
        let revoked = match &self.revoked {
            Some(lists) => items(&lists.read("sslcrl")?, "sslcrl")?,
            None => Vec::new(),
        };

        let mut store = RootCertStore::empty();
        store.add_parsable_certificates(roots.iter().cloned());
        let chains = WebPkiServerVerifier::builder_with_provider(store.into(), provider.clone())
            .with_crls(revoked)
            .enforce_revocation_expiration()
            .build()
            .map_err(io::Error::other)?;
        let verifier = Verifier {
            chains,
            roots,
            checks_name: self.checks_name,
        };

        let versions = match self.needs_tls_1_3 {
            true => &[&rustls::version::TLS13],
            false => rustls::DEFAULT_VERSIONS,
        };
        let config = ClientConfig::builder_with_provider(provider)
            .with_protocol_versions(versions)
            .map_err(io::Error::other)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let Some((certificate, key)) = identity else {
            return Ok(config.with_no_client_auth());
        };
        let key = PrivateKeyDer::from_pem_slice(&key).map_err(|_| not_pem("sslkey"))?;
        config
            .with_client_auth_cert(items(&certificate, "sslcert")?, key)
            .map_err(io::Error::other)
    }
}

fn items<T: PemObject>(pem: &[u8], parameter: &str) -> io::Result<Vec<T>> {
    let all: Option<Vec<T>> = T::pem_slice_iter(pem).map(Result::ok).collect();
    all.filter(|all| !all.is_empty())
        .ok_or_else(|| not_pem(parameter))
}

fn not_pem(parameter: &str) -> io::Error {
    io::Error::other(format!(
        "`{parameter}` does not hold what it should, in PEM"
    ))
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        use CertificateError::{NotValidForName, NotValidForNameContext, Other};
        use rustls::Error::InvalidCertificate;

        let verdict = self
            .chains
            .verify_server_cert(certificate, intermediates, name, ocsp, now);
        match verdict {
            // The name is checked last, so the chain is good.
            Err(InvalidCertificate(NotValidForName | NotValidForNameContext { .. })) => {}
            // `openssl req -x509` marks a server's own certificate as an authority's. Its dates are
            // checked before that mark.
            Err(InvalidCertificate(Other(why)))
                if why.0.downcast_ref() == Some(&webpki::Error::CaUsedAsEndEntity)
                    && self.roots.iter().any(|root| root[..] == certificate[..]) => {}
            verdict => return verdict,
        }
        if self.checks_name {
            verify_server_name(&ParsedCertificate::try_from(certificate)?, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.chains
            .verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.chains
            .verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.chains.supported_verify_schemes()
    }
}
