//! A question with a class expression needs a translation of its own. Of a large TBox, it gets just the module that its
//! names and those of the facts can reach.

use std::collections::BTreeSet;
use std::sync::Arc;

use dlog_translator::PropertyKind;
use dlog_translator::owl::{Expression, Name};

use crate::stored::encoding::Key;
use crate::stored::needs_own_concept;
use crate::{Argument, Atom, Engine, Premises, Query, Result, Tbox};

/// A smaller TBox is quickly translated as a whole.
const MANY_AXIOMS: usize = 2000;
/// A module is worth its while if the TBox has this many times its axioms.
const LEAST_SAVING: usize = 4;
/// The stored model does not serve a module. One of this many facts is built more quickly than a large TBox is translated.
const FEW_FACTS: u64 = 20_000;

fn add_names(class: &Expression, names: &mut BTreeSet<Name>) {
    class.mentions(&mut |mention| names.extend(mention.predicate().map(Name::from)));
}

impl Engine<'_> {
    /// Runs `work` on premises that give `query` the same answer, and that may have fewer axioms.
    pub(crate) fn narrowed_to<T>(&self, query: &Query, work: impl FnOnce(Engine<'_>) -> Result<T>) -> Result<T> {
        let has_expression = |atom: &Atom| match atom {
            Atom::Class(class, _) if needs_own_concept(class) => true,
            _ => atom.arguments().into_iter().any(|argument| matches!(argument, Argument::Existential(_))),
        };
        if self.premises.tbox.axioms.len() < MANY_AXIOMS || !query.atoms.iter().any(has_expression) {
            return work(*self);
        }
        let mut names = BTreeSet::new();
        for atom in &query.atoms {
            match atom {
                Atom::Class(class, _) => add_names(class, &mut names),
                Atom::Property(property, ..) => _ = names.insert(property.name.clone()),
            }
        }
        match self.premises.modules.get_or_try(names, |names| self.module_for(names.clone()))? {
            Some(premises) => work(Engine { premises: &premises, ..*self }),
            None => work(*self),
        }
    }

    fn module_for(&self, mut names: BTreeSet<Name>) -> Result<Option<Arc<Premises>>> {
        let (axioms, translation) = (&self.premises.tbox.axioms, self.translation()?);
        let kinds = &translation.theory.properties;
        let mut facts = 0;
        for (key, predicate) in self.premises.relations.iter() {
            match key {
                Key::Member(class) => add_names(class, &mut names),
                Key::Link(name) | Key::Value(name, _) | Key::NoLink(name) => {
                    names.insert(name.clone());
                    if kinds.kind(name) == Some(PropertyKind::Annotation) {
                        continue;
                    }
                }
                _ => continue,
            }
            facts += predicate.facts;
        }
        let module = translation.modules(axioms).of(
            names.iter().map(String::as_str),
            axioms,
            kinds,
            axioms.len() / LEAST_SAVING,
        );
        let Some(premises) = module.and_then(|axioms| self.premises.with_tbox(Tbox { axioms })) else {
            return Ok(None);
        };
        let would_read_all = facts > FEW_FACTS
            && self.premises.stored_model().is_some()
            && Engine { premises: &premises, ..*self }.theory()?.theory().takes_model();
        Ok((!would_read_all).then(|| Arc::new(premises)))
    }
}
