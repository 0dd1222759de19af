//! Finds the names and literals of a query that may be [slips](crate::slips).

use dlog_translator::owl::Term;
use dlog_translator::owl::rdf_terms::name;
use dlog_translator::owl::vocabulary::TYPE;
use indexmap::IndexSet;
use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNodePattern, TermPattern};

use super::normalise::walk;
use crate::names::Sort;
use crate::slips::{self, Sought};
use crate::version::Version;

#[derive(Default)]
pub(super) struct Slips {
    pub warnings: IndexSet<String>,
    /// To be looked into if there is no solution.
    pub literals: Vec<Sought>,
}

pub(super) fn find(algebra: &mut GraphPattern, version: &Version) -> Slips {
    let mut found = Slips::default();
    let of_name = |sort, name: &str| slips::of_name(sort, name, version.names(), &version.premises.relations);
    walk(algebra, &mut |part| {
        let GraphPattern::Bgp { patterns } = part else { return };
        for triple in patterns {
            let NamedNodePattern::NamedNode(predicate) = &triple.predicate else { continue };
            let property = name(predicate.as_str().to_owned());
            found.warnings.extend(of_name(Sort::Property, &property));
            match &triple.object {
                TermPattern::NamedNode(class) if property == TYPE => {
                    found.warnings.extend(of_name(Sort::Class, &name(class.as_str().to_owned())))
                }
                TermPattern::Literal(value)
                    if let Term::Literal(literal) = Term::from(oxrdf::Term::from(value.clone())) =>
                {
                    found.literals.push(Sought { property, literal })
                }
                _ => {}
            }
        }
    });
    found
}
