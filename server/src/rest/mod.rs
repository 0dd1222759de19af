//! The HTTP server. `routes` lists what it serves.

mod access;
mod blocking;
mod bodies;
mod browse;
mod console;
mod dig;
mod graph_store;
mod insight;
mod kb;
mod knowledge_bases;
mod limits;
mod linger;
mod mapping;
mod observe;
mod ontology;
mod openapi;
mod origins;
mod probes;
mod problem;
mod questions;
mod routes;
mod rules;
mod service_description;
mod sparql;
mod what_if;

use std::io;
use std::sync::Arc;
use std::time::Duration;

use access::Access;
use dlog_reasoner::Reasoner;
use futures_util::FutureExt;
use limits::Limits;

use crate::watch::Watch;

/// How long the work of abandoned requests has to notice that it should stop.
const LAST_MOMENT: Duration = Duration::from_secs(2);

/// How a server runs.
#[derive(clap::Args)]
pub struct Settings {
    /// Drop a knowledge base that DIG's newKB made once it has been idle this long
    #[arg(long, default_value_t = 86_400, value_name = "SECONDS", value_parser = clap::value_parser!(u64).range(1..))]
    dig_idle: u64,
    /// On SIGTERM, give the requests under way this long to finish
    #[arg(long, env = "DLOG_SHUTDOWN_TIME", default_value_t = 25, value_name = "SECONDS")]
    shutdown_time: u64,
    #[command(flatten)]
    pub access: Access,
    #[command(flatten)]
    limits: Limits,
}

/// Serves until the process is told to stop, and then finishes the requests that it has.
pub fn serve(
    reasoner: Arc<Reasoner>,
    watch: Option<Arc<Watch>>,
    listener: std::net::TcpListener,
    settings: Settings,
) -> io::Result<()> {
    let Settings { dig_idle, shutdown_time, access, limits } = settings;
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    // Each request has a thread, and the probes need some too.
    let runtime = runtime
        .thread_stack_size(crate::STACK_SIZE)
        .max_blocking_threads(usize::from(limits.max_requests) + 64)
        .enable_all()
        .build()?;
    listener.set_nonblocking(true)?;
    let outcome = runtime.block_on(async {
        use axum::serve::ListenerExt;
        let stop = told_to_stop()?.shared();
        tracing::info!("listening on http://{}", listener.local_addr()?);
        let listener = tokio::net::TcpListener::from_std(listener)?.tap_io(|stream| _ = stream.set_nodelay(true));
        tokio::spawn(drop_idle_kbs(Arc::clone(&reasoner), Duration::from_secs(dig_idle)));
        let serving =
            axum::serve(listener, routes::router(reasoner, watch, access, limits)).with_graceful_shutdown(stop.clone());
        tokio::select! {
            outcome = serving => outcome,
            () = stop.then(|()| tokio::time::sleep(Duration::from_secs(shutdown_time))) => {
                tracing::warn!("the requests that are left are given up");
                Ok(())
            }
        }
    });
    runtime.shutdown_timeout(LAST_MOMENT);
    outcome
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

fn told_to_stop() -> io::Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    let mut terminate = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())?;
    Ok(async move {
        #[cfg(unix)]
        tokio::select! {
            _ = terminate.recv() => (),
            _ = tokio::signal::ctrl_c() => (),
        }
        #[cfg(not(unix))]
        let _ = tokio::signal::ctrl_c().await;
        tracing::info!("stopping, once the requests under way have ended");
    })
}
