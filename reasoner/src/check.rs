//! The check that ends each write: the verdict on consistency, and the model that is stored with it.

use std::time::Duration;

use dlog_abox_store::{Snapshot, Transaction};
use dlog_inference::{Delta, Engine, ModelUpdate, Revision, remove_model};

use crate::Result;
use crate::patience::within;
use crate::version::Version;

/// A write holds up other writes while it checks consistency, so it does not go on for ever.
const CHECK_TIME: Duration = Duration::from_secs(30);
/// A check that is slow only because it has much to read gets this much more for each fact.
const CHECK_TIME_PER_FACT: Duration = Duration::from_micros(30);

/// Where the write goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Destination {
    Store,
    /// It lasts for one request, so a model that is built for it stays in memory.
    Overlay,
}

/// Gives `version` its verdict, unless that takes too long, and `transaction` a model of it, if it needs one.
pub(crate) fn check(
    version: &mut Version,
    delta: &Delta<'_>,
    transaction: &mut dyn Transaction,
    destination: Destination,
) -> Result<()> {
    let needs_model =
        !version.note.is_mapped && Engine::open(&version.premises, transaction, |engine| engine.needs_model())?;
    if !needs_model {
        version.note.consistent = in_time(version, transaction, |engine| engine.is_consistent_after(delta))?;
        if destination == Destination::Store && remove_model(transaction, &version.premises.relations)? {
            flush(version, transaction)?;
        }
        return Ok(());
    }
    version.note.consistent = match in_time(version, transaction, |engine| engine.revise(delta))? {
        Some(Revision::Consistent(update)) => {
            if update.can_be_stored() && (destination == Destination::Store || !update.is_whole()) {
                store(update, version, transaction)?;
            }
            Some(true)
        }
        Some(Revision::Inconsistent) => Some(false),
        None if Engine::open(&version.premises, transaction, |engine| engine.can_check_without_model())? => {
            in_time(version, transaction, |engine| engine.is_consistent_after(delta))?
        }
        None => None,
    };
    Ok(())
}

fn in_time<T>(
    version: &Version,
    snapshot: &dyn Snapshot,
    work: impl FnOnce(Engine<'_>) -> dlog_inference::Result<T>,
) -> Result<Option<T>> {
    let time = CHECK_TIME + CHECK_TIME_PER_FACT.mul_f64(version.premises.relations.facts() as f64);
    within(time, snapshot, |snapshot| Ok(Engine::open(&version.premises, snapshot, work)?))
}

fn store(update: ModelUpdate, version: &mut Version, transaction: &mut dyn Transaction) -> Result<()> {
    version.note.model = Some(update.write(transaction, &version.premises.relations)?);
    flush(version, transaction)
}

fn flush(version: &mut Version, transaction: &mut dyn Transaction) -> Result<()> {
    transaction.flush()?;
    version.stamp = transaction.catalog().stamp;
    Ok(version.premises.set_model(version.note.model.clone(), transaction.catalog())?)
}
