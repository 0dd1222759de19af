//! Solves one context, as far as the contexts of its witnesses are known.

use std::collections::BTreeSet;

use dlog_translator::logic::{Concept, Lit};
use dlog_translator::sat::{Stop, Stopped};
use rustc_hash::FxHashMap;

use super::draft::{Draft, Local};
use super::outcome::{Basis, Member, Outcome, Type};
use super::rules::{Bound, Rules};
use super::solver::Solver;
use super::star::{EdgeRoles, Findings, Lookup, Star};
use super::traits::Traits;

/// After this many, a context is left to the search, which is better at hard ones.
const MAX_SETBACKS: usize = 3000;

pub(super) enum Attempt {
    Done(Outcome),
    /// The contexts with these cores have to be solved first.
    WaitsFor(Vec<Box<[Lit]>>),
}

/// The tools of one thread.
pub(super) struct Workbench<'a> {
    rules: &'a Rules,
    stop: &'a Stop,
    pub solver: Solver<'a>,
    edge: EdgeRoles,
    findings: Findings,
    /// By value group and the concepts that it sees: a clause that they violate, if there is one.
    value_lemmas: FxHashMap<(u32, Vec<Concept>), Option<Vec<Lit>>>,
}

impl<'a> Workbench<'a> {
    pub fn new(rules: &'a Rules, stop: &'a Stop) -> Self {
        let (findings, value_lemmas) = Default::default();
        Self { rules, stop, solver: Solver::new(rules), edge: EdgeRoles::new(rules), findings, value_lemmas }
    }

    /// Afterwards the solver has what has been learned.
    pub fn attempt(
        &mut self,
        core: &[Lit],
        draft: &mut Draft,
        look_up: &mut impl FnMut(&[Lit]) -> Lookup,
    ) -> Result<Attempt, Stopped> {
        self.solver.clear();
        self.solver.make_room(self.rules.atoms() + draft.locals.len());
        self.solver.add_lemma(&[self.rules.thing.lit(true)], Basis::default());
        core.iter().enumerate().for_each(|(place, &lit)| self.solver.add_lemma(&[lit], Basis::of(place)));
        draft.restore(&mut self.solver);
        self.findings.heard.clear();
        // Whether the witnesses have told all that is certain. That settles many choices, so it comes before them.
        let mut has_listened = false;
        loop {
            if let Err(basis) = self.solver.propagate() {
                return Ok(Attempt::Done(Outcome::Unsatisfiable(basis)));
            }
            if draft.setbacks + self.solver.conflicts > MAX_SETBACKS {
                self.solver.restart();
                return Ok(self.done(true));
            }
            let guess = self.guess(draft);
            if let Some(guess) = guess.filter(|_| has_listened) {
                self.solver.decide(guess);
                continue;
            }
            if (self.stop)() {
                return Err(Stopped::Interrupted);
            }
            self.check(draft, guess.is_none(), look_up)?;
            if self.findings.has_lemmas() {
                draft.setbacks += usize::from(self.solver.has_decided());
                self.solver.restart();
                self.findings.lemmas().for_each(|lemma| self.solver.add_lemma(lemma, Basis::default()));
            } else if !self.findings.missing.is_empty() {
                return Ok(Attempt::WaitsFor(std::mem::take(&mut self.findings.missing)));
            } else if guess.is_none() && !self.findings.has_new_wishes {
                return Ok(self.done(self.findings.is_doubtful));
            } else {
                has_listened = true;
            }
        }
    }

    fn done(&self, is_doubtful: bool) -> Attempt {
        let with = |is_for: fn(&Traits) -> bool| {
            self.solver
                .members()
                .filter(|member: &Member| self.rules.traits_of(member.atom).is_some_and(is_for))
                .collect()
        };
        let its = Type { exported: with(|its| its.is_exported), wanted: with(|its| its.is_wanted), is_doubtful };
        Attempt::Done(Outcome::Satisfied(its))
    }

    fn nominals(&self) -> impl Iterator<Item = Concept> {
        let atoms = (!self.rules.nominals.is_empty()).then(|| self.solver.atoms()).into_iter().flatten();
        atoms.filter(|&atom| self.rules.traits_of(atom).is_some_and(|its| its.is_nominal))
    }

    /// The next atom to make true, if the type is not yet complete.
    fn guess(&mut self, draft: &Draft) -> Option<Concept> {
        let rules = self.rules;
        let is_open = |atom: &&Concept| !self.solver.has(**atom) && !self.solver.excludes(**atom);
        let of_nominal = self.nominals().next().into_iter().flat_map(|nominal| &rules.nominals[&nominal].supposed);
        if let Some(&atom) = of_nominal.chain(&draft.wishes).find(is_open) {
            return Some(atom);
        }
        // Each wanted atom that a root is given has to be tested, each witness is more work, and merging them the most.
        let cost_of_wanted = if self.solver.has(rules.root) { 8 } else { 1 };
        self.solver.open_choice(|atom| match rules.traits_of(atom) {
            Some(its) => cost_of_wanted * u8::from(its.leads_to_wanted) + 2 * u8::from(its.leads_to_witness),
            None if matches!(draft.locals[atom.index() - rules.atoms()], Local::Outside(..)) => 0,
            None => u8::MAX,
        })
    }

    fn check(
        &mut self,
        draft: &mut Draft,
        is_complete: bool,
        look_up: &mut impl FnMut(&[Lit]) -> Lookup,
    ) -> Result<(), Stopped> {
        self.findings.clear();
        let nominals = Vec::from_iter(self.nominals());
        if !nominals.is_empty() {
            self.check_nominals(&nominals);
            return Ok(());
        }
        let Self { rules, solver, edge, findings, .. } = self;
        Star { rules, solver, draft, edge, findings, is_complete }.check(look_up);
        if is_complete && !self.rules.value_groups.is_empty() { self.check_values() } else { Ok(()) }
    }

    /// The individual has its witnesses and values in the model of the facts, as long as it has its type there but for inert atoms, and no
    /// bound counts the new edge from the parent.
    fn check_nominals(&mut self, nominals: &[Concept]) {
        let (rules, solver) = (self.rules, &self.solver);
        let own = &rules.nominals[&nominals[0]];
        for &other in nominals[1..].iter().filter(|&other| own.differs_from(*other, &rules.nominals[other])) {
            self.findings.add_lemma([nominals[0].lit(false), other.lit(false)]);
        }
        let is_new =
            |atom: Concept| atom.index() < rules.concepts && !rules.traits[atom.index()].is_inert && !own.has(atom);
        let counts_parent = |bound: &Bound| solver.has(bound.counts_parent) && solver.is_under(bound);
        self.findings.is_doubtful = solver.atoms().any(is_new)
            || !own.supposed.iter().all(|&atom| solver.has(atom))
            || rules.bounds.iter().any(counts_parent);
    }

    fn check_values(&mut self) -> Result<(), Stopped> {
        let rules = self.rules;
        let groups: BTreeSet<_> = self.solver.atoms().filter_map(|atom| rules.traits_of(atom)?.value_group).collect();
        for place in groups {
            let group = &rules.value_groups[place as usize];
            let seen = group.demands.iter().chain(&group.tests).map(|restriction| restriction.concept);
            let seen = Vec::from_iter(BTreeSet::from_iter(seen.filter(|&concept| self.solver.has(concept))));
            let key = (place, seen);
            if !self.value_lemmas.contains_key(&key) {
                match group.refute_for_witness(&key.1, self.stop) {
                    Ok(lemma) => _ = self.value_lemmas.insert(key.clone(), lemma),
                    Err(Stopped::Interrupted) => return Err(Stopped::Interrupted),
                    Err(_) => self.findings.is_doubtful = true,
                }
            }
            if let Some(Some(lemma)) = self.value_lemmas.get(&key) {
                self.findings.add_lemma(lemma.iter().copied());
            }
        }
        Ok(())
    }
}
