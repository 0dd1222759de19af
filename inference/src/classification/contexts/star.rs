//! Checks that a type can have its witnesses. Where it cannot, that gives lemmas which the type violates.

use std::sync::Arc;

use dlog_translator::logic::{Concept, Lit, Role};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::draft::{Draft, Local};
use super::links::{Link, Need, links};
use super::outcome::{Basis, Member, Outcome};
use super::rules::{Bound, Push, Rules};
use super::solver::Solver;

/// What is known of the context of a witness.
pub(super) enum Lookup {
    Known(Arc<Outcome>),
    /// Its own work led here, so it is taken to ask nothing, until it is done.
    UnderWay,
    Missing,
}

/// What a check has found.
#[derive(Default)]
pub(super) struct Findings {
    /// The literals of all lemmas.
    lits: Vec<Lit>,
    /// Where each lemma ends.
    ends: Vec<usize>,
    /// Whether a lemma has gone to the solver at once.
    has_applied: bool,
    pub has_new_wishes: bool,
    /// By guard, the witnesses that have nothing more to tell in this attempt, unless their core grows.
    pub heard: FxHashMap<Concept, Heard>,
    /// The cores of the witnesses whose contexts have to be solved first.
    pub missing: Vec<Box<[Lit]>>,
    /// Whether the type may have no model, though no lemma shows that.
    pub is_doubtful: bool,
}

pub(super) struct Heard {
    core_size: usize,
    outcome: Arc<Outcome>,
}

impl Findings {
    pub fn clear(&mut self) {
        self.lits.clear();
        self.ends.clear();
        self.missing.clear();
        (self.has_applied, self.has_new_wishes, self.is_doubtful) = (false, false, false);
    }

    pub fn add_lemma(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.lits.extend(lits);
        self.ends.push(self.lits.len());
    }

    pub fn has_lemmas(&self) -> bool {
        self.has_applied || !self.ends.is_empty()
    }

    pub fn lemmas(&self) -> impl Iterator<Item = &[Lit]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.lits[start..end])
    }
}

/// The roles of one edge. Starting on another takes no time.
pub(super) struct EdgeRoles {
    /// By role, the number of the last edge that had it.
    edges: Vec<u64>,
    edge: u64,
}

impl EdgeRoles {
    pub fn new(rules: &Rules) -> Self {
        Self { edges: vec![0; rules.roles()], edge: 0 }
    }

    /// For an edge from a centre to its witness.
    pub fn set(&mut self, roles: &[Role], rules: &Rules) {
        self.edge += 1;
        self.edges[rules.to_any_parent.inverse().index()] = self.edge;
        for role in roles {
            rules.superroles.get(role.index()).iter().for_each(|sup| self.edges[sup.index()] = self.edge);
        }
    }

    pub fn has(&self, role: Role) -> bool {
        self.edges[role.index()] == self.edge
    }

    /// Whether two of the roles are disjoint, once it has been `set` to `roles`.
    pub fn are_disjoint(&self, roles: &[Role], rules: &Rules) -> bool {
        let mut all = roles.iter().flat_map(|role| rules.superroles.get(role.index()));
        all.any(|role| rules.disjoint.get(role.index()).iter().any(|&other| self.has(other)))
    }
}

/// One check of the type in `solver`.
pub(super) struct Star<'s, 'a> {
    pub rules: &'a Rules,
    pub solver: &'s mut Solver<'a>,
    pub draft: &'s mut Draft,
    pub edge: &'s mut EdgeRoles,
    pub findings: &'s mut Findings,
    /// Whether all choices have been made. Before that, only what is certain of the witnesses is taken up.
    pub is_complete: bool,
}

impl Star<'_, '_> {
    pub fn check(&mut self, look_up: &mut impl FnMut(&[Lit]) -> Lookup) {
        let rules = self.rules;
        let mut links = links(rules, self.solver, self.draft);
        for link in links.iter().filter(|link| link.is_contradictory()) {
            self.findings.add_lemma(link.unless.iter().copied());
        }
        // These need no witness's type, and spare the contexts of witnesses that have to be merged.
        if !self.findings.has_lemmas() {
            self.check_bounds(&links, Bound::simply_merges);
        }
        if links.is_empty() || self.findings.has_lemmas() {
            return;
        }
        let pushes =
            self.solver.atoms().flat_map(|atom| rules.downward.get(atom.index()).iter().map(move |&push| (atom, push)));
        let pushes = Vec::from_iter(pushes);
        for link in &mut links {
            if link.is_parent { self.ask_of_parent(link) } else { self.follow(link, &pushes, look_up) }
        }
        if self.is_complete && !self.findings.has_lemmas() && self.findings.missing.is_empty() {
            self.check_bounds(&links, |bound| !bound.simply_merges());
            self.check_links_to_nominals(&links);
        }
    }

    pub fn atom(&mut self, local: Local) -> Concept {
        let atom = self.rules.atoms() + self.draft.locals.insert_full(local).0;
        self.solver.make_room(atom + 1);
        Concept::from_index(atom)
    }

    fn conclude(&mut self, link: &Link, atom: Concept) {
        if !self.solver.has(atom) {
            self.findings.add_lemma(link.unless.iter().copied().chain([atom.lit(true)]));
        }
    }

    /// ```text
    /// The witness of ≥n R.C is the parent
    /// ───────────────────────────────────
    ///     R(x, parent)      C(parent)
    /// ```
    fn ask_of_parent(&mut self, link: &Link) {
        let rules = self.rules;
        let fillers = link.core.iter().filter(|need| need.lit.is_positive());
        fillers.for_each(|need| self.conclude(link, rules.of_parent[&need.lit.concept()]));
        link.roles.iter().for_each(|role| self.conclude(link, rules.to_parent[role]));
        self.findings.is_doubtful |= link.copies > 0;
    }

    /// Gives the neighbour what the centre pushes to it, and takes up what its context pushes back.
    fn follow(&mut self, link: &mut Link, pushes: &[(Concept, Push)], look_up: &mut impl FnMut(&[Lit]) -> Lookup) {
        let rules = self.rules;
        self.edge.set(&link.roles, rules);
        if self.edge.are_disjoint(&link.roles, rules) {
            return self.findings.add_lemma(link.unless.iter().copied());
        }
        for role in link.roles.clone() {
            link.core
                .extend(rules.ranges.get(role.index()).iter().map(|range| Need { lit: range.lit(true), unless: None }));
            rules.ranges.get(role.inverse().index()).iter().for_each(|&domain| self.conclude(link, domain));
            for bound in rules.bounds_on.get(role.inverse().index()).iter().map(|&place| &rules.bounds[place as usize])
            {
                if bound.filler.is_none_or(|filler| self.solver.has(filler)) {
                    link.core.push(Need {
                        lit: bound.counts_parent.lit(true),
                        unless: bound.filler.map(|filler| filler.lit(false)),
                    });
                }
            }
        }
        for &(trigger, push) in pushes.iter().filter(|(_, push)| self.edge.has(push.role)) {
            link.core.push(Need { lit: push.conclusion.lit(true), unless: Some(trigger.lit(false)) });
        }
        loop {
            link.core.sort_unstable();
            link.core.dedup_by_key(|need| need.lit);
            // Without decisions a core only grows, so its size tells it.
            let is_plain = link.unless.len() == 1 && link.leader().number == 0;
            if let Some(heard) = self.findings.heard.get(&link.leader().guard)
                && is_plain
                && heard.core_size == link.core.len()
            {
                link.outcome = Some(Arc::clone(&heard.outcome));
                return;
            }
            let core: SmallVec<[Lit; 16]> = link.core.iter().map(|need| need.lit).collect();
            let outcome = match look_up(&core) {
                Lookup::Known(outcome) => outcome,
                Lookup::UnderWay => return,
                Lookup::Missing => return self.findings.missing.push(core[..].into()),
            };
            let neighbour = match &*outcome {
                Outcome::Unsatisfiable(basis) => return self.findings.add_lemma(link.escapes(*basis)),
                Outcome::Satisfied(neighbour) => neighbour,
            };
            let refusals = self.take_up(link, &neighbour.exported);
            if refusals.is_empty() {
                self.findings.is_doubtful |= neighbour.is_doubtful;
                let is_all_heard =
                    !neighbour.is_doubtful && neighbour.exported.last().is_none_or(|last| last.basis.is_certain());
                if is_plain
                    && is_all_heard
                    && !self.solver.has_decided()
                    && link.core.iter().all(|need| need.lit.is_positive())
                {
                    let heard = Heard { core_size: link.core.len(), outcome: Arc::clone(&outcome) };
                    self.findings.heard.insert(link.leader().guard, heard);
                }
                link.outcome = Some(outcome);
                return;
            }
            link.core.extend(refusals);
        }
    }

    /// ```text
    /// R(x, y)    T(y)    T(y) ∧ R⁻(y, x) → P(x)
    /// ─────────────────────────────────────────
    ///                   P(x)
    /// ```
    ///
    /// If `T` is only a guess, so is `P`. If `P` is false, it returns that the neighbour has to do without `T`.
    fn take_up(&mut self, link: &Link, exported: &[Member]) -> Vec<Need> {
        let (rules, mut refusals) = (self.rules, Vec::new());
        for &member in exported {
            for push in rules.upward.get(member.atom.index()) {
                if self.edge.has(push.role.inverse()) {
                    self.grant(link, member, push.conclusion, &mut refusals);
                }
            }
            if !rules.bounds.is_empty()
                && let Some(role) = rules.traits[member.atom.index()].role_to_parent
                && !self.edge.has(role.inverse())
            {
                let linked = self.atom(Local::Linked(link.leader(), role.inverse()));
                self.grant(link, member, linked, &mut refusals);
            }
        }
        refusals
    }

    fn grant(&mut self, link: &Link, trigger: Member, conclusion: Concept, refusals: &mut Vec<Need>) {
        if self.solver.has(conclusion) || !trigger.basis.is_certain() && !self.is_complete {
            return;
        }
        if trigger.basis.is_certain() && !self.solver.has_decided() {
            // Other links then need not tell the same.
            let lemma: SmallVec<[Lit; 8]> = link.escapes(trigger.basis).chain([conclusion.lit(true)]).collect();
            self.solver.add_lemma(&lemma, Basis::default());
            self.findings.has_applied = true;
        } else if trigger.basis.is_certain() {
            self.findings.add_lemma(link.escapes(trigger.basis).chain([conclusion.lit(true)]));
        } else if self.solver.excludes(conclusion) {
            refusals.push(Need { lit: trigger.atom.lit(false), unless: Some(conclusion.lit(true)) });
        } else {
            self.findings.has_new_wishes |= self.draft.wishes.insert(conclusion);
        }
    }

    /// Two links to one nominal are one edge, so they cannot be two witnesses of a demand, or have disjoint roles.
    fn check_links_to_nominals(&mut self, links: &[Link]) {
        let rules = self.rules;
        if rules.nominals.is_empty() {
            return;
        }
        let nominal_of = |link: &Link| {
            let nominals =
                link.neighbour_type()?.exported.iter().filter(|member| rules.traits[member.atom.index()].is_nominal);
            nominals.copied().min_by_key(|member| member.atom)
        };
        let mut to_nominals = Vec::from_iter(links.iter().filter_map(|link| Some((nominal_of(link)?, link))));
        to_nominals.sort_by_key(|(nominal, _)| nominal.atom);
        for to_one in to_nominals.chunk_by(|one, other| one.0.atom == other.0.atom) {
            let roles = Vec::from_iter(to_one.iter().flat_map(|(_, link)| link.roles.iter().copied()));
            self.edge.set(&roles, rules);
            self.findings.is_doubtful |= self.edge.are_disjoint(&roles, rules);
            for (place, &(nominal, link)) in to_one.iter().enumerate() {
                self.findings.is_doubtful |= link.copies > 0;
                if let Some(&(its, other)) = to_one[..place].iter().find(|(_, other)| link.differs_from(other)) {
                    let lemma = [self.escapes_from(link, Some(nominal)), self.escapes_from(other, Some(its))].concat();
                    self.findings.add_lemma(lemma);
                }
            }
        }
    }
}
