//! Substitutions, and the one unifier: with the occurs check, weak if given a proximity, and taking graphs as sets.

use dlog_reasoner::Result;

use crate::Set;
use crate::budget::{Budget, STEP};
use crate::proximity::Proximity;
use crate::term::{Shape, Term};

/// The values of the variables of one use of a rule. No variable occurs in its own value.
#[derive(Clone, Default)]
pub struct Bindings(Vec<Option<Term>>);

impl Bindings {
    pub fn new(variables: u32) -> Self {
        Self(vec![None; variables as usize])
    }

    pub fn bind(&mut self, variable: u32, value: Term) {
        self.0[variable as usize] = Some(value);
    }

    pub fn variable_count(&self) -> u32 {
        self.0.len() as u32
    }

    pub fn walk<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Term::Variable(place) = term
            && let Some(Some(value)) = self.0.get(*place as usize)
        {
            term = value;
        }
        term
    }

    fn rebuild(&self, term: &Term, depth: u32, budget: &Budget<'_>, free: &mut dyn FnMut(u32) -> u32) -> Result<Term> {
        match self.walk(term) {
            Term::Variable(place) => Ok(Term::Variable(free(*place))),
            term @ Term::Compound(compound) if !term.is_ground() => {
                budget.nest(depth, "terms")?;
                budget.spend(STEP / 2 + compound.parts.len() as u64)?;
                let mut parts = Vec::with_capacity(compound.parts.len());
                for part in &compound.parts {
                    parts.push(self.rebuild(part, depth + 1, budget, free)?);
                }
                budget.admit(Term::compound(compound.shape, parts))
            }
            ground => Ok(ground.clone()),
        }
    }

    /// `term` with the values in the place of its variables.
    pub fn resolve(&self, term: &Term, budget: &Budget<'_>) -> Result<Term> {
        self.rebuild(term, 0, budget, &mut |place| place)
    }

    /// The same, with the variables that are left numbered from 0, so that variants are equal. Also gives their places here.
    pub fn export(&self, term: &Term, budget: &Budget<'_>) -> Result<(Term, Set<u32>)> {
        let mut places = Set::default();
        Ok((self.rebuild(term, 0, budget, &mut |place| places.insert_full(place).0 as u32)?, places))
    }

    /// An exported term, with new variables of these bindings.
    pub fn import(&mut self, term: &Term, budget: &Budget<'_>) -> Result<Term> {
        let first = self.variable_count();
        self.0.resize((first + term.variable_count()) as usize, None);
        Self::default().rebuild(term, 0, budget, &mut |place| first + place)
    }

    /// Binds `variables`, which are free, to the parts of an exported tuple.
    pub fn receive(&mut self, variables: &Set<u32>, values: &Term, budget: &Budget<'_>) -> Result<()> {
        let values = self.import(values, budget)?;
        variables.iter().zip(values.parts()).for_each(|(&variable, value)| self.bind(variable, value.clone()));
        Ok(())
    }

    fn occurs(&self, variable: u32, term: &Term, depth: u32, budget: &Budget<'_>) -> Result<bool> {
        let term = self.walk(term);
        if let Term::Variable(place) = term {
            return Ok(*place == variable);
        }
        budget.nest(depth, "terms")?;
        for part in term.parts().iter().filter(|part| !part.is_ground()) {
            budget.spend(1)?;
            if self.occurs(variable, part, depth + 1, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

#[derive(Clone)]
pub struct Unifier<'a> {
    bindings: Bindings,
    degree: f64,
    /// Triples that have yet to be found in graphs.
    wanted: Vec<(Term, Term)>,
    proximity: Option<&'a Proximity>,
    budget: &'a Budget<'a>,
}

impl<'a> Unifier<'a> {
    pub fn new(bindings: Bindings, degree: f64, proximity: Option<&'a Proximity>, budget: &'a Budget<'a>) -> Self {
        Self { bindings, degree, wanted: Vec::new(), proximity: proximity.filter(|near| !near.is_crisp()), budget }
    }

    /// Gives `each` the most general unifiers, with their degrees. Only graphs can have more than one.
    pub fn unify(mut self, left: &Term, right: &Term, each: impl FnMut(Bindings, f64)) -> Result<()> {
        self.budget.spend(1 + u64::from(self.bindings.variable_count()) / 4)?;
        if self.equate(left, right, 0)? { self.find_wanted(false, each) } else { Ok(()) }
    }

    /// Gives `each` every way in which all of `triples` unify with some in `graph`.
    pub fn find(mut self, triples: &[Term], graph: &Term, each: impl FnMut(Bindings, f64)) -> Result<()> {
        self.wanted.extend(triples.iter().rev().map(|triple| (triple.clone(), graph.clone())));
        self.find_wanted(true, each)
    }

    /// Unless it `tries_all`, a triple that is in its graph as it stands is not unified with the others there.
    fn find_wanted(self, tries_all: bool, mut each: impl FnMut(Bindings, f64)) -> Result<()> {
        let (mut next, mut others) = (Some(self), Vec::new());
        while let Some(mut unifier) = next.take().or_else(|| others.pop()) {
            let Some((triple, graph)) = unifier.wanted.pop() else {
                each(unifier.bindings, unifier.degree);
                continue;
            };
            let resolved = |term| unifier.bindings.resolve(term, unifier.budget);
            let (triple, graph) = (resolved(&triple)?, resolved(&graph)?);
            unifier.budget.spend(graph.parts().len() as u64)?;
            if (!tries_all || triple.is_ground()) && graph.parts().contains(&triple) {
                next = Some(unifier);
                continue;
            }
            for candidate in graph.parts() {
                unifier.budget.spend(STEP + unifier.wanted.len() as u64)?;
                let mut branch = unifier.clone();
                if branch.equate(&triple, candidate, 0)? {
                    others.push(branch);
                }
            }
        }
        Ok(())
    }

    fn equate(&mut self, left: &Term, right: &Term, depth: u32) -> Result<bool> {
        self.budget.nest(depth, "terms")?;
        let (mut left, mut right) = (self.bindings.walk(left).clone(), self.bindings.walk(right).clone());
        loop {
            self.budget.spend(1)?;
            let (a, b) = match (&left, &right) {
                _ if left == right => return Ok(true),
                // The newer variable is bound to the older one, which keeps chains short.
                (Term::Variable(a), Term::Variable(b)) => {
                    self.bindings.bind(*a.max(b), Term::Variable(*a.min(b)));
                    return Ok(true);
                }
                (Term::Variable(variable), value) | (value, Term::Variable(variable)) => {
                    let is_finite = value.is_ground() || !self.bindings.occurs(*variable, value, depth, self.budget)?;
                    self.bindings.bind(*variable, value.clone());
                    return Ok(is_finite);
                }
                (Term::Compound(a), Term::Compound(b)) if a.shape == b.shape => (a, b),
                // a ≈ b to the degree R(a, b)
                _ => {
                    let degree = self.proximity.and_then(|near| near.both(self.degree, near.between(&left, &right)?));
                    return Ok(degree.inspect(|&degree| self.degree = degree).is_some());
                }
            };
            if self.proximity.is_none() && left.is_ground() && right.is_ground() {
                return Ok(false);
            }
            if a.shape == Shape::Graph {
                for (triples, other) in [(a, &right), (b, &left)] {
                    self.wanted.extend(triples.parts.iter().map(|triple| (triple.clone(), other.clone())));
                }
                return Ok(true);
            }
            let (Some((a_last, a)), Some((b_last, b))) = (a.parts.split_last(), b.parts.split_last()) else {
                return Ok(false);
            };
            if a.len() != b.len() {
                return Ok(false);
            }
            for (a, b) in a.iter().zip(b) {
                if !self.equate(a, b, depth + 1)? {
                    return Ok(false);
                }
            }
            (left, right) = (self.bindings.walk(a_last).clone(), self.bindings.walk(b_last).clone());
        }
    }
}
