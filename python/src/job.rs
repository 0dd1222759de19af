//! Work on a thread of its own. The thread that waits for it lets go of the interpreter's lock, and attends to signals.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use dlog_reasoner::{Error, Result, Term};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde::Serialize;

use crate::failure::Failure;
use crate::terms::{Makers, Rows};

/// How soon Ctrl-C is noticed.
const PATIENCE: Duration = Duration::from_millis(20);
const MAX_BATCH: usize = 2048;
const MAX_BYTES: usize = 1 << 20;

enum Message {
    /// What is known before the rows, in JSON.
    Head(String),
    Rows(Arc<Rows>),
    /// A part of a document.
    Bytes(Vec<u8>),
    /// The result in JSON.
    End(Result<String, Failure>),
}

/// Where work puts what comes before its result. A call waits until the reader asks for more.
pub struct Output {
    sender: SyncSender<Message>,
    pub cancelled: Arc<AtomicBool>,
    /// Whether the reader keeps the rows, so that they count towards the limit of memory.
    pub is_kept: bool,
    batch: Rows,
    /// It starts small, so that the first rows of a slow query come soon.
    batch_length: usize,
    /// If we free a batch, and not the reader, its memory goes back to this thread's budget.
    last_batch: Option<Arc<Rows>>,
}

impl Output {
    fn send(&self, message: Message) -> io::Result<()> {
        self.sender.send(message).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    pub fn head(&self, head: &impl Serialize) -> io::Result<()> {
        self.send(Message::Head(serde_json::to_string(head)?))
    }

    pub fn row(&mut self, row: impl IntoIterator<Item = Option<Term>>) -> io::Result<()> {
        self.batch.push(row);
        if self.batch.len() < self.batch_length { Ok(()) } else { self.send_rows() }
    }

    fn send_rows(&mut self) -> io::Result<()> {
        if self.batch.len() > 0 {
            let batch = Arc::new(std::mem::take(&mut self.batch));
            let own = (!self.is_kept).then(|| Arc::clone(&batch));
            self.send(Message::Rows(batch))?;
            (self.last_batch, self.batch_length) = (own, MAX_BATCH.min(2 * self.batch_length));
        }
        Ok(())
    }

    /// A sink for a document. It has to be flushed.
    pub fn document(&self) -> impl io::Write {
        io::BufWriter::with_capacity(MAX_BYTES, self)
    }
}

impl io::Write for &Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.send(Message::Bytes(bytes.to_vec())).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[pyclass(frozen, module = "dlog._native")]
pub struct Job {
    /// `None` once it is closed.
    messages: Mutex<Option<Receiver<Message>>>,
    cancelled: Arc<AtomicBool>,
}

impl Job {
    /// `work` is stopped if it holds more than `max_memory` bytes.
    pub fn start<T: Serialize>(
        max_memory: u64,
        work: impl FnOnce(&mut Output) -> Result<T> + Send + 'static,
    ) -> PyResult<Self> {
        Self::start_boxed(
            max_memory,
            Box::new(|output| serde_json::to_string(&work(output)?).map_err(|error| Error::Output(error.into()))),
        )
    }

    fn start_boxed(max_memory: u64, work: Work) -> PyResult<Self> {
        let ((sender, messages), cancelled) = (sync_channel(0), Arc::<AtomicBool>::default());
        let mut output = Output {
            sender,
            cancelled: Arc::clone(&cancelled),
            is_kept: true,
            batch: Rows::default(),
            batch_length: 1,
            last_batch: None,
        };
        let worker = std::thread::Builder::new().name("dlog".into()).stack_size(dlog_server::STACK_SIZE);
        let started = worker.spawn(move || {
            let outcome = run(max_memory, &mut output, work);
            _ = output.send(Message::End(outcome));
        });
        started.map_err(|error| Failure::new("unavailable", format!("cannot start a thread: {error}")))?;
        Ok(Self { messages: Mutex::new(Some(messages)), cancelled })
    }

    fn receive(&self) -> Result<Message, RecvTimeoutError> {
        let messages = self.messages.lock().unwrap_or_else(PoisonError::into_inner);
        messages.as_ref().ok_or(RecvTimeoutError::Disconnected)?.recv_timeout(PATIENCE)
    }
}

type Work = Box<dyn FnOnce(&mut Output) -> Result<String> + Send>;

fn run(max_memory: u64, output: &mut Output, work: Work) -> Result<String, Failure> {
    let cancelled = Arc::clone(&output.cancelled);
    let whole = AssertUnwindSafe(|| work(output).and_then(|result| Ok(output.send_rows().map(|()| result)?)));
    match dlog_server::within(max_memory, &cancelled, || catch_unwind(whole)) {
        (Ok(Ok(result)), _) => Ok(result),
        (Ok(Err(_)), true) => Err(Failure::new(
            "memory_limit",
            format!("the request needs more than {} MiB of memory; see max_memory", max_memory >> 20),
        )),
        (Ok(Err(Error::Timeout)), _) if cancelled.load(Relaxed) => Err(interrupted()),
        (Ok(Err(Error::Timeout)), _) => Err(Failure::new("timeout", "the request passed its time limit")),
        (Ok(Err(error)), _) => Err(error.into()),
        (Err(panic), _) => {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(Failure::new("bug", format!("dlog has a bug: {}", text.unwrap_or("a panic"))))
        }
    }
}

fn interrupted() -> Failure {
    Failure::new("interrupted", "the request was interrupted")
}

#[pymethods]
impl Job {
    /// Waits for the next message, and returns its kind and its content.
    fn next<'py>(&self, python: Python<'py>, makers: Makers<'py>) -> PyResult<(&'static str, Bound<'py, PyAny>)> {
        let text = |json: String| json.into_pyobject(python).map(Bound::into_any);
        loop {
            python.check_signals()?;
            return match python.detach(|| self.receive()) {
                Ok(Message::Head(json)) => Ok(("head", text(json)?)),
                Ok(Message::Rows(rows)) => Ok(("rows", rows.to_python(python, &makers)?.into_any())),
                Ok(Message::Bytes(bytes)) => Ok(("bytes", PyBytes::new(python, &bytes).into_any())),
                Ok(Message::End(outcome)) => Ok(("end", text(outcome?)?)),
                Err(RecvTimeoutError::Disconnected) => Err(interrupted().into()),
                Err(RecvTimeoutError::Timeout) => continue,
            };
        }
    }

    /// Tells the work to stop. Any thread may call it.
    fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Stops the work, and waits some `seconds` at most for it to end. After that it ends by itself.
    fn close(&self, python: Python<'_>, seconds: u64) {
        self.cancel();
        python.detach(|| {
            let (messages, started) =
                (self.messages.lock().unwrap_or_else(PoisonError::into_inner).take(), Instant::now());
            while let Some(left) = Duration::from_secs(seconds).checked_sub(started.elapsed())
                && messages.as_ref().is_some_and(|messages| messages.recv_timeout(left).is_ok())
            {}
        });
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.cancel();
    }
}
