//! CSV files: the separator, the header, the cells, and what they mean in a knowledge base.
#![no_main]

use dlog_reasoner::Document;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| dlog_fuzz::load_beside_example(Document::from_bytes("input.csv", bytes)));
