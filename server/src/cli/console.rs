//! Standard error: warnings, costs and the progress bar.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::io::Write;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use dlog_reasoner::{Answer, Document, WriteReport};
use indicatif::{ProgressBar, ProgressStyle};

/// Shorter loads show no bar.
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

    /// Runs `work`, which reads `documents`. The bar shows only on a terminal.
    pub fn with_progress<T>(&self, documents: &[Document], work: impl FnOnce() -> T) -> T {
        let (running, finished) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                if finished.recv_timeout(QUIET_TIME) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
                let style = ProgressStyle::with_template("{msg:8} [{bar:40}] {bytes}/{total_bytes} {elapsed}")
                    .unwrap_or_else(|_| ProgressStyle::default_bar());
                let bar = ProgressBar::new(documents.iter().map(Document::size).sum())
                    .with_style(style.progress_chars("=> "));
                while finished.recv_timeout(REFRESH_TIME) == Err(RecvTimeoutError::Timeout) {
                    bar.set_position(documents.iter().map(Document::bytes_read).sum());
                    bar.set_message(if Some(bar.position()) < bar.length() { "reading" } else { "storing" });
                }
                bar.finish_and_clear();
            });
            let _running = running;
            work()
        })
    }
}
