//! The clauses of OBO that are logical axioms and facts.

use super::clause::{Clause, Frame};
use super::ids::Ids;
use crate::owl::{Axiom, Characteristic, Expression, Fact, Property, Term};
use crate::read::Statement;
use crate::read::error::{Fault, cardinality};

pub(super) const TAGS: [&str; 19] = [
    "is_a",
    "relationship",
    "intersection_of",
    "union_of",
    "equivalent_to",
    "disjoint_from",
    "instance_of",
    "domain",
    "range",
    "inverse_of",
    "transitive_over",
    "holds_over_chain",
    "equivalent_to_chain",
    "is_transitive",
    "is_symmetric",
    "is_asymmetric",
    "is_reflexive",
    "is_functional",
    "is_inverse_functional",
];

/// The qualifiers that change what a clause means.
pub(super) const QUALIFIERS: [&str; 7] =
    ["cardinality", "minCardinality", "maxCardinality", "all_only", "all_some", "gci_relation", "gci_filler"];

impl Ids {
    pub fn class(&self, id: &str) -> Expression {
        Expression::Name(self.name(id))
    }

    fn property(&self, id: &str) -> Property {
        Property::named(self.name(id))
    }

    /// What `clause` says of the frame's `id`. `None` if it is an annotation there.
    pub fn statement(&self, frame: Frame, id: &str, clause: &Clause<'_>) -> Result<Option<Statement>, Fault> {
        if clause.tag == "relationship" && clause.ids.first().is_some_and(|relation| self.is_metadata(relation)) {
            return Ok(None);
        }
        let individual = |id| Term::Named(self.name(id));
        Ok(match (frame, clause.tag) {
            (Frame::Term, _) => self.of_term(id, clause)?.map(Statement::Axiom),
            (Frame::Typedef, _) => self.of_typedef(id, clause)?.map(Statement::Axiom),
            (_, "instance_of") => {
                Some(Statement::Fact(Fact::Member(self.class(clause.exactly::<1>()?[0]), individual(id))))
            }
            (_, "relationship") => {
                let [relation, object] = clause.exactly()?;
                Some(Statement::Fact(Fact::Link(self.name(relation), individual(id), individual(object))))
            }
            _ => None,
        })
    }

    fn of_term(&self, id: &str, clause: &Clause<'_>) -> Result<Option<Axiom>, Fault> {
        let mut own = self.class(id);
        if let Some((relation, filler)) = clause.qualifier("gci_relation").zip(clause.qualifier("gci_filler")) {
            own = Expression::and(vec![own, Expression::Some(self.property(relation), self.class(filler).into())]);
        }
        let other = || clause.exactly().map(|[other]| self.class(other));
        Ok(Some(match clause.tag {
            "is_a" => Axiom::SubClass(own, other()?),
            "relationship" => Axiom::SubClass(own, self.restriction(clause)?),
            "equivalent_to" => Axiom::EquivalentClasses(own, other()?),
            "disjoint_from" => Axiom::DisjointClasses(vec![own, other()?]),
            _ => return Ok(None),
        }))
    }

    /// For a clause with a relation and a class.
    pub fn restriction(&self, clause: &Clause<'_>) -> Result<Expression, Fault> {
        let [relation, class] = clause.exactly()?;
        let (property, filler) = (|| self.property(relation), || Box::new(self.class(class)));
        let bound = |name| clause.qualifier(name).map(cardinality).transpose().map_err(|fault| clause.fault(fault));
        let is_set = |name| clause.qualifier(name) == Some("true");
        Ok(match (bound("cardinality")?, bound("minCardinality")?, bound("maxCardinality")?) {
            (Some(0), ..) | (None, _, Some(0)) => Expression::All(property(), Box::new(!*filler())),
            (Some(exact), ..) => Expression::Exactly(exact, property(), filler()),
            (None, None, None) if is_set("all_only") => {
                let some = is_set("all_some").then(|| Expression::Some(property(), filler()));
                Expression::and(some.into_iter().chain([Expression::All(property(), filler())]).collect())
            }
            (None, None, None) if self.is_class_level(relation) => {
                Expression::HasValue(property(), Term::Named(self.name(class)))
            }
            (None, None, None) => Expression::Some(property(), filler()),
            (None, least, most) => {
                let least = least.map(|n| Expression::AtLeast(n, property(), filler()));
                Expression::and(
                    least.into_iter().chain(most.map(|n| Expression::AtMost(n, property(), filler()))).collect(),
                )
            }
        })
    }

    fn of_typedef(&self, id: &str, clause: &Clause<'_>) -> Result<Option<Axiom>, Fault> {
        let own = self.property(id);
        let (other, class) =
            (|| clause.exactly().map(|[id]| self.property(id)), || clause.exactly().map(|[id]| self.class(id)));
        let characteristic = match clause.tag {
            "is_a" => return Ok(Some(Axiom::SubProperty(own, other()?))),
            _ if self.is_metadata(id) => return Ok(None),
            "is_transitive" => Characteristic::Transitive,
            "is_symmetric" => Characteristic::Symmetric,
            "is_asymmetric" => Characteristic::Asymmetric,
            "is_reflexive" => Characteristic::Reflexive,
            "is_functional" => Characteristic::Functional,
            "is_inverse_functional" => Characteristic::InverseFunctional,
            tag => {
                return Ok(Some(match tag {
                    "domain" => Axiom::Domain(own, class()?),
                    "range" => Axiom::Range(own, class()?),
                    "inverse_of" => Axiom::EquivalentProperties(own, other()?.inverted()),
                    "equivalent_to" => Axiom::EquivalentProperties(own, other()?),
                    "disjoint_from" => Axiom::DisjointProperties(vec![own, other()?]),
                    "transitive_over" => Axiom::Chain(vec![own.clone(), other()?], own),
                    // OWL can say only this half of the second.
                    "holds_over_chain" | "equivalent_to_chain" => {
                        Axiom::Chain(clause.exactly::<2>()?.map(|link| self.property(link)).into(), own)
                    }
                    _ => return Ok(None),
                }));
            }
        };
        Ok(clause.truth()?.then_some(Axiom::Characteristic(own, characteristic)))
    }
}
