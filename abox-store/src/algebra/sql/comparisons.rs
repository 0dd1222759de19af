//! `=`, `<` and `<=`.

use super::operands::Operand;
use super::{Binding, Compiled, Compiler, Form, Hazard, all, any, coalesce, refuse, when};
use crate::algebra::{Comparison, Domain, Sort};

const NO_ZONE: &str = "it cannot be decided how a time without a zone compares with one that has a zone and is near it";

/// Where a condition stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Errors {
    /// Under a negation, or where its value is used.
    AreNull,
    /// Where only the rows count for which it is true.
    MayBeFalse,
}

impl Compiler<'_> {
    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        own: &Binding,
        its: &Binding,
        errors: Errors,
    ) -> Compiled<String> {
        if comparison == Comparison::Equal && self.is_equal_when_same(own, its) {
            return self.same_term(own, its, errors);
        }
        let (own, its, mut verdicts) = (self.operands(own)?, self.operands(its)?, Vec::new());
        for left in &own {
            for right in &its {
                verdicts.extend(self.compare_operands(comparison, left, right, errors)?);
            }
        }
        Ok(if errors == Errors::MayBeFalse { any(verdicts) } else { coalesce(verdicts, "bool") })
    }

    /// Whether identity decides `=`, which ids and keys show without a text.
    fn is_equal_when_same(&self, own: &Binding, its: &Binding) -> bool {
        let sorts = |binding: &Binding| Vec::from_iter(binding.cases.iter().flat_map(|case| self.sorts(&case.form)));
        let (own, its) = (sorts(own), sorts(its));
        let has_no_literal = |sorts: &[Sort]| sorts.iter().all(|sort| !sort.is_literal());
        has_no_literal(&own)
            || has_no_literal(&its)
            || own.iter().chain(&its).all(|sort| !sort.is_literal() || sort.is_string())
    }

    /// For terms that have only one spelling.
    pub(super) fn same_term(&mut self, own: &Binding, its: &Binding, errors: Errors) -> Compiled<String> {
        if !self.is_equal_when_same(own, its) {
            return refuse("sameTerm on typed literals");
        }
        let are_same = any(self.ways_to_be_same(own, its)?);
        Ok(match errors {
            Errors::MayBeFalse => are_same,
            Errors::AreNull => when(&all([own.is_bound(), its.is_bound()]), &format!("({are_same} IS TRUE)")),
        })
    }

    /// `None` if it is always an error.
    fn compare_operands(
        &mut self,
        comparison: Comparison,
        own: &Operand,
        its: &Operand,
        errors: Errors,
    ) -> Compiled<Option<String>> {
        let operator = match comparison {
            Comparison::Equal => "=",
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
        };
        let is_equality = comparison == Comparison::Equal;
        Ok(Some(match (own.sort, its.sort) {
            (Sort::Opaque, other) | (other, Sort::Opaque) if other.is_literal() || !is_equality => {
                return refuse("comparing literals that SQL cannot read");
            }
            (Sort::Typed(left, _), Sort::Typed(right, _))
                if left == right
                    || left.is_number() && right.is_number()
                    || [left, right].map(is_time) == [true; 2] =>
            {
                let verdict = self.compare_values(operator, [left, right], [own.raw_value()?, its.raw_value()?]);
                let are_valid = all([self.is_valid(own), self.is_valid(its)]);
                if errors == Errors::MayBeFalse { all([verdict, are_valid]) } else { when(&are_valid, &verdict) }
            }
            (left, right) if left == right && is_equality => self.have_same_text(own, its)?,
            (Sort::Text, Sort::Text) | (Sort::Tagged, Sort::Tagged) => {
                let verdict = format!(
                    "({} {operator} {})",
                    self.by_code_point(own.lexical()?)?,
                    self.by_code_point(its.lexical()?)?
                );
                when(&same_language(own, its), &verdict)
            }
            _ => {
                // SPARQL calls a malformed literal an error here too, unless it is held against a name.
                let are_literals = own.sort.is_literal() && its.sort.is_literal();
                let are_valid =
                    if are_literals { all([self.is_valid(own), self.is_valid(its)]) } else { "true".to_owned() };
                self.remark_on_mismatch(own.sort, its.sort);
                if !is_equality || errors == Errors::MayBeFalse {
                    return Ok(None);
                }
                when(&all([own.is_present.clone(), its.is_present.clone(), are_valid]), "false")
            }
        }))
    }

    fn compare_values(&mut self, operator: &str, domains: [Domain; 2], [own, its]: [&str; 2]) -> String {
        match domains {
            [Domain::LocalTime, Domain::ZonedTime] | [Domain::ZonedTime, Domain::LocalTime] => {
                let (own, its) = (in_utc(own, domains[0]), in_utc(its, domains[1]));
                let is_near = format!("({own} BETWEEN {its} - interval '14 hours' AND {its} + interval '14 hours')");
                self.hazards.push(Hazard { condition: is_near.clone(), doubt: NO_ZONE });
                when(&format!("NOT {is_near}"), &format!("({own} {operator} {its})"))
            }
            [left, right] if let widest @ (Domain::Float | Domain::Double) = left.max(right) => {
                let (own, its) = (promoted(own, left, widest), promoted(its, right, widest));
                // In SQL, NaN is equal to itself and above all else. Each test is null if either value is.
                format!("({own} {operator} {its} AND ({its} <> 'NaN' OR {own} IS NULL AND NULL))")
            }
            _ => format!("({own} {operator} {its})"),
        }
    }

    /// For two operands of one sort that has no domain.
    pub(super) fn have_same_text(&self, own: &Operand, its: &Operand) -> Compiled<String> {
        // Columns of two collations cannot be compared, and any will do for `=`.
        let same_text = format!("({} = {} COLLATE \"default\")", own.lexical()?, its.lexical()?);
        Ok(all([same_text, same_language(own, its)]))
    }

    pub(super) fn by_code_point(&self, text: &str) -> Compiled<String> {
        if self.source.is_utf8() {
            Ok(format!("({text} COLLATE \"C\")"))
        } else {
            refuse("ordering text that is not UTF-8")
        }
    }

    /// A date that is held against a string or a date-time is nearly always a slip.
    fn remark_on_mismatch(&mut self, own: Sort, its: Sort) {
        let datatype = |sort| match sort {
            Sort::Typed(_, datatype) => Some(datatype),
            Sort::Text => Some(dlog_values::Datatype::String),
            Sort::Tagged => Some(dlog_values::Datatype::LangString),
            _ => None,
        };
        if let (Some(a), Some(b)) = (datatype(own), datatype(its))
            && [own, its].iter().any(|sort| sort.domain().is_some_and(Domain::is_moment))
        {
            self.remarks.insert(dlog_values::mismatch(a, b));
        }
    }

    /// The text of `binding`, if it is one constant string, with its language.
    pub(super) fn constant_string(&self, binding: &Binding) -> Option<crate::algebra::sorts::LiteralParts<'_>> {
        let [case] = binding.cases.as_slice() else { return None };
        let Form::Listed(places) = &case.form else { return None };
        let term = &self.constants[*places.first()?];
        let is_one_string = binding.is_certain && places.len() == 1 && Sort::of(term).is_string();
        is_one_string.then(|| crate::algebra::sorts::LiteralParts::of(&term.text))
    }
}

fn is_time(domain: Domain) -> bool {
    matches!(domain, Domain::LocalTime | Domain::ZonedTime)
}

fn same_language(own: &Operand, its: &Operand) -> String {
    own.language.as_ref().zip(its.language.as_ref()).map_or("true".to_owned(), |(own, its)| format!("({own} = {its})"))
}

/// A date or time as a `timestamp`, where one without a zone is taken to be in UTC.
pub(super) fn in_utc(value: &str, domain: Domain) -> String {
    match domain {
        Domain::ZonedTime => format!("({value} AT TIME ZONE 'UTC')"),
        _ => value.to_owned(),
    }
}

/// A number as a float or a double. A cast alone would fail where XPath gives an infinity or 0.
fn promoted(value: &str, from: Domain, to: Domain) -> String {
    let sql_type = to.sql_type();
    if !from.is_exact_number() {
        return format!("{value}::{sql_type}");
    }
    let [least, most] = if to == Domain::Float {
        ["7.006492321624086e-46", "3.4028235677973366e38"]
    } else {
        ["2.4703282292062328e-324", "1.7976931348623158e308"]
    };
    format!(
        "CASE WHEN {value} > {most} THEN 'Infinity'::{sql_type} WHEN {value} < -{most} THEN '-Infinity' \
         WHEN abs({value}::numeric) < {least} THEN 0 ELSE {value}::{sql_type} END"
    )
}
