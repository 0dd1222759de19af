//! Property chains. A `∀` is pushed along them, one link at a time, so that clauses need see only direct edges
//! (after Simančík, DL 2012). The concepts that this names are the states of an automaton for the role.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::{Normaliser, Source};
use crate::logic::{Chain, Clause, Gap, Lit, Needs, Node, NodeId, Origin, Role, Shape};
use crate::owl::vocabulary::TOP_OBJECT_PROPERTY;
use crate::owl::{Axiom, Characteristic, Name};

/// An automaton can grow with a power of the number of chains. Beyond this many clauses, and so many more for each
/// axiom, chains are not followed.
const MAX_CLAUSES: usize = 1_000_000;
const MAX_CLAUSES_PER_AXIOM: usize = 20;

/// The names of the properties that chains or transitivity add links to.
pub fn composite_properties(axioms: &[Axiom]) -> BTreeSet<Name> {
    let mut composite = BTreeSet::from([TOP_OBJECT_PROPERTY]);
    loop {
        let known = composite.len();
        for axiom in axioms {
            match axiom {
                Axiom::Chain(_, property) | Axiom::Characteristic(property, Characteristic::Transitive) => {
                    _ = composite.insert(&property.name)
                }
                Axiom::SubProperty(sub, sup) if composite.contains(sub.name.as_str()) => {
                    _ = composite.insert(&sup.name)
                }
                Axiom::EquivalentProperties(left, right)
                    if composite.contains(left.name.as_str()) || composite.contains(right.name.as_str()) =>
                {
                    composite.extend([left.name.as_str(), right.name.as_str()])
                }
                _ => {}
            }
        }
        if composite.len() == known {
            return composite.into_iter().map(str::to_owned).collect();
        }
    }
}

impl Normaliser<'_> {
    /// With `F` for `∃R⁻.∀R.C`:
    ///
    /// ```text
    ///       side ⊔ ∀R.C           side ⊔ ∀R.C    W ⊑ R      side ⊔ ∀R.C    U ∘ R ⊑ R
    /// ─────────────────────────   ────────────────────      ────────────────────────
    /// side(x) ∨ ¬R(x,y) ∨ F(y)        side ⊔ ∀W.F               side ⊔ ∀U.∀R.C
    /// ```
    ///
    /// `W` is a chain, or a role with paths of its own. It ends, as those and `U` come before `R` in a regular order.
    pub(super) fn assert_along_chains(&mut self, side: &[Lit], role: Role, filler: NodeId, origin: &Origin) {
        if !self.followed.insert((side.to_vec(), role, filler)) {
            return;
        }
        let shape = self.shape(role);
        // A range is met at the last edge of a path, and a domain at the first.
        let (is_range, is_domain) = (side.is_empty(), filler == self.truth(false));
        let goes_on = !is_domain && (!shape.after.is_empty() || shape.transitive.is_some() && !is_range);
        let end = if goes_on { self.node(Node::After(role, filler)) } else { filler };
        let classes = self.names_of_disjuncts(side, end);
        self.edge_clause(side, role, classes, origin.clone());
        if self.theory.clauses.len() > MAX_CLAUSES + MAX_CLAUSES_PER_AXIOM * self.axioms.len() {
            return self.leave_chains(role);
        }
        for (sub, inclusions) in &shape.lower {
            let origin = Origin::from_iter([origin, inclusions]);
            // A name for the lower role's paths serves all roles above it, unless it would have to be guessed.
            let concludes_here = side.iter().any(|lit| lit.is_positive());
            if concludes_here && self.polarity(end) == Some(false) {
                let shared = self.node(Node::All(*sub, end));
                let lits = [side, &[self.name(shared, false)]].concat();
                self.theory.clauses.extend(Clause::new(lits, Vec::new(), origin));
            } else {
                self.assert_all(side, *sub, end, &origin);
            }
        }
        for chain in &shape.middle {
            self.assert_along(side, chain, end, origin);
        }
        for chain in shape.before.iter().filter(|_| !is_range) {
            let whole = self.node(Node::All(role, filler));
            self.assert_along(side, chain, whole, origin);
        }
    }

    /// ```text
    /// F is ∃R⁻.∀R.C      F is ∃R⁻.∀R.C    R ∘ V ⊑ R      F is ∃R⁻.∀R.C    R is transitive
    /// ─────────────      ──────────────────────────      ────────────────────────────────
    ///     F ⊑ C                   F ⊑ ∀V.F                           F ⊑ ∀R.C
    /// ```
    pub(super) fn assert_after(&mut self, side: Vec<Lit>, role: Role, filler: NodeId, origin: &Origin) {
        let (shape, itself) = (self.shape(role), self.node(Node::After(role, filler)));
        for chain in &shape.after {
            self.assert_along(&side, chain, itself, origin);
        }
        if let Some(transitivity) = &shape.transitive {
            self.assert_all(&side, role, filler, &Origin::from_iter([origin, transitivity]));
        }
        self.assert(side, &[filler], origin);
    }

    fn shape(&mut self, role: Role) -> Rc<Shape> {
        Rc::clone(self.shapes.entry(role).or_insert_with(|| Rc::new(self.theory.roles.shape(role))))
    }

    /// `side ⊔ ∀L₁.….∀Lₙ.end`, for the links of `chain`.
    fn assert_along(&mut self, side: &[Lit], chain: &Chain, end: NodeId, origin: &Origin) {
        let Some((&first, rest)) = chain.links.split_first() else { return };
        let filler = rest.iter().rfold(end, |filler, &link| self.node(Node::All(link, filler)));
        self.assert_all(side, first, filler, &Origin::from_iter([origin, &chain.origin]));
    }

    fn leave_chains(&mut self, role: Role) {
        if self.unfollowed.insert(role) {
            let property = self.theory.symbols.property(role);
            let message =
                format!("the chains that imply {property} are weakened: there are too many ways to combine them");
            self.theory.gaps.push(Gap { message, requires: vec![role], affects_everything: true, ..Gap::default() });
        }
    }

    /// No automaton can follow a chain that is not regular. A rule does so between the individuals of the facts.
    pub(super) fn add_irregular(&mut self, chain: &Chain) {
        let axioms = self.axioms;
        self.start(Source::Text(chain.origin.axioms().map(|index| axioms[index].to_string()).collect()));
        self.add_chain_rule(chain);
        let gap =
            Gap { requires: chain.links.clone(), concludes: vec![chain.role], needs: Needs::Witness, ..Gap::default() };
        self.gap(
            "is weakened: it is not regular, as OWL 2 DL demands, so it is not followed through implied individuals",
            gap,
        );
    }
}
