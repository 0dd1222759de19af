//! Makes the [`Rules`] of a theory that is normalised, and not saturated.

use dlog_translator::logic::{Clause, Concept, ConceptKind, Lit, Role, RoleKind, Spoke, Theory};
use dlog_translator::owl::Axiom;
use rustc_hash::FxHashMap;

use super::definitions::LazyDefinitions;
use super::lists::Lists;
use super::rules::{Bound, LazyClass, Push, Rules, Span};
use super::traits::{Demand, Traits, conditions, mark_active, mark_leads};

/// What a further atom stands for.
#[derive(PartialEq, Eq, Hash)]
enum Meaning {
    /// It implies one of these.
    Implying(Vec<Lit>),
    /// It holds unless one of these does.
    Unless(Vec<Lit>),
    /// This role leads here from someone with this atom.
    Reached(Role, Concept),
    /// This role leads to the parent, who is in any such concept.
    CountedParent(Role, Option<Concept>),
    /// This concept is being tested.
    Denial(Concept),
    /// The definition of this class may hold.
    Maybe(Concept),
}

pub(in crate::classification) struct Compiler<'a> {
    theory: &'a Theory,
    traits: Vec<Traits>,
    meanings: FxHashMap<Meaning, Concept>,
    thing: Concept,
    root: Concept,
    lazy_classes: FxHashMap<Concept, LazyClass>,
    implied: Vec<(u32, Concept)>,
    clauses: Vec<Span>,
    lits: Vec<Lit>,
    pushes: Vec<(u32, Push)>,
    /// By role, without those of the roles above it.
    ranges: Vec<Vec<Concept>>,
    disjoint: Vec<(u32, Role)>,
}

fn concludes(lits: &[Lit]) -> bool {
    lits.iter().any(|lit| lit.is_positive())
}

impl<'a> Compiler<'a> {
    /// `theory` is that of `axioms`.
    pub fn new(theory: &'a Theory, axioms: &[Axiom]) -> Self {
        let concepts = theory.symbols.concepts();
        let [thing, root] = [0, 1].map(|place| Concept::from_index(concepts.len() + place));
        let mut this = Self {
            theory,
            traits: concepts.map(|concept| Traits::of(concept, theory)).chain([Traits::default(); 2]).collect(),
            meanings: FxHashMap::default(),
            thing,
            root,
            lazy_classes: FxHashMap::default(),
            implied: Vec::new(),
            clauses: Vec::new(),
            lits: Vec::new(),
            pushes: Vec::new(),
            ranges: vec![Vec::new(); theory.symbols.roles().len() + 2],
            disjoint: Vec::new(),
        };
        let lazy = LazyDefinitions::new(theory, axioms);
        for clause in &theory.clauses {
            match &clause.spokes[..] {
                [] if let Some(class) = lazy.class_of(clause) => this.add_lazily(&clause.centre, class),
                [] => this.add_clause(&clause.centre),
                [spoke, ..] => this.add_edge_clause(clause, spoke),
            }
        }
        for at_least in &theory.at_least {
            let demand = Demand { count: at_least.count, role: at_least.role, filler: at_least.filler };
            this.traits[at_least.guard.index()].demand = Some(demand);
        }
        for (place, group) in theory.value_groups.iter().enumerate() {
            for demand in &group.demands {
                this.traits[demand.concept.index()].value_group = Some(place as u32);
            }
        }
        this
    }

    /// A new atom that implies `∃role.filler`.
    pub fn add_demand(&mut self, role: Role, filler: Concept) -> Concept {
        self.add_atom(Traits { demand: Some(Demand { count: 1, role, filler: Some(filler) }), ..Traits::default() })
    }

    /// An atom that implies the complement of `asked`, and applies the choices that only a test of that needs.
    pub fn denial(&mut self, asked: Concept) -> Concept {
        let (denial, is_new) = self.atom_for(Meaning::Denial(asked));
        if is_new {
            self.add_clause(&[denial.lit(false), asked.lit(false)]);
        }
        denial
    }

    /// ```text
    ///                   ¬conditions ∨ A ∨ others
    /// ─────────────────────────────────────────────────────────────────────
    /// ¬conditions ∨ A ∨ others ∨ ¬denial_A      ¬conditions ∨ ¬root ∨ maybe_A
    /// ```
    fn add_lazily(&mut self, lits: &[Lit], class: Concept) {
        let (denial, (maybe, _)) = (self.denial(class), self.atom_for(Meaning::Maybe(class)));
        self.traits[maybe.index()].is_wanted = true;
        self.lazy_classes.extend([maybe, class].map(|atom| (atom, LazyClass { class, denial })));
        self.add_clause(&[lits, &[denial.lit(false)]].concat());
        let unmet = conditions(lits).chain([self.root]).map(|condition| condition.lit(false));
        self.add_clause(&Vec::from_iter(unmet.chain([maybe.lit(true)])));
    }

    fn add_atom(&mut self, traits: Traits) -> Concept {
        self.traits.push(traits);
        Concept::from_index(self.traits.len() - 1)
    }

    /// The atom for `meaning`, and whether it is new.
    fn atom_for(&mut self, meaning: Meaning) -> (Concept, bool) {
        let next = Concept::from_index(self.traits.len());
        let atom = *self.meanings.entry(meaning).or_insert(next);
        if atom == next {
            self.add_atom(Traits::default());
        }
        (atom, atom == next)
    }

    fn add_clause(&mut self, lits: &[Lit]) {
        let is_asked = |lit: &Lit| {
            lit.concept() < self.thing
                && matches!(self.theory.symbols.concept_kind(lit.concept()), ConceptKind::Asked(_))
        };
        match *lits {
            [only] if only.is_positive() => self.implied.push((self.thing.index() as u32, only.concept())),
            [one, other] if one.is_positive() != other.is_positive() => {
                let [condition, conclusion] = if one.is_positive() { [other, one] } else { [one, other] };
                self.implied.push((condition.concept().index() as u32, conclusion.concept()));
            }
            // It would give everyone a choice, and matters only where the question's concept is denied.
            _ if conditions(lits).next().is_none()
                && let Some(asked) = lits.iter().copied().find(is_asked) =>
            {
                let denial = self.denial(asked.concept());
                self.add_clause(&[lits, &[denial.lit(false)]].concat());
            }
            _ => {
                let start = self.lits.len() as u32;
                self.lits.extend_from_slice(lits);
                self.clauses.push(Span { start, end: self.lits.len() as u32 });
            }
        }
    }

    /// ```text
    ///           X(x) ∨ ¬R(x, y) ∨ Y(y)
    /// ─────────────────────────────────────────────
    /// X ∨ T      T(x) ∧ R(x, y) → P(y)      ¬P ∨ Y
    /// ```
    ///
    /// It is read from the end at which `T` needs no guess, if there is one.
    fn add_edge_clause(&mut self, clause: &Clause, spoke: &Spoke) {
        // No other role leads to a witness, and the role box has the inclusions.
        let is_on_edges =
            |&role: &Role| matches!(self.theory.symbols.role_kind(role), RoleKind::Named(_) | RoleKind::Hub);
        if !spoke.concludes.is_empty() || !spoke.requires.iter().all(is_on_edges) {
            return;
        }
        let role = match spoke.requires[..] {
            [role] => role,
            [one, other] => {
                let pairs = [(one, other), (one.inverse(), other.inverse())];
                return self.disjoint.extend(pairs.map(|(one, other)| (one.index() as u32, other)));
            }
            _ => return,
        };
        let (near, far) = (&clause.centre[..], &spoke.classes[..]);
        let is_forward = match (concludes(near), concludes(far)) {
            (false, false) => near.is_empty(),
            (true, true) => conditions(far).next().is_none(),
            (_, concludes_far) => concludes_far,
        };
        let (start, role, end) = if is_forward { (near, role, far) } else { (far, role.inverse(), near) };
        let trigger = self.trigger(start);
        match *end {
            [only] if only.is_positive() => self.add_push(trigger, role, only.concept()),
            // Many definitions share one restriction.
            _ if conditions(end).next().is_some() => {
                let reached = self.reached(role, trigger);
                self.add_clause(&[end, &[reached.lit(false)]].concat());
            }
            _ => {
                let (conclusion, is_new) = self.atom_for(Meaning::Implying(end.to_vec()));
                if is_new {
                    self.add_clause(&[end, &[conclusion.lit(false)]].concat());
                }
                self.add_push(trigger, role, conclusion);
            }
        }
    }

    /// An atom that holds unless one of `lits` does.
    fn trigger(&mut self, lits: &[Lit]) -> Concept {
        match *lits {
            [] => self.thing,
            [only] if !only.is_positive() => only.concept(),
            _ => {
                let (trigger, is_new) = self.atom_for(Meaning::Unless(lits.to_vec()));
                if is_new {
                    self.add_clause(&[lits, &[trigger.lit(true)]].concat());
                }
                trigger
            }
        }
    }

    /// An atom for those to whom `role` leads from someone with `trigger`.
    fn reached(&mut self, role: Role, trigger: Concept) -> Concept {
        let (reached, is_new) = self.atom_for(Meaning::Reached(role, trigger));
        if is_new {
            self.add_push(trigger, role, reached);
        }
        reached
    }

    fn add_push(&mut self, trigger: Concept, role: Role, conclusion: Concept) {
        if trigger == self.thing {
            self.ranges[role.index()].push(conclusion);
        } else {
            self.pushes.push((trigger.index() as u32, Push { role, conclusion }));
        }
    }

    /// The bounds, and by role the places of those that count its edges.
    fn bounds(&mut self) -> (Vec<Bound>, Vec<(u32, u32)>) {
        let (theory, mut bounds, mut bounds_on) = (self.theory, Vec::new(), Vec::new());
        for (at_most, place) in theory.at_most.iter().zip(0..) {
            at_most.filler.into_iter().for_each(|filler| self.traits[filler.index()].is_exported = true);
            bounds_on.extend(theory.roles.subroles(at_most.role).map(|sub| (sub.index() as u32, place)));
            bounds.push(Bound {
                side: at_most.side.clone(),
                most: at_most.bound,
                filler: at_most.filler,
                counts_parent: self.atom_for(Meaning::CountedParent(at_most.role, at_most.filler)).0,
                counts_loop: theory.counted_loops.get(&at_most.role).copied(),
            });
        }
        (bounds, bounds_on)
    }

    pub(super) fn finish(mut self) -> Rules {
        let theory = self.theory;
        let to_any_parent = Role::from_index(theory.symbols.roles().len());
        let (bounds, bounds_on) = self.bounds();
        let demands = Vec::from_iter((0..).zip(&self.traits).filter_map(|(atom, its)| Some((atom, its.demand?))));

        // A bound may leave a demand no witness but the parent.
        let (mut of_parent, mut to_parent) = (FxHashMap::default(), FxHashMap::default());
        for (_, Demand { role, filler, .. }) in demands.iter().copied().filter(|_| !bounds.is_empty()) {
            for role in [role, role.inverse()] {
                let traits = Traits { role_to_parent: Some(role), is_exported: true, ..Traits::default() };
                to_parent.entry(role).or_insert_with(|| self.add_atom(traits));
            }
            if let Some(filler) = filler.filter(|filler| !of_parent.contains_key(filler)) {
                let trigger = self.add_atom(Traits::default());
                self.add_push(trigger, to_any_parent, filler);
                of_parent.insert(filler, trigger);
            }
        }

        let superroles = theory.symbols.roles().flat_map(|sub| theory.roles.superroles(sub).map(move |sup| (sub, sup)));
        let superroles = Vec::from_iter(superroles.map(|(sub, sup)| (sub.index() as u32, sup)));
        let ranges =
            superroles.iter().flat_map(|&(sub, sup)| self.ranges[sup.index()].iter().map(move |&range| (sub, range)));
        let roles = self.ranges.len();
        let ranges = Lists::new(roles, ranges.collect());
        let (superroles, mut is_on_link) = (Lists::new(roles, superroles), vec![false; roles]);
        for role in demands.iter().map(|(_, demand)| demand.role).chain(to_parent.keys().copied()) {
            superroles.get(role.index()).iter().for_each(|sup| is_on_link[sup.index()] = true);
        }
        is_on_link[to_any_parent.inverse().index()] = true;
        let downward = Vec::from_iter(self.pushes.iter().copied().filter(|(_, push)| is_on_link[push.role.index()]));
        let upward =
            Vec::from_iter(self.pushes.iter().copied().filter(|(_, push)| is_on_link[push.role.inverse().index()]));
        upward.iter().for_each(|&(trigger, _)| self.traits[trigger as usize].is_exported = true);
        for (guard, demand) in demands {
            self.implied.extend(ranges.get(demand.role.inverse().index()).iter().map(|&domain| (guard, domain)));
        }

        let clauses = self.clauses.iter().map(|span| &self.lits[span.start as usize..span.end as usize]);
        mark_leads(&mut self.traits, &self.implied, clauses.clone(), theory);
        mark_active(&mut self.traits, clauses, theory);

        let atoms = self.traits.len();
        Rules {
            woken: Lists::new(atoms, self.wakers()),
            base_concepts: theory.additions.base_concepts,
            concepts: theory.symbols.concepts().len(),
            thing: self.thing,
            root: self.root,
            lazy_classes: self.lazy_classes,
            traits: self.traits,
            implied: Lists::new(atoms, self.implied),
            lits: self.lits,
            downward: Lists::new(atoms, downward),
            upward: Lists::new(atoms, upward),
            ranges,
            superroles,
            disjoint: Lists::new(roles, self.disjoint),
            to_any_parent,
            bounds,
            bounds_on: Lists::new(roles, bounds_on),
            of_parent,
            to_parent,
            value_groups: theory.value_groups.clone(),
            nominals: FxHashMap::default(),
        }
    }

    /// Each clause with the condition that the fewest others have, so that a general class wakes few.
    fn wakers(&self) -> Vec<(u32, Span)> {
        let mut uses = vec![0_u32; self.traits.len()];
        conditions(&self.lits).for_each(|condition| uses[condition.index()] += 1);
        // Hardly any context has a denial.
        self.lazy_classes.values().for_each(|lazy| uses[lazy.denial.index()] = 0);
        let waker = |&span: &Span| {
            let rarest =
                conditions(&self.lits[span.start as usize..span.end as usize]).min_by_key(|atom| uses[atom.index()]);
            (rarest.unwrap_or(self.thing).index() as u32, span)
        };
        self.clauses.iter().map(waker).collect()
    }
}
