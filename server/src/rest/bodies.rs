//! Request and reply bodies of any size, without holding them in memory.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{FromRequest, Request};
use axum::http::StatusCode;
use dlog_reasoner::{Document, DocumentLimits};
use futures_util::StreamExt;
use tempfile::TempPath;
use tokio::io::AsyncWriteExt;
use tokio::sync::mpsc;
use tokio::time::error::Elapsed;

use super::blocking::spawn_blocking;
use super::limits::Limits;
use super::problem::Problem;

/// A larger document goes to a temporary file.
const MAX_IN_MEMORY: usize = 4 << 20;
const CHUNK: usize = 128 << 10;
/// A request is given up if its client sends or takes nothing for this long.
const STALL: Duration = Duration::from_secs(60);
const DOCUMENT_NAME: &str = "request body";

fn stalled(_: Elapsed) -> Problem {
    Problem::new(StatusCode::REQUEST_TIMEOUT, "stalled", "the rest of the body did not arrive")
}

/// A body that is no document, such as a query. It is small, so all of it has to come in the time of one stall.
pub struct WholeBody(Bytes);

impl<S: Send + Sync> FromRequest<S> for WholeBody {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &S) -> Result<Self, Problem> {
        let time = request.extensions().get::<Arc<Limits>>().map_or(STALL, |limits| limits.time().min(STALL));
        Ok(Self(tokio::time::timeout(time, Bytes::from_request(request, state)).await.map_err(stalled)??))
    }
}

impl std::ops::Deref for WholeBody {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

/// The whole body arrives before its write starts, so a slow client holds up no other writer.
pub async fn receive(body: Body, limits: DocumentLimits) -> Result<(Document, Option<TempPath>), Problem> {
    let within_limit = |size: u64| match limits.unzipped_bytes {
        most if size > most => {
            Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, "too_large", format!("a body may have {most} bytes")))
        }
        _ => Ok(()),
    };
    within_limit(body.size_hint().lower())?;
    let (mut chunks, mut size, mut head) = (body.into_data_stream(), 0, Vec::new());
    let mut next = async || {
        let chunk = tokio::time::timeout(STALL, chunks.next()).await.map_err(stalled)?.transpose();
        let chunk = chunk.map_err(|error| Problem::bad_request(format!("the body did not arrive whole: {error}")))?;
        size += chunk.as_ref().map_or(0, |chunk| chunk.len() as u64);
        within_limit(size).map(|()| chunk)
    };
    while head.len() <= MAX_IN_MEMORY {
        match next().await? {
            Some(chunk) => head.extend(chunk),
            None => return Ok((Document::from_bytes(DOCUMENT_NAME, head).with_limits(limits), None)),
        }
    }
    let cannot_keep =
        |error: io::Error| Problem::internal(format!("cannot keep the body in a temporary file: {error}"));
    let (file, path) = tempfile::NamedTempFile::new().map_err(cannot_keep)?.into_parts();
    let mut file = tokio::io::BufWriter::with_capacity(1 << 20, tokio::fs::File::from_std(file));
    file.write_all(&head).await.map_err(cannot_keep)?;
    while let Some(chunk) = next().await? {
        file.write_all(&chunk).await.map_err(cannot_keep)?;
    }
    file.flush().await.map_err(cannot_keep)?;
    Ok((Document::from_path(&path).map_err(Problem::internal)?.renamed(DOCUMENT_NAME).with_limits(limits), Some(path)))
}

/// The body that `write` writes, on a blocking thread. A failure within the first chunk is an error
/// reply; a later one breaks the connection, so that no client takes a part for the whole.
///
/// `guard` is dropped when the client has it all, or has gone.
pub async fn stream(
    guard: impl Send + 'static,
    write: impl FnOnce(&mut Sink) -> Result<(), Problem> + Send + 'static,
) -> Result<Body, Problem> {
    let (sender, mut chunks) = mpsc::channel(4);
    spawn_blocking(Box::new(move || {
        let mut sink = Sink { sender, buffer: Vec::new(), held: None, is_holding: false };
        if let Err(error) = write(&mut sink).and_then(|()| sink.finish().map_err(Problem::internal)) {
            _ = sink.send(Err(error));
        }
    }));
    let first = match chunks.recv().await.ok_or_else(|| Problem::internal("the request failed"))?? {
        Chunk::Last(whole) => return Ok(whole.into()),
        Chunk::More(first) => first,
    };
    let rest = futures_util::stream::unfold(Some((chunks, guard)), async |state| {
        let (mut chunks, guard) = state?;
        Some(match chunks.recv().await {
            Some(Ok(Chunk::More(bytes))) => (Ok(bytes), Some((chunks, guard))),
            Some(Ok(Chunk::Last(bytes))) => (Ok(bytes), None),
            failed => {
                let cause = failed.and_then(Result::err).map_or("it was given up".to_owned(), |problem| problem.detail);
                tracing::warn!(cause, "a reply was broken off");
                (Err(io::Error::other(cause)), None)
            }
        })
    });
    Ok(Body::from_stream(futures_util::stream::iter([Ok(first)]).chain(rest)))
}

enum Chunk {
    More(Vec<u8>),
    Last(Vec<u8>),
}

/// Where a reply is written.
pub struct Sink {
    sender: mpsc::Sender<Result<Chunk, Problem>>,
    buffer: Vec<u8>,
    held: Option<File>,
    /// Whether to send nothing before the end, so that any failure is an error reply. A long
    /// reply then waits in a temporary file.
    pub is_holding: bool,
}

impl Sink {
    fn send(&self, chunk: Result<Chunk, Problem>) -> io::Result<()> {
        let sent = tokio::runtime::Handle::current().block_on(self.sender.send_timeout(chunk, STALL));
        sent.map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn pass_on(&mut self) -> io::Result<()> {
        let chunk = std::mem::replace(&mut self.buffer, Vec::with_capacity(CHUNK));
        match &mut self.held {
            _ if !self.is_holding => self.send(Ok(Chunk::More(chunk))),
            Some(file) => file.write_all(&chunk),
            None => self.held.insert(tempfile::tempfile()?).write_all(&chunk),
        }
    }

    fn finish(&mut self) -> io::Result<()> {
        if let Some(mut file) = self.held.take() {
            file.write_all(&std::mem::take(&mut self.buffer))?;
            file.rewind()?;
            self.is_holding = false;
            io::copy(&mut file, self)?;
        }
        let last = std::mem::take(&mut self.buffer);
        self.send(Ok(Chunk::Last(last)))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() + bytes.len() > CHUNK && !self.buffer.is_empty() {
            self.pass_on()?;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
