//! Request and reply bodies of any size, without holding them in memory.

use std::io::{self, Write};

use axum::body::{Body, Bytes};
use dlog_reasoner::Document;
use futures_util::StreamExt;
use tempfile::TempPath;
use tokio::io::AsyncWriteExt;
use tokio::sync::mpsc;

use super::problem::Problem;

/// A larger document goes to a temporary file.
const MAX_IN_MEMORY: usize = 4 << 20;
const CHUNK: usize = 64 << 10;
const DOCUMENT_NAME: &str = "request body";

/// The whole body arrives before its write starts, so a slow client holds up no other writer.
pub async fn receive(body: Body) -> Result<(Document, Option<TempPath>), Problem> {
    let mut chunks = body
        .into_data_stream()
        .map(|chunk| chunk.map_err(|error| Problem::bad_request(format!("the body did not arrive whole: {error}"))));
    let mut head = Vec::new();
    while head.len() <= MAX_IN_MEMORY {
        match chunks.next().await {
            Some(chunk) => head.extend(chunk?),
            None => return Ok((Document::from_bytes(DOCUMENT_NAME, head), None)),
        }
    }
    let cannot_keep =
        |error: io::Error| Problem::internal(format!("cannot keep the body in a temporary file: {error}"));
    let (file, path) = tempfile::NamedTempFile::new().map_err(cannot_keep)?.into_parts();
    let mut file = tokio::io::BufWriter::with_capacity(1 << 20, tokio::fs::File::from_std(file));
    file.write_all(&head).await.map_err(cannot_keep)?;
    while let Some(chunk) = chunks.next().await {
        file.write_all(&chunk?).await.map_err(cannot_keep)?;
    }
    file.flush().await.map_err(cannot_keep)?;
    Ok((Document::from_path(&path).map_err(Problem::internal)?.renamed(DOCUMENT_NAME), Some(path)))
}

/// The body that `write` writes, on a blocking thread. A failure before the first chunk is an
/// error reply; a later one breaks the connection, so that no client takes a part for the whole.
pub async fn stream(
    write: impl FnOnce(&mut dyn Write) -> dlog_reasoner::Result<()> + Send + 'static,
) -> Result<Body, Problem> {
    let (sender, mut chunks) = mpsc::channel(8);
    tokio::task::spawn_blocking(move || {
        let mut sink = io::BufWriter::with_capacity(CHUNK, Chunks(sender.clone()));
        let outcome = write(&mut sink).and_then(|()| Ok(sink.flush()?));
        _ = sink.into_parts();
        _ = sender.blocking_send(outcome.map(|()| None));
    });
    let first = chunks.recv().await.ok_or_else(|| Problem::internal("the export failed"))??;
    let rest = futures_util::stream::unfold(first.is_some().then_some(chunks), async |chunks| {
        let mut chunks = chunks?;
        match chunks.recv().await {
            Some(Ok(chunk)) => chunk.map(|chunk| (Ok(chunk), Some(chunks))),
            _ => Some((Err(io::Error::other("the export failed")), None)),
        }
    });
    Ok(Body::from_stream(futures_util::stream::iter(first.map(Ok)).chain(rest)))
}

/// `None` marks the end.
struct Chunks(mpsc::Sender<dlog_reasoner::Result<Option<Bytes>>>);

impl Write for Chunks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .blocking_send(Ok(Some(Bytes::copy_from_slice(bytes))))
            .map(|()| bytes.len())
            .map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
