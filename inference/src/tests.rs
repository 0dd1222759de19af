//! Premises for the unit tests, in a store in memory.

use std::sync::Arc;

use dlog_abox_store::{EmbeddedStore, Rows, Store};
use dlog_translator::{Document, read};

use crate::premises::Unshared;
use crate::stored::encoding::{Key, encode, to_json};
use crate::{DataProfile, Engine, Premises, Tbox};

/// Runs `work` on some statements in functional syntax, without literals. `:A` is `urn:t#A`.
pub(crate) fn with_engine<T>(statements: &str, work: impl FnOnce(Engine<'_>) -> T) -> T {
    let store = EmbeddedStore::in_memory();
    let mut transaction = store.write("test", true, Arc::default()).unwrap();
    let mut tbox = Tbox::default();
    for batch in read(&[Document::from_bytes("test", format!("Prefix(:=<urn:t#>) Ontology({statements})"))]) {
        let batch = batch.unwrap();
        tbox.axioms.extend(batch.axioms);
        let predicates = batch.relations.iter().map(|relation| to_json(&Key::of(relation, None)).unwrap()).collect();
        let rows = Rows { predicates, terms: batch.terms.iter().map(encode).collect(), facts: &batch.facts };
        transaction.insert(&rows).unwrap();
    }
    transaction.flush().unwrap();
    let premises =
        Premises::new(Arc::new(tbox), Arc::new(Unshared), &*transaction, DataProfile::default(), None).unwrap();
    Engine::open(&premises, &*transaction, work)
}
