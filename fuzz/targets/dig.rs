//! DIG requests.
#![no_main]

use dlog_reasoner::Document;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(dlog_fuzz::example().ask_dig(&Document::from_bytes("input", bytes))));
