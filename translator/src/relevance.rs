//! Which parts of a theory can bear on a goal. See [`Relevance`].

use std::collections::BTreeSet;

use crate::logic::{Concept, ConceptKind, Conclusion, Gap, Lit, Needs, Role, RoleKind, Signature, Theory};
use crate::owl::Mention;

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
    /// The places of the statements that can affect anything: some gaps, and whatever joins individuals.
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
    /// Whether something does that no clause says all of, so that it takes a model.
    pub takes_model: bool,
    /// Whether that may reach any individual, however far: equality, a rule, a nominal, or a group of values.
    pub takes_whole_model: bool,
}

type Atom = usize;
/// Twice the atom, plus one if it is negated.
type Literal = usize;

/// The atoms for a property.
#[derive(Clone, Copy)]
enum Edge {
    Any,
    /// Not stored.
    Implied,
    /// Not stored, and between named individuals.
    Linked,
    /// To an implied individual, or from one.
    Witnessed,
}

const EDGES: [Edge; 4] = [Edge::Any, Edge::Implied, Edge::Linked, Edge::Witnessed];

#[derive(Clone, Copy, Debug)]
enum Source {
    Clause(usize),
    AtMost(usize),
    Gap(usize),
    Denied(Concept),
    OpenGroup,
    WholeModel,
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
        let atoms = concepts + EDGES.len() * properties + theory.groups.len() + theory.value_groups.len();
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
            let [any, implied, linked, witnessed] = EDGES.map(|edge| this.edge(role, edge));
            if signature.roles[role.index()] > 0 {
                this.with_facts.push(any);
            }
            this.add([fails(linked), holds(implied)], Source::Other);
            this.add([fails(witnessed), holds(implied)], Source::Other);
            this.add([fails(implied), holds(any)], Source::Other);
        }
        this.add_clauses(theory);
        this.add_number_restrictions(theory);
        this.add_chains(theory);
        this.add_value_groups(theory);
        this.add_rules(theory);
        this.add_equality(theory);
        this.add_gaps(theory);
        this
    }

    fn edge(&self, role: Role, edge: Edge) -> Atom {
        self.concepts + EDGES.len() * (role.index() / 2) + edge as usize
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
                for edge in EDGES {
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
        for index in 0..theory.at_most.len() {
            self.add(self.bound(theory, index), Source::AtMost(index));
        }
        for (number, group) in theory.groups.iter().enumerate() {
            let merged = self.group_atom(number);
            let source = match (group.open, group.reaches_nominals) {
                (_, true) => Source::WholeModel,
                (true, _) => Source::OpenGroup,
                _ => Source::Other,
            };
            for &index in &group.at_most {
                self.add([self.bound(theory, index), vec![holds(merged)]].concat(), Source::AtMost(index));
            }
            for at_least in group.at_least.iter().map(|&index| &theory.at_least[index]) {
                let (guard, filler) = (fails(at_least.guard.index()), at_least.filler.map(Concept::index));
                // A witness that is a nominal or the centre itself is an individual of the facts.
                let is_linked = group.reaches_nominals || group.open && !theory.counted_loops.is_empty();
                let linked = is_linked.then(|| self.edge(at_least.role, Edge::Linked));
                for atom in filler.into_iter().chain([self.edge(at_least.role, Edge::Witnessed)]).chain(linked) {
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

    fn bound(&self, theory: &Theory, index: usize) -> Vec<Literal> {
        let at_most = &theory.at_most[index];
        let fillers = at_most.filler.into_iter().flat_map(|filler| [filler.lit(false); 2]);
        self.literals(at_most.side.iter().copied().chain(fillers), &[at_most.role; 2], &[])
    }

    /// The atom of a group. Those of value groups come after the others.
    fn group_atom(&self, number: usize) -> Atom {
        self.concepts + EDGES.len() * self.properties + number
    }

    /// No clause concludes an edge by a chain, but queries and gaps speak of such edges.
    fn add_chains(&mut self, theory: &Theory) {
        for chain in theory.roles.chains().iter().filter(|chain| !chain.role.is_inverse()) {
            let links = self.literals([], &chain.links, &[]);
            self.add([&links[..], &[holds(self.edge(chain.role, Edge::Any))]].concat(), Source::Other);
            for (&link, edge) in chain.links.iter().flat_map(|link| [(link, Edge::Implied), (link, Edge::Witnessed)]) {
                self.add(
                    [&links[..], &[fails(self.edge(link, edge)), holds(self.edge(chain.role, edge))]].concat(),
                    Source::Other,
                );
            }
        }
    }

    /// Each group has an atom for "a value is implied", which may pass any of its tests or be any of its edges.
    fn add_value_groups(&mut self, theory: &Theory) {
        for (number, group) in theory.value_groups.iter().enumerate() {
            let implied = self.group_atom(theory.groups.len() + number);
            let written =
                theory.rules.iter().flat_map(|rule| rule.concluded_roles()).filter(|role| group.roles.contains(role));
            let causes = group
                .demands
                .iter()
                .map(|demand| demand.concept.index())
                .chain(written.map(|role| self.edge(role, Edge::Linked)));
            for cause in Vec::from_iter(causes) {
                self.add([fails(cause), holds(implied)], Source::WholeModel);
            }
            let tests = self.literals(group.tests.iter().map(|test| test.concept.lit(true)), &[], &group.roles);
            self.add([tests, vec![fails(implied)]].concat(), Source::WholeModel);
            // Values may run out, or be denied.
            self.add([fails(implied)], Source::WholeModel);
        }
    }

    fn add_rules(&mut self, theory: &Theory) {
        for rule in &theory.rules {
            let [requires, concludes] = [Vec::from_iter(rule.required_roles()), Vec::from_iter(rule.concluded_roles())];
            let literals = self.literals(rule.lits().map(|(lit, _)| lit), &requires, &concludes);
            if theory.same.is_some()
                && rule.conclusions.iter().any(|conclusion| matches!(conclusion, Conclusion::Same(..)))
            {
                self.global.push(self.statements.len());
            }
            self.add(literals, Source::WholeModel);
        }
    }

    /// Once a bound or an enumeration can join two individuals, whatever holds of one may hold of any other.
    fn add_equality(&mut self, theory: &Theory) {
        if theory.same.is_none() {
            return;
        }
        let concludes_nominal = |lit: Lit| lit.is_positive() && theory.symbols.is_nominal(lit.concept());
        let enumerations = theory.clauses.iter().filter(|clause| clause.lits().any(concludes_nominal));
        let enumerations =
            enumerations.map(|clause| self.literals(clause.lits().filter(|lit| !lit.is_positive()), &[], &[]));
        for literals in
            Vec::from_iter((0..theory.at_most.len()).map(|index| self.bound(theory, index)).chain(enumerations))
        {
            self.global.push(self.statements.len());
            self.add(literals, Source::WholeModel);
        }
    }

    fn add_gaps(&mut self, theory: &Theory) {
        for (index, gap) in theory.gaps.iter().enumerate() {
            let literals = self.literals(gap.lits.iter().copied(), &gap.requires, &gap.concludes);
            // Where a bound counts the new edges from their far end, they can merge anything.
            let is_counted =
                |role: &Role| theory.at_most.iter().any(|at_most| theory.roles.includes(at_most.role, role.inverse()));
            for needed in self.needed_atoms(theory, gap) {
                if gap.affects_everything || gap.concludes.iter().any(is_counted) {
                    self.global.push(self.statements.len());
                }
                self.add(Vec::from_iter(literals.iter().copied().chain(needed.map(fails))), Source::Gap(index));
            }
        }
    }

    /// For each way in which `gap` can matter, the atom that this takes, if any.
    fn needed_atoms(&self, theory: &Theory, gap: &Gap) -> Vec<Option<Atom>> {
        let of_witness = |&role: &Role| match theory.symbols.role_kind(role) {
            // An implied individual has only the values that are demanded.
            RoleKind::Data(property) => {
                let is_below =
                    |mention| matches!(mention, Mention::Property(sub) if theory.properties.includes(property, sub));
                let demands = |concept: &Concept| {
                    let mut is_demand = false;
                    if let ConceptKind::Concluded(class) = theory.symbols.concept_kind(*concept) {
                        class.mentions(&mut |mention| is_demand |= is_below(mention));
                    }
                    is_demand
                };
                theory.symbols.concepts().filter(demands).map(Concept::index).collect()
            }
            _ => vec![self.edge(role, Edge::Witnessed)],
        };
        match gap.needs {
            // Joining two individuals makes paths that no facts show.
            Needs::ImpliedEdge if theory.same.is_none() => {
                gap.requires.iter().map(|&role| Some(self.edge(role, Edge::Implied))).collect()
            }
            Needs::Witness => gap.requires.iter().flat_map(of_witness).map(Some).collect(),
            _ => vec![None],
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
                if self.global.binary_search(&index).is_ok() || !std::mem::take(&mut live[index]) {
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
        for statement in self.global.iter().filter(|&&index| live[index]).map(|&index| &self.statements[index]) {
            relevant.add(statement.source);
            if let Source::WholeModel = statement.source {
                goals.extend(statement.literals.iter().map(|literal| literal ^ 1));
            }
        }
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
            Source::OpenGroup => self.takes_model = true,
            Source::WholeModel => (self.takes_model, self.takes_whole_model) = (true, true),
            Source::Other => {}
        }
    }
}
