//! Match, resolve, act.
//!
//! The conflict set is kept from one cycle to the next. An action changes it only by the instances that agree with a fact that
//! it touches, in some pattern; so just those are matched, before the action and after it.

use std::collections::BTreeMap;

use dlog_reasoner::view::{Argument, Changes, Fact, Property, RuleAtom, RulePredicate, View};
use dlog_reasoner::{Error, Result};
use rustc_hash::FxHashMap;

use super::grammar::Verb;
use super::{Production, Productions, Trigger};
use crate::Set;
use crate::compile::compile;
use crate::machine::{Code, Machine};
use crate::names::Names;
use crate::print::Printer;
use crate::rule::{Goal, atoms};
use crate::term::{Shape, Term};
use crate::unify::{Bindings, Unifier};

/// A rule's number, and the values of its key.
type Instance = (usize, Term);

/// What a run has done, in all.
#[derive(Default)]
pub struct Effects {
    pub asserted: Vec<Term>,
    pub retracted: Vec<Term>,
    pub printed: Vec<Term>,
    pub firings: u64,
    /// The atoms of those changes that are on classes and properties: the ones to remove, and the ones to add.
    in_ontology: [Vec<Term>; 2],
}

struct Cycle<'a, 'm> {
    program: &'a Productions,
    machine: &'a mut Machine<'m>,
    /// The instances whose conditions hold, fired or not, with their ages.
    holding: FxHashMap<Instance, u64>,
    /// Those yet to fire: of the first rule, the oldest first.
    conflict_set: BTreeMap<(usize, u64), Term>,
    clock: u64,
    /// Whether the triple in the first three variables is entailed.
    is_entailed: Code,
    touched: Set<Term>,
    effects: Effects,
}

fn retracted(fact: &Term) -> Term {
    Term::compound(Shape::Retracted, fact.parts().to_vec())
}

fn seeded(variables: u32, values: impl IntoIterator<Item = (u32, Term)>) -> Bindings {
    let mut bindings = Bindings::new(variables);
    for (variable, value) in values {
        bindings.bind(variable, value);
    }
    bindings
}

impl Productions {
    /// Fires rules until none is left to fire, or one halts. The machine is left with the working memory.
    pub fn run(&self, machine: &mut Machine<'_>) -> Result<Effects> {
        self.facts.iter().for_each(|fact| machine.memory.insert(fact.clone()));
        let is_entailed = compile(Goal::triple(&[0, 1, 2].map(Term::Variable), &self.is_a), 3)?;
        let (holding, conflict_set, clock, touched, effects) = Default::default();
        let mut cycle = Cycle { program: self, machine, holding, conflict_set, clock, is_entailed, touched, effects };
        for (number, rule) in self.rules.iter().enumerate() {
            let keys = cycle.machine.solve(&rule.condition, Bindings::new(rule.variables), &rule.key, usize::MAX)?;
            keys.into_keys().for_each(|key| cycle.activate((number, key)));
        }
        while let Some(((number, _), key)) = cycle.conflict_set.pop_first()
            && cycle.fire(&self.rules[number], &key)?
        {}
        Ok(cycle.end())
    }
}

impl<'a> Cycle<'a, '_> {
    /// An instance fires once for as long as it holds.
    fn activate(&mut self, instance: Instance) {
        self.holding.entry(instance).or_insert_with_key(|(rule, key)| {
            self.clock += 1;
            self.conflict_set.insert((*rule, self.clock), key.clone());
            self.clock
        });
    }

    /// Returns whether to go on.
    fn fire(&mut self, rule: &Production, key: &Term) -> Result<bool> {
        let places = rule.key.parts().iter().map(|variable| variable.variable_count() - 1);
        let bindings = seeded(rule.variables, places.zip(key.parts().iter().cloned()));
        let Some((operands, _)) = self.machine.solve(&rule.functions, bindings, &rule.operands, usize::MAX)?.pop()
        else {
            let values = Printer::default().briefly(&Term::list(key.parts().to_vec()));
            return Err(Error::Invalid(format!(
                "a function in the actions of the rule at {} is not defined for {values}",
                rule.place
            )));
        };
        let actions = || rule.verbs.iter().copied().zip(operands.parts());
        let mut seeds = Vec::new();
        actions()
            .filter(|(verb, _)| *verb != Verb::Execute)
            .try_for_each(|(_, fact)| self.add_seeds(fact, &mut seeds))?;
        let (before, mut goes_on) = (self.matches(&seeds)?, true);
        for (verb, operand) in actions() {
            match verb {
                Verb::Execute if operand.is_nil() => goes_on = false,
                Verb::Execute => self.effects.printed.push(operand.clone()),
                Verb::Assert | Verb::Retract => self.change(verb, operand)?,
            }
        }
        let after = self.matches(&seeds)?;
        for instance in before.difference(&after) {
            self.holding.remove(instance).and_then(|age| self.conflict_set.remove(&(instance.0, age)));
        }
        for instance in after {
            self.activate(instance);
        }
        self.effects.firings += 1;
        Ok(goes_on)
    }

    fn add_seeds(&self, fact: &Term, seeds: &mut Vec<(&'a Trigger, Bindings)>) -> Result<()> {
        for (pattern, trigger) in self.program.triggers.candidates(fact, |_| true) {
            let variables = self.program.rules[trigger.rule].variables;
            Unifier::new(Bindings::new(variables), 1.0, None, self.machine.budget).unify(pattern, fact, |all, _| {
                let values = trigger.seeds.iter().map(|&place| (place, all.walk(&Term::Variable(place)).clone()));
                seeds.push((trigger, seeded(variables, values)));
            })?;
        }
        Ok(())
    }

    fn matches(&mut self, seeds: &[(&Trigger, Bindings)]) -> Result<Set<Instance>> {
        let mut found = Set::default();
        for (Trigger { rule, condition, .. }, bindings) in seeds {
            let keys = self.machine.solve(condition, bindings.clone(), &self.program.rules[*rule].key, usize::MAX)?;
            found.extend(keys.into_keys().map(|key| (*rule, key)));
        }
        Ok(found)
    }

    fn change(&mut self, verb: Verb, fact: &Term) -> Result<()> {
        self.touched.insert(fact.clone());
        if verb == Verb::Assert {
            self.machine.memory.remove(&retracted(fact));
            self.machine.memory.insert(fact.clone());
            return Ok(());
        }
        self.machine.memory.remove(fact);
        if fact.parts().len() == 3 {
            let triple = seeded(3, (0..).zip(fact.parts().iter().cloned()));
            if !self.machine.solve(&self.is_entailed, triple, fact, usize::MAX)?.is_empty() {
                self.machine.memory.insert(retracted(fact));
            }
        }
        Ok(())
    }

    fn end(self) -> Effects {
        let Self { program, machine, touched, mut effects, .. } = self;
        for fact in touched {
            let (was, is, is_hidden) = (
                program.facts.contains(&fact),
                machine.memory.contains(&fact),
                machine.memory.contains(&retracted(&fact)),
            );
            if let Ok(triple) = <&[Term; 3]>::try_from(fact.parts())
                && (is && !was || is_hidden)
            {
                effects.in_ontology[usize::from(is)]
                    .extend(atoms(triple, &program.is_a).into_iter().map(|(_, atom)| atom));
            }
            match (was, is) {
                (false, true) => effects.asserted.push(fact),
                (_, false) if was || is_hidden => effects.retracted.push(fact),
                _ => {}
            }
        }
        effects
    }
}

impl Effects {
    /// What to commit, with warnings. It fails if that would make the knowledge base inconsistent.
    pub fn changes(&self, view: &View<'_>, names: &Names) -> Result<(Changes, Vec<String>)> {
        let [removed, added] = self
            .in_ontology
            .each_ref()
            .map(|all| Vec::from_iter(all.iter().filter(|atom| names.is_class_or_property(atom))));
        let fact = |atom: &&Term| {
            let fault = || {
                format!(
                    "{} cannot be stored: it is not about an individual, or has a structure for a value",
                    Printer::default().briefly(atom)
                )
            };
            names.fact(atom).ok_or_else(|| Error::Invalid(fault()))
        };
        let changes = Changes {
            removed: as_stored(view, &removed, names)?,
            added: added.iter().map(fact).collect::<Result<_>>()?,
        };
        let still = as_stored(&view.assuming(&changes)?, &removed, names)?.len();
        let warning = (still > 0).then(|| {
            format!("{still} of the retracted facts still hold, since they follow from others or are in mapped tables")
        });
        Ok((changes, warning.into_iter().collect()))
    }
}

/// Those of `atoms` that hold, with each literal in the spellings that it has in the knowledge base.
fn as_stored(view: &View<'_>, atoms: &[&Term], names: &Names) -> Result<Vec<Fact>> {
    let (mut by_predicate, mut found) = (crate::Map::<_, Vec<_>>::default(), Vec::new());
    atoms.iter().for_each(|atom| {
        by_predicate.entry((&atom.parts()[0], atom.parts().len() - 1)).or_default().extend(atom.parts()[1].to_rdf())
    });
    let wanted = Set::from_iter(atoms.iter().copied());
    for ((name, arity), subjects) in by_predicate {
        let Some(predicate) = names.predicate(name, arity) else { continue };
        let arguments = (0..arity).map(|place| Argument::Variable(place.to_string())).collect();
        for row in view.solve(&[RuleAtom { predicate: predicate.clone(), arguments }], &[("0".into(), subjects)])?.rows
        {
            let atom = Term::tuple([name.clone()].into_iter().chain(row.iter().cloned().map(Term::from)));
            found.extend(match (&predicate, &row[..]) {
                _ if !wanted.contains(&atom) => None,
                (RulePredicate::Property(Property { name, .. }), [a, b]) => {
                    Some(Fact::Link(name.clone(), a.clone(), b.clone()))
                }
                _ => names.fact(&atom),
            });
        }
    }
    Ok(found)
}
