//! Finds a type for one individual: a SAT solver that learns from conflicts, and sees just the clauses that wake.
//!
//! An atom that has no value counts as false. So a clause needs attention only once its conditions are true, and the
//! work follows the size of the type, not that of the TBox. A library's solver would load all clauses for each context.

use dlog_translator::logic::{Concept, Lit};

use super::outcome::{Basis, Member};
use super::rules::{Bound, Rules, Span};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
enum Reason {
    /// It is certain, or decided.
    #[default]
    None,
    Atom(Concept),
    Clause(u32),
}

#[derive(Clone, Copy, Default)]
struct Assignment {
    /// How many decisions came before it.
    level: u32,
    basis: Basis,
    reason: Reason,
}

#[derive(Clone, Copy)]
struct ActiveClause {
    span: Span,
    /// What it takes of the core.
    basis: Basis,
    /// Whether it was learned, and so is not among the rules.
    is_lemma: bool,
}

/// A place in the list of the active clauses that have one literal.
#[derive(Clone, Copy)]
struct Use {
    clause: u32,
    next: u32,
}

/// A clause whose literals are all false.
struct Conflict {
    lits: Vec<Lit>,
    basis: Basis,
}

/// A clause that holds in one context.
pub(super) struct Lemma {
    pub lits: Box<[Lit]>,
    pub basis: Basis,
}

pub(super) struct Solver<'a> {
    rules: &'a Rules,
    /// By literal.
    is_true: Vec<bool>,
    /// By atom.
    assignments: Vec<Assignment>,
    /// The true literals, in order.
    trail: Vec<Lit>,
    /// The place in the trail of each decision.
    decisions: Vec<usize>,
    /// How much of the trail has been followed.
    propagated: usize,
    /// By atom, whether its clauses are active.
    is_awake: Vec<bool>,
    awake: Vec<Concept>,
    clauses: Vec<ActiveClause>,
    lits: Vec<Lit>,
    /// By literal.
    first_uses: Vec<u32>,
    uses: Vec<Use>,
    /// The active clauses with several conclusions.
    choices: Vec<u32>,
    next_choice: usize,
    conflict: Option<Conflict>,
    /// How many conflicts have been learned from.
    pub conflicts: usize,
}

impl<'a> Solver<'a> {
    pub fn new(rules: &'a Rules) -> Self {
        let mut this = Self {
            rules,
            is_true: Vec::new(),
            assignments: Vec::new(),
            trail: Vec::new(),
            decisions: Vec::new(),
            propagated: 0,
            is_awake: Vec::new(),
            awake: Vec::new(),
            clauses: Vec::new(),
            lits: Vec::new(),
            first_uses: Vec::new(),
            uses: Vec::new(),
            choices: Vec::new(),
            next_choice: 0,
            conflict: None,
            conflicts: 0,
        };
        this.make_room(rules.atoms());
        this
    }

    pub fn make_room(&mut self, atoms: usize) {
        if atoms > self.assignments.len() {
            self.is_true.resize(2 * atoms, false);
            self.first_uses.resize(2 * atoms, NONE);
            self.assignments.resize(atoms, Assignment::default());
            self.is_awake.resize(atoms, false);
        }
    }

    /// Forgets all values and clauses.
    pub fn clear(&mut self) {
        self.trail.drain(..).for_each(|lit| self.is_true[lit.index()] = false);
        self.awake.drain(..).for_each(|atom| self.is_awake[atom.index()] = false);
        self.lits.drain(..).for_each(|lit| self.first_uses[lit.index()] = NONE);
        self.decisions.clear();
        self.clauses.clear();
        self.uses.clear();
        self.choices.clear();
        (self.propagated, self.next_choice, self.conflict, self.conflicts) = (0, 0, None, 0);
    }

    pub fn has(&self, atom: Concept) -> bool {
        self.is_true[atom.lit(true).index()]
    }

    /// Whether `atom` is false, and not merely for lack of a reason.
    pub fn excludes(&self, atom: Concept) -> bool {
        self.is_true[atom.lit(false).index()]
    }

    /// Whether nothing lifts `bound`.
    pub fn is_under(&self, bound: &Bound) -> bool {
        !bound.side.iter().any(|&lit| self.satisfies(lit))
    }

    fn satisfies(&self, lit: Lit) -> bool {
        self.has(lit.concept()) == lit.is_positive()
    }

    pub fn has_decided(&self) -> bool {
        !self.decisions.is_empty()
    }

    /// The true atoms.
    pub fn atoms(&self) -> impl Iterator<Item = Concept> + Clone {
        self.trail.iter().filter(|lit| lit.is_positive()).map(|lit| lit.concept())
    }

    pub fn members(&self) -> impl Iterator<Item = Member> {
        self.atoms().map(|atom| Member { atom, basis: self.assignments[atom.index()].basis })
    }

    /// The literals that need no decision.
    pub fn certain(&self) -> impl Iterator<Item = (Lit, Basis)> {
        let certain = &self.trail[..self.decisions.first().copied().unwrap_or(self.trail.len())];
        certain.iter().map(|&lit| (lit, self.assignments[lit.concept().index()].basis))
    }

    pub fn lemmas(&self) -> impl Iterator<Item = Lemma> {
        let lemmas = self.clauses.iter().filter(|clause| clause.is_lemma);
        lemmas.map(|clause| Lemma { lits: self.lits_of(clause.span).into(), basis: clause.basis })
    }

    fn lits_of(&self, span: Span) -> &[Lit] {
        &self.lits[span.start as usize..span.end as usize]
    }

    fn assign(&mut self, lit: Lit, basis: Basis, reason: Reason) {
        let level = self.decisions.len() as u32;
        let basis = if level == 0 { basis } else { Basis::GUESS };
        self.is_true[lit.index()] = true;
        self.assignments[lit.concept().index()] = Assignment { level, basis, reason };
        self.trail.push(lit);
    }

    pub fn decide(&mut self, atom: Concept) {
        self.decisions.push(self.trail.len());
        self.assign(atom.lit(true), Basis::GUESS, Reason::None);
    }

    /// Takes back all decisions.
    pub fn restart(&mut self) {
        self.backtrack(0);
    }

    fn backtrack(&mut self, level: usize) {
        if let Some(&end) = self.decisions.get(level) {
            self.trail.drain(end..).for_each(|lit| self.is_true[lit.index()] = false);
            self.decisions.truncate(level);
            (self.propagated, self.next_choice) = (end, 0);
        }
    }

    /// Adds a clause that follows from the literals of the core in `basis`. There must be no decision.
    pub fn add_lemma(&mut self, lits: &[Lit], basis: Basis) {
        self.add(lits, basis, true);
    }

    fn add(&mut self, lits: &[Lit], mut basis: Basis, is_lemma: bool) {
        // What is certain stays so, and can be left out.
        let start = self.lits.len();
        for &lit in lits {
            let (holds, fails) = (self.is_true[lit.index()], self.is_true[(!lit).index()]);
            let is_certain = (holds || fails) && self.assignments[lit.concept().index()].level == 0;
            if is_certain && holds {
                return self.lits.truncate(start);
            } else if is_certain {
                basis |= self.assignments[lit.concept().index()].basis;
            } else if !self.lits[start..].contains(&lit) {
                self.lits.push(lit);
            }
        }
        if let ([only], false) = (&self.lits[start..], self.has_decided()) {
            self.assign(*only, basis, Reason::None);
            return self.lits.truncate(start);
        }
        let (clause, span) = (self.clauses.len() as u32, Span { start: start as u32, end: self.lits.len() as u32 });
        for lit in &self.lits[start..] {
            let next = std::mem::replace(&mut self.first_uses[lit.index()], self.uses.len() as u32);
            self.uses.push(Use { clause, next });
        }
        if self.lits[start..].iter().filter(|lit| lit.is_positive()).count() > 1 {
            self.choices.push(clause);
        }
        self.clauses.push(ActiveClause { span, basis, is_lemma });
        self.apply(clause);
    }

    /// Makes the last literal of `clause` true if the others are false, or notes that all are.
    fn apply(&mut self, clause: u32) {
        let (ActiveClause { span, mut basis, .. }, mut open) = (self.clauses[clause as usize], None);
        for &lit in self.lits_of(span) {
            if self.is_true[(!lit).index()] {
                basis |= self.assignments[lit.concept().index()].basis;
            } else if self.is_true[lit.index()] || open.replace(lit).is_some() {
                return;
            }
        }
        match open {
            Some(lit) => self.assign(lit, basis, Reason::Clause(clause)),
            None => self.fail(self.lits_of(span).to_vec(), self.clauses[clause as usize].basis),
        }
    }

    fn fail(&mut self, lits: Vec<Lit>, basis: Basis) {
        self.conflict.get_or_insert(Conflict { lits, basis });
    }

    /// Draws all conclusions, and learns from conflicts. If no decision is to blame for one, returns what is.
    pub fn propagate(&mut self) -> Result<(), Basis> {
        loop {
            if let Some(conflict) = self.conflict.take() {
                self.learn(conflict)?;
            } else if let Some(&lit) = self.trail.get(self.propagated) {
                self.propagated += 1;
                self.follow(lit);
            } else {
                return Ok(());
            }
        }
    }

    fn follow(&mut self, lit: Lit) {
        let mut next = self.first_uses[(!lit).index()];
        while next != NONE {
            let used = self.uses[next as usize];
            self.apply(used.clause);
            next = used.next;
        }
        if !lit.is_positive() {
            return;
        }
        let (rules, atom) = (self.rules, lit.concept());
        let basis = self.assignments[atom.index()].basis;
        let is_nominal = !rules.nominals.is_empty() && rules.traits_of(atom).is_some_and(|its| its.is_nominal);
        let of_individual = if is_nominal { &rules.nominals[&atom].certain[..] } else { &[] };
        for &implied in rules.implied.get(atom.index()).iter().chain(of_individual) {
            if self.excludes(implied) {
                self.fail(vec![!lit, implied.lit(true)], Basis::default());
            } else if !self.has(implied) {
                self.assign(implied.lit(true), basis, Reason::Atom(atom));
            }
        }
        let woken = rules.woken.get(atom.index());
        if !woken.is_empty() && !std::mem::replace(&mut self.is_awake[atom.index()], true) {
            self.awake.push(atom);
            woken.iter().for_each(|&span| self.add(rules.clause(span), Basis::default(), false));
        }
    }

    /// Resolves `conflict` with the reasons of its literals until just one is of the last level, and goes back to where
    /// that clause concludes something.
    fn learn(&mut self, Conflict { lits: mut pending, mut basis }: Conflict) -> Result<(), Basis> {
        self.conflicts += 1;
        let level_of = |this: &Self, lit: Lit| this.assignments[lit.concept().index()].level as usize;
        let last = pending.iter().map(|&lit| level_of(self, lit)).max().unwrap_or(0);
        let (mut earlier, mut latest, mut place) = (Vec::new(), Vec::new(), self.trail.len());
        loop {
            for lit in pending.drain(..) {
                match level_of(self, lit) {
                    0 => basis |= self.assignments[lit.concept().index()].basis,
                    level if level == last && !latest.contains(&lit) => latest.push(lit),
                    level if level < last && !earlier.contains(&lit) => earlier.push(lit),
                    _ => {}
                }
            }
            if latest.len() <= 1 {
                break;
            }
            place = self.trail[..place].iter().rposition(|&lit| latest.contains(&!lit)).unwrap_or_default();
            let resolved = self.trail[place];
            latest.retain(|&lit| lit != !resolved);
            match self.assignments[resolved.concept().index()].reason {
                Reason::None => {}
                Reason::Atom(atom) => pending.push(atom.lit(false)),
                Reason::Clause(clause) => {
                    let clause = self.clauses[clause as usize];
                    basis |= clause.basis;
                    pending.extend(self.lits_of(clause.span).iter().filter(|&&lit| lit != resolved));
                }
            }
        }
        if last == 0 {
            return Err(basis);
        }
        self.backtrack(earlier.iter().map(|&lit| level_of(self, lit)).max().unwrap_or(0));
        self.add(&[earlier, latest].concat(), basis, true);
        Ok(())
    }

    /// The cheapest conclusion of a clause whose conditions are true, and that is not yet satisfied.
    pub fn open_choice(&mut self, cost: impl Fn(Concept) -> u8) -> Option<Concept> {
        for _ in 0..self.choices.len() {
            self.next_choice %= self.choices.len();
            let lits = self.lits_of(self.clauses[self.choices[self.next_choice] as usize].span);
            if !lits.iter().any(|&lit| self.satisfies(lit)) {
                let open = lits.iter().filter(|lit| lit.is_positive()).map(|lit| lit.concept());
                return open.filter(|&atom| !self.excludes(atom)).min_by_key(|&atom| cost(atom));
            }
            self.next_choice += 1;
        }
        None
    }
}
