//! Serves a connection over TLS, in the version of HTTP that its client chooses.

mod certificate;
mod http2;

use std::net::IpAddr;
use std::sync::Arc;

use rustls::ServerConfig;
use tokio::net::TcpStream;
use tokio::sync::Semaphore;
use tokio_rustls::TlsAcceptor;

use self::certificate::Certificate;
use super::connection;
use super::socket::Socket;
use super::tls_settings::{CERTIFICATE, HTTP2, KEY};
use super::watch::{Phase, Watch};
use crate::base::StartError;
use crate::base::settings::Settings;
use crate::pipeline::HttpService;
use crate::request::limits::Limits;

const H2: &[u8] = b"h2";

#[derive(Clone)]
pub(super) struct Tls {
    acceptor: TlsAcceptor,
    spare_streams: Arc<Semaphore>,
}

impl Tls {
    pub fn from_settings(settings: &Settings, limits: &Limits) -> Result<Option<Self>, StartError> {
        let (Some(chain), Some(key)) = (settings.get(&CERTIFICATE), settings.get(&KEY)) else {
            return Ok(None);
        };
        #[expect(
            deprecated,
            reason = "ring has no post-quantum key exchange, and builds far sooner than aws-lc"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let certificate = Certificate::watch(chain.into(), key.into(), Arc::clone(&provider));
        let mut config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()?
            .with_no_client_auth()
            .with_cert_resolver(certificate.map_err(StartError::new)?);
        if settings.get(&HTTP2) == Some("on") {
            config.alpn_protocols.push(H2.to_vec());
        }
        config.alpn_protocols.push(b"http/1.1".to_vec());
        Ok(Some(Self {
            acceptor: Arc::new(config).into(),
            spare_streams: Arc::new(Semaphore::new(
                limits.connections.min(Semaphore::MAX_PERMITS),
            )),
        }))
    }

    /// The handshake has the deadline of a request's headers.
    pub async fn serve(
        self,
        stream: TcpStream,
        peer: IpAddr,
        service: HttpService,
        watch: Arc<Watch>,
    ) {
        let socket = Socket::encrypted(stream, Arc::clone(&watch));
        let secured = match self.acceptor.accept(&socket).await {
            Ok(secured) => secured,
            Err(cause) => return tracing::debug!(%cause, "a TLS handshake failed"),
        };

        if secured.get_ref().1.alpn_protocol() == Some(H2) {
            socket.carry_streams();
            return http2::serve(secured, peer, service, watch, self.spare_streams).await;
        }
        watch.advance(&[Phase::Headers], Phase::Idle);
        if connection::exchange(secured, &socket, peer, &service, &watch).await {
            connection::linger(socket, &service).await;
        }
    }
}
