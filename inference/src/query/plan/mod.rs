//! A query to one join for the store, and the checks that its rows still have to pass.

mod classes;
mod literals;
mod properties;
mod restrictions;
mod stated;
mod values;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use dlog_abox_store::{Atom as Condition, Id, Join, Set};
use dlog_translator::logic::ConceptKind;
use dlog_translator::owl::{Expression, Property, Term, malformation};
use dlog_translator::{Hints, Relevant};
use indexmap::IndexSet;

use super::Scope;
use super::atoms::{Argument, Atom, Query};
use super::decider::Claim;
use super::rolling_up::roll_up;
use crate::applied_theory::AppliedTheory;
use crate::bounds::Edges;
use crate::model::Source;
use crate::stored::unstored::Unstored;
use crate::stored::{Relations, class_literal, encoding, needs_own_concept};
use crate::{Engine, Result, Strategy};
pub(crate) use classes::{Target, target};
pub(super) use literals::Literals;
pub use restrictions::Restriction;

pub(super) struct Plan {
    /// It returns the head, and then the other variables of the checks.
    pub join: Join,
    pub checks: Vec<Check>,
    /// For each variable that may have some.
    pub literals: BTreeMap<usize, Literals>,
    /// The terms for unstored ids.
    pub unstored: Unstored,
    /// Whether the join may have a literal that is in a model or the query, and not in the store.
    has_implied_literals: bool,
    /// Why rows may be missing.
    pub doubts: IndexSet<String>,
    /// Warnings that leave the answer complete.
    pub remarks: Vec<String>,
}

impl Plan {
    /// Whether the store can find the rows and spell them by itself.
    pub fn is_for_store(&self) -> bool {
        self.checks.is_empty() && self.unstored.is_empty() && !self.has_implied_literals
    }
}

pub(super) struct Check {
    pub claim: Claim,
    /// Its two variables, or its one variable twice.
    pub variables: [usize; 2],
}

/// A plan in the making.
pub(super) struct Planner<'a> {
    engine: Engine<'a>,
    strategy: Strategy,
    with_verbatim: bool,
    applied: Arc<AppliedTheory>,
    /// A model, if the TBox can join individuals. What is stated of one id may then hold of another.
    joining: Option<Source>,
    atoms: Vec<Atom>,
    inhabited: Vec<Expression>,
    /// The arguments of the atoms, by the numbers of their variables in the join. The head's come first.
    variables: IndexSet<Argument>,
    /// The variables that range over given terms.
    given: Vec<(usize, &'a [Term])>,
    restricted: Vec<(usize, &'a Restriction)>,
    plan: Plan,
}

impl<'a> Planner<'a> {
    pub fn new(engine: Engine<'a>, query: &Query, scope: &Scope<'a>) -> Result<Self> {
        let saturation = scope.strategy.saturation;
        let base = engine.theory_with(Hints::default(), saturation)?;
        let rolled = roll_up(&query.atoms, &base.theory().properties, &engine.premises.relations);
        let joining = base.analysis.to_anything.takes_whole_model.then(|| base.source(engine.snapshot)).transpose()?;
        let has_joined = Edges::new(&base.extensions, joining.as_ref()).has_joined();
        let asked = asked(&rolled.atoms, has_joined.then_some(&base), &engine.premises.relations);
        let applied = engine.theory_with(Hints { asked, ..Hints::default() }, saturation)?;

        let mut variables = IndexSet::new();
        let head = query.head.iter().map(|name| variables.insert_full(Argument::Variable(name.clone())).0).collect();
        variables.extend(rolled.atoms.iter().flat_map(Atom::arguments).cloned());
        let number = |name: &String| variables.get_index_of(&Argument::Variable(name.clone()));
        let given = scope.among.iter().filter_map(|(name, terms)| Some((number(name)?, terms.as_slice()))).collect();
        let restricted = scope.restrictions.iter().filter_map(|(name, test)| Some((number(name)?, test))).collect();
        let plan = Plan {
            join: Join { atoms: Vec::new(), output: head, limit: None },
            checks: Vec::new(),
            literals: BTreeMap::new(),
            unstored: applied.extensions.unstored.clone(),
            has_implied_literals: false,
            doubts: rolled.doubts,
            remarks: Vec::new(),
        };
        let (atoms, inhabited) = (rolled.atoms, rolled.inhabited);
        let Scope { strategy, with_verbatim, .. } = *scope;
        Ok(Self {
            engine,
            strategy,
            with_verbatim,
            applied,
            joining,
            atoms,
            inhabited,
            variables,
            given,
            restricted,
            plan,
        })
    }

    /// The theory of the TBox, with the query's class expressions.
    pub fn applied(&self) -> Arc<AppliedTheory> {
        Arc::clone(&self.applied)
    }

    /// A plan for up to `wanted` rows.
    pub fn plan(mut self, wanted: usize) -> Result<Plan> {
        self.doubt(&self.applied().analysis.to_anything)?;
        self.add_constants()?;
        self.add_given_terms()?;
        for atom in self.atoms.clone() {
            match &atom {
                Atom::Class(class, x) if self.engine.premises.is_stated => {
                    self.add_stated_class(class, self.variable(x))
                }
                Atom::Property(property, x, y) if self.engine.premises.is_stated => {
                    self.add_stated_property(&property.name, [self.variable(x), self.variable(y)])
                }
                Atom::Class(Expression::Name(class), x) if self.with_verbatim => {
                    self.add_type(class, self.variable(x))?
                }
                Atom::Class(class, x) => self.add_class(class, self.variable(x))?,
                Atom::Property(property, x, y) => self.add_property(property, [self.variable(x), self.variable(y)])?,
            }
        }
        for class in std::mem::take(&mut self.inhabited) {
            self.add_inhabited(&class)?;
        }
        self.add_restrictions()?;
        self.push_down_recursion();
        let supersets = self.supersets();

        let mut plan = self.plan;
        plan.join.atoms.extend(supersets);
        for variable in plan.checks.iter().flat_map(|check| check.variables) {
            if !plan.join.output.contains(&variable) {
                plan.join.output.push(variable);
            }
        }
        if plan.checks.is_empty() && wanted < usize::MAX {
            plan.join.limit = Some(wanted);
        }
        Ok(plan)
    }

    fn variable(&self, argument: &Argument) -> usize {
        self.variables.get_index_of(argument).unwrap_or(0)
    }

    fn require(&mut self, set: Set, variable: usize) {
        self.plan.join.atoms.push(Condition::Member(set, variable));
    }

    fn doubt(&mut self, relevant: &Relevant) -> Result<()> {
        self.plan.doubts.extend(self.engine.doubts(&self.applied, relevant)?);
        Ok(())
    }

    fn id(&mut self, stored: Option<Id>, term: &Term) -> Id {
        self.plan.has_implied_literals |= stored.is_none();
        stored.unwrap_or_else(|| self.plan.unstored.id(term))
    }

    /// The spelling in which the join has `term`.
    fn sought(&self, term: &Term) -> Term {
        if self.engine.premises.is_stated { term.clone() } else { encoding::canonical(term) }
    }

    fn add_constants(&mut self) -> Result<()> {
        let (mut variables, mut terms) = (Vec::new(), Vec::new());
        for (variable, argument) in self.variables.iter().enumerate() {
            if let Argument::Constant(term) = argument {
                variables.push(variable);
                terms.push(self.sought(term));
            }
        }
        let ids = encoding::ids(self.engine.snapshot, &terms)?;
        for ((variable, term), stored) in variables.into_iter().zip(&terms).zip(ids) {
            match term {
                _ if self.engine.premises.is_stated => {}
                Term::Named(name) if stored.is_none() => {
                    self.plan.remarks.push(format!("no fact mentions the individual <{name}>"))
                }
                Term::Literal(literal) => self.plan.doubts.extend(malformation(literal)),
                _ => {}
            }
            let id = self.id(stored, term);
            self.require(Set::ids(vec![id]), variable);
        }
        Ok(())
    }

    fn add_given_terms(&mut self) -> Result<()> {
        for (variable, terms) in self.given.clone() {
            let terms: Vec<_> = terms.iter().map(encoding::canonical).collect();
            let mut ids = Vec::new();
            for (stored, term) in encoding::ids(self.engine.snapshot, &terms)?.into_iter().zip(&terms) {
                // A literal in no fact may still be implied by a hasValue.
                if stored.is_some() || matches!(term, Term::Literal(_)) {
                    ids.push(self.id(stored, term));
                }
            }
            self.require(Set::ids(ids), variable);
        }
        Ok(())
    }

    /// Whether `variable` may be someone that no model has met, and of whom something follows all the same.
    fn may_be_newcomer(&self, variable: usize) -> bool {
        self.is_constant(variable) && self.applied.says_something_of_anyone()
    }

    fn is_given(&self, variable: usize) -> bool {
        self.given.iter().any(|&(given, _)| given == variable)
    }

    fn is_restricted(&self, variable: usize) -> bool {
        self.restricted.iter().any(|&(restricted, _)| restricted == variable)
    }

    fn is_constant(&self, variable: usize) -> bool {
        matches!(self.variables[variable], Argument::Constant(_))
    }

    /// The properties of the atoms that have `variable` as their subject.
    fn properties_from(&self, variable: usize) -> impl Iterator<Item = &Property> {
        self.atoms.iter().filter_map(move |atom| match atom {
            Atom::Property(property, subject, _) if *subject == self.variables[variable] => Some(property),
            _ => None,
        })
    }

    /// The properties of the atoms that have `variable` as their object.
    fn properties_to(&self, variable: usize) -> impl Iterator<Item = &Property> {
        self.atoms.iter().filter_map(move |atom| match atom {
            Atom::Property(property, _, object) if *object == self.variables[variable] => Some(property),
            _ => None,
        })
    }
}

/// The class expressions that the theory needs a concept for, in order to answer `atoms`. If a model of the `base`
/// joins individuals, so do the classes that only facts mention.
fn asked(atoms: &[Atom], joining_base: Option<&AppliedTheory>, relations: &Relations) -> Vec<Expression> {
    let is_only_in_facts = |class: &Expression| {
        let Some(((name, positive), base)) = class_literal(class).zip(joining_base) else { return false };
        base.theory().symbols.concept(&ConceptKind::Named(name.clone())).is_none()
            && !relations.members(name, positive).is_empty()
    };
    let mut asked = BTreeSet::new();
    for atom in atoms {
        match atom {
            Atom::Class(class, _) if needs_own_concept(class) => _ = asked.insert(class.clone()),
            Atom::Class(class, _) if is_only_in_facts(class) => _ = asked.insert(Expression::And(vec![class.clone()])),
            _ => {}
        }
    }
    asked.into_iter().collect()
}
