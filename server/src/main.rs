//! The `dlog` program: a command line and a REST server over `dlog-reasoner`.

mod cli;
mod reply;
mod rest;
mod sparql_results;

use std::process::ExitCode;

/// Reasoning recurses as deeply as expressions nest. Only the pages that it touches are allocated.
const STACK_SIZE: usize = 64 << 20;

/// A load makes strings on one thread and frees them on another, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let worker = std::thread::Builder::new().name("dlog".into()).stack_size(STACK_SIZE).spawn(cli::run);
    worker.ok().and_then(|worker| worker.join().ok()).unwrap_or(ExitCode::from(cli::FAILED))
}
