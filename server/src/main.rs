//! The `dlog` program: a command line and a REST server over `dlog-reasoner`.

mod choices;
mod cli;
mod memory;
mod reply;
mod rest;
mod rules_reply;
mod sparql_results;
mod spreadsheet;
mod watch;

use std::process::ExitCode;

/// Reasoning recurses as deeply as expressions nest. Only the pages that it touches are allocated.
const STACK_SIZE: usize = 64 << 20;

fn main() -> ExitCode {
    let worker = std::thread::Builder::new().name("dlog".into()).stack_size(STACK_SIZE).spawn(cli::run);
    worker.ok().and_then(|worker| worker.join().ok()).unwrap_or(ExitCode::from(cli::FAILED))
}
