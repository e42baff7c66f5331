//! TLS that trusts only the given roots.
//!
//! The driver adds them to every public authority's, and takes neither a verifier nor a socket from
//! us. So the TLS connection is made here, and the driver reaches it through a port on loopback
//! that is open for that one connection.

use std::io;
use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::{ConnectOptions, PgConnection};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;
use tokio_rustls::rustls::ClientConfig;
use tokio_rustls::rustls::pki_types::ServerName;
use uuid::Uuid;

/// The protocol's `SSLRequest`: its length, and its code.
const ASK_FOR_TLS: [u8; 8] = [0, 0, 0, 8, 0x04, 0xD2, 0x16, 0x2F];
/// The server's own limit.
const MOST_STARTUP_BYTES: usize = 10_000;
const LENGTH_BYTES: usize = 4;

pub(super) async fn connect(
    options: PgConnectOptions,
    address: Option<&str>,
    config: ClientConfig,
) -> sqlx::Result<PgConnection> {
    let mut server = handshake(&options, address, config).await?;

    // Any program on this machine could reach the port first, and would speak with our client
    // certificate. So the driver proves itself by a secret, in place of the application's name.
    let secret = Uuid::new_v4().simple().to_string();
    let name = options
        .get_application_name()
        .unwrap_or_default()
        .to_owned();
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let local = options
        .host("localhost")
        .hostaddr(IpAddr::V4(Ipv4Addr::LOCALHOST))
        .port(listener.local_addr()?.port())
        .ssl_mode(PgSslMode::Disable)
        .application_name(&secret);
    let join_up = async move {
        let (mut driver, _) = listener.accept().await?;
        driver.set_nodelay(true)?;
        let startup = read_startup(&mut driver, &secret, &name).await?;
        server.write_all(&startup).await?;
        server.flush().await?;
        tokio::spawn(carry(driver, server));
        Ok(())
    };
    let (connection, ()) = tokio::try_join!(local.connect(), join_up)?;
    Ok(connection)
}

async fn handshake(
    options: &PgConnectOptions,
    address: Option<&str>,
    config: ClientConfig,
) -> io::Result<TlsStream<TcpStream>> {
    let host = options.get_host().trim_matches(['[', ']']);
    let mut socket = TcpStream::connect((address.unwrap_or(host), options.get_port())).await?;
    socket.set_nodelay(true)?;
    socket.write_all(&ASK_FOR_TLS).await?;
    if socket.read_u8().await? != b'S' {
        return Err(io::Error::other("the server does not offer TLS"));
    }
    let name = ServerName::try_from(host.to_owned()).map_err(io::Error::other)?;
    TlsConnector::from(Arc::new(config))
        .connect(name, socket)
        .await
}

/// The driver's first message, with the name in the secret's place.
async fn read_startup(driver: &mut TcpStream, secret: &str, name: &str) -> io::Result<Vec<u8>> {
    let stranger = || io::Error::other("another program took the port that was meant for TLS");
    let length = driver.read_u32().await? as usize;
    if !(LENGTH_BYTES..=MOST_STARTUP_BYTES).contains(&length) {
        return Err(stranger());
    }
    let mut body = vec![0; length - LENGTH_BYTES];
    driver.read_exact(&mut body).await?;

    let start = body
        .windows(secret.len())
        .position(|window| window == secret.as_bytes())
        .ok_or_else(stranger)?;
    body.splice(start..start + secret.len(), name.bytes());
    let length = (body.len() + LENGTH_BYTES) as u32;
    Ok([&length.to_be_bytes()[..], &body].concat())
}

/// Ends as soon as either side does, since a server that went silent would never close its own.
async fn carry(mut driver: TcpStream, server: TlsStream<TcpStream>) {
    let (mut from_driver, mut to_driver) = driver.split();
    let (mut from_server, mut to_server) = tokio::io::split(server);
    tokio::select! {
        _ = tokio::io::copy(&mut from_driver, &mut to_server) => {}
        _ = tokio::io::copy(&mut from_server, &mut to_driver) => {}
    }
}
