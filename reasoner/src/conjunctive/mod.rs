//! The text of a conjunctive query to its atoms. Names are resolved on the way, since what a name is decides
//! how the text after it reads.
//!
//! ```text
//! query    = [ word "(" variables ")" ":-" ] atom { "," atom } [ "." ]
//! atom     = property "(" argument "," argument ")" | primary "(" argument ")"
//! class    = part { "or" part }          part = primary { ( "and" | "that" ) primary }
//! primary  = "not" primary | "(" class ")" | "{" constants "}" | name [ "[" facets "]" ]
//!          | property ( ( "some" | "only" ) primary | "value" constant | "Self"
//!                     | ( "min" | "max" | "exactly" ) number [ primary ] )
//! property = [ "inverse" ] name | "inverse" "(" name ")"
//! ```

mod axioms;
mod lexer;

use dlog_inference::{Argument, Atom, Query};
use dlog_translator::owl::vocabulary::{LITERAL, XSD};
use dlog_translator::owl::{Expression, Literal, Name, Property, Term};
use dlog_translator::{MAX_NESTING, PropertyKind};

use crate::lookup::Reference;
use crate::names::{Sort, Unresolved};
use crate::version::Reading;
use crate::{Error, QueryError, QueryErrorKind, Result};
pub use axioms::is_axiom;
pub(crate) use axioms::{Goal, parse_goal};
use lexer::Token;

const MAX_ATOMS: usize = 200;
const RESTRICTIONS: [&str; 7] = ["some", "only", "value", "Self", "min", "max", "exactly"];

pub(crate) fn parse(text: &str, reading: &Reading<'_>) -> Result<Query> {
    Parser::new(text, reading)?.whole(Parser::query)
}

/// A class expression in Manchester syntax.
pub(crate) fn parse_class(text: &str, reading: &Reading<'_>) -> Result<Expression> {
    Parser::new(text, reading)?.whole(|parser| parser.individuals_only(Parser::class))
}

/// A name that stands alone, and so needs no angle brackets whatever it holds.
pub(crate) fn parse_individual(text: &str, reading: &Reading<'_>) -> Result<Term> {
    let token = match Reference::standing_alone(text) {
        Reference::Full(name) => Token::Iri(name.to_owned()),
        Reference::Word(word) => Token::Word(word.to_owned()),
        Reference::Label(label) => Token::Label(label.to_owned()),
    };
    Parser { text, tokens: vec![(token, 0), (Token::End, text.len())], next: 0, depth: 0, reading }.constant(false)
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, usize)>,
    next: usize,
    depth: usize,
    reading: &'a Reading<'a>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, reading: &'a Reading<'a>) -> Result<Self> {
        Ok(Self { text, tokens: lexer::tokens(text)?, next: 0, depth: 0, reading })
    }

    fn whole<T>(mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let parsed = parse(&mut self)?;
        self.eat(".");
        if *self.peek(0) == Token::End { Ok(parsed) } else { Err(self.expected("a comma or the end")) }
    }

    fn peek(&self, ahead: usize) -> &Token {
        self.tokens.get(self.next + ahead).map_or(&Token::End, |(token, _)| token)
    }

    fn is(&self, ahead: usize, text: &str) -> bool {
        matches!(self.peek(ahead), Token::Word(word) if word == text)
            || matches!(self.peek(ahead), Token::Symbol(symbol) if *symbol == text)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.is(0, text);
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("\"{symbol}\""))) }
    }

    fn error(&self, place: usize, kind: QueryErrorKind, message: impl Into<String>) -> Error {
        QueryError::at(kind, self.text, self.tokens.get(place).map_or(self.text.len(), |token| token.1), message).into()
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.peek(0) {
            Token::Word(text) | Token::Iri(text) | Token::Label(text) | Token::Text(text) => format!("{text:?}"),
            Token::Symbol(symbol) => format!("\"{symbol}\""),
            Token::End => "the end".to_owned(),
        };
        self.error(self.next, QueryErrorKind::Syntax, format!("expected {what}, found {found}"))
    }

    fn separated<T>(&mut self, separators: &[&str], mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while separators.iter().any(|separator| self.eat(separator)) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn query(&mut self) -> Result<Query> {
        let mut head = None;
        if self.tokens.iter().any(|(token, _)| *token == Token::Symbol(":-")) {
            self.next += usize::from(matches!(self.peek(0), Token::Word(_)));
            let has_list = self.eat("(") && !self.eat(")");
            head = Some(if has_list { self.separated(&[","], Self::head_variable)? } else { Vec::new() });
            if has_list {
                self.expect(")")?;
            }
            self.expect(":-")?;
        }
        let atoms = self.separated(&[","], Self::atom)?;
        if atoms.len() > MAX_ATOMS {
            return Err(self.error(0, QueryErrorKind::Syntax, format!("a query may have at most {MAX_ATOMS} atoms")));
        }
        let used = atoms
            .iter()
            .flat_map(Atom::arguments)
            .filter_map(|argument| if let Argument::Variable(name) = argument { Some(name.clone()) } else { None });
        let used: indexmap::IndexSet<_> = used.collect();
        if let Some((name, place)) = head.iter().flatten().find(|(name, _)| !used.contains(name)) {
            return Err(self.error(*place, QueryErrorKind::Syntax, format!("?{name} is in the head but in no atom")));
        }
        Ok(Query {
            head: head
                .map_or_else(|| used.into_iter().collect(), |head| head.into_iter().map(|(name, _)| name).collect()),
            atoms,
        })
    }

    fn head_variable(&mut self) -> Result<(String, usize)> {
        match self.peek(0).clone() {
            Token::Word(word) if word.len() > 1 && word.starts_with('?') => Ok((word[1..].to_owned(), self.advance())),
            _ => Err(self.expected("a variable such as ?x")),
        }
    }

    /// Moves on, and gives the place of the token passed.
    fn advance(&mut self) -> usize {
        self.next += 1;
        self.next - 1
    }

    fn atom(&mut self) -> Result<Atom> {
        let after_argument = self.tokens[self.next..]
            .iter()
            .map(|(token, _)| token)
            .find(|token| matches!(token, Token::Symbol("," | ")")));
        let is_binary = self.is(1, "(") && !self.is(0, "not") && after_argument == Some(&Token::Symbol(","));
        let is_inverse = self.is(0, "inverse") && self.is(2, "(");
        let atom = if is_inverse || is_binary && self.reference().is_some() {
            let property = self.property()?;
            self.expect("(")?;
            let subject = self.argument(false)?;
            self.expect(",")?;
            let object = self.argument(self.takes_literals(&property))?;
            Atom::link(property, subject, object)
        } else {
            let class = self.individuals_only(Self::primary)?;
            self.expect("(")?;
            Atom::Class(class, self.argument(false)?)
        };
        self.expect(")").map(|()| atom)
    }

    fn unresolved(&self, Unresolved { kind, message }: Unresolved) -> Error {
        self.error(self.next, kind, message)
    }

    /// The next token, if it can stand for a name.
    fn reference(&self) -> Option<Reference<'_>> {
        match self.peek(0) {
            Token::Word(word) => Some(Reference::Word(word)),
            Token::Iri(name) => Some(Reference::Full(name)),
            Token::Label(label) => Some(Reference::Label(label)),
            _ => None,
        }
    }

    fn kind(&self, property: &Property) -> Option<PropertyKind> {
        self.reading.version.premises.kinds().kind(&property.name)
    }

    fn takes_literals(&self, property: &Property) -> bool {
        let premises = &self.reading.version.premises;
        self.kind(property) == Some(PropertyKind::Data)
            || premises.relations.values(premises.kinds(), &property.name).next().is_some()
    }

    fn argument(&mut self, may_be_literal: bool) -> Result<Argument> {
        let argument = match self.peek(0) {
            Token::Word(word) if word == "?" => return Err(self.expected("a variable's name after ?")),
            Token::Word(word) if word.starts_with('?') => Argument::Variable(word[1..].to_owned()),
            Token::Word(word) if word == "_" => Argument::Existential(self.next.to_string() + " "),
            Token::Word(word) if word.starts_with('_') && !word.starts_with("_:") => {
                Argument::Existential(word[1..].to_owned())
            }
            Token::Text(_) if !may_be_literal => return Err(self.expected("an individual or a variable")),
            _ => return self.constant(may_be_literal).map(Argument::Constant),
        };
        self.advance();
        Ok(argument)
    }

    /// A DIG individual may be called `42`, so a bare number is a literal only where one may stand.
    fn constant(&mut self, may_be_literal: bool) -> Result<Term> {
        let term = match self.peek(0).clone() {
            Token::Text(value) => {
                self.advance();
                return self.literal(value).map(Term::Literal);
            }
            Token::Word(ref word) if let Some(label) = word.strip_prefix("_:") => Term::Blank(label.to_owned()),
            Token::Word(ref word) if may_be_literal && let Some(literal) = bare_literal(word) => Term::Literal(literal),
            _ => {
                let reference =
                    self.reference().ok_or_else(|| self.expected("a variable, an individual or a literal"))?;
                Term::Named(self.reading.individual(reference)?.map_err(|unresolved| self.unresolved(unresolved))?)
            }
        };
        self.advance();
        Ok(term)
    }

    fn literal(&mut self, value: String) -> Result<Literal> {
        let has_datatype = self.eat("^^");
        let literal = match self.peek(0) {
            Token::Iri(datatype) if has_datatype => Literal::typed(value, datatype),
            Token::Word(word)
                if has_datatype && let Some(datatype) = self.reading.version.names().expansions(word).last() =>
            {
                Literal::typed(value, datatype)
            }
            _ if has_datatype => return Err(self.expected("a datatype such as xsd:integer")),
            Token::Word(tag) if tag.starts_with('@') => Literal::tagged(value, &tag[1..]),
            _ => return Ok(Literal::string(value)),
        };
        self.advance();
        Ok(literal)
    }

    fn name(&mut self, sort: Sort) -> Result<Name> {
        let reference =
            self.reference().filter(|reference| !matches!(reference, Reference::Word(word) if word.starts_with('?')));
        let reference = reference
            .ok_or_else(|| self.expected(if sort == Sort::Class { "a class or a property" } else { "a property" }))?;
        let name = self.reading.entity(sort, reference)?.map_err(|unresolved| self.unresolved(unresolved))?;
        self.advance();
        Ok(name)
    }

    fn property(&mut self) -> Result<Property> {
        let inverse = self.eat("inverse");
        let is_bracketed = inverse && self.eat("(");
        let name = self.name(Sort::Property)?;
        if is_bracketed { self.expect(")") } else { Ok(()) }.map(|()| Property { name, inverse })
    }

    fn is_data_range(&self, expression: &Expression) -> bool {
        self.reading.version.premises.kinds().is_data_range(expression)
    }

    fn individuals_only(&mut self, parse: impl FnOnce(&mut Self) -> Result<Expression>) -> Result<Expression> {
        let (start, class) = (self.next, parse(self)?);
        if self.is_data_range(&class) {
            Err(self.error(start, QueryErrorKind::Syntax, format!("{class} is a data range, where a class is needed")))
        } else {
            Ok(class)
        }
    }

    fn class(&mut self) -> Result<Expression> {
        self.separated(&["or"], |parser| parser.separated(&["and", "that"], Self::primary).map(Expression::and))
            .map(Expression::or)
    }

    fn primary(&mut self) -> Result<Expression> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self.error(
                self.next,
                QueryErrorKind::Syntax,
                format!("expressions are nested more than {MAX_NESTING} deep"),
            ));
        }
        let primary = if self.eat("not") {
            !self.primary()?
        } else if self.eat("(") {
            let class = self.class()?;
            self.expect(")").map(|()| class)?
        } else if self.eat("{") {
            let members = self.separated(&[","], |parser| parser.constant(true))?;
            self.expect("}").map(|()| Expression::one_of(members))?
        } else if self.is(0, "inverse") || RESTRICTIONS.iter().any(|word| self.is(1, word)) {
            self.restriction()?
        } else {
            let name = self.name(Sort::Class)?;
            if self.eat("[") {
                let facets = self.separated(&[","], Self::facet)?;
                self.expect("]").map(|()| Expression::Facets(name, facets))?
            } else {
                Expression::Name(name)
            }
        };
        self.depth -= 1;
        Ok(primary)
    }

    fn facet(&mut self) -> Result<(Name, Literal)> {
        let comparisons =
            [(">=", "minInclusive"), (">", "minExclusive"), ("<=", "maxInclusive"), ("<", "maxExclusive")];
        let mut facets =
            comparisons.into_iter().chain(["length", "minLength", "maxLength", "pattern"].map(|word| (word, word)));
        let (_, facet) =
            facets.find(|(text, _)| self.eat(text)).ok_or_else(|| self.expected("a facet such as >= or maxLength"))?;
        match (self.next, self.constant(true)?) {
            (_, Term::Literal(bound)) => Ok((format!("{XSD}{facet}"), bound)),
            (place, _) => Err(self.error(place, QueryErrorKind::Syntax, "a facet takes a literal")),
        }
    }

    fn restriction(&mut self) -> Result<Expression> {
        let (start, property) = (self.next, self.property()?);
        let kind = self.kind(&property);
        let is_data =
            kind.map_or(self.takes_literals(&property) && !property.inverse, |kind| kind == PropertyKind::Data);
        if kind == Some(PropertyKind::Annotation) || is_data && property.inverse {
            return Err(self.error(
                start,
                QueryErrorKind::Syntax,
                format!("{property} cannot be restricted: it is no object or data property"),
            ));
        }
        let word = RESTRICTIONS
            .into_iter()
            .find(|word| self.eat(word))
            .ok_or_else(|| self.expected("some, only, value, min, max or exactly"))?;
        let bound = match (word, self.peek(0)) {
            ("min" | "max" | "exactly", Token::Word(number)) if let Ok(bound @ 0..) = number.parse::<i32>() => {
                Some(bound as u32)
            }
            ("min" | "max" | "exactly", _) => return Err(self.expected(&format!("a number from 0 to {}", i32::MAX))),
            _ => None,
        };
        self.next += usize::from(bound.is_some());
        let is_unqualified = bound.is_some()
            && (*self.peek(0) == Token::End || [")", ",", "and", "or", "that"].iter().any(|end| self.is(0, end)));
        let (place, filler) = match word {
            "Self" => return Ok(Expression::HasSelf(property)),
            "value" => (self.next, Expression::OneOf(vec![self.constant(is_data)?])),
            _ if is_unqualified => (self.next, Expression::thing()),
            _ => (self.next, self.primary()?),
        };
        let filler = if is_data && filler.is_thing() { Expression::Name(LITERAL.into()) } else { filler };
        if self.is_data_range(&filler) != is_data {
            return Err(self.error(
                place,
                QueryErrorKind::Syntax,
                format!(
                    "{property} takes {}",
                    if is_data { "literals, not individuals" } else { "individuals, not literals" }
                ),
            ));
        }
        Ok(match (word, bound, filler) {
            ("value", _, Expression::OneOf(mut only)) => Expression::HasValue(property, only.remove(0)),
            ("min", Some(n), filler) => Expression::AtLeast(n, property, filler.into()),
            ("max", Some(n), filler) => Expression::AtMost(n, property, filler.into()),
            (_, Some(n), filler) => Expression::Exactly(n, property, filler.into()),
            ("only", _, filler) => Expression::All(property, filler.into()),
            (_, _, filler) => Expression::Some(property, filler.into()),
        })
    }
}

/// A number or a truth value, typed as Turtle types it.
fn bare_literal(word: &str) -> Option<Literal> {
    let is_number = word.parse::<f64>().is_ok() && word.ends_with(|c: char| c.is_ascii_digit());
    let datatype = match word {
        "true" | "false" => "boolean",
        _ if !is_number => return None,
        _ if word.contains(['e', 'E']) => "double",
        _ if word.contains('.') => "decimal",
        _ => "integer",
    };
    Some(Literal::xsd(word, datatype))
}
