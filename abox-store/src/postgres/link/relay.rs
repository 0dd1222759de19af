//! Lets sqlx speak over a stream that we have opened.
//!
//! sqlx takes no stream from outside. On its own it trusts the system's authorities beside `sslrootcert`, and it
//! starts each session in UTC, with no way back to the database's own time zone. So it connects to a socket within
//! this process, and a task on the connection's own thread passes the bytes on.

use std::io;

use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, PgConnection};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::sync::oneshot;

use super::wire::{Stream, unreachable};
use crate::Result;

const BUFFER: usize = 64 << 10;
/// No message is longer while a session starts.
const MAX_MESSAGE: usize = 1 << 20;
/// What sqlx would set over the database's own settings.
const IMPOSED: [&[u8]; 2] = [b"TimeZone", b"DateStyle"];
const BACKEND_KEY_DATA: u8 = b'K';
const READY_FOR_QUERY: u8 = b'Z';

pub(super) struct SignedIn {
    pub connection: PgConnection,
    /// The process that claims to serve the session. A pooler makes one up.
    pub announced_process: Option<i32>,
}

pub(super) async fn sign_in(options: PgConnectOptions, server: Box<dyn Stream>) -> Result<SignedIn> {
    let (options, client) = listen(options).await.map_err(unreachable)?;
    let (announce, announced) = oneshot::channel();
    tokio::spawn(async move {
        let (mut client, mut server) = (client.await?, server);
        pass_startup(&mut client, &mut server).await?;
        _ = announce.send(pass_sign_in(&mut client, &mut server).await?);
        pass_the_rest(client, server).await
    });
    let connection = options.connect().await?;
    Ok(SignedIn { connection, announced_process: announced.await.ok().flatten() })
}

/// Options that lead sqlx to a new socket, and its stream once it has come.
#[cfg(unix)]
async fn listen(
    options: PgConnectOptions,
) -> io::Result<(PgConnectOptions, impl Future<Output = io::Result<impl Stream>>)> {
    // Linux has sockets that are in no folder, so they work where nothing can be written.
    let folder = if cfg!(target_os = "linux") { None } else { Some(tempfile::tempdir()?) };
    let place = match &folder {
        Some(folder) => folder.path().display().to_string(),
        None => format!("\0dlog-{:x}", crate::new_stamp()),
    };
    let listener = tokio::net::UnixListener::bind(format!("{place}/.s.PGSQL.{}", options.get_port()))?;
    Ok((options.socket(place), async move {
        let _folder = folder;
        loop {
            let (client, _) = listener.accept().await?;
            if client.peer_cred()?.pid() == i32::try_from(std::process::id()).ok() {
                return Ok(client);
            }
        }
    }))
}

#[cfg(not(unix))]
async fn listen(
    options: PgConnectOptions,
) -> io::Result<(PgConnectOptions, impl Future<Output = io::Result<impl Stream>>)> {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    let place = listener.local_addr()?;
    Ok((options.hostaddr(place.ip()).port(place.port()), async move { Ok(listener.accept().await?.0) }))
}

/// What follows a length that counts itself.
async fn read_body(stream: &mut impl Stream) -> io::Result<Vec<u8>> {
    let length = (stream.read_u32().await? as usize).checked_sub(4).filter(|&length| length <= MAX_MESSAGE);
    let mut body = vec![0; length.ok_or(io::ErrorKind::InvalidData)?];
    stream.read_exact(&mut body).await?;
    Ok(body)
}

fn with_length(body: &[u8]) -> Vec<u8> {
    [&(body.len() as u32 + 4).to_be_bytes(), body].concat()
}

async fn send(stream: &mut impl Stream, bytes: &[u8]) -> io::Result<()> {
    stream.write_all(bytes).await?;
    stream.flush().await
}

/// The first message has the protocol's version, and then names and values that each end in a zero.
async fn pass_startup(client: &mut impl Stream, server: &mut impl Stream) -> io::Result<()> {
    let body = read_body(client).await?;
    let (version, pairs) = body.split_at_checked(4).ok_or(io::ErrorKind::InvalidData)?;
    let texts: Vec<_> = pairs.split_inclusive(|&byte| byte == 0).collect();
    let kept = texts.chunks(2).filter(|pair| !IMPOSED.iter().any(|name| pair[0].strip_suffix(&[0]) == Some(name)));
    let body = [version.to_vec(), kept.flat_map(|pair| pair.concat()).collect()].concat();
    send(server, &with_length(&body)).await
}

/// Passes messages until the session is ready. Returns the process that the server announced.
async fn pass_sign_in(client: &mut impl Stream, server: &mut impl Stream) -> io::Result<Option<i32>> {
    let (mut process, mut bytes) = (None, [0; 1024]);
    loop {
        tokio::select! {
            count = client.read(&mut bytes) => match count? {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                count => send(server, &bytes[..count]).await?,
            },
            tag = server.read_u8() => {
                let (tag, body) = (tag?, read_body(server).await?);
                send(client, &[vec![tag], with_length(&body)].concat()).await?;
                match tag {
                    BACKEND_KEY_DATA => process = body.first_chunk().copied().map(i32::from_be_bytes),
                    READY_FOR_QUERY => return Ok(process),
                    _ => {}
                }
            }
        }
    }
}

async fn pass_the_rest(mut client: impl Stream, mut server: impl Stream) -> io::Result<()> {
    tokio::io::copy_bidirectional_with_sizes(&mut client, &mut server, BUFFER, BUFFER).await.map(drop)
}
