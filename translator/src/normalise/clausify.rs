//! Negation normal form to clauses. Subexpressions are named by polarity, so that Horn axioms
//! give Horn clauses.

use super::Normaliser;
use crate::logic::{AtLeast, AtMost, Clause, Concept, ConceptKind, Lit, Node, NodeId, Origin, Role, Spoke};

impl Normaliser<'_> {
    /// States that every individual satisfies one of `lits` or `disjuncts`.
    pub(super) fn assert(&mut self, mut lits: Vec<Lit>, disjuncts: &[NodeId], origin: &Origin) {
        let whole = self.junction(false, disjuncts.to_vec());
        let mut rest = self.disjuncts(whole);
        // One disjunct needs no name. An at-least always gets one, to share its witnesses.
        let inline =
            rest.iter().position(|&node| !matches!(self.theory.symbols.node(node), Node::Lit(_) | Node::AtLeast(..)));
        let inline = inline.map(|place| rest.remove(place));
        let concludes = lits.iter().any(|lit| lit.is_positive()) || self.polarity(whole) == Some(true);
        lits.extend(rest.into_iter().map(|node| self.name(node, !concludes)));
        match inline.map(|node| self.theory.symbols.node(node).clone()) {
            // C ⊔ (D ⊓ E) is (C ⊔ D) ⊓ (C ⊔ E)
            Some(Node::And(conjuncts)) => {
                conjuncts.into_iter().for_each(|conjunct| self.assert(lits.clone(), &[conjunct], origin))
            }
            Some(Node::All(role, filler)) => self.assert_all(&lits, role, filler, origin),
            Some(Node::After(role, filler)) => self.assert_after(lits, role, filler, origin),
            Some(Node::AllBut(bound, role, filler)) => {
                let filler = self.concept_name(filler, false);
                self.check_counted(&lits, role, filler);
                self.theory.at_most.push(AtMost { side: lits, bound, role, filler, origin: origin.clone() });
            }
            _ => self.theory.clauses.extend(Clause::new(lits, Vec::new(), origin.clone())),
        }
    }

    /// ```text
    ///      side ⊔ ∀R.C                 side ⊔ ∀R.C    S ⊑* R    S is transitive
    /// ─────────────────────────        ────────────────────────────────────────
    /// side(x) ∨ ¬R(x,y) ∨ C(y)               side(x) ∨ ¬S(x,y) ∨ [∀S.C](y)
    /// ```
    pub(super) fn assert_all(&mut self, side: &[Lit], role: Role, filler: NodeId, origin: &Origin) {
        if let Node::And(conjuncts) = self.theory.symbols.node(filler).clone() {
            return conjuncts.into_iter().for_each(|conjunct| self.assert_all(side, role, conjunct, origin));
        }
        if self.theory.roles.has_chains(role) {
            return self.assert_along_chains(side, role, filler, origin);
        }
        let concludes = self.concludes(side, filler);
        let classes = self.names_of_disjuncts(side, filler);
        // A domain or a range is met at the first or last edge of a path.
        let follows_paths = !side.is_empty() && !classes.is_empty();
        self.edge_clause(side, role, classes, origin.clone());
        if follows_paths {
            for (transitive, mut reason) in self.theory.roles.transitive_subroles(role).collect::<Vec<_>>() {
                let further = self.node(Node::All(transitive, filler));
                let further = self.name(further, !concludes);
                reason.merge(origin);
                self.edge_clause(side, transitive, vec![further], reason);
            }
        }
    }

    fn concludes(&self, side: &[Lit], filler: NodeId) -> bool {
        side.iter().any(|lit| lit.is_positive()) || self.polarity(filler) == Some(true)
    }

    /// The literals for `filler`, in a clause that has `side` at its other end.
    pub(super) fn names_of_disjuncts(&mut self, side: &[Lit], filler: NodeId) -> Vec<Lit> {
        let concludes = self.concludes(side, filler);
        self.disjuncts(filler).into_iter().map(|node| self.name(node, !concludes)).collect()
    }

    pub(super) fn edge_clause(&mut self, side: &[Lit], role: Role, classes: Vec<Lit>, origin: Origin) {
        let spoke = Spoke { requires: vec![role], concludes: Vec::new(), classes };
        self.theory.clauses.extend(Clause::new(side.to_vec(), vec![spoke], origin));
    }

    fn disjuncts(&self, node: NodeId) -> Vec<NodeId> {
        match self.theory.symbols.node(node) {
            Node::Or(disjuncts) => disjuncts.clone(),
            _ => vec![node],
        }
    }

    /// Whether the clauses for `node` conclude something (`true`) or only test (`false`). An
    /// at-most can be read either way.
    pub(super) fn polarity(&self, node: NodeId) -> Option<bool> {
        match self.theory.symbols.node(node) {
            Node::Lit(lit) => Some(lit.is_positive()),
            Node::AtLeast(..) => Some(true),
            Node::AllBut(..) => None,
            Node::All(_, filler) | Node::After(_, filler) => self.polarity(*filler),
            Node::And(parts) | Node::Or(parts) => {
                let polarities: Vec<_> = parts.iter().map(|&part| self.polarity(part)).collect();
                if polarities.contains(&Some(true)) {
                    Some(true)
                } else {
                    (!polarities.contains(&None)).then_some(false)
                }
            }
        }
    }

    /// A literal that implies `node`, with the node's polarity, or else with `fallback` as its sign.
    pub(super) fn name(&mut self, node: NodeId, fallback: bool) -> Lit {
        match *self.theory.symbols.node(node) {
            Node::Lit(lit) => lit,
            _ => self.define(node, self.polarity(node).unwrap_or(fallback)),
        }
    }

    /// A concept whose literal with this `sign` implies `node`; `None` stands for `⊤`.
    fn concept_name(&mut self, node: NodeId, sign: bool) -> Option<Concept> {
        let is_trivial = node == self.truth(sign);
        match *self.theory.symbols.node(node) {
            _ if is_trivial => None,
            Node::Lit(lit) if lit.is_positive() == sign => Some(lit.concept()),
            _ => Some(self.define(node, sign).concept()),
        }
    }

    fn define(&mut self, node: NodeId, sign: bool) -> Lit {
        let concept = self.theory.symbols.add_concept(ConceptKind::Auxiliary(node, sign));
        if self.defined.insert(concept) {
            match *self.theory.symbols.node(node) {
                Node::AtLeast(count, role, filler) if sign => {
                    let filler = self.concept_name(filler, true);
                    self.theory.at_least.push(AtLeast { guard: concept, count, role, filler, is_value: false });
                }
                _ => self.assert(vec![concept.lit(!sign)], &[node], &Origin::default()),
            }
        }
        concept.lit(sign)
    }
}
