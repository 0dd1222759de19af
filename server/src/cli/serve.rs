//! `dlog serve`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use dlog_reasoner::{Error, Result};

use super::arguments::{MappingArguments, StoreArguments};
use super::console::Console;
use super::{documents, input};
use crate::rest::{self, Access};

#[derive(Args)]
pub struct Arguments {
    /// Files to load into the stored knowledge base first
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    mapping: MappingArguments,
    /// The address and port
    #[arg(long, default_value = "127.0.0.1:8080", value_name = "ADDRESS")]
    listen: String,
    /// Drop a knowledge base that DIG's newKB made once it has been idle this long
    #[arg(long, default_value_t = 86_400, value_name = "SECONDS", value_parser = clap::value_parser!(u64).range(1..))]
    dig_idle: u64,
    #[command(flatten)]
    access: Access,
}

pub fn execute(arguments: Arguments, store: &StoreArguments, console: &Console) -> Result<u8> {
    let Arguments { files, mapping, listen, dig_idle, access } = arguments;
    let cannot_listen = |error| Error::Invalid(format!("cannot listen on {listen}: {error}"));
    let listener = std::net::TcpListener::bind(&listen).map_err(cannot_listen)?;
    let access = access.at(listener.local_addr().map_err(cannot_listen)?).map_err(Error::Invalid)?;
    let (documents, mapping, reasoner) = (documents(&files)?, mapping.read()?, store.open(true)?);
    let kb = reasoner.kb(&store.kb).or_create();
    if !documents.is_empty() || mapping.is_some() {
        console.report_write(&console.with_progress(&documents, || input::load(&kb, &documents, mapping))?);
    } else if !reasoner.list()?.contains(&store.kb) {
        kb.create()?;
    }
    rest::serve(reasoner, listener, access, Duration::from_secs(dig_idle))
        .map(|()| 0)
        .map_err(|error| Error::Unavailable(format!("the server failed: {error}")))
}
