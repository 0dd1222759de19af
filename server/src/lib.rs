//! The command line and the REST server over `dlog-reasoner`.
//!
//! This library serves the `dlog` program and the Python package. `dlog-reasoner` is the supported Rust API.
#![doc(hidden)]

mod choices;
mod cli;
mod memory;
mod reply;
mod rest;
mod rules_reply;
mod sparql_results;
mod spreadsheet;
mod watch;

use std::ffi::OsString;

pub use memory::within;

/// Reasoning recurses as deeply as expressions nest. Only the pages that it touches are allocated.
pub const STACK_SIZE: usize = 64 << 20;

/// Runs a command line, which starts with the name of the program. Returns its exit status.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let worker = std::thread::Builder::new().name("dlog".into()).stack_size(STACK_SIZE).spawn(|| cli::run(arguments));
    worker.ok().and_then(|worker| worker.join().ok()).unwrap_or(cli::FAILED)
}
