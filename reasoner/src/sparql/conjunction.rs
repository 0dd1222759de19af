//! Triples about facts, as a conjunctive query.

use dlog_inference::{Argument, Atom, Query, Restriction};
use dlog_translator::owl::vocabulary::{NAMED_INDIVIDUAL, TYPE};
use dlog_translator::owl::{Expression, Property, Term};
use indexmap::IndexSet;

use super::pattern::Node;
use super::restrictions::Restrictions;
use super::unsupported;
use crate::Result;

pub(super) struct Conjunction {
    pub query: Query,
    /// For each variable of its head, the place in the pattern.
    pub places: IndexSet<usize>,
    pub restrictions: Vec<(String, Restriction)>,
    /// The places of the variables that a blank node does not match.
    pub must_be_named: Vec<usize>,
}

impl Conjunction {
    /// `None` if no facts can match the triples.
    pub fn new(triples: Vec<[Node; 3]>, on_places: &Restrictions) -> Result<Option<Self>> {
        let (mut places, mut atoms) = (IndexSet::new(), Vec::new());
        let (mut restrictions, mut must_be_named) = (Vec::new(), Vec::new());
        for [subject, predicate, object] in triples {
            let mut argument = |node: Node| match node {
                Node::Variable(place) => Ok(Argument::Variable(places.insert_full(place).0.to_string())),
                Node::Term(term) => Ok(Argument::Constant(term)),
                Node::Class(_) | Node::Plain(_) => Err(unsupported("a class expression in the place of an individual")),
            };
            let (is_typing, predicate) = match predicate {
                _ if matches!(subject, Node::Term(Term::Literal(_))) => return Ok(None),
                Node::Term(Term::Named(name)) => (name == TYPE, name),
                Node::Plain(name) => (false, name),
                _ => return Ok(None),
            };
            if !is_typing {
                atoms.push(Atom::Property(Property::named(predicate), argument(subject)?, argument(object)?));
                continue;
            }
            let class = match (object, &subject) {
                (Node::Term(Term::Named(name)), _) if name != NAMED_INDIVIDUAL => Expression::Name(name),
                (Node::Term(Term::Named(_)), Node::Term(Term::Named(_))) => Expression::thing(),
                (Node::Term(Term::Named(_)), &Node::Variable(place)) => {
                    must_be_named.push(place);
                    Expression::thing()
                }
                (Node::Class(class), _) => class,
                _ => return Ok(None),
            };
            let member = match subject {
                // Whatever has a name is entailed to be a thing, but a variable ranges over the individuals of the data.
                Node::Term(term) => {
                    let variable = format!("member {}", atoms.len());
                    restrictions.push((variable.clone(), Restriction::Among(vec![term])));
                    Argument::Variable(variable)
                }
                other => argument(other)?,
            };
            atoms.push(Atom::Class(class, member));
        }
        for (place, restriction) in on_places {
            restrictions.extend(places.get_index_of(place).map(|number| (number.to_string(), restriction.clone())));
        }
        let query = Query { head: (0..places.len()).map(|number| number.to_string()).collect(), atoms };
        Ok(Some(Self { query, places, restrictions, must_be_named }))
    }
}
