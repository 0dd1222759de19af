//! Conjunctive queries, with their class expressions.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| drop(dlog_fuzz::example().query(text)));
