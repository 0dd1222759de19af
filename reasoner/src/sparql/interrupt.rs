//! Stops the evaluator when its request has to end.
//!
//! spareval heeds its cancellation token only when it reads the data, and an aggregate goes on after an error; so a join of
//! what it has read would never stop. But every join copies our values. A copy that comes too late unwinds the evaluator.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use dlog_abox_store::Meter;

use crate::{Error, Result};

const COPIES_BETWEEN_CHECKS: u32 = 4096;

thread_local! {
    static METER: RefCell<Option<Arc<Meter>>> = const { RefCell::new(None) };
    static COPIES: Cell<u32> = const { Cell::new(0) };
}

struct Interrupted;

pub(super) fn watching<T>(meter: &Arc<Meter>, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer = METER.replace(Some(Arc::clone(meter)));
    let outcome = catch_unwind(AssertUnwindSafe(work));
    METER.set(outer);
    outcome.unwrap_or_else(|cause| if cause.is::<Interrupted>() { Err(Error::Timeout) } else { resume_unwind(cause) })
}

pub(super) fn on_copy() {
    COPIES.set((COPIES.get() + 1) % COPIES_BETWEEN_CHECKS);
    if COPIES.get() == 0 && METER.with_borrow(|meter| meter.as_ref().is_some_and(|meter| meter.is_stopped())) {
        resume_unwind(Box::new(Interrupted));
    }
}
