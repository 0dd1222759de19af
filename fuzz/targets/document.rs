//! Gzip, encodings, XML entities, syntax detection, N-Triples, DIG tells, and RDF as OWL.
#![no_main]

use dlog_reasoner::Document;

libfuzzer_sys::fuzz_target!(init: dlog_fuzz::forgive_horned_owl(), |bytes: &[u8]| {
    dlog_translator::read(&[Document::from_bytes("input", bytes)]).for_each(drop);
});
