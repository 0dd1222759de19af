//! N3, from its text to tabled rules. `=>` and `<=` are the same rule, and both are run backwards.

mod body;
mod formulas;

use std::collections::BTreeMap;

use dlog_reasoner::view::RELATIVE_BASE;
use dlog_reasoner::view::vocabulary::{PREFIXES, RDF};
use dlog_reasoner::{Error, Result};
use rustc_hash::FxHashMap;

use crate::Set;
use crate::budget::Budget;
use crate::rule::{Goal, Question, Rules, Variables, atoms};
use crate::source::Source;
use crate::term::{Constant, Shape, Term};
use body::{Body, builtin_name};
use formulas::{Formulas, Meaning, Node, Triple, outside_in, within};

const SWAP: &str = "http://www.w3.org/2000/10/swap/";
const IMPLIES: &str = "http://www.w3.org/2000/10/swap/log#implies";
const EYE: &str = "http://eulersharp.sourceforge.net/2003/03swap/log-rules#";

/// The prefixes that need no declaration.
pub fn standard_prefixes() -> BTreeMap<String, String> {
    let families =
        ["math", "list", "string", "time", "log"].map(|family| (family.to_owned(), format!("{SWAP}{family}#")));
    PREFIXES.iter().map(|&(name, iri)| (name.to_owned(), iri.to_owned())).chain(families).collect()
}

pub fn add_rules(
    sources: &[Source],
    prefixes: &mut BTreeMap<String, String>,
    rules: &mut Rules,
    budget: &Budget<'_>,
) -> Result<()> {
    for (number, source) in sources.iter().enumerate() {
        let formulas = parse_program(source, prefixes, budget)?;
        let mut reader = Reader::new(source, &formulas, number, budget);
        for triple in &formulas.top {
            reader.variables = Variables::default();
            let (body, heads) = match reader.implication(triple)? {
                Some((body, head)) => reader.rule(body, head)?,
                None => (Goal::TRUE, vec![reader.triple(triple, &Scope::Data, 0)?]),
            };
            add_rule(&heads, &body, &reader.variables, rules);
        }
    }
    Ok(())
}

/// In N3, `:` needs no declaration, and then stands for `<#>`. Beside an ontology that would hide a slip.
fn parse_program(source: &Source, prefixes: &mut BTreeMap<String, String>, budget: &Budget<'_>) -> Result<Formulas> {
    Formulas::parse(source, prefixes).or_else(|error| {
        let ontology = budget.view().vocabulary();
        if prefixes.contains_key("") || !ontology.classes.is_empty() || !ontology.properties.is_empty() {
            return Err(error);
        }
        prefixes.insert(String::new(), format!("{RELATIVE_BASE}#"));
        Formulas::parse(source, prefixes)
    })
}

fn add_rule(heads: &[[Term; 3]], body: &Goal, variables: &Variables, rules: &mut Rules) {
    let is_a = Term::name(format!("{RDF}type"));
    for (condition, head) in heads.iter().flat_map(|head| atoms(head, &is_a)) {
        let body = if condition.is_true() { body.clone() } else { Goal::And(vec![condition, body.clone()]) };
        rules.add_tabled(head, body, variables.count());
    }
}

/// The questions in a goal, and the names of their variables. The template of each has a value for each of those, or
/// a variable; and then the graph to print.
///
/// A query rule `{…} => {…}` is one question, and so are triples that are connected by variables or blank nodes.
pub fn questions(
    source: &Source,
    prefixes: &mut BTreeMap<String, String>,
    budget: &Budget<'_>,
) -> Result<(Vec<Question>, Vec<String>)> {
    let with_dot = Source { name: source.name.clone(), text: format!("{}\n.", source.text) };
    let formulas =
        Formulas::parse(source, prefixes).or_else(|error| Formulas::parse(&with_dot, prefixes).or(Err(error)))?;
    let (mut reader, mut parts) = (Reader::new(source, &formulas, usize::MAX, budget), Vec::new());
    let mut groups: Vec<(Set<u32>, Vec<[Term; 3]>)> = Vec::new();
    for triple in outside_in(&formulas.top) {
        if let Some((body, head)) = reader.implication(triple)? {
            parts.push(reader.rule(body, head)?);
            continue;
        }
        budget.spend(groups.len() as u64)?;
        let (triple, mut variables) = (reader.triple(triple, &Scope::Body, 0)?, Set::default());
        triple.iter().for_each(|term| term.add_variables(&mut variables));
        let (others, earlier): (Vec<_>, Vec<_>) =
            groups.extract_if(.., |group| !group.0.is_disjoint(&variables)).unzip();
        variables.extend(others.into_iter().flatten());
        groups.push((variables, [earlier.concat(), vec![triple]].concat()));
    }
    for (_, triples) in groups {
        parts.push((reader.goal(&triples, &[])?, triples));
    }
    if parts.is_empty() {
        return Err(source.fault(source.text.len(), "the goal has no triple"));
    }
    let (all, names) = Question::of_all(Goal::TRUE, &reader.variables);
    let question = |(goal, shown): (Goal, Vec<[Term; 3]>)| {
        let graph = Term::tuple(shown.into_iter().map(Term::tuple));
        Question {
            goal,
            template: Term::tuple(all.template.parts().iter().cloned().chain([graph])),
            variables: all.variables,
        }
    };
    Ok((parts.into_iter().map(question).collect(), names))
}

/// What a blank node stands for.
enum Scope {
    /// Something that has no name.
    Data,
    /// Anything.
    Body,
    /// Something new for each value of these terms.
    Head(Vec<Term>),
}

struct Reader<'a> {
    source: &'a Source,
    formulas: &'a Formulas,
    /// Keeps the blank nodes of documents apart.
    number: usize,
    /// How many have been read.
    rules: usize,
    blanks: FxHashMap<usize, Term>,
    variables: Variables,
    budget: &'a Budget<'a>,
}

impl<'a> Reader<'a> {
    fn new(source: &'a Source, formulas: &'a Formulas, number: usize, budget: &'a Budget<'a>) -> Self {
        Self {
            source,
            formulas,
            number,
            rules: 0,
            blanks: FxHashMap::default(),
            variables: Variables::default(),
            budget,
        }
    }

    /// oxttl does not say where a triple was, so this is the first place that has `needle`.
    fn fault(&self, needle: &str, message: impl ToString) -> Error {
        self.source.fault(self.source.text.find(needle).unwrap_or(0), message)
    }

    /// The body and head, if it is a rule.
    fn implication(&self, [subject, predicate, object]: &Triple) -> Result<Option<(&'a [Triple], &'a [Triple])>> {
        let formula = |node: &Node| match node {
            Node::Blank(blank) if let Meaning::Formula(triples) = self.formulas.meaning(*blank) => Ok(triples),
            Node::Constant(term) if *term == Term::boolean(true) => Ok(&[][..]),
            Node::Constant(term) if *term == Term::boolean(false) => {
                Err(self.fault("false", "a rule with false for its head or body is not supported"))
            }
            _ => Err(self.fault(
                if self.source.text.contains("<=") { "<=" } else { "=>" },
                "each side of a rule has to be a formula in braces",
            )),
        };
        let is_rule = matches!(predicate, Node::Constant(name) if name.as_name() == Some(IMPLIES));
        is_rule.then(|| Ok((formula(subject)?, formula(object)?))).transpose()
    }

    fn rule(&mut self, body: &[Triple], head: &[Triple]) -> Result<(Goal, Vec<[Term; 3]>)> {
        let body = outside_in(body).into_iter().map(|triple| self.triple(triple, &Scope::Body, 0));
        let (body, mut universal) = (body.collect::<Result<Vec<_>>>()?, Set::default());
        for triple in head {
            if self.implication(triple)?.is_some() {
                return Err(self.fault("{", "a rule in the head of a rule is not supported"));
            }
            self.triple(triple, &Scope::Data, 0)?.iter().for_each(|term| term.add_variables(&mut universal));
        }
        self.rules += 1;
        let scope = Scope::Head(universal.into_iter().map(Term::Variable).collect());
        let head = head.iter().map(|triple| self.triple(triple, &scope, 0)).collect::<Result<Vec<_>>>()?;
        Ok((self.goal(&body, &head)?, head))
    }

    fn goal(&mut self, body: &[[Term; 3]], head: &[[Term; 3]]) -> Result<Goal> {
        Body::goal(body, head, &mut self.variables)
            .map_err(|refusal| self.fault(&format!(":{}", refusal.builtin), refusal.message))
    }

    fn triple(&mut self, [subject, predicate, object]: &Triple, scope: &Scope, depth: usize) -> Result<[Term; 3]> {
        let predicate = self.term(predicate, scope, depth)?;
        // A formula that a built-in looks into is data, and so are its blank nodes.
        let (is_subject_data, is_object_data) = match builtin_name(&predicate).as_deref() {
            Some("log:includes" | "log:notIncludes" | "log:conclusion" | "log:supports") => {
                (self.is_formula(subject), false)
            }
            Some("log:collectAllIn" | "log:forAllIn") => (false, self.is_formula(object)),
            _ => (false, false),
        };
        let mut term = |node, is_data| self.term(node, if is_data { &Scope::Data } else { scope }, depth);
        Ok([term(subject, is_subject_data)?, predicate, term(object, is_object_data)?])
    }

    fn is_formula(&self, node: &Node) -> bool {
        matches!(node, Node::Blank(blank) if matches!(self.formulas.meaning(*blank), Meaning::Formula(_)))
    }

    fn term(&mut self, node: &Node, scope: &Scope, depth: usize) -> Result<Term> {
        let blank = match node {
            Node::Constant(term) => return Ok(term.clone()),
            Node::Variable(name) => return Ok(self.variables.named(name)),
            Node::Blank(blank) => *blank,
        };
        within(depth).map_err(|message| self.source.fault(self.source.text.find(['(', '{']).unwrap_or(0), message))?;
        let term = match (self.formulas.meaning(blank), scope) {
            (Meaning::Formula(triples), _) => {
                let triples = outside_in(triples)
                    .into_iter()
                    .map(|triple| self.triple(triple, scope, depth + 1).map(Term::tuple));
                Term::compound(Shape::Graph, triples.collect::<Result<_>>()?)
            }
            (Meaning::Collection(members), _) => {
                self.budget.spend(members.len() as u64)?;
                Term::list(
                    members.into_iter().map(|member| self.term(member, scope, depth + 1)).collect::<Result<_>>()?,
                )
            }
            (Meaning::Plain, Scope::Body) => self.variables.named(&format!("_:{blank}")),
            (Meaning::Plain, Scope::Data) => {
                let label = || Constant::Blank(format!("n{}x{blank}", self.number.wrapping_add(1))).into();
                self.blanks.entry(blank).or_insert_with(label).clone()
            }
            // A label is local to its formula, so the same one in another rule is another node.
            (Meaning::Plain, Scope::Head(universal)) => {
                let label = Term::name(format!("{} {} {blank}", self.number, self.rules));
                Term::compound(Shape::Skolem, [label].into_iter().chain(universal.iter().cloned()).collect())
            }
        };
        self.budget.admit(term)
    }
}
