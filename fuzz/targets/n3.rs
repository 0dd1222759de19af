//! N3 rules. The last line is the goal.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| dlog_fuzz::run_rules(dlog_rules::Notation::N3, text));
