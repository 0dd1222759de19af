//! The syntax of FELIS. An F-expression is a tuple.

use crate::number::Number;
use crate::rule::Variables;
use crate::source::{Notes, unescaped, within};
use crate::term::Term;

pub use syntax::{goal, program};

pub struct Statement {
    pub offset: usize,
    pub kind: Kind,
    pub variables: Variables,
}

pub enum Kind {
    Fact(Term),
    Rule(Condition, Vec<(Verb, Term)>),
}

pub enum Condition {
    /// A pattern or a comparison.
    Atom(Term),
    Not(Box<Condition>),
    And(Vec<Condition>),
    Or(Vec<Condition>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verb {
    Assert,
    Retract,
    Execute,
}

fn joined(mut all: Vec<Condition>, connective: fn(Vec<Condition>) -> Condition) -> Condition {
    if all.len() == 1 { all.remove(0) } else { connective(all) }
}

fn word(notes: &Notes, word: &str) -> Term {
    let iri = word.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).filter(|iri| iri.contains(':'));
    match (word.strip_prefix('?'), Number::parse(word)) {
        (Some(name), _) => notes.variable(name),
        (_, Some(number)) => number.into(),
        _ => notes.word(iri.unwrap_or(word)),
    }
}

peg::parser! {
    grammar syntax(notes: &Notes) for str {
        pub rule program() -> Vec<Statement> = _ all:statement()* { all }

        pub rule goal() -> Condition = _ goal:condition(0) { goal }

        rule statement() -> Statement = offset:position!() kind:kind() { Statement { offset, kind, variables: notes.variables.take() } }

        rule kind() -> Kind
            = keyword("`if`") condition:condition(0) keyword("`then`") actions:actions() { Kind::Rule(condition, actions) }
            / fact:expression(0) { Kind::Fact(fact) }

        // The paper's examples leave `end` out. A bare expression is then the next fact, unless `and` joins it.
        rule actions() -> Vec<(Verb, Term)>
            = all:action() ++ (keyword("`and`")?) keyword("`end`") { all }
            / all:action() ++ (keyword("`and`") / &verb() {}) { all }

        rule action() -> (Verb, Term) = verb:verb()? expression:expression(0) { (verb.unwrap_or(Verb::Assert), expression) }

        rule verb() -> Verb = keyword("`assert`") { Verb::Assert } / keyword("`retract`") { Verb::Retract } / keyword("`execute`") { Verb::Execute }

        rule condition(depth: usize) -> Condition = all:conjunction(depth) ++ keyword("`or`") { joined(all, Condition::Or) }

        rule conjunction(depth: usize) -> Condition = all:negation(depth) ++ keyword("`and`") { joined(all, Condition::And) }

        rule negation(depth: usize) -> Condition
            = keyword("`not`") deeper(depth) inner:negation(depth + 1) { Condition::Not(Box::new(inner)) }
            / "(" _ deeper(depth) inner:condition(depth + 1) ")" _ { inner }
            / atom:expression(depth) { Condition::Atom(atom) }

        rule expression(depth: usize) -> Term = "(" _ deeper(depth) parts:element(depth + 1)+ ")" _ { Term::tuple(parts) }

        rule element(depth: usize) -> Term
            = expression(depth)
            / quiet!{['"' | '“']} text:quiet!{("\\" c:[_] { unescaped(c) } / [^ '"' | '”' | '\n'])*}
              (quiet!{['"' | '”']} / expected!("a closing quote")) _ { Term::text(String::from_iter(text)) }
            / text:word() _ { word(notes, text) }
            / expected!("a word")

        rule keyword(wanted: &'static str)
            = quiet!{found:word() {? if found.eq_ignore_ascii_case(wanted.trim_matches('`')) { Ok(()) } else { Err("") } }} _
            / "" {? Err(wanted) }

        rule word() -> &'input str = quiet!{$([c if !c.is_whitespace() && !"()\"“”".contains(c)]+)}
        rule deeper(depth: usize) = "" {? within(depth) }
        rule _ = quiet!{([c if c.is_whitespace()] / "#" [^ '\r' | '\n']*)*}
    }
}
