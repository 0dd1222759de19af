//! Class expressions to negation normal form.

use super::Normaliser;
use crate::kinds::PropertyKind;
use crate::logic::{Lit, Node, NodeId, Role};
use crate::owl::vocabulary::{NOTHING, THING};
use crate::owl::{Expression, Property, Term};

impl Normaliser<'_> {
    /// `class` if `positive`, else its complement.
    pub(super) fn concept(&mut self, class: &Expression, positive: bool) -> NodeId {
        match class {
            Expression::Name(name) if name == THING => self.truth(positive),
            Expression::Name(name) if name == NOTHING => self.truth(!positive),
            Expression::Name(name) => {
                let concept = self.theory.symbols.add_class(name);
                self.lit(concept.lit(positive))
            }
            Expression::Not(operand) => self.concept(operand, !positive),
            Expression::And(operands) | Expression::Or(operands) => {
                let operands = operands.iter().map(|operand| self.concept(operand, positive)).collect();
                self.junction(matches!(class, Expression::And(_)) == positive, operands)
            }
            Expression::OneOf(members) if !members.iter().any(|member| matches!(member, Term::Literal(_))) => {
                self.enumeration(members, positive)
            }
            Expression::HasValue(property, value) if self.is_role(property) && !matches!(value, Term::Literal(_)) => {
                let role = self.role(property);
                self.has_value(role, value, positive)
            }
            Expression::HasValue(property, value) if self.is_data(property) => {
                self.values(1, property, &Expression::OneOf(vec![value.clone()]), positive)
            }
            Expression::HasSelf(property) if self.is_role(property) => self.has_self(property, positive),
            _ => match class.restriction() {
                Some((property, filler))
                    if self.is_data(property)
                        || (self.is_role(property) && !self.theory.properties.is_data_range(filler)) =>
                {
                    self.restriction(class, property, filler, positive)
                }
                _ => self.opaque(class, positive),
            },
        }
    }

    pub(super) fn is_data(&self, property: &Property) -> bool {
        self.kind(property) == Some(PropertyKind::Data) && !property.inverse && !self.is_reserved(&property.name)
    }

    /// Every restriction is an at-least or the negation of one:
    /// `∃R.C` is `≥1 R.C`, `∀R.C` is `¬≥1 R.¬C`, and `≤n R.C` is `¬≥(n+1) R.C`.
    fn restriction(&mut self, class: &Expression, property: &Property, filler: &Expression, positive: bool) -> NodeId {
        match *class {
            Expression::All(..) => self.at_least(1, property, (filler, false), !positive),
            Expression::AtLeast(n, ..) => self.at_least(n, property, (filler, true), positive),
            Expression::AtMost(n, ..) => self.at_least(n.saturating_add(1), property, (filler, true), !positive),
            Expression::Exactly(n, ..) => {
                let bounds = vec![
                    self.at_least(n, property, (filler, true), positive),
                    self.at_least(n.saturating_add(1), property, (filler, true), !positive),
                ];
                self.junction(positive, bounds)
            }
            _ => self.at_least(1, property, (filler, true), positive),
        }
    }

    fn at_least(
        &mut self,
        count: u32,
        property: &Property,
        (filler, inside): (&Expression, bool),
        positive: bool,
    ) -> NodeId {
        if count == 0 {
            return self.truth(positive);
        }
        if self.is_data(property) {
            return self.values(count, property, &if inside { filler.clone() } else { !filler.clone() }, positive);
        }
        let filler = self.filler(filler, inside == positive);
        let role = self.role(property);

        self.quantified(count, role, filler, positive)
    }

    fn filler(&mut self, filler: &Expression, positive: bool) -> NodeId {
        if matches!(filler, Expression::Name(_)) {
            return self.concept(filler, positive);
        }
        let key = (filler.clone(), positive);
        if let Some(&known) = self.converted.get(&key) {
            return known;
        }
        let node = self.concept(filler, positive);
        self.converted.insert(key, node);
        node
    }

    /// `≥count role.filler` if `positive`, else `≤(count-1) role.¬filler`.
    pub(super) fn quantified(&mut self, count: u32, role: Role, filler: NodeId, positive: bool) -> NodeId {
        match (positive, count) {
            _ if filler == self.truth(!positive) => filler,
            (true, _) => self.node(Node::AtLeast(count, role, filler)),
            (false, 1) => self.node(Node::All(role, filler)),
            (false, _) => self.node(Node::AllBut(count - 1, role, filler)),
        }
    }

    pub(super) fn lit(&mut self, lit: Lit) -> NodeId {
        self.node(Node::Lit(lit))
    }

    /// `⊤` or `⊥`.
    pub(super) fn truth(&mut self, value: bool) -> NodeId {
        self.node(if value { Node::And(Vec::new()) } else { Node::Or(Vec::new()) })
    }

    /// A flat conjunction or disjunction with no `⊤` or `⊥` in it.
    pub(super) fn junction(&mut self, conjunction: bool, operands: Vec<NodeId>) -> NodeId {
        let absorbing = self.truth(!conjunction);
        let mut flat = Vec::new();
        for operand in operands {
            match self.theory.symbols.node(operand) {
                _ if operand == absorbing => return absorbing,
                Node::And(inner) if conjunction => flat.extend(inner),
                Node::Or(inner) if !conjunction => flat.extend(inner),
                _ => flat.push(operand),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat.as_slice() {
            [only] => *only,
            _ => self.node(if conjunction { Node::And(flat) } else { Node::Or(flat) }),
        }
    }
}
