//! Opening the stream of bytes to one server, with TLS or without.

use std::io;

use rustls::pki_types::ServerName;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;

use super::address::{Address, Host};
use super::tls::Mode;
use crate::{Result, StoreError};

/// Its length, and the code that stands for it in the place of a protocol version.
const SSL_REQUEST: [u8; 8] = [0, 0, 0, 8, 0x04, 0xD2, 0x16, 0x2F];

pub(super) trait Stream: AsyncRead + AsyncWrite + Send + Unpin + 'static {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin + 'static> Stream for T {}

pub(super) fn unreachable(error: io::Error) -> StoreError {
    sqlx::Error::Io(error).into()
}

impl Host {
    /// libpq never uses TLS on a Unix socket.
    pub(super) fn is_local_socket(&self) -> bool {
        cfg!(unix) && self.ip.is_none() && self.name.starts_with('/')
    }
}

/// With `asks_for_tls`, it is plain only if the server has no TLS and `sslmode` allows that.
pub(super) async fn open(address: &Address, host: &Host, asks_for_tls: bool) -> Result<Box<dyn Stream>> {
    #[cfg(unix)]
    if host.is_local_socket() {
        let path = format!("{}/.s.PGSQL.{}", host.name, host.port);
        return Ok(Box::new(tokio::net::UnixStream::connect(path).await.map_err(unreachable)?));
    }
    let mut stream = open_tcp(address, host).await.map_err(unreachable)?;
    if !asks_for_tls {
        return Ok(Box::new(stream));
    }
    stream.write_all(&SSL_REQUEST).await.map_err(unreachable)?;
    match stream.read_u8().await.map_err(unreachable)? {
        b'S' => {}
        b'N' if address.tls.mode < Mode::Require => return Ok(Box::new(stream)),
        b'N' => return Err(StoreError::Failed("PostgreSQL does not support TLS, which sslmode requires".into())),
        // An error, which nobody vouches for yet. PostgreSQL sends one when it cannot take another connection.
        _ => return Err(unreachable(io::Error::other("it refused the connection before TLS began"))),
    }
    let refused = |cause: &dyn std::fmt::Display| StoreError::Failed(format!("TLS to PostgreSQL failed: {cause}"));
    let name = ServerName::try_from(host.name.clone()).map_err(|error| refused(&error))?;
    match TlsConnector::from(address.tls.config()?).connect(name, stream).await {
        Ok(stream) => Ok(Box::new(stream)),
        Err(error) if error.kind() == io::ErrorKind::InvalidData => Err(refused(&error)),
        Err(error) => Err(unreachable(error)),
    }
}

async fn open_tcp(address: &Address, host: &Host) -> io::Result<TcpStream> {
    let stream = match host.ip {
        Some(ip) => TcpStream::connect((ip, host.port)).await?,
        None => TcpStream::connect((host.name.as_str(), host.port)).await?,
    };
    stream.set_nodelay(true)?;
    if let Some(keepalive) = &address.keepalive {
        socket2::SockRef::from(&stream).set_tcp_keepalive(keepalive)?;
    }
    Ok(stream)
}
