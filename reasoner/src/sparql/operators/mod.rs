//! SPARQL's operators on values.
//!
//! spareval's own know only short numbers, and take any other literal for an error, in silence. So `rewrite` puts
//! calls of these in their place, which go by `dlog-values` and say what they could not decide.

mod aggregates;
mod arithmetic;
mod cast;
mod comparison;

use std::sync::{Arc, Mutex};

use dlog_abox_store::algebra::Findings;
use dlog_inference::lock;
use dlog_translator::owl::{Literal, Meaning, malformation};
use dlog_values::{Datatype, Numeric, Spelling, Value};
use indexmap::IndexSet;
use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, NamedNode, Term};
use spareval::QueryEvaluator;

use super::identity::Identity;
pub(super) use aggregates::Aggregate;
pub(super) use cast::truth;

/// One request keeps this many reasons of each sort.
const MAX_NOTES: usize = 5;

/// What the operators have to tell the user.
#[derive(Default)]
pub(super) struct Notes {
    doubts: Mutex<IndexSet<String>>,
    remarks: Mutex<IndexSet<String>>,
}

fn note(notes: &Mutex<IndexSet<String>>, message: impl FnOnce() -> String) {
    let mut notes = lock(notes);
    if notes.len() < MAX_NOTES {
        notes.insert(message());
    }
}

impl Notes {
    /// What could not be decided. The evaluator has taken it for an error, so a solution may be missing.
    pub fn doubts(&self) -> IndexSet<String> {
        lock(&self.doubts).clone()
    }

    /// Errors that SPARQL prescribes, but that the user hardly meant.
    pub fn remarks(&self) -> IndexSet<String> {
        lock(&self.remarks).clone()
    }

    /// Takes in those of a statement.
    pub fn add(&self, findings: Findings) {
        findings.doubts.into_iter().for_each(|doubt| note(&self.doubts, || doubt));
        findings.remarks.into_iter().for_each(|remark| note(&self.remarks, || remark));
    }

    /// The meaning of `term`, if it is a literal. One that is malformed leaves a doubt.
    fn meaning(&self, term: &Term) -> Option<Meaning> {
        let Term::Literal(literal) = term else { return None };
        let meaning = Meaning::of_parts(literal.value(), literal.datatype().as_str(), literal.language());
        if let Meaning::Malformed(_) = meaning {
            let literal = Literal::typed(literal.value(), literal.datatype().as_str());
            note(&self.doubts, || malformation(&literal).unwrap_or_default());
        }
        Some(meaning)
    }

    fn operand(&self, term: &Term) -> Option<Operand> {
        match self.meaning(term)? {
            Meaning::Value(value, datatype) => Some(Operand { value, datatype }),
            Meaning::Malformed(_) | Meaning::Unknown => None,
        }
    }

    fn number(&self, term: &Term) -> Option<Numeric> {
        self.operand(term)?.to_number()
    }
}

/// A well-formed literal.
struct Operand {
    value: Value,
    datatype: Datatype,
}

impl Operand {
    fn to_number(&self) -> Option<Numeric> {
        Numeric::of(self.value.clone(), self.datatype)
    }

    /// Its shortest literal. Numbers and durations keep as much of their datatype as arithmetic heeds.
    fn to_term(&self) -> Term {
        match (self.to_number(), self.datatype) {
            (Some(number), _) => spelled(number.spelling()),
            (None, Datatype::YearMonthDuration) => {
                let text = self.value.spelling().text;
                typed(if text == "PT0S" { "P0M".to_owned() } else { text }, self.datatype)
            }
            (None, Datatype::DayTimeDuration) => typed(self.value.spelling().text, self.datatype),
            (None, _) => spelled(self.value.spelling()),
        }
    }
}

fn typed(text: String, datatype: Datatype) -> Term {
    oxrdf::Literal::new_typed_literal(text, NamedNode::new_unchecked(datatype.iri())).into()
}

fn spelled(spelling: Spelling) -> Term {
    match spelling.language {
        Some(language) => oxrdf::Literal::new_language_tagged_literal_unchecked(spelling.text, language).into(),
        None => typed(spelling.text, spelling.datatype),
    }
}

fn boolean(truth: bool) -> Term {
    oxrdf::Literal::from(truth).into()
}

/// A function that `rewrite` calls in the place of one of SPARQL's.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
    Equal,
    Less,
    LessOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Plus,
    Minus,
    Abs,
    Ceil,
    Floor,
    Round,
    IsNumeric,
    /// The effective boolean value.
    Truth,
    /// The same value, spelled so that spareval's own functions can read it.
    Value,
    /// The text of a string, without any language.
    Text,
    /// The blank node for a label, within the solution that a second blank node stands for.
    LabelledNode,
    /// A string that sorts as `ORDER BY` should.
    SortKey,
}

impl Operator {
    const ALL: [Self; 19] = {
        use Operator::*;
        [
            Equal,
            Less,
            LessOrEqual,
            Add,
            Subtract,
            Multiply,
            Divide,
            Plus,
            Minus,
            Abs,
            Ceil,
            Floor,
            Round,
            IsNumeric,
            Truth,
            Value,
            Text,
            LabelledNode,
            SortKey,
        ]
    };

    pub fn name(self) -> NamedNode {
        NamedNode::new_unchecked(format!("x-dlog-operator:{self:?}"))
    }

    /// `None` is SPARQL's error.
    fn apply(self, arguments: &[Term], notes: &Notes) -> Option<Term> {
        let of_number = |term, change: fn(&Numeric) -> Numeric| Some(spelled(change(&notes.number(term)?).spelling()));
        match (self, arguments) {
            (Self::Equal, [a, b]) => comparison::are_equal(a, b, notes).map(boolean),
            (Self::Less, [a, b]) => comparison::holds(a, b, std::cmp::Ordering::is_lt, notes).map(boolean),
            (Self::LessOrEqual, [a, b]) => comparison::holds(a, b, std::cmp::Ordering::is_le, notes).map(boolean),
            (Self::Add | Self::Subtract | Self::Multiply | Self::Divide, [a, b]) => {
                arithmetic::apply(self, a, b, notes)
            }
            (Self::Plus, [a]) => of_number(a, Numeric::clone),
            (Self::Minus, [a]) => arithmetic::negated(a, notes),
            (Self::Abs, [a]) => of_number(a, Numeric::absolute),
            (Self::Ceil, [a]) => of_number(a, Numeric::ceiling),
            (Self::Floor, [a]) => of_number(a, Numeric::floor),
            (Self::Round, [a]) => of_number(a, Numeric::round),
            // SPARQL says that a malformed literal is not numeric, so that is no doubt.
            (Self::IsNumeric, [a]) => Some(boolean(Notes::default().number(a).is_some())),
            (Self::Truth, [a]) => cast::truth(a, notes).map(boolean),
            (Self::Value, [a]) => Some(notes.operand(a).map_or_else(|| a.clone(), |operand| operand.to_term())),
            (Self::Text, [Term::Literal(a)]) if a.language().is_some() || a.datatype() == xsd::STRING => {
                Some(oxrdf::Literal::from(a.value()).into())
            }
            (Self::LabelledNode, [Term::Literal(label), Term::BlankNode(solution)])
                if label.datatype() == xsd::STRING =>
            {
                Some(BlankNode::new_unchecked(format!("{}x{}", solution.as_str(), hex::encode(label.value()))).into())
            }
            (Self::SortKey, [a]) => Some(oxrdf::Literal::from(comparison::sort_key(a, notes)).into()),
            _ => None,
        }
    }
}

/// An evaluator that has these operators, and tells `notes` what they meet.
pub(super) fn evaluator(notes: &Arc<Notes>, identity: Identity) -> QueryEvaluator {
    let mut evaluator = QueryEvaluator::new().without_optimizations();
    for operator in Operator::ALL {
        let notes = Arc::clone(notes);
        evaluator = evaluator.with_custom_function(operator.name(), move |arguments| operator.apply(arguments, &notes));
    }
    for target in cast::TARGETS {
        let notes = Arc::clone(notes);
        let function = move |arguments: &[Term]| match arguments {
            [source] => cast::cast(source, target, &notes),
            _ => None,
        };
        evaluator = evaluator.with_custom_function(NamedNode::new_unchecked(target.iri()), function);
    }
    for aggregate in Aggregate::ALL {
        let notes = Arc::clone(notes);
        evaluator =
            evaluator.with_custom_aggregate_function(aggregate.name(), move || aggregate.start(&notes, identity));
    }
    evaluator
}

/// Whether a function is a cast that [`evaluator`] has.
pub(super) fn is_own_cast(function: &NamedNode) -> bool {
    cast::TARGETS.iter().any(|target| target.iri() == function.as_str())
}
