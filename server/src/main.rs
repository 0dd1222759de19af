//! The `dlog` program.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(dlog_server::run(std::env::args_os().collect()))
}
