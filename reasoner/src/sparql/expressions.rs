//! Puts calls of our [operators](super::operators) in the place of those of SPARQL that look at values, and
//! says which functions the store has.

use dlog_abox_store::algebra;
use oxrdf::Literal;
use oxrdf::vocab::xsd;
use spargebra::algebra::{AggregateFunction, Expression, Function};

use super::operators::{Aggregate, Operator, is_own_cast};

pub(super) fn call<const N: usize>(operator: Operator, arguments: [Expression; N]) -> Expression {
    Expression::FunctionCall(Function::Custom(operator.name()), arguments.into())
}

pub(super) fn take(expression: &mut Expression) -> Expression {
    std::mem::replace(expression, Expression::Coalesce(Vec::new()))
}

/// The expressions that it is made of, but for those within `EXISTS`.
pub(super) fn operands(expression: &mut Expression) -> Vec<&mut Expression> {
    use Expression as E;
    match expression {
        E::NamedNode(_) | E::Literal(_) | E::Variable(_) | E::Bound(_) | E::Exists(_) => Vec::new(),
        E::Not(a) | E::UnaryPlus(a) | E::UnaryMinus(a) => vec![a],
        E::Or(a, b) | E::And(a, b) | E::Equal(a, b) | E::SameTerm(a, b) => vec![a, b],
        E::Greater(a, b) | E::GreaterOrEqual(a, b) | E::Less(a, b) | E::LessOrEqual(a, b) => vec![a, b],
        E::Add(a, b) | E::Subtract(a, b) | E::Multiply(a, b) | E::Divide(a, b) => vec![a, b],
        E::If(a, b, c) => vec![a, b, c],
        E::In(a, list) => list.iter_mut().chain([&mut **a]).collect(),
        E::Coalesce(list) | E::FunctionCall(_, list) => list.iter_mut().collect(),
    }
}

/// The operands of a chain of `||`, or of `&&`.
pub(super) fn chained(expression: Expression) -> Vec<Expression> {
    let is_or = matches!(expression, Expression::Or(..));
    let (mut found, mut waiting) = (Vec::new(), vec![expression]);
    while let Some(next) = waiting.pop() {
        match next {
            Expression::Or(left, right) if is_or => waiting.extend([*right, *left]),
            Expression::And(left, right) if !is_or => waiting.extend([*right, *left]),
            other => found.push(other),
        }
    }
    found
}

/// A call that the store can make.
pub(super) struct StoreCall {
    pub function: algebra::Function,
    /// The text that a regular expression stands for, in the place of the arguments after the first.
    pub sought: Option<String>,
}

pub(super) fn store_function(function: &Function, arguments: &[Expression]) -> Option<StoreCall> {
    use algebra::Function as To;
    let function = match function {
        Function::Regex => return plain_search(arguments),
        Function::Str => To::Str,
        Function::Lang => To::Lang,
        Function::LangMatches => To::LangMatches,
        Function::Datatype => To::Datatype,
        Function::Abs => To::Abs,
        Function::Ceil => To::Ceil,
        Function::Floor => To::Floor,
        Function::Round => To::Round,
        Function::Concat => To::Concat,
        Function::StrLen => To::StrLen,
        Function::Contains => To::Contains,
        Function::StrStarts => To::StrStarts,
        Function::StrEnds => To::StrEnds,
        Function::Year => To::Year,
        Function::Month => To::Month,
        Function::Day => To::Day,
        Function::IsIri => To::IsIri,
        Function::IsBlank => To::IsBlank,
        Function::IsLiteral => To::IsLiteral,
        Function::IsNumeric => To::IsNumeric,
        _ => return None,
    };
    Some(StoreCall { function, sought: None })
}

/// A regular expression that is just a text, perhaps tied to one end.
fn plain_search(arguments: &[Expression]) -> Option<StoreCall> {
    let [_, Expression::Literal(pattern)] = arguments else { return None };
    let (function, text) = match (pattern.value().strip_prefix('^'), pattern.value().strip_suffix('$')) {
        (Some(text), _) => (algebra::Function::StrStarts, text),
        (None, Some(text)) => (algebra::Function::StrEnds, text),
        (None, None) => (algebra::Function::Contains, pattern.value()),
    };
    let is_plain = pattern.datatype() == xsd::STRING && !text.contains(|c| r"\.+*?()|[]{}^$".contains(c));
    is_plain.then(|| StoreCall { function, sought: Some(text.to_owned()) })
}

fn wrap(expression: &mut Expression, operator: Operator) {
    *expression = call(operator, [take(expression)]);
}

/// For an expression that is used as a condition, and has not been [replaced](replace_operator) yet.
pub(super) fn as_condition(expression: &mut Expression) {
    use Expression as E;
    match expression {
        E::And(..) | E::Or(..) | E::Not(_) | E::Exists(_) | E::Bound(_) | E::SameTerm(..) | E::In(..) => {}
        E::Equal(..) | E::Less(..) | E::LessOrEqual(..) | E::Greater(..) | E::GreaterOrEqual(..) => {}
        _ => wrap(expression, Operator::Truth),
    }
}

/// Replaces the outermost operator of `expression`.
pub(super) fn replace_operator(expression: &mut Expression) {
    use Expression as E;
    let is_iri = |operand: &Expression| matches!(operand, E::NamedNode(_));
    *expression = match take(expression) {
        // A name is equal to nothing but itself.
        E::Equal(a, b) if is_iri(&a) || is_iri(&b) => E::Equal(a, b),
        E::In(a, list) if list.iter().all(is_iri) => E::In(a, list),
        E::In(a, list) => {
            let tests = list.into_iter().map(|member| call(Operator::Equal, [(*a).clone(), member]));
            E::In(E::Literal(true.into()).into(), tests.collect())
        }
        E::Equal(a, b) => call(Operator::Equal, [*a, *b]),
        E::Less(a, b) | E::Greater(b, a) => call(Operator::Less, [*a, *b]),
        E::LessOrEqual(a, b) | E::GreaterOrEqual(b, a) => call(Operator::LessOrEqual, [*a, *b]),
        E::Add(a, b) => call(Operator::Add, [*a, *b]),
        E::Subtract(a, b) => call(Operator::Subtract, [*a, *b]),
        E::Multiply(a, b) => call(Operator::Multiply, [*a, *b]),
        E::Divide(a, b) => call(Operator::Divide, [*a, *b]),
        E::UnaryPlus(a) => call(Operator::Plus, [*a]),
        E::UnaryMinus(a) => call(Operator::Minus, [*a]),
        E::FunctionCall(function, arguments) => replace_function(function, arguments),
        other => other,
    };
}

fn replace_function(function: Function, mut arguments: Vec<Expression>) -> Expression {
    use Function as F;
    let own = |operator: Operator| F::Custom(operator.name());
    let function = match (&function, arguments.as_slice()) {
        // The evaluator would respell a constant first.
        (F::Str, [Expression::Literal(literal)]) => return Literal::from(literal.value()).into(),
        (F::Datatype, [Expression::Literal(literal)]) => return literal.datatype().into_owned().into(),
        (F::Abs, _) => own(Operator::Abs),
        (F::Ceil, _) => own(Operator::Ceil),
        (F::Floor, _) => own(Operator::Floor),
        (F::Round, _) => own(Operator::Round),
        (F::IsNumeric, _) => own(Operator::IsNumeric),
        _ => function,
    };
    let reads_values = match &function {
        F::Year | F::Month | F::Day | F::Hours | F::Minutes | F::Seconds | F::Timezone | F::Tz | F::Adjust => true,
        F::SubStr => true,
        F::Custom(name) => name.as_str().starts_with(dlog_translator::owl::vocabulary::XSD) && !is_own_cast(name),
        _ => false,
    };
    if reads_values {
        arguments.iter_mut().for_each(|argument| wrap(argument, Operator::Value));
    }
    Expression::FunctionCall(function, arguments)
}

pub(super) fn replace_aggregate(function: &mut AggregateFunction, argument: &mut Expression, is_distinct: bool) {
    let own = match function {
        AggregateFunction::Sum if is_distinct => Aggregate::DistinctSum,
        AggregateFunction::Avg if is_distinct => Aggregate::DistinctAvg,
        AggregateFunction::Sum => Aggregate::Sum,
        AggregateFunction::Avg => Aggregate::Avg,
        AggregateFunction::Min => Aggregate::Min,
        AggregateFunction::Max => Aggregate::Max,
        // The evaluator would keep a language that all share.
        AggregateFunction::GroupConcat { .. } => return wrap(argument, Operator::Text),
        _ => return,
    };
    *function = AggregateFunction::Custom(own.name());
}
