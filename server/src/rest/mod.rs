//! The REST server.

mod bodies;
mod problem;
mod routes;

use std::io;
use std::sync::Arc;

use dlog_reasoner::Reasoner;

/// Serves until the process is told to stop, and then finishes the requests that it has.
pub fn serve(reasoner: Reasoner, listener: std::net::TcpListener) -> io::Result<()> {
    let runtime =
        tokio::runtime::Builder::new_multi_thread().thread_stack_size(crate::STACK_SIZE).enable_all().build()?;
    listener.set_nonblocking(true)?;
    runtime.block_on(async {
        use axum::serve::ListenerExt;
        tracing::info!("listening on http://{}", listener.local_addr()?);
        let listener = tokio::net::TcpListener::from_std(listener)?.tap_io(|stream| _ = stream.set_nodelay(true));
        axum::serve(listener, routes::router(Arc::new(reasoner))).with_graceful_shutdown(told_to_stop()).await
    })
}

async fn told_to_stop() {
    #[cfg(unix)]
    if let Ok(mut terminate) = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate()) {
        return tokio::select! {
            _ = terminate.recv() => (),
            _ = tokio::signal::ctrl_c() => (),
        };
    }
    _ = tokio::signal::ctrl_c().await;
}
