//! Gzip, encodings, XML entities, syntax detection, N-Triples, functional syntax, DIG tells, OBO, and RDF as OWL.
#![no_main]

use dlog_reasoner::Document;

libfuzzer_sys::fuzz_target!(init: dlog_fuzz::forgive_horned_owl(), |bytes: &[u8]| {
    let document = Document::from_bytes("input", bytes);
    dlog_translator::read(&[document.clone().without_annotations(true), document]).for_each(drop);
});
