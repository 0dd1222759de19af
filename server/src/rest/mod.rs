//! The HTTP server. `routes` lists what it serves.

mod access;
mod bodies;
mod console;
mod dig;
mod insight;
mod kb;
mod knowledge_bases;
mod mapping;
mod openapi;
mod probes;
mod problem;
mod questions;
mod routes;
mod sparql;
mod what_if;

use std::io;
use std::sync::Arc;
use std::time::Duration;

pub use access::Access;
use dlog_reasoner::Reasoner;

/// Serves until the process is told to stop, and then finishes the requests that it has.
pub fn serve(
    reasoner: Reasoner,
    listener: std::net::TcpListener,
    access: Access,
    dig_idle: Duration,
) -> io::Result<()> {
    let runtime =
        tokio::runtime::Builder::new_multi_thread().thread_stack_size(crate::STACK_SIZE).enable_all().build()?;
    listener.set_nonblocking(true)?;
    runtime.block_on(async {
        use axum::serve::ListenerExt;
        tracing::info!("listening on http://{}", listener.local_addr()?);
        let listener = tokio::net::TcpListener::from_std(listener)?.tap_io(|stream| _ = stream.set_nodelay(true));
        let reasoner = Arc::new(reasoner);
        tokio::spawn(drop_idle_kbs(Arc::clone(&reasoner), dig_idle));
        axum::serve(listener, routes::router(reasoner, access)).with_graceful_shutdown(told_to_stop()).await
    })
}

async fn drop_idle_kbs(reasoner: Arc<Reasoner>, idle: Duration) {
    loop {
        tokio::time::sleep((idle / 4).min(Duration::from_secs(600))).await;
        let reasoner = Arc::clone(&reasoner);
        match tokio::task::spawn_blocking(move || reasoner.drop_idle(idle)).await {
            Ok(Ok(names)) => names.iter().for_each(|name| tracing::info!(name, "dropped an idle DIG knowledge base")),
            Ok(Err(error)) => tracing::warn!(%error, "cannot look for idle DIG knowledge bases"),
            Err(error) => tracing::error!(%error, "the search for idle DIG knowledge bases failed"),
        }
    }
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
