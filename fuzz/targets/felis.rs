//! FELIS. The last line is the goal.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| dlog_fuzz::run_rules(dlog_rules::Notation::Felis, text));
