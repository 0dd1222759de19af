//! Conjunctive queries, with their class expressions, and the guard in front of SPARQL's parser.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    _ = dlog_fuzz::example().query(text);
    _ = dlog_fuzz::example().sparql(text, |_| Ok(()));
});
