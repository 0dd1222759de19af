//! The value spaces of XML Schema 1.1 and OWL 2. Axioms, queries, SPARQL, rules and mapped columns all ask this
//! crate what a literal means, so they agree with each other.
//!
//! A [`Datatype`] reads text as a [`Value`]. Two literals have the same value exactly if their values have the
//! same [`Spelling`]. [`Numeric`] is the arithmetic of SPARQL and of rules.
//!
//! A [`DataRange`] is a set of values, and [`Regions`] says how several of them overlap. A [`Builtin`] is one of SWRL's.
//!
//! ```
//! use dlog_values::Datatype;
//!
//! let half = Datatype::Rational.read("2/4")?;
//! assert_eq!(half.spelling(), Datatype::Decimal.read("0.50")?.spelling());
//! assert!(!Datatype::Integer.contains(&half));
//! # Ok::<(), dlog_values::Malformed>(())
//! ```

mod builtin;
mod datatype;
mod exact;
mod facet;
mod line;
mod moment;
mod numeric;
mod pattern;
mod range;
mod regions;
mod runs;
mod sorting;
mod text;
mod value;
mod xml;

pub use builtin::{Builtin, Operand, Undecided};
pub use datatype::{Datatype, Overlap, Space, mismatch};
pub use exact::Exact;
pub use facet::Facet;
pub use line::{Line, Place};
pub use moment::Moment;
pub use numeric::Numeric;
pub use oxsdatatypes::Duration;
pub use pattern::{Pattern, PatternError};
pub use range::DataRange;
pub use regions::Regions;
pub use value::{Malformed, Spelling, Value};
