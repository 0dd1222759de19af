//! The literals that a variable can have.

use dlog_abox_store::Pairs;
use dlog_translator::owl::Name;
use dlog_values::{Datatype, Space};

/// They are those of one atom that has the variable as its object.
#[derive(Default)]
pub(in crate::query) struct Literals {
    /// The values of the property, as they are stored, by datatype.
    pub stored: Vec<(Name, Pairs)>,
    /// Whether each is given in its canonical spelling.
    pub is_respelled: bool,
    /// Whether some come from a `hasValue`.
    pub has_implied: bool,
    /// Whether the property links individuals too.
    pub has_links: bool,
}

impl Literals {
    /// The datatypes that they are given with.
    pub fn datatypes(&self) -> Vec<Name> {
        let mut datatypes: Vec<_> = self.stored.iter().map(|(datatype, _)| datatype.clone()).collect();
        if self.is_respelled {
            let known = self.stored.iter().filter_map(|(datatype, _)| Datatype::named(datatype));
            datatypes.extend(known.flat_map(canonical_datatypes).map(|datatype| datatype.iri().to_owned()));
        }
        datatypes.sort();
        datatypes.dedup();
        datatypes
    }
}

/// Other datatypes that the canonical spelling of a value of `datatype` may have.
fn canonical_datatypes(datatype: Datatype) -> &'static [Datatype] {
    match datatype.space() {
        _ if datatype.is_integer() || datatype == Datatype::Decimal => &[Datatype::Integer],
        Space::Real => &[Datatype::Integer, Datatype::Decimal],
        _ if datatype.is_string() => &[Datatype::String],
        Space::DateTime => &[Datatype::DateTime],
        Space::Duration => &[Datatype::Duration],
        _ => &[],
    }
}
