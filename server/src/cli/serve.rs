//! `dlog serve`.

use std::path::PathBuf;

use clap::Args;
use dlog_reasoner::{Error, Result};

use super::arguments::{MappingArguments, StoreArguments};
use super::console::Console;
use super::{documents, input};
use crate::rest;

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
    #[command(flatten)]
    settings: rest::Settings,
}

pub fn execute(arguments: Arguments, store: &StoreArguments, console: &Console) -> Result<u8> {
    let Arguments { files, mapping, listen, mut settings } = arguments;
    let cannot_listen = |error| Error::Invalid(format!("cannot listen on {listen}: {error}"));
    let listener = std::net::TcpListener::bind(&listen).map_err(cannot_listen)?;
    settings.access.settle(listener.local_addr().map_err(cannot_listen)?).map_err(Error::Invalid)?;
    let (documents, mapping, reasoner) = (documents(&files)?, mapping.read()?, store.open(true)?);
    let kb = store.kb(&reasoner).or_create();
    if !documents.is_empty() || mapping.is_some() {
        console.report_write(&console.with_progress(&documents, || input::load(&kb, &documents, mapping))?);
    } else if store.has_setting() {
        kb.create()?;
    } else if !reasoner.list()?.contains(&store.kb) {
        match kb.create() {
            // A server that may only read still serves the others.
            Err(error @ (Error::Forbidden(_) | Error::Unavailable(_))) => {
                tracing::warn!(%error, "cannot create {}", store.kb)
            }
            outcome => _ = outcome?,
        }
    }
    rest::serve(reasoner, listener, settings)
        .map(|()| 0)
        .map_err(|error| Error::Unavailable(format!("the server failed: {error}")))
}
