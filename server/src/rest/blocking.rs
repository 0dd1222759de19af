//! Threads for the work of requests, which blocks.

use tokio::task::JoinHandle;

/// Starts `work` in the current span. It is boxed, or tokio's code for a task would be compiled once for each route.
pub fn spawn_blocking<T: Send + 'static>(work: Box<dyn FnOnce() -> T + Send>) -> JoinHandle<T> {
    let span = tracing::Span::current();
    tokio::task::spawn_blocking(move || span.in_scope(work))
}
