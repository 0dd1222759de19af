//! What documents say, whatever their syntax: terms, class expressions, axioms and facts.
//!
//! As in RDF, one set of constructors serves classes and data ranges, and one serves object and
//! data properties. A declaration may sit in another document, so kinds are settled only when a
//! whole TBox is translated. The serde form of these types is the stored format of a TBox.

mod axiom;
mod datatypes;
mod expression;
mod manchester;
mod meaning;
pub mod rdf_terms;
mod spelling;
mod term;
pub mod vocabulary;

pub use axiom::{Argument, Axiom, Characteristic, EntityKind, Fact, RuleAtom, RulePredicate};
pub use datatypes::{Coverage, RangeTest};
pub use expression::{Expression, Mention, Property};
pub use manchester::{Wording, local_name};
pub use meaning::{Meaning, is_known_datatype, malformation};
pub use spelling::{misspelling, nearest};
pub use term::{Literal, Name, Term, Triple};
