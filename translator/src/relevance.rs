//! Which parts of a theory can bear on a goal. See [`Relevance`].

use std::collections::BTreeSet;

use crate::logic::{Concept, Lit, Role, Signature, Theory};

/// The theory with its variables left out, for deciding what cannot matter.
///
/// A statement is *live* if each of its conditions can hold, going forward from the predicates that
/// have facts. In a consistent knowledge base, a proof uses only live statements that are linked to
/// its goal by complementary literals.
#[derive(Debug)]
pub struct Relevance {
    statements: Vec<Statement>,
    /// For each literal, the statements that hold it.
    occurrences: Vec<Vec<usize>>,
    with_facts: Vec<Atom>,
    concepts: usize,
    properties: usize,
    /// Gaps that can affect anything, by their places in `statements`.
    global: Vec<usize>,
}

/// What can bear on a goal, by places in the [`Theory`].
#[derive(Clone, Debug, Default)]
pub struct Relevant {
    /// Clauses.
    pub clauses: BTreeSet<usize>,
    /// At-most restrictions.
    pub at_most: BTreeSet<usize>,
    /// Gaps.
    pub gaps: BTreeSet<usize>,
    /// Concepts whose negative facts matter.
    pub denied: BTreeSet<Concept>,
    /// Whether an open group does.
    pub open_groups: bool,
}

type Atom = usize;
/// Twice the atom, plus one if it is negated.
type Literal = usize;

/// The three atoms for a property. Each implies the one before it.
#[derive(Clone, Copy)]
enum Edge {
    Any,
    /// Not stored.
    Implied,
    /// Not stored, and between named individuals.
    Linked,
}

#[derive(Clone, Copy, Debug)]
enum Source {
    Clause(usize),
    AtMost(usize),
    Gap(usize),
    Denied(Concept),
    OpenGroup,
    Other,
}

#[derive(Debug)]
struct Statement {
    literals: Vec<Literal>,
    source: Source,
}

const fn holds(atom: Atom) -> Literal {
    2 * atom
}

const fn fails(atom: Atom) -> Literal {
    2 * atom + 1
}

const fn is_condition(literal: Literal) -> bool {
    literal & 1 == 1
}

impl Relevance {
    /// The analysis of `theory` for data with this `signature`.
    pub fn new(theory: &Theory, signature: &Signature) -> Self {
        let (concepts, properties) = (theory.symbols.concepts().len(), theory.symbols.roles().len() / 2);
        let atoms = concepts + 3 * properties + theory.groups.len();
        let mut this = Self {
            statements: Vec::new(),
            occurrences: vec![Vec::new(); 2 * atoms],
            with_facts: Vec::new(),
            concepts,
            properties,
            global: Vec::new(),
        };
        for concept in theory.symbols.concepts() {
            if signature.lits[concept.lit(true).index()] > 0 {
                this.with_facts.push(concept.index());
            }
            if signature.lits[concept.lit(false).index()] > 0 {
                this.add([concept.lit(false).index()], Source::Denied(concept));
            }
        }
        for role in theory.symbols.roles().filter(|role| !role.is_inverse()) {
            let [any, implied, linked] = [Edge::Any, Edge::Implied, Edge::Linked].map(|edge| this.edge(role, edge));
            if signature.roles[role.index()] > 0 {
                this.with_facts.push(any);
            }
            this.add([fails(linked), holds(implied)], Source::Other);
            this.add([fails(implied), holds(any)], Source::Other);
        }
        this.add_clauses(theory);
        this.add_number_restrictions(theory);
        this.add_gaps(theory);
        this
    }

    fn edge(&self, role: Role, edge: Edge) -> Atom {
        self.concepts + 3 * (role.index() / 2) + edge as usize
    }

    fn literals(&self, lits: impl IntoIterator<Item = Lit>, requires: &[Role], concludes: &[Role]) -> Vec<Literal> {
        let requires = requires.iter().map(|&role| fails(self.edge(role, Edge::Any)));
        lits.into_iter()
            .map(Lit::index)
            .chain(requires)
            .chain(concludes.iter().map(|&role| holds(self.edge(role, Edge::Linked))))
            .collect()
    }

    fn add(&mut self, literals: impl Into<Vec<Literal>>, source: Source) {
        let literals = literals.into();
        literals.iter().for_each(|&literal| self.occurrences[literal].push(self.statements.len()));
        self.statements.push(Statement { literals, source });
    }

    fn add_clauses(&mut self, theory: &Theory) {
        for (index, clause) in theory.clauses.iter().enumerate() {
            if let Some((sub, sup)) = clause.inclusion() {
                for edge in [Edge::Any, Edge::Implied, Edge::Linked] {
                    self.add([fails(self.edge(sub, edge)), holds(self.edge(sup, edge))], Source::Clause(index));
                }
                continue;
            }
            let mut literals = self.literals(clause.lits(), &[], &[]);
            clause
                .spokes
                .iter()
                .for_each(|spoke| literals.extend(self.literals([], &spoke.requires, &spoke.concludes)));
            self.add(literals, Source::Clause(index));
        }
    }

    /// Each group has an atom for "a witness is merged", which its bounds conclude and which
    /// brings a witness's role and filler to another element.
    fn add_number_restrictions(&mut self, theory: &Theory) {
        let bound = |this: &Self, index: usize| {
            let at_most = &theory.at_most[index];
            let fillers = at_most.filler.into_iter().flat_map(|filler| [filler.lit(false); 2]);
            this.literals(at_most.side.iter().copied().chain(fillers), &[at_most.role; 2], &[])
        };
        for index in 0..theory.at_most.len() {
            self.add(bound(self, index), Source::AtMost(index));
        }
        for (number, group) in theory.groups.iter().enumerate() {
            let merged = self.concepts + 3 * self.properties + number;
            let source = if group.open { Source::OpenGroup } else { Source::Other };
            for &index in &group.at_most {
                self.add([bound(self, index), vec![holds(merged)]].concat(), Source::AtMost(index));
            }
            for at_least in group.at_least.iter().map(|&index| &theory.at_least[index]) {
                let (guard, filler) = (fails(at_least.guard.index()), at_least.filler.map(Concept::index));
                for atom in filler.into_iter().chain([self.edge(at_least.role, Edge::Implied)]) {
                    self.add([guard, holds(atom)], source);
                }
                for atom in filler
                    .into_iter()
                    .chain([self.edge(at_least.role, Edge::Linked)])
                    .filter(|_| !group.at_most.is_empty())
                {
                    self.add([fails(merged), guard, holds(atom)], source);
                }
            }
        }
    }

    fn add_gaps(&mut self, theory: &Theory) {
        for (index, gap) in theory.gaps.iter().enumerate() {
            let literals = self.literals(gap.lits.iter().copied(), &gap.requires, &gap.concludes);
            // Where a bound counts the new edges from their far end, they can merge anything.
            let is_counted =
                |role: &Role| theory.at_most.iter().any(|at_most| theory.roles.includes(at_most.role, role.inverse()));
            if gap.affects_everything || gap.concludes.iter().any(is_counted) {
                self.global.push(self.statements.len());
            }
            if !gap.needs_implied_edge {
                self.add(literals, Source::Gap(index));
                continue;
            }
            for &role in &gap.requires {
                self.add([literals.as_slice(), &[fails(self.edge(role, Edge::Implied))]].concat(), Source::Gap(index));
            }
            // What a chain gives on stored facts is as good as stored.
            for &role in &gap.concludes {
                self.add(
                    [self.literals([], &gap.requires, &[]), vec![holds(self.edge(role, Edge::Any))]].concat(),
                    Source::Other,
                );
            }
        }
    }

    /// Which statements are live, and which atoms can hold, if the `assumed` atoms do.
    fn live(&self, assumed: impl IntoIterator<Item = Atom>) -> (Vec<bool>, Vec<bool>) {
        let mut unmet: Vec<_> = self
            .statements
            .iter()
            .map(|statement| statement.literals.iter().filter(|&&literal| is_condition(literal)).count())
            .collect();
        let conclusions = |index: usize| {
            self.statements[index].literals.iter().filter(|&&literal| !is_condition(literal)).map(|literal| literal / 2)
        };
        let mut pending: Vec<_> = self.with_facts.iter().copied().chain(assumed).collect();
        pending.extend((0..unmet.len()).filter(|&index| unmet[index] == 0).flat_map(conclusions));
        let mut possible = vec![false; self.occurrences.len() / 2];
        while let Some(atom) = pending.pop() {
            if std::mem::replace(&mut possible[atom], true) {
                continue;
            }
            for &index in &self.occurrences[fails(atom)] {
                unmet[index] -= 1;
                if unmet[index] == 0 {
                    pending.extend(conclusions(index));
                }
            }
        }
        (unmet.into_iter().map(|count| count == 0).collect(), possible)
    }

    /// For each concept, whether anything can be in it.
    pub fn possible_concepts(&self) -> Vec<bool> {
        let mut possible = self.live([]).1;
        possible.truncate(self.concepts);
        possible
    }

    /// What can help to prove `lit` of an individual.
    pub fn to_class(&self, lit: Lit) -> Relevant {
        let (live, _) = self.live((!lit.is_positive()).then_some(lit.concept().index()));
        self.linked(&live, vec![lit.index()])
    }

    /// What can add a pair of named individuals to `role`, beyond those that stored facts give.
    pub fn to_role(&self, theory: &Theory, role: Role) -> Relevant {
        let edge = if theory.roles.why_not_simple(role).is_some() { Edge::Implied } else { Edge::Linked };
        self.linked(&self.live([]).0, vec![holds(self.edge(role, edge))])
    }

    /// What can affect any answer at all.
    pub fn to_anything(&self) -> Relevant {
        self.linked(&self.live([]).0, Vec::new())
    }

    /// What can take part in a contradiction.
    pub fn to_consistency(&self) -> Relevant {
        let (mut live, _) = self.live([]);
        self.drop_pure(&mut live);
        let is_constraint = |&index: &usize| {
            live[index] && self.statements[index].literals.iter().all(|&literal| is_condition(literal))
        };
        let constraints: Vec<_> = (0..live.len()).filter(is_constraint).collect();
        let mut relevant = self.linked(
            &live,
            constraints.iter().flat_map(|&index| &self.statements[index].literals).map(|literal| literal ^ 1).collect(),
        );
        for index in constraints {
            relevant.add(self.statements[index].source);
        }
        relevant
    }

    /// A concept that is no live statement's condition can be made true everywhere, which
    /// satisfies every statement that concludes it.
    fn drop_pure(&self, live: &mut [bool]) {
        let mut tests: Vec<_> = (0..self.concepts)
            .map(|atom| self.occurrences[fails(atom)].iter().filter(|&&index| live[index]).count())
            .collect();
        let mut pure: Vec<_> = (0..self.concepts).filter(|&atom| tests[atom] == 0).collect();
        while let Some(atom) = pure.pop() {
            for &index in &self.occurrences[holds(atom)] {
                if self.global.contains(&index) || !std::mem::take(&mut live[index]) {
                    continue;
                }
                for tested in self.statements[index]
                    .literals
                    .iter()
                    .filter(|&&literal| is_condition(literal))
                    .map(|literal| literal / 2)
                    .filter(|&atom| atom < self.concepts)
                {
                    tests[tested] -= 1;
                    if tests[tested] == 0 {
                        pure.push(tested);
                    }
                }
            }
        }
    }

    /// To prove a literal by a statement, its other literals have to be refuted.
    fn linked(&self, live: &[bool], mut goals: Vec<Literal>) -> Relevant {
        let (mut relevant, mut seen) = (Relevant::default(), vec![false; self.occurrences.len()]);
        self.global.iter().filter(|&&index| live[index]).for_each(|&index| relevant.add(self.statements[index].source));
        while let Some(goal) = goals.pop() {
            if std::mem::replace(&mut seen[goal], true) {
                continue;
            }
            for statement in
                self.occurrences[goal].iter().filter(|&&index| live[index]).map(|&index| &self.statements[index])
            {
                relevant.add(statement.source);
                let used = statement.literals.iter().position(|&literal| literal == goal);
                goals.extend(
                    statement
                        .literals
                        .iter()
                        .enumerate()
                        .filter(|&(place, _)| Some(place) != used)
                        .map(|(_, literal)| literal ^ 1),
                );
            }
        }
        relevant
    }
}

impl Relevant {
    fn add(&mut self, source: Source) {
        match source {
            Source::Clause(index) => _ = self.clauses.insert(index),
            Source::AtMost(index) => _ = self.at_most.insert(index),
            Source::Gap(index) => _ = self.gaps.insert(index),
            Source::Denied(concept) => _ = self.denied.insert(concept),
            Source::OpenGroup => self.open_groups = true,
            Source::Other => {}
        }
    }
}
