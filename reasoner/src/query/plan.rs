//! A query to one join for the store, and the checks that its rows still have to pass.

use std::sync::Arc;

use dlog_abox_store::{Atom as Condition, Id, Join, Pairs, Set};
use dlog_translator::logic::{ConceptKind, Lit, Values};
use dlog_translator::owl::vocabulary::{DIFFERENT_FROM, SAME_AS};
use dlog_translator::owl::{Expression, Property, Term, malformation};
use dlog_translator::{PropertyKind, Relevant};
use indexmap::IndexSet;

use super::decider::{Check, Decider, mark};
use super::rolling_up::roll_up;
use super::{Argument, Atom, Query};
use crate::data::encoding;
use crate::data::{class_literal, unstored_id};
use crate::version::{Binding, Reading};
use crate::{Options, Result, consistency};

/// Candidates are few if they are less than one in this many of a superset.
const FEW: u64 = 16;

/// What a class in a query comes to.
pub(crate) enum Target {
    Lit(Lit),
    /// A class that the TBox does not mention, or `⊤`.
    Stored(Set),
}

/// The binding must have been made with `class` among its asked expressions, unless it is a name,
/// the complement of one, or `⊤`.
pub(crate) fn target(reading: &Reading<'_>, binding: &Binding, class: &Expression) -> Target {
    let symbols = &binding.translation().theory.symbols;
    match class_literal(class) {
        Some((name, positive)) => match symbols.concept(&ConceptKind::Named(name.clone())) {
            Some(concept) => Target::Lit(concept.lit(positive)),
            None => Target::Stored(reading.version.relations.members(name, positive)),
        },
        None => symbols
            .concept(&ConceptKind::Asked(class.clone()))
            .map_or_else(|| Target::Stored(binding.sources.everyone.clone()), |concept| Target::Lit(concept.lit(true))),
    }
}

pub(super) struct Plan<'a> {
    reading: &'a Reading<'a>,
    options: Options,
    atoms: Vec<Atom>,
    inhabited: Vec<Expression>,
    /// The head's variables come first.
    variables: IndexSet<Argument>,
    head: Vec<usize>,
    /// The variables that range over given terms.
    given: Vec<(usize, &'a [Term])>,
    conditions: Vec<Condition>,
    pub binding: Arc<Binding>,
    /// Each with its two variables, or its one variable twice.
    pub checks: Vec<(Check, [usize; 2])>,
    /// The terms for unstored ids.
    pub unstored: IndexSet<Term>,
    /// Why rows may be missing.
    pub doubts: IndexSet<String>,
    /// Warnings that leave the answer complete.
    pub remarks: Vec<String>,
}

/// The classes by which a path through implied individuals is found: `∃R.{mark}` and `∃R.⊤`.
fn path_classes(property: &Property) -> [Expression; 2] {
    [Expression::HasValue(property.clone(), mark()), Expression::Some(property.clone(), Expression::thing().into())]
}

impl<'a> Plan<'a> {
    pub fn new(
        reading: &'a Reading<'a>,
        query: &Query,
        among: &'a [(String, Vec<Term>)],
        options: &Options,
    ) -> Result<Self> {
        let base = reading.binding_with(|_| {}, options.presaturation)?;
        let theory = &base.translation().theory;
        let rolled = roll_up(&query.atoms, &theory.properties, &reading.version.relations);
        let mut asked = std::collections::BTreeSet::new();
        for atom in &rolled.atoms {
            match atom {
                Atom::Class(class, _) if !class.is_thing() && class_literal(class).is_none() => {
                    _ = asked.insert(class.clone())
                }
                Atom::Property(property, ..)
                    if theory.symbols.role(property).is_some_and(|role| base.translation().has_implied_paths(role)) =>
                {
                    asked.extend(path_classes(property))
                }
                _ => {}
            }
        }
        let mut variables = IndexSet::new();
        let head = query.head.iter().map(|name| variables.insert_full(Argument::Variable(name.clone())).0).collect();
        variables.extend(rolled.atoms.iter().flat_map(Atom::arguments).cloned());
        let given = among
            .iter()
            .filter_map(|(name, terms)| Some((variables.get_index_of(&Argument::Variable(name.clone()))?, &terms[..])));
        let given = given.collect();
        let binding = reading.binding_with(|hints| hints.asked.extend(asked), options.presaturation)?;
        Ok(Self {
            reading,
            options: *options,
            atoms: rolled.atoms,
            inhabited: rolled.inhabited,
            variables,
            head,
            given,
            conditions: Vec::new(),
            unstored: binding.sources.unstored.clone(),
            binding,
            checks: Vec::new(),
            doubts: rolled.doubts,
            remarks: Vec::new(),
        })
    }

    /// The join returns the head, and then the other variables of the checks.
    pub fn join(&mut self, decider: &mut Decider<'_>, wanted: usize) -> Result<Join> {
        self.doubt(&Arc::clone(&self.binding.analysis).to_anything)?;
        self.add_constants()?;
        let place = |variables: &IndexSet<Argument>, argument: &Argument| variables.get_index_of(argument).unwrap_or(0);
        for atom in self.atoms.clone() {
            match &atom {
                Atom::Class(class, x) => self.add_class(class, place(&self.variables, x), decider)?,
                Atom::Property(property, x, y) => {
                    self.add_property(property, [x, y].map(|end| place(&self.variables, end)))?
                }
            }
        }
        for class in std::mem::take(&mut self.inhabited) {
            self.add_inhabited(&class)?;
        }
        self.push_down_recursion();
        self.conditions.extend(self.supersets());
        let mut output = self.head.clone();
        output.extend(
            self.checks
                .iter()
                .flat_map(|(_, variables)| *variables)
                .filter(|variable| !self.head.contains(variable))
                .collect::<IndexSet<_>>(),
        );
        Ok(Join {
            atoms: std::mem::take(&mut self.conditions),
            output,
            limit: (self.checks.is_empty() && wanted < usize::MAX).then_some(wanted),
        })
    }

    /// A condition for each class that resolution is to check.
    fn supersets(&self) -> Vec<Condition> {
        let superset = |(check, [x, _]): &(Check, [usize; 2])| match *check {
            Check::Class(lit) if !self.binding.analysis.to_class(lit).open_groups => {
                Some(Condition::Member(self.binding.views(&self.options).superset(&self.binding, lit.into()), *x))
            }
            _ => None,
        };
        self.checks.iter().filter_map(superset).collect()
    }

    /// Has the store list a recursive class, unless the rest of the query leaves so few candidates that
    /// resolution from each of them reads less.
    fn push_down_recursion(&mut self) {
        if self.checks.is_empty() {
            return;
        }
        let (binding, views) = (&self.binding, self.binding.views(&self.options));
        let all = Join {
            atoms: [&self.conditions[..], &self.supersets()].concat(),
            output: (0..self.variables.len()).collect(),
            limit: None,
        };
        let candidates = all.estimate();
        self.checks.retain(|&(ref check, [x, _])| {
            let listed = match *check {
                Check::Class(lit)
                    if !matches!(self.variables[x], Argument::Constant(_))
                        && !binding.analysis.to_class(lit).open_groups
                        && candidates.saturating_mul(FEW) >= views.superset(binding, lit.into()).estimate() =>
                {
                    views.recursive(binding, lit.into())
                }
                _ => None,
            };
            listed.map(|set| self.conditions.push(Condition::Member(set, x))).is_none()
        });
    }

    fn doubt(&mut self, relevant: &Relevant) -> Result<()> {
        self.doubts.extend(self.reading.doubts(&self.binding, relevant)?);
        Ok(())
    }

    fn id(&mut self, stored: Option<Id>, term: &Term) -> Id {
        stored.unwrap_or_else(|| unstored_id(&mut self.unstored, term))
    }

    fn add_constants(&mut self) -> Result<()> {
        let constants = self.variables.iter().enumerate().filter_map(|(place, argument)| {
            if let Argument::Constant(term) = argument { Some((place, encoding::canonical(term))) } else { None }
        });
        let (places, terms): (Vec<_>, Vec<_>) = constants.unzip();
        for ((place, term), stored) in places.into_iter().zip(&terms).zip(encoding::ids(self.reading.snapshot, &terms)?)
        {
            if let (None, Term::Named(name)) = (stored, term) {
                self.remarks.push(format!("no fact mentions the individual <{name}>"));
            }
            if let Term::Literal(literal) = term {
                self.doubts.extend(malformation(literal));
            }
            let id = self.id(stored, term);
            self.conditions.push(Condition::Member(Set::ids(vec![id]), place));
        }
        for (place, terms) in self.given.clone() {
            let terms: Vec<_> = terms.iter().map(encoding::canonical).collect();
            let ids = encoding::ids(self.reading.snapshot, &terms)?.into_iter().zip(&terms);
            // A literal in no fact may still be implied by a hasValue.
            let ids = ids
                .filter_map(|(id, term)| id.or_else(|| matches!(term, Term::Literal(_)).then(|| self.id(None, term))));
            let set = Set::ids(ids.collect());
            self.conditions.push(Condition::Member(set, place));
        }
        Ok(())
    }

    fn is_given(&self, variable: usize) -> bool {
        self.given.iter().any(|&(place, _)| place == variable)
    }

    /// The property atoms that have `variable` at this end.
    fn ends(&self, variable: usize, end: usize) -> impl Iterator<Item = &Property> {
        self.atoms.iter().filter_map(move |atom| match atom {
            Atom::Property(property, x, y) if *[x, y][end] == self.variables[variable] => Some(property),
            _ => None,
        })
    }

    fn add_class(&mut self, class: &Expression, x: usize, decider: &mut Decider<'_>) -> Result<()> {
        let (binding, relations) = (Arc::clone(&self.binding), &self.reading.version.relations);
        let kinds = &binding.translation().theory.properties;
        let is_constant = matches!(self.variables[x], Argument::Constant(_));
        let linking: Vec<_> =
            self.ends(x, 0).chain(self.ends(x, 1)).map(|property| kinds.kind(&property.name)).collect();
        // An annotation may be about a class, and a query may name someone unknown. Neither is an individual of the data.
        let is_annotated =
            !linking.is_empty() && linking.iter().all(|kind| matches!(kind, None | Some(PropertyKind::Annotation)));
        if !is_constant && (is_annotated || self.is_given(x) || !binding.sources.unstored.is_empty()) {
            self.conditions.push(Condition::Member(relations.individuals(kinds), x));
        }
        let set = match target(self.reading, &binding, class) {
            Target::Stored(set) => set,
            Target::Lit(lit) => {
                let (relevant, views) = (binding.analysis.to_class(lit), binding.views(&self.options));
                self.doubt(&relevant)?;
                let exact = if relevant.open_groups { None } else { views.exact(&binding, lit.into()) };
                self.checks.extend(exact.is_none().then_some((Check::Class(lit), [x, x])));
                match exact {
                    Some(set) => set,
                    None if !relevant.open_groups => return Ok(()),
                    None if lit.is_positive() && !is_constant && linking.is_empty() => {
                        Set::ids(decider.members_in_model(lit.concept())?)
                    }
                    None => binding.sources.everyone.clone(),
                }
            }
        };
        self.conditions.push(Condition::Member(set, x));
        Ok(())
    }

    fn add_property(&mut self, property: &Property, [x, y]: [usize; 2]) -> Result<()> {
        let argument = self.variables[y].clone();
        let is_individual = matches!(argument, Argument::Constant(Term::Named(_) | Term::Blank(_)))
            || self.ends(y, 0).next().is_some()
            || self.atoms.iter().any(|atom| matches!(atom, Atom::Class(_, member) if *member == argument));
        let is_compared = matches!(argument, Argument::Constant(_)) || self.is_given(y) || self.ends(y, 1).count() > 1;
        let values = if is_individual { Pairs::empty() } else { self.values(property, is_compared)? };
        let links = if matches!(argument, Argument::Constant(Term::Literal(_))) {
            Pairs::empty()
        } else {
            self.links(property, [x, y])?
        };
        self.conditions.push(Condition::Link(Pairs::union([links, values]), x, y));
        Ok(())
    }

    fn links(&mut self, property: &Property, ends: [usize; 2]) -> Result<Pairs> {
        let (binding, relations) = (Arc::clone(&self.binding), &self.reading.version.relations);
        let (sources, theory) = (&binding.sources, &binding.translation().theory);
        let Some(role) = theory.symbols.role(property) else {
            let same = (property.name == SAME_AS).then(|| Pairs::loops(sources.everyone.clone()));
            if property.name == DIFFERENT_FROM {
                self.doubts
                    .insert("owl:differentFrom gives the stated pairs only, though any two names are different".into());
            }
            return Ok(Pairs::union([relations.links(&theory.properties, &property.name)].into_iter().chain(same)));
        };
        let classes = path_classes(property).map(|class| theory.symbols.concept(&ConceptKind::Asked(class)));
        if let ([Some(reaches_mark), Some(has_any)], true) = (classes, binding.translation().has_implied_paths(role)) {
            self.doubt(&binding.analysis.to_class(reaches_mark.lit(true)))?;
            self.checks.push((Check::Path { entailed: sources.entailed(role), reaches_mark, has_any }, ends));
            return Ok(Pairs::union([sources.possibly_entailed(role), Pairs::loops(sources.everyone.clone())]));
        }
        self.doubt(&binding.analysis.to_role(role))?;
        if !binding.translation().is_derivable(role) {
            return Ok(sources.entailed(role));
        }
        self.checks.push((Check::Edge { role, entailed: sources.entailed(role) }, ends));
        Ok(Pairs::union([sources.entailed(role), sources.possible(role).clone()]))
    }

    /// The literals of `property`: those stored, and those that a `hasValue` implies.
    fn values(&mut self, property: &Property, is_compared: bool) -> Result<Pairs> {
        let (base, relations) = (self.reading.binding()?, &self.reading.version.relations);
        let theory = &base.translation().theory;
        let mut implied = Vec::new();
        for concept in theory.symbols.concepts().filter(|concept| base.analysis.possible[concept.index()]) {
            let ConceptKind::Concluded(class) = theory.symbols.concept_kind(concept) else { continue };
            let (sub, value) = match (class, class.restriction()) {
                (Expression::HasValue(sub, value @ Term::Literal(_)), _) => (sub, Some(value)),
                (_, Some((sub, _))) => (sub, None),
                _ => continue,
            };
            if !theory.properties.includes(&property.name, &sub.name) {
                continue;
            }
            let has_value = value.and_then(|value| {
                theory.symbols.concept(&ConceptKind::Values(Values {
                    count: 1,
                    property: sub.name.clone(),
                    range: Expression::OneOf(vec![value.clone()]),
                }))
            });
            let relevant = base.analysis.to_class(has_value.unwrap_or(concept).lit(true));
            let holders = has_value
                .filter(|_| !relevant.open_groups)
                .and_then(|has_value| base.views(&Options::default()).exact(&base, has_value.lit(true).into()));
            // Some value of a whole datatype is no value in particular, unless other axioms narrow it.
            let is_vague = matches!(class.restriction(), Some((_, Expression::Name(_))))
                && !theory.gaps.iter().any(|gap| gap.lits.contains(&concept.lit(false)));
            match value.zip(holders) {
                Some((value, holders)) => {
                    let value = encoding::canonical(value);
                    let id = self.id(encoding::ids(self.reading.snapshot, std::slice::from_ref(&value))?[0], &value);
                    implied.push(Pairs::towards(holders, id));
                    self.doubts.extend(self.reading.doubts(&base, &relevant)?);
                }
                None if is_vague => {}
                None => {
                    _ = self.doubts.insert(format!("the values of {property} that `{class}` implies are not listed"))
                }
            }
        }
        if is_compared {
            self.doubts.extend(self.reading.malformed_value(|sub| theory.properties.includes(&property.name, sub))?);
        }
        let needs_one_spelling = is_compared || !implied.is_empty();
        let stored =
            relations.values(&theory.properties, &property.name).map(|(datatype, values)| match needs_one_spelling {
                true => relations.canonical(Some(datatype), values),
                false => values,
            });
        Ok(Pairs::union(implied.into_iter().chain(stored)))
    }

    /// A class has an instance in every model exactly when it cannot be made empty.
    fn add_inhabited(&mut self, class: &Expression) -> Result<()> {
        let emptied = self.reading.binding_with(|hints| hints.empty.push(class.clone()), self.options.presaturation)?;
        if consistency::clause_conflicts(self.reading, &emptied, 1)?.is_empty() {
            self.doubts.extend(self.reading.doubts(&emptied, &emptied.analysis.to_consistency)?);
            self.conditions.push(Condition::Member(Set::empty(), self.variables.len()));
        }
        Ok(())
    }
}
