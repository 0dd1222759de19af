//! What one request may take.

use std::sync::Arc;
use std::time::Duration;

use axum::http::StatusCode;
use clap::Args;
use dlog_reasoner::DocumentLimits;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::problem::Problem;

pub const MIB: u64 = 1 << 20;

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// The size of a document, before and after unzipping
    #[arg(long, env = "DLOG_MAX_BODY", value_name = "MiB", default_value_t = 32_768)]
    pub max_body: u32,
    /// The size of any other body, such as a query with its assumptions
    #[arg(long, env = "DLOG_MAX_QUERY", value_name = "KiB", default_value_t = 2048)]
    pub max_query: u32,
    /// How many times its size gzip may make a document, beyond 4 MiB
    #[arg(long, env = "DLOG_MAX_GZIP_RATIO", value_name = "TIMES", default_value_t = DocumentLimits::default().gzip_ratio)]
    max_gzip_ratio: u64,
    /// How many times its size XML entities may add to a document, beyond 1 MiB
    #[arg(long, env = "DLOG_MAX_ENTITY_RATIO", value_name = "TIMES", default_value_t = DocumentLimits::default().entity_ratio)]
    max_entity_ratio: u64,
    /// How deeply the expressions of a document may nest. It can only be lowered
    #[arg(long, env = "DLOG_MAX_NESTING", value_name = "DEPTH", default_value_t = DocumentLimits::default().nesting as u64,
        value_parser = clap::value_parser!(u64).range(1..=DocumentLimits::default().nesting as u64))]
    max_nesting: u64,
    /// The time of a request, other than a load or an export
    #[arg(long, env = "DLOG_MAX_TIME", value_name = "SECONDS", default_value_t = 600)]
    max_time: u64,
    /// The memory of such a request
    #[arg(long, env = "DLOG_MAX_MEMORY", value_name = "MiB", default_value_t = 4096)]
    pub max_memory: u32,
    /// How many requests are served at once. More get a 503
    #[arg(long, env = "DLOG_MAX_REQUESTS", value_name = "COUNT", default_value_t = 256, value_parser = clap::value_parser!(u16).range(1..))]
    pub max_requests: u16,
    #[arg(skip = Arc::new(Semaphore::new(0)))]
    places: Arc<Semaphore>,
}

impl Limits {
    pub fn shared(self) -> Arc<Self> {
        self.places.add_permits(self.max_requests.into());
        Arc::new(self)
    }

    /// A request has its place until its work has ended, which may be after its client has gone.
    pub fn admit(&self) -> Result<OwnedSemaphorePermit, Problem> {
        Arc::clone(&self.places).try_acquire_owned().map_err(|_| {
            let detail = format!("the server is at its limit of {} requests at once; try again", self.max_requests);
            Problem::new(StatusCode::SERVICE_UNAVAILABLE, "overloaded", detail)
        })
    }

    pub fn at_work(&self) -> usize {
        usize::from(self.max_requests) - self.places.available_permits()
    }

    pub fn time(&self) -> Duration {
        Duration::from_secs(self.max_time)
    }

    pub fn for_documents(&self) -> DocumentLimits {
        let mut limits = DocumentLimits::default();
        (limits.unzipped_bytes, limits.nesting) = (u64::from(self.max_body) * MIB, self.max_nesting as usize);
        (limits.gzip_ratio, limits.entity_ratio) = (self.max_gzip_ratio, self.max_entity_ratio);
        limits
    }
}
