//! Standard error: warnings, costs and the progress bar.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::io::Write;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use dlog_reasoner::{Answer, Document, Progress, WriteReport};
use indicatif::{ProgressBar, ProgressStyle};

/// Shorter work shows no bar.
const QUIET_TIME: Duration = Duration::from_millis(500);
const REFRESH_TIME: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Console {
    /// Each warning is given once.
    given: RefCell<HashSet<String>>,
    withheld: Cell<Option<&'static str>>,
}

impl Console {
    pub fn say(&self, line: &str) {
        // There is nowhere left to report a failure to.
        _ = writeln!(std::io::stderr(), "{line}");
    }

    /// Leaves out the warnings that have these words.
    pub fn withhold(&self, words: &'static str) {
        self.withheld.set(Some(words));
    }

    pub fn warn(&self, warnings: &[String]) {
        let wanted = warnings.iter().filter(|warning| self.withheld.get().is_none_or(|words| !warning.contains(words)));
        for warning in wanted.filter(|&warning| self.given.borrow_mut().insert(warning.clone())) {
            self.say(&format!("warning: {warning}"));
        }
    }

    pub fn report_completeness(&self, what: &str, complete: bool, warnings: &[String]) {
        if complete {
            return self.warn(warnings);
        }
        self.say(&format!("warning: {what} may be incomplete:"));
        warnings.iter().for_each(|reason| self.say(&format!("  {reason}")));
        self.given.borrow_mut().extend(warnings.iter().cloned());
    }

    pub fn report_answer(&self, answer: &Answer, rows: usize, with_stats: bool) {
        self.report_completeness("the answer", answer.complete, &answer.warnings);
        if answer.truncated {
            self.say("warning: there are more rows than the limit");
        }
        if let (stats, true) = (answer.stats, with_stats) {
            self.say(&format!(
                "rows={rows} elapsed_ms={} rows_fetched={} statements={} loop_eliminations={} ancestor_resolutions={} sat_goals={} \
                settled: store={} lower_bound={} upper_bound={} resolution={} search={}",
                stats.elapsed_ms, stats.rows_fetched, stats.statements, stats.loop_eliminations, stats.ancestor_resolutions, stats.sat_goals,
                stats.settled.store, stats.settled.lower_bound, stats.settled.upper_bound, stats.settled.resolution, stats.settled.search
            ));
        }
    }

    pub fn report_write(&self, report: &WriteReport) {
        self.warn(&report.warnings);
        if report.consistent == Some(false) {
            let cause = report.clashes.first().map_or(String::new(), |clash| format!(": {}", clash.message));
            self.say(&format!("warning: the knowledge base is now inconsistent{cause}"));
        }
    }

    /// Runs `work`, which reads and stores `documents`.
    pub fn with_progress<T>(&self, documents: &[Document], work: impl FnOnce() -> T) -> T {
        with_bar(|| Stage::of_reading(documents, "storing"), work)
    }

    /// Runs `work`, which only reads `documents`.
    pub fn with_skimming<T>(&self, documents: &[Document], work: impl FnOnce() -> T) -> T {
        with_bar(|| Stage::of_reading(documents, "reading"), work)
    }

    /// Runs `work`, which places names in a hierarchy.
    pub fn with_placing<T>(&self, progress: &Progress, work: impl FnOnce() -> T) -> T {
        let stage = || match progress.total() {
            0 => Stage { name: "translating", done: 0, total: 1, count: "" },
            total => Stage { name: "classifying", done: progress.done(), total, count: "{pos}/{len}" },
        };
        with_bar(stage, work)
    }
}

/// What a progress bar shows.
struct Stage {
    name: &'static str,
    done: u64,
    total: u64,
    /// The template for those two.
    count: &'static str,
}

impl Stage {
    fn of_reading(documents: &[Document], afterwards: &'static str) -> Self {
        let (done, total) =
            (documents.iter().map(Document::bytes_read).sum(), documents.iter().map(Document::size).sum());
        Self { name: if done < total { "reading" } else { afterwards }, done, total, count: "{bytes}/{total_bytes}" }
    }
}

/// Runs `work`. The bar shows only on a terminal.
fn with_bar<T>(stage: impl Fn() -> Stage + Send, work: impl FnOnce() -> T) -> T {
    let (running, finished) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if finished.recv_timeout(QUIET_TIME) != Err(RecvTimeoutError::Timeout) {
                return;
            }
            let bar = ProgressBar::no_length();
            while finished.recv_timeout(REFRESH_TIME) == Err(RecvTimeoutError::Timeout) {
                let Stage { name, done, total, count } = stage();
                let style = ProgressStyle::with_template(&format!("{name:11} [{{bar:40}}] {count} {{elapsed}}"));
                bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "));
                bar.set_length(total);
                bar.set_position(done);
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work()
    })
}
