//! Rolling up: `r(?x, _y), B(_y)` becomes `(r some B)(?x)`, which implied individuals can satisfy.

use dlog_translator::owl::vocabulary::{LITERAL, OWL, is_builtin_annotation};
use dlog_translator::owl::{Expression, Property, Term};
use dlog_translator::{PropertyKind, PropertyKinds};
use indexmap::IndexSet;

use super::atoms::{Argument, Atom};
use crate::stored::Relations;

/// A query after rolling up.
#[derive(Default)]
pub struct RolledUp {
    /// Any existential variable left in these matches only terms in the data.
    pub atoms: Vec<Atom>,
    /// Classes that must have an instance, named or not.
    pub inhabited: Vec<Expression>,
    /// Why rows may be missing.
    pub doubts: IndexSet<String>,
}

pub(super) fn roll_up(atoms: &[Atom], kinds: &PropertyKinds, relations: &Relations) -> RolledUp {
    let mut rolled = RolledUp::default();
    let mut rest: Vec<_> = atoms.iter().collect();
    while let Some(start) =
        rest.iter().flat_map(|atom| atom.arguments()).find(|argument| matches!(argument, Argument::Existential(_)))
    {
        let (mut variables, mut component) = (IndexSet::from([start]), Vec::new());
        while let Some(place) =
            rest.iter().position(|atom| atom.arguments().iter().any(|argument| variables.contains(argument)))
        {
            let atom = rest.remove(place);
            variables
                .extend(atom.arguments().into_iter().filter(|argument| matches!(argument, Argument::Existential(_))));
            component.push(atom);
        }
        let mut tree = Tree { atoms: component.clone(), kinds, relations, visited: IndexSet::new() };
        let outside =
            || component.iter().flat_map(|atom| atom.arguments()).filter(|argument| !variables.contains(argument));
        let root = outside()
            .find(|argument| matches!(argument, Argument::Variable(_)))
            .or_else(|| outside().find(|argument| !is_literal(argument)));
        match (root, if let Some(root) = root { tree.first_edge(root) } else { tree.class_of(start) }) {
            (Some(root), Some(class)) => rolled.atoms.push(Atom::Class(class, root.clone())),
            (None, Some(class)) => rolled.inhabited.push(class),
            (_, None) => {
                // Only a property that the TBox knows can lead to an implied individual.
                let is_logical = |atom: &&Atom| match atom {
                    Atom::Class(..) => true,
                    Atom::Property(property, ..) => {
                        kinds.kind(&property.name).is_some_and(|kind| kind != PropertyKind::Annotation)
                    }
                };
                if component.iter().any(is_logical)
                    && let Argument::Existential(name) = start
                {
                    // A bare `_` has been given a name with a space, which the user never wrote.
                    let name = if name.contains(' ') { "" } else { name };
                    rolled.doubts.insert(format!(
                        "_{name} matches named individuals only, since the query is not tree-shaped in its _ variables"
                    ));
                }
                rolled.atoms.extend(component.into_iter().cloned());
            }
        }
    }
    rolled.atoms.extend(rest.into_iter().cloned());
    rolled
}

fn is_literal(argument: &Argument) -> bool {
    matches!(argument, Argument::Constant(Term::Literal(_)))
}

/// The atoms of one component that have yet to be rolled up.
struct Tree<'a> {
    atoms: Vec<&'a Atom>,
    kinds: &'a PropertyKinds,
    relations: &'a Relations,
    visited: IndexSet<&'a Argument>,
}

impl<'a> Tree<'a> {
    fn take(&mut self, at: &Argument) -> Option<&'a Atom> {
        let place = self.atoms.iter().position(|atom| atom.arguments().contains(&at))?;
        Some(self.atoms.remove(place))
    }

    /// The component as seen from a term outside it. A second edge to a `?` variable is met from
    /// inside, and fails there.
    fn first_edge(&mut self, root: &'a Argument) -> Option<Expression> {
        let atom = self.take(root)?;
        self.conjunct(atom, root)
    }

    fn class_of(&mut self, variable: &'a Argument) -> Option<Expression> {
        let mut own = Vec::new();
        while let Some(atom) = self.take(variable) {
            own.push(atom);
        }
        // A variable that is met twice lies on a cycle.
        if !self.visited.insert(variable) {
            return None;
        }
        own.into_iter().map(|atom| self.conjunct(atom, variable)).collect::<Option<_>>().map(Expression::and)
    }

    fn conjunct(&mut self, atom: &'a Atom, near: &Argument) -> Option<Expression> {
        let (property, far): (Property, _) = match atom {
            Atom::Class(class, _) => return Some(class.clone()),
            Atom::Property(property, subject, object) if subject == near => (property.clone(), object),
            Atom::Property(property, subject, _) => (property.clone().inverted(), subject),
        };
        let has_literals = self.relations.values(self.kinds, &property.name).next().is_some();
        let is_reserved = property.name.starts_with(OWL) || is_builtin_annotation(&property.name);
        let is_data = match self.kinds.kind(&property.name) {
            Some(PropertyKind::Data) if !property.inverse => true,
            Some(PropertyKind::Object) | None if !has_literals && !is_reserved => false,
            _ => return None,
        };
        match far {
            Argument::Constant(term) if is_data == is_literal(far) => {
                Some(Expression::HasValue(property, term.clone()))
            }
            Argument::Existential(_) => {
                let class = self.class_of(far).filter(|class| !is_data || class.is_thing())?;
                Some(Expression::Some(
                    property,
                    Box::new(if is_data { Expression::Name(LITERAL.into()) } else { class }),
                ))
            }
            _ => None,
        }
    }
}
