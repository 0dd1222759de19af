//! `dlog serve`.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use dlog_reasoner::{Description, Error, KnowledgeBase, Reasoner, Result};

use super::arguments::{MappingArguments, StoreArguments};
use super::console::Console;
use super::{counted, input};
use crate::rest;
use crate::watch::Watch;

#[derive(Args)]
pub struct Arguments {
    /// Files to load into the stored knowledge base first
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    mapping: MappingArguments,
    /// Serve just the files, from memory, and read them again whenever they change
    #[arg(long, requires = "files", conflicts_with_all = ["data", "database_url"])]
    watch: bool,
    /// Keep each new knowledge base in this many shards, on Citus
    #[arg(long, env = "DLOG_DEFAULT_SHARDS", value_name = "N", conflicts_with_all = ["data", "watch"])]
    default_shards: Option<u32>,
    /// The address and port
    #[arg(long, default_value = "127.0.0.1:8080", value_name = "ADDRESS")]
    listen: String,
    #[command(flatten)]
    settings: rest::Settings,
}

pub fn execute(arguments: Arguments, store: &StoreArguments, console: &Console) -> Result<u8> {
    let Arguments { files, mapping, watch, default_shards, listen, mut settings } = arguments;
    let cannot_listen = |error| Error::Invalid(format!("cannot listen on {listen}: {error}"));
    let listener = std::net::TcpListener::bind(&listen).map_err(cannot_listen)?;
    settings.access.settle(listener.local_addr().map_err(cannot_listen)?).map_err(Error::Invalid)?;
    let reasoner = if watch { store.in_memory() } else { store.open(true) }?;
    let reasoner = Arc::new(default_shards.into_iter().fold(reasoner, Reasoner::with_default_shards));
    let watch = if watch {
        Some(follow(files, &mapping, &reasoner, store, console)?)
    } else {
        prepare(&files, &mapping, &reasoner, store, console).map(|()| None)?
    };
    rest::serve(reasoner, watch, listener, settings)
        .map(|()| 0)
        .map_err(|error| Error::Unavailable(format!("the server failed: {error}")))
}

/// Loads `files`, and starts a thread that loads each change to them.
fn follow(
    files: Vec<PathBuf>,
    mapping: &MappingArguments,
    reasoner: &Arc<Reasoner>,
    store: &StoreArguments,
    console: &Console,
) -> Result<Arc<Watch>> {
    let (watch, mapping, kb) =
        (Arc::new(Watch::new(&store.kb, files)), mapping.read()?, store.kb(reasoner).or_create());
    let load = |documents: &[_]| console.with_progress(documents, || input::load(&kb, documents, mapping));
    console.report_write(&watch.read(|files| store.documents(files), load)?);
    let (following, reasoner, store) = (Arc::clone(&watch), Arc::clone(reasoner), store.clone());
    let follower = move || loop {
        following.wait_for_change();
        let (kb, console) = (store.kb(&reasoner).or_create(), Console::default());
        match following.read(|files| store.documents(files), |documents| kb.reload(documents)) {
            Ok(report) => {
                console.report_write(&report);
                tracing::info!("read the files again; now at version {}", report.version)
            }
            Err(error) => tracing::error!("{error}; the last good version stays in service"),
        }
    };
    std::thread::Builder::new().stack_size(crate::STACK_SIZE).spawn(follower)?;
    Ok(watch)
}

/// The warning that answers will rest on more than the files.
fn stored_before(kb: &KnowledgeBase<'_>, store: &StoreArguments) -> Option<String> {
    let Description { name, axioms, facts, .. } =
        kb.describe().ok().filter(|stored| stored.axioms + stored.facts > 0)?;
    let (axioms, facts, place) = (counted(axioms, "axiom"), counted(facts, "fact"), store.place());
    Some(format!(
        "{name} already had {axioms} and {facts} stored in {place}, and answers come from those too; --watch serves just the files"
    ))
}

/// Loads `files` into the stored knowledge base, or else makes sure that it is there.
fn prepare(
    files: &[PathBuf],
    mapping: &MappingArguments,
    reasoner: &Reasoner,
    store: &StoreArguments,
    console: &Console,
) -> Result<()> {
    let (documents, mapping, kb) = (store.documents(files)?, mapping.read()?, store.kb(reasoner).or_create());
    if !documents.is_empty() || mapping.is_some() {
        let stored = if documents.is_empty() { None } else { stored_before(&kb, store) };
        console.report_write(&console.with_progress(&documents, || input::load(&kb, &documents, mapping))?);
        console.warn(stored.as_slice());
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
    Ok(())
}
