//! Expressions whose value is a term.

use dlog_values::{Datatype, Exact, Value};

use super::comparisons::{Errors, in_utc};
use super::operands::Operand;
use super::{Binding, Compiled, Compiler, Form, Select, coalesce, refuse, when};
use crate::algebra::sorts::LiteralParts;
use crate::algebra::{Domain, Expression, Function, Sort};
use crate::{Term, TermKind};

/// With more, a number might outgrow PostgreSQL's `numeric`, which would fail the statement.
const MAX_PRODUCTS: usize = 7;

/// An integer or a decimal, as a `numeric`.
pub(super) struct Number {
    pub is_integer: bool,
    pub value: String,
}

impl Number {
    fn binding(self) -> Binding {
        Binding::computed(if self.is_integer { Sort::INTEGER } else { Sort::DECIMAL }, self.value)
    }
}

/// The term of the one that has a term.
fn one_of(bindings: impl IntoIterator<Item = Binding>) -> Binding {
    bindings.into_iter().fold(Binding::default(), Binding::beside)
}

impl Compiler<'_> {
    /// The value of `expression` in the rows of `scope`. It is unbound where that is an error.
    pub(super) fn value(&mut self, expression: &Expression, scope: &Select) -> Compiled<Binding> {
        let value = match expression {
            Expression::Variable(variable) => scope.binding(*variable),
            Expression::Constant(term) => self.constant(term.clone()),
            _ if let Some(truth) = self.test(expression, scope, Errors::AreNull)? => {
                Binding::computed(Sort::BOOLEAN, truth)
            }
            Expression::Call(Function::If, arguments) if let [condition, then, otherwise] = arguments.as_slice() => {
                let condition = self.condition(condition, scope, Errors::AreNull)?;
                let then = self.value(then, scope)?.only_when(&condition);
                then.beside(self.value(otherwise, scope)?.only_when(&format!("(NOT {condition})")))
            }
            Expression::Call(function, arguments) => {
                let arguments =
                    arguments.iter().map(|argument| self.value(argument, scope)).collect::<Compiled<Vec<_>>>()?;
                self.call(*function, &arguments)?
            }
            Expression::Exists(_) | Expression::Compare(..) => return refuse("a test that gives no boolean"),
        };
        self.check_length(value.columns().map(String::len).sum())?;
        Ok(value)
    }

    fn call(&mut self, function: Function, arguments: &[Binding]) -> Compiled<Binding> {
        let of_texts = |texts: Vec<String>| Binding::computed(Sort::Text, coalesce(texts, "text"));
        Ok(match (function, arguments) {
            (Function::Coalesce, _) => arguments.iter().cloned().fold(Binding::default(), Binding::or),
            (Function::Str, [term]) => {
                let operands = self.operands(term)?;
                let named = operands.iter().filter(|operand| operand.sort != Sort::Blank);
                of_texts(named.map(|operand| Ok(plainly_collated(operand.lexical()?))).collect::<Compiled<_>>()?)
            }
            (Function::Lang, [term]) => {
                let mut languages: Vec<_> =
                    self.operands(term)?.into_iter().filter_map(|operand| operand.language).collect();
                languages.push(when(&self.is_of_kind(Function::IsLiteral, term)?, "''::text"));
                of_texts(languages)
            }
            (Function::Datatype, [term]) => self.datatype(term)?,
            (Function::StrLen, [term]) if self.source.is_utf8() => {
                let strings = self.strings(term)?;
                let lengths = strings.iter().map(|string| Ok(format!("length({})::numeric", self.characters(string)?)));
                Binding::computed(Sort::INTEGER, coalesce(lengths.collect::<Compiled<_>>()?, "numeric"))
            }
            (Function::Concat, _) => {
                let texts =
                    arguments.iter().map(|argument| self.simple_string(argument)).collect::<Compiled<Vec<_>>>()?;
                of_texts(vec![format!("({})", [vec!["''::text".to_owned()], texts].concat().join(" || "))])
            }
            (Function::Year | Function::Month | Function::Day, [term]) => {
                let operands = self.operands(term)?;
                let parts =
                    operands.iter().map(|operand| date_part(function, operand)).collect::<Compiled<Vec<_>>>()?;
                Binding::computed(Sort::INTEGER, coalesce(parts.into_iter().flatten().collect(), "numeric"))
            }
            (Function::Divide, [dividend, divisor]) => {
                let reciprocal = self.reciprocal(divisor)?;
                self.arithmetic("*", dividend, &reciprocal)?
            }
            (Function::Add, [own, its]) => self.arithmetic("+", own, its)?,
            (Function::Subtract, [own, its]) => self.arithmetic("-", own, its)?,
            (Function::Multiply, [own, its]) => self.arithmetic("*", own, its)?,
            (Function::Negate | Function::Abs | Function::Ceil | Function::Floor | Function::Round, [term]) => {
                let apply = |Number { is_integer, value }| {
                    let value = match function {
                        Function::Negate => format!("(- {value})"),
                        Function::Abs => format!("abs({value})"),
                        Function::Ceil => format!("ceil({value})"),
                        Function::Floor => format!("floor({value})"),
                        // SQL rounds a half away from 0.
                        _ => format!("floor({value} + 0.5)"),
                    };
                    Number { is_integer, value }.binding()
                };
                one_of(self.numbers_in(term)?.into_iter().map(apply))
            }
            _ => return refuse("a function that SQL lacks"),
        })
    }

    fn datatype(&mut self, term: &Binding) -> Compiled<Binding> {
        let mut datatypes = Vec::new();
        for operand in self.operands(term)? {
            let datatype = match operand.sort {
                Sort::Name | Sort::Blank => continue,
                Sort::Opaque => return refuse("the datatype of a literal that SQL cannot read"),
                Sort::Text => Datatype::String,
                Sort::Tagged => Datatype::LangString,
                Sort::Typed(_, datatype) => datatype,
            };
            let name = self.constant(Term { kind: TermKind::Named, text: datatype.iri().into() });
            datatypes.push(name.only_when(&operand.is_present));
        }
        Ok(one_of(datatypes))
    }

    /// The text of an `xsd:string`. A language would have to be carried into the result.
    pub(super) fn simple_string(&mut self, term: &Binding) -> Compiled<String> {
        let text = |string: &Operand| match string.sort {
            Sort::Text => Ok(plainly_collated(string.lexical()?)),
            _ => refuse("concatenating strings that have a language"),
        };
        Ok(coalesce(self.strings(term)?.iter().map(text).collect::<Compiled<_>>()?, "text"))
    }

    /// The numbers that `term` may be. With any other term, arithmetic is an error.
    pub(super) fn numbers_in(&mut self, term: &Binding) -> Compiled<Vec<Number>> {
        let mut numbers = Vec::new();
        for operand in self.operands(term)? {
            match operand.sort {
                Sort::Typed(domain, _) if domain.is_exact_number() && !operand.is_rounded => {
                    let value = format!("({})::numeric", self.valid_value(&operand)?);
                    numbers.push(Number { is_integer: domain == Domain::Integer, value });
                }
                Sort::Name | Sort::Blank | Sort::Text | Sort::Tagged | Sort::Typed(Domain::Boolean, _) => {}
                // SQL fails where a float overflows.
                _ => return refuse("arithmetic on floats, means, times or literals that SQL cannot read"),
            }
        }
        Ok(numbers)
    }

    fn arithmetic(&mut self, operator: &str, own: &Binding, its: &Binding) -> Compiled<Binding> {
        self.products += usize::from(operator == "*");
        if self.products > MAX_PRODUCTS {
            return refuse("so many products");
        }
        let (own, its, mut results) = (self.numbers_in(own)?, self.numbers_in(its)?, Vec::new());
        for left in &own {
            for right in &its {
                let value = format!("({} {operator} {})", left.value, right.value);
                results.push(Number { is_integer: left.is_integer && right.is_integer, value }.binding());
            }
        }
        Ok(one_of(results))
    }

    /// The decimal that is 1 divided by a constant. Any other quotient SQL would cut off at another place.
    fn reciprocal(&mut self, divisor: &Binding) -> Compiled<Binding> {
        if let [case] = divisor.cases.as_slice()
            && let Form::Listed(places) = &case.form
            && let (Some(&place), 1, true) = (places.first(), places.len(), divisor.is_certain)
            && Sort::of(&self.constants[place]).domain().is_some_and(Domain::is_exact_number)
            && let Some(Value::Number(number)) = LiteralParts::of(&self.constants[place].text).value()
            && let Some(reciprocal) = Exact::from(1).divided_by(&number).filter(Exact::is_decimal)
        {
            return Ok(self.constant(Term { kind: TermKind::Literal, text: format!("#decimal {reciprocal}").into() }));
        }
        refuse("a quotient that may not end")
    }
}

/// So that it can stand beside text of any collation.
fn plainly_collated(text: &str) -> String {
    format!("({text} COLLATE \"default\")")
}

/// `None` if it is always an error.
fn date_part(function: Function, operand: &Operand) -> Compiled<Option<String>> {
    let (field, start, length) = match function {
        Function::Year => ("year", 1, 4),
        Function::Month => ("month", 6, 2),
        _ => ("day", 9, 2),
    };
    let domain = match operand.sort {
        Sort::Typed(domain, _) if domain.is_moment() => domain,
        Sort::Opaque => return refuse("a part of a literal that SQL cannot read"),
        _ => return Ok(None),
    };
    // Only the text has the time zone that it was written with.
    if let Ok(lexical) = operand.lexical() {
        return Ok(Some(format!("substr({lexical}, {start}, {length})::numeric")));
    }
    let value = in_utc(operand.raw_value()?, domain);
    let part = format!("extract({field} FROM {value})::numeric");
    // XML Schema has a year 0, and PostgreSQL has none.
    let part = if function == Function::Year { format!("{part} + ({part} < 0)::int") } else { part };
    Ok(Some(when(&format!("isfinite({value})"), &part)))
}
