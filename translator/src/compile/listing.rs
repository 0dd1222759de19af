//! The clauses and the program as text, in the notation of the DLog paper.

use std::collections::BTreeMap;

use super::formula::{Formula, Literal};
use super::{Access, Class, Goal, Pred, Program, Projection, Rule, Symbol, Var};
use crate::logic::{Concept, ConceptKind, Lit, Role, RoleKind, Theory};
use crate::owl::{Axiom, local_name};

/// Lists the DL clauses, each with the `axioms` that it came from, and then the program as Prolog.
pub fn listing(axioms: &[Axiom], theory: &Theory, program: &Program) -> String {
    let printer = Printer::new(theory, program);
    let mut lines = vec!["% DL clauses".to_owned()];
    let mut last_origin = None;
    for formula in &program.formulas {
        if last_origin.replace(&formula.origin) != Some(&formula.origin) {
            lines.push(String::new());
            lines.extend(formula.origin.axioms().map(|index| format!("% {}", axioms[index])));
        }
        lines.push(printer.formula(formula));
    }
    lines.extend(printer.legend());
    for group in theory.groups.iter().filter(|group| group.open) {
        lines.extend([String::new(), "% Saturated on demand:".to_owned()]);
        lines.extend(
            group
                .at_least
                .iter()
                .map(|&index| format!("%   {}", theory.symbols.meaning(theory.at_least[index].guard.lit(true)))),
        );
    }
    lines.extend([String::new(), "% Program".to_owned()]);
    let mut preds: Vec<_> = program.preds().collect();
    preds.sort_by_cached_key(|&pred| {
        (program.arity(pred), printer.name(pred).trim_start_matches("not_").to_owned(), pred)
    });
    for definition in preds.into_iter().map(|pred| printer.definition(pred)).filter(|definition| !definition.is_empty())
    {
        lines.push(String::new());
        lines.extend(definition);
    }
    lines.join("\n") + "\n"
}

struct Printer<'a> {
    theory: &'a Theory,
    program: &'a Program,
    concepts: Vec<String>,
    properties: Vec<String>,
    is_called: Vec<bool>,
}

/// Local names, or whole ones where two would be the same.
fn short_names(names: Vec<String>) -> Vec<String> {
    let mut uses = BTreeMap::<String, usize>::new();
    names.iter().for_each(|name| *uses.entry(local_name(name).to_owned()).or_default() += 1);
    names
        .iter()
        .map(|name| if uses[local_name(name)] == 1 { local_name(name).to_owned() } else { format!("'{name}'") })
        .collect()
}

/// Prolog variables, lettered in the order of their first use.
#[derive(Default)]
struct Letters(Vec<Var>);

const ANCESTORS: Var = Var::MAX;
const MORE_ANCESTORS: Var = Var::MAX - 1;

impl Letters {
    fn of(&mut self, variable: Var) -> String {
        let place = self.0.iter().position(|&known| known == variable).unwrap_or_else(|| {
            self.0.push(variable);
            self.0.len() - 1
        });
        if place < 26 { char::from(b'A' + place as u8).to_string() } else { format!("V{place}") }
    }

    fn list(&mut self, variables: &[Var]) -> String {
        variables.iter().map(|&variable| self.of(variable)).collect::<Vec<_>>().join(", ")
    }
}

impl<'a> Printer<'a> {
    fn new(theory: &'a Theory, program: &'a Program) -> Self {
        let symbols = &theory.symbols;
        let concepts = symbols.concepts().map(|concept| match symbols.concept_kind(concept) {
            ConceptKind::Named(name) => name.clone(),
            _ => format!("aux{}", concept.index()),
        });
        let properties = symbols.roles().step_by(2).map(|role| match symbols.role_kind(role) {
            RoleKind::Named(name) | RoleKind::Data(name) => name.clone(),
            RoleKind::Denied(name) => format!("not_{}", crate::owl::local_name(name)),
            RoleKind::Identity => "identity".into(),
            RoleKind::Same => "same".into(),
            RoleKind::Hub => "hub".into(),
            RoleKind::Towards(individual) => format!("towards_{individual}"),
        });
        let mut is_called = vec![false; program.preds().len()];
        program
            .preds()
            .flat_map(|pred| &program[pred].rules)
            .flat_map(Rule::calls)
            .for_each(|(pred, _)| is_called[pred.index()] = true);
        Self {
            theory,
            program,
            concepts: short_names(concepts.collect()),
            properties: short_names(properties.collect()),
            is_called,
        }
    }

    fn is_named(&self, concept: Concept) -> bool {
        matches!(self.theory.symbols.concept_kind(concept), ConceptKind::Named(_))
    }

    fn legend(&self) -> Vec<String> {
        let used =
            self.program.formulas.iter().flat_map(|formula| &formula.literals).filter_map(|literal| match *literal {
                Literal::Class(lit, _) => Some(lit.concept()),
                Literal::AtMost(_, _, filler, _) => filler,
                _ => None,
            });
        let auxiliary: std::collections::BTreeSet<_> = used.filter(|&concept| !self.is_named(concept)).collect();
        let lines = auxiliary.iter().map(|concept| {
            format!(
                "% {} stands for: {}",
                self.concepts[concept.index()],
                self.theory.symbols.meaning(concept.lit(true))
            )
        });
        auxiliary.first().map(|_| String::new()).into_iter().chain(lines).collect()
    }

    fn role_atom(&self, role: Role, from: &str, to: &str) -> String {
        let (subject, object) = if role.is_inverse() { (to, from) } else { (from, to) };
        format!("{}({subject}, {object})", self.properties[role.index() / 2])
    }

    fn formula(&self, formula: &Formula) -> String {
        let variable = |number: Var| {
            ["x", "y", "z"].get(number).map_or_else(|| format!("z{}", number - 1), |&name| name.to_owned())
        };
        let sign = |positive: bool| if positive { "" } else { "¬" };
        let literals = formula.literals.iter().map(|literal| match *literal {
            Literal::Class(lit, x) => {
                format!("{}{}({})", sign(lit.is_positive()), self.concepts[lit.concept().index()], variable(x))
            }
            Literal::Role(role, x, y, positive) => {
                format!("{}{}", sign(positive), self.role_atom(role, &variable(x), &variable(y)))
            }
            Literal::Equal(x, y) => format!("{} = {}", variable(x), variable(y)),
            Literal::AtMost(bound, role, filler, x) => {
                let (inverse, filler) = (
                    if role.is_inverse() { "⁻" } else { "" },
                    filler.map_or("⊤", |filler| &self.concepts[filler.index()]),
                );
                format!("(≤{bound} {}{inverse}.{filler})({})", self.properties[role.index() / 2], variable(x))
            }
        });
        if formula.literals.is_empty() { "⊥".to_owned() } else { literals.collect::<Vec<_>>().join(" ∨ ") }
    }

    fn name(&self, pred: Pred) -> String {
        let (name, positive) = match self.program.symbol(pred) {
            Symbol::Class(lit) => (&self.concepts[lit.concept().index()], lit.is_positive()),
            Symbol::Role(role, positive) => (&self.properties[role.index() / 2], positive),
        };
        format!("{}{name}", if positive { "" } else { "not_" })
    }

    fn takes_ancestors(&self, pred: Pred) -> bool {
        matches!(self.program[pred].class, Class::General | Class::Orphan)
    }

    /// The name under which ground calls reach `pred`.
    fn variant(&self, pred: Pred) -> String {
        let is_det = self.program[pred].class == Class::General && self.program[pred].cuts;
        format!("{}{}", if is_det { "det_" } else { "" }, self.name(pred))
    }

    fn definition(&self, pred: Pred) -> Vec<String> {
        let (predicate, name) = (&self.program[pred], self.name(pred));
        let (arguments, list, other) = if self.program.arity(pred) == 1 { ("A", "B", "C") } else { ("A, B", "C", "D") };
        let stored = self.stored(pred, arguments);
        let is_plain = predicate.rules.is_empty() && stored.len() <= 1 && predicate.class != Class::General;
        let is_unused = predicate.rules.is_empty() && !self.is_called[pred.index()];
        if is_unused && stored.len() <= 1 || is_plain && predicate.class != Class::Orphan {
            return Vec::new();
        }
        let mut lines = Vec::new();
        if !self.takes_ancestors(pred) {
            lines.extend(stored.iter().map(|facts| format!("{name}({arguments}) :- {facts}.")));
        } else {
            let (variant, cut) = (self.variant(pred), if predicate.cuts { ", !" } else { "" });
            if let (Symbol::Class(lit), Class::General) = (self.program.symbol(pred), predicate.class) {
                lines.extend(self.entry(lit));
            }
            if predicate.recursive {
                lines.push(format!("{variant}({arguments}, {list}) :- member({other}, {list}), {other} == {name}({arguments}), !, fail."));
            }
            if predicate.resolves_with_ancestor || predicate.class == Class::Orphan {
                let cut = if predicate.class == Class::Orphan { "" } else { cut };
                lines.push(format!(
                    "{variant}({arguments}, {list}) :- memberchk({}({arguments}), {list}){cut}.",
                    self.name(!pred)
                ));
            }
            lines.extend(stored.iter().map(|facts| format!("{variant}({arguments}, _) :- {facts}{cut}.")));
        }
        lines.extend(predicate.rules.iter().map(|rule| self.rule(pred, rule)));
        lines
    }

    fn stored(&self, pred: Pred, arguments: &str) -> Vec<String> {
        let predicate = &self.program[pred];
        match self.program.symbol(pred) {
            _ if predicate.facts == 0 => Vec::new(),
            Symbol::Class(_) => vec![format!("abox:{}({arguments})", self.name(pred))],
            Symbol::Role(..) => {
                predicate.stored_as.iter().map(|&role| format!("abox:{}", self.role_atom(role, "A", "B"))).collect()
            }
        }
    }

    /// The predicate through which a query enters (section 4.8.1).
    fn entry(&self, lit: Lit) -> Option<String> {
        let pred = Pred::from(lit);
        let (name, variant) = (self.name(pred), self.variant(pred));
        if !self.is_named(lit.concept()) {
            return None;
        }
        if !self.program[pred].rules.iter().any(|rule| rule.serves(pred)) {
            return self.stored(pred, "A").pop().map(|facts| format!("choice_{name}(A, _) :- {facts}."));
        }
        let mut letters = Letters(vec![0, ANCESTORS]);
        let candidates = self.program.superset(pred).map_or("individual(A)".to_owned(), |parts| {
            let mut hidden = Vec::new();
            let mut projection = |projection: &Projection| match *projection {
                Projection::Facts(pred) => format!("abox:{}(A)", self.name(pred)),
                Projection::Solutions(pred) => format!("{}(A)", self.name(pred)),
                Projection::Subjects(role) => {
                    hidden.push(letters.of(hidden.len() + 1));
                    self.role_atom(role, "A", &hidden[hidden.len() - 1])
                }
            };
            let branches: Vec<_> =
                parts.iter().map(|part| part.iter().map(&mut projection).collect::<Vec<_>>().join(", ")).collect();
            let goal = match parts.as_slice() {
                [] => "fail".to_owned(),
                [only] if only.len() == 1 => branches.concat(),
                _ => format!("({})", branches.join(" ; ")),
            };
            let set = letters.of(MORE_ANCESTORS);
            format!(
                "setof(A, {}{goal}, {set}), member(A, {set})",
                hidden.iter().map(|letter| format!("{letter}^")).collect::<String>()
            )
        });
        Some(format!(
            "choice_{name}(A, B) :-\n    (   nonvar(A) -> {variant}(A, B)\n    ;   {candidates}, {variant}(A, B)\n    )."
        ))
    }

    fn rule(&self, pred: Pred, rule: &Rule) -> String {
        let (mut letters, predicate) = (Letters::default(), &self.program[pred]);
        let arguments = letters.list(&[0, 1][..self.program.arity(pred)]);
        let (mut head, mut goals, mut ancestors) = (format!("{}({arguments})", self.name(pred)), Vec::new(), ANCESTORS);
        if self.takes_ancestors(pred) {
            let list = letters.of(ANCESTORS);
            if (predicate.recursive || predicate.is_ancestor)
                && rule.calls().any(|(callee, _)| self.takes_ancestors(callee))
            {
                ancestors = MORE_ANCESTORS;
                goals.push(format!("{} = [{head}|{list}]", letters.of(ancestors)));
            }
            head = format!("{}({arguments}, {list})", self.variant(pred));
        }
        goals.extend(rule.body.iter().map(|goal| self.goal(goal, &mut letters, ancestors)));
        let cut = if self.takes_ancestors(pred) && predicate.cuts { ", !" } else { "" };
        match goals.as_slice() {
            [] => format!("{head}."),
            [only] if !only.contains('\n') => format!("{head} :- {only}{cut}."),
            _ => format!("{head} :-\n    {}{cut}.", goals.join(",\n").replace('\n', "\n    ")),
        }
    }

    fn goal(&self, goal: &Goal, letters: &mut Letters, ancestors: Var) -> String {
        match goal {
            Goal::Call(pred, [x, y], access) => {
                let (prefix, mut arguments) =
                    if *access == Access::Backward { ("idx_", vec![*y, *x]) } else { ("", vec![*x, *y]) };
                arguments.truncate(self.program.arity(*pred));
                if self.takes_ancestors(*pred) {
                    arguments.push(ancestors);
                }
                format!("{prefix}{}({})", self.variant(*pred), letters.list(&arguments))
            }
            Goal::Different(x, y) => format!("{} \\== {}", letters.of(*x), letters.of(*y)),
            Goal::Count { count, variable, other_than, body } => {
                let mut goals: Vec<_> = body.iter().map(|goal| self.goal(goal, letters, ancestors)).collect();
                goals.extend(other_than.map(|other| self.goal(&Goal::Different(*variable, other), letters, ancestors)));
                format!("at_least({count}, {}, ({}))", letters.of(*variable), goals.join(", "))
            }
            Goal::First(body) => {
                let goals: Vec<_> = body.iter().map(|goal| self.goal(goal, letters, ancestors)).collect();
                format!("(   {} -> true\n)", goals.join(",\n").replace('\n', "\n    "))
            }
        }
    }
}
