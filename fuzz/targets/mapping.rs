//! R2RML.
#![no_main]

use dlog_reasoner::{Document, Mapping};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(Mapping::new(&Document::from_bytes("input", bytes), "default")));
