//! The text of something to explain: an atom, or a statement in Manchester syntax.
//!
//! ```text
//! statement = class [ ( "SubClassOf" | "EquivalentTo" | "DisjointWith" ) class ]
//!           | property { "o" property } "SubPropertyOf" property
//!           | property ( "EquivalentTo" | "DisjointWith" | "InverseOf" ) property
//!           | property ( "Domain" | "Range" ) class
//!           | characteristic ":" property
//!           | individual "Type" class
//!           | individual property ( individual | literal )
//! ```

use dlog_inference::{Argument, Atom, Query};
use dlog_translator::owl::{Axiom, Characteristic, Expression, Property};

use super::Parser;
use super::lexer::{Token, tokens};
use crate::Result;
use crate::version::Reading;

/// What is to be explained.
pub(crate) enum Goal {
    Query(Query),
    Axiom(Axiom),
}

#[derive(Clone, Copy)]
enum Keyword {
    SubClassOf,
    EquivalentTo,
    DisjointWith,
    SubPropertyOf,
    InverseOf,
    Domain,
    Range,
    Type,
}

fn keyword(word: &str) -> Option<Keyword> {
    Some(match word.trim_end_matches(':').to_ascii_lowercase().as_str() {
        "subclassof" => Keyword::SubClassOf,
        "equivalentto" => Keyword::EquivalentTo,
        "disjointwith" => Keyword::DisjointWith,
        "subpropertyof" => Keyword::SubPropertyOf,
        "inverseof" => Keyword::InverseOf,
        "domain" => Keyword::Domain,
        "range" => Keyword::Range,
        "type" | "types" => Keyword::Type,
        _ => return None,
    })
}

fn characteristic(token: &Token) -> Option<Characteristic> {
    use Characteristic::{Asymmetric, Functional, InverseFunctional, Irreflexive, Reflexive, Symmetric, Transitive};
    let Token::Word(word) = token else { return None };
    let all = [Functional, InverseFunctional, Transitive, Symmetric, Asymmetric, Reflexive, Irreflexive];
    all.into_iter().find(|characteristic| format!("{characteristic:?}:").eq_ignore_ascii_case(word))
}

/// The keyword between the two sides, and its place. A name can be such a word too, but never follows a whole side.
fn middle(tokens: &[(Token, usize)]) -> Option<(Keyword, usize)> {
    const BEFORE_NAMES: [&str; 9] = ["not", "inverse", "some", "only", "value", "and", "or", "that", "o"];
    let mut depth = 0;
    tokens.windows(2).zip(1..).find_map(|(pair, place)| {
        match &pair[0].0 {
            Token::Symbol("(" | "{" | "[") => depth += 1,
            Token::Symbol(")" | "}" | "]") => depth -= 1,
            Token::Symbol(_) => return None,
            Token::Word(word) if BEFORE_NAMES.contains(&word.as_str()) => return None,
            _ => {}
        }
        let Token::Word(word) = &pair[1].0 else { return None };
        Some((keyword(word).filter(|_| depth == 0)?, place))
    })
}

/// Whether `text` has the form of a statement or a class in Manchester syntax, and not that of an atom.
#[doc(hidden)]
pub fn is_axiom(text: &str) -> bool {
    tokens(text).is_ok_and(|tokens| {
        let has_bracket = tokens.iter().any(|(token, _)| *token == Token::Symbol("("));
        middle(&tokens).is_some() || characteristic(&tokens[0].0).is_some() || !has_bracket
    })
}

pub(crate) fn parse_goal(text: &str, reading: &Reading<'_>) -> Result<Goal> {
    match super::parse(text, reading) {
        Err(crate::Error::Query(_)) if is_axiom(text) => Parser::new(text, reading)?.whole(Parser::statement),
        outcome => outcome.map(Goal::Query),
    }
}

impl Parser<'_> {
    fn statement(&mut self) -> Result<Goal> {
        if let Some(characteristic) = characteristic(self.peek(0)) {
            self.advance();
            return Ok(Goal::Axiom(Axiom::Characteristic(self.property()?, characteristic)));
        }
        let Some((keyword, place)) = middle(&self.tokens) else {
            return match self.any_class() {
                Ok(class) if self.is_at_end() => Ok(Goal::Axiom(Axiom::SubClass(class, Expression::nothing()))),
                outcome => {
                    let no_class = outcome.err().unwrap_or_else(|| self.expected("a keyword such as SubClassOf"));
                    (self.next, self.depth) = (0, 0);
                    let atom = self.link().ok().filter(|_| self.is_at_end()).ok_or(no_class)?;
                    Ok(Goal::Query(Query { head: Vec::new(), atoms: vec![atom] }))
                }
            };
        };
        // So the left side ends there.
        self.tokens[place].0 = Token::End;
        let is_of_properties = self.property().is_ok() && self.next == place;
        self.next = 0;
        let is_of_properties = is_of_properties && self.any_class().is_err();
        (self.next, self.depth) = (0, 0);
        Ok(Goal::Axiom(match keyword {
            Keyword::Type => {
                let individual = Argument::Constant(self.left(|parser| parser.constant(false))?);
                return Ok(Goal::Query(Query {
                    head: Vec::new(),
                    atoms: vec![Atom::Class(self.any_class()?, individual)],
                }));
            }
            Keyword::EquivalentTo if is_of_properties => {
                Axiom::EquivalentProperties(self.left(Self::property)?, self.property()?)
            }
            Keyword::DisjointWith if is_of_properties => {
                Axiom::DisjointProperties(vec![self.left(Self::property)?, self.property()?])
            }
            Keyword::SubClassOf => Axiom::SubClass(self.left(Self::any_class)?, self.any_class()?),
            Keyword::EquivalentTo => Axiom::EquivalentClasses(self.left(Self::any_class)?, self.any_class()?),
            Keyword::DisjointWith => Axiom::DisjointClasses(vec![self.left(Self::any_class)?, self.any_class()?]),
            Keyword::InverseOf => Axiom::EquivalentProperties(self.left(Self::property)?, self.property()?.inverted()),
            Keyword::Domain => Axiom::Domain(self.left(Self::property)?, self.any_class()?),
            Keyword::Range => Axiom::Range(self.left(Self::property)?, self.class()?),
            Keyword::SubPropertyOf => {
                match <[Property; 1]>::try_from(self.left(|parser| parser.separated(&["o"], Self::property))?) {
                    Ok([sub]) => Axiom::SubProperty(sub, self.property()?),
                    Err(chain) => Axiom::Chain(chain, self.property()?),
                }
            }
        }))
    }

    fn link(&mut self) -> Result<Atom> {
        let (subject, property) = (self.constant(false)?, self.property()?);
        let object = self.constant(self.takes_literals(&property))?;
        Ok(Atom::link(property, Argument::Constant(subject), Argument::Constant(object)))
    }

    fn is_at_end(&self) -> bool {
        *self.peek(0) == Token::End || self.is(0, ".")
    }

    fn any_class(&mut self) -> Result<Expression> {
        self.individuals_only(Self::class)
    }

    /// The left side, after which it passes the keyword.
    fn left<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let side = parse(self)?;
        if *self.peek(0) != Token::End {
            return Err(self.expected("a keyword such as SubClassOf"));
        }
        self.advance();
        Ok(side)
    }
}
