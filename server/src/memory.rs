//! The allocator, which holds the work on a thread to a budget.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use mimalloc::MiMalloc;

/// A load makes strings on one thread and frees them on another, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: Budgeted = Budgeted;

const UNLIMITED: i64 = i64::MAX / 2;

thread_local! {
    /// How many more bytes this thread may hold.
    static LEFT: Cell<i64> = const { Cell::new(UNLIMITED) };
    /// What to set when there are none. It is taken then.
    static ALARM: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// Runs `work`, and sets `stop` if it holds over `bytes` more than it started with. Also says whether it did.
pub fn within<T>(bytes: u64, stop: &Arc<AtomicBool>, work: impl FnOnce() -> T) -> (T, bool) {
    ALARM.set(Some(Arc::clone(stop)));
    LEFT.set(i64::try_from(bytes).unwrap_or(UNLIMITED).min(UNLIMITED));
    let outcome = work();
    LEFT.set(UNLIMITED);
    (outcome, ALARM.take().is_none())
}

#[inline]
fn spend(bytes: i64) {
    let left = LEFT.get().wrapping_sub(bytes);
    LEFT.set(left);
    if left < 0 {
        raise_alarm();
    }
}

/// It allocates nothing, since `within` has set `ALARM` up and holds another reference to the flag.
#[cold]
fn raise_alarm() {
    LEFT.set(UNLIMITED);
    _ = ALARM.try_with(|alarm| {
        alarm.try_borrow_mut().map(|mut alarm| alarm.take().inspect(|stop| stop.store(true, Ordering::Relaxed)))
    });
}

struct Budgeted;

// SAFETY: Every call goes to `MiMalloc` as it came, and `spend` neither allocates nor unwinds.
#[expect(unsafe_code, reason = "an allocator cannot be written without it")]
unsafe impl GlobalAlloc for Budgeted {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        spend(layout.size() as i64);
        unsafe { MiMalloc.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        spend(layout.size() as i64);
        unsafe { MiMalloc.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        spend(-(layout.size() as i64));
        unsafe { MiMalloc.dealloc(pointer, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        spend(size as i64 - layout.size() as i64);
        unsafe { MiMalloc.realloc(pointer, layout, size) }
    }
}
