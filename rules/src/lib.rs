//! Rules over what a knowledge base entails: N3, Hypothetical Bousi~Prolog and FELIS, on one engine.
//!
//! Each notation is translated to the same goals over the same terms, which are compiled to closures. An atom over a class or
//! property is answered by the reasoner. What rules conclude does not flow back into the ontology.
//!
//! ```
//! use dlog_reasoner::{Document, Reasoner};
//! use dlog_rules::{Limits, Program};
//!
//! let reasoner = Reasoner::in_memory();
//! let kb = reasoner.kb("pets").or_create();
//! let pets = "Prefix(:=<http://example.org/pets#>) Ontology(SubClassOf(:Cat :Pet) ClassAssertion(:Cat :tom))";
//! kb.load(&[Document::from_bytes("pets.ofn", pets)])?;
//!
//! let program = Program::read(&[Document::from_bytes("care.bpl", "fed(X) :- Pet(X).")], None)?;
//! let answers = program.ask(&kb, &[Document::from_bytes("goal", "fed(X), (Cat(kit) => fed(kit))")], Limits::default())?;
//! assert_eq!(answers[0].text, "X = tom\n");
//! # Ok::<(), dlog_reasoner::Error>(())
//! ```

mod bousi;
mod budget;
mod builtins;
mod compile;
mod felis;
mod machine;
mod n3;
mod names;
mod notation;
mod number;
mod ontology;
mod print;
mod program;
mod proximity;
mod relation;
mod results;
mod rule;
mod session;
mod source;
mod swrl;
mod term;
mod unify;

pub use budget::Limits;
pub use notation::Notation;
pub use program::Program;
pub use results::{Answers, Cost, Run, Solution, Value};

type Map<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
