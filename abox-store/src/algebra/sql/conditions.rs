//! Expressions that are true or false. `AND`, `OR` and `NOT` treat null just as SPARQL's treat an error.

use super::comparisons::Errors;
use super::operands::Operand;
use super::{Binding, Compiled, Compiler, Select, all, any, coalesce, refuse, when};
use crate::algebra::{Domain, Expression, Function, Sort};

impl Compiler<'_> {
    /// A condition that is true of just those rows of `scope` that pass `expression` as a filter.
    pub(super) fn requirement(&mut self, expression: &Expression, scope: &Select) -> Compiled<String> {
        self.condition(expression, scope, Errors::MayBeFalse)
    }

    /// The effective boolean value.
    pub(super) fn condition(&mut self, expression: &Expression, scope: &Select, errors: Errors) -> Compiled<String> {
        let condition = match self.test(expression, scope, errors)? {
            Some(condition) => condition,
            None => {
                let value = self.value(expression, scope)?;
                let truths =
                    self.operands(&value)?.iter().map(|operand| self.truth(operand)).collect::<Compiled<Vec<_>>>()?;
                coalesce(truths.into_iter().flatten().collect(), "bool")
            }
        };
        self.check_length(condition.len())?;
        Ok(condition)
    }

    /// `None` for an expression that may have another value than a boolean.
    pub(super) fn test(&mut self, expression: &Expression, scope: &Select, errors: Errors) -> Compiled<Option<String>> {
        let (function, arguments) = match expression {
            Expression::Exists(inner) => return self.exists(inner, scope).map(Some),
            Expression::Compare(comparison, operands) => {
                let (own, its) = (self.value(&operands[0], scope)?, self.value(&operands[1], scope)?);
                return self.compare(*comparison, &own, &its, errors).map(Some);
            }
            Expression::Call(function, arguments) => (*function, arguments.as_slice()),
            Expression::Variable(_) | Expression::Constant(_) => return Ok(None),
        };
        Ok(Some(match (function, arguments) {
            (Function::And | Function::Or, parts) => {
                let parts =
                    parts.iter().map(|part| self.condition(part, scope, errors)).collect::<Compiled<Vec<_>>>()?;
                if function == Function::And { all(parts) } else { any(parts) }
            }
            (Function::Not, [inner]) => format!("(NOT {})", self.condition(inner, scope, Errors::AreNull)?),
            (Function::Bound, [inner]) => self.value(inner, scope)?.is_bound(),
            (Function::IsIri | Function::IsBlank | Function::IsLiteral | Function::IsNumeric, [inner]) => {
                let value = self.value(inner, scope)?;
                when(&value.is_bound(), &self.is_of_kind(function, &value)?)
            }
            (Function::SameTerm, [own, its]) => {
                let (own, its) = (self.value(own, scope)?, self.value(its, scope)?);
                self.same_term(&own, &its, errors)?
            }
            (Function::LangMatches | Function::Contains | Function::StrStarts | Function::StrEnds, [text, sought]) => {
                let (text, sought) = (self.value(text, scope)?, self.value(sought, scope)?);
                self.search(function, &text, &sought)?
            }
            _ => return Ok(None),
        }))
    }

    /// `None` if it is always an error.
    fn truth(&mut self, operand: &Operand) -> Compiled<Option<String>> {
        Ok(Some(match operand.sort {
            Sort::Text | Sort::Tagged => format!("({} <> '')", operand.lexical()?),
            Sort::Typed(Domain::Boolean, _) => operand.raw_value()?.to_owned(),
            Sort::Typed(Domain::Float | Domain::Double, _) => format!("({} NOT IN (0, 'NaN'))", operand.raw_value()?),
            Sort::Typed(Domain::Integer | Domain::Decimal, _) => {
                all([format!("({} <> 0)", operand.raw_value()?), self.is_valid(operand)])
            }
            Sort::Opaque => return refuse("the truth of a literal that SQL cannot read"),
            _ => return Ok(None),
        }))
    }

    /// False if it is unbound.
    pub(super) fn is_of_kind(&mut self, function: Function, value: &Binding) -> Compiled<String> {
        if function == Function::IsLiteral {
            // The id shows that, with no look at the text.
            let is_other = any([self.is_of_kind(Function::IsIri, value)?, self.is_of_kind(Function::IsBlank, value)?]);
            return Ok(all([value.is_bound(), format!("(NOT {is_other})")]));
        }
        let mut tests = Vec::new();
        for operand in self.operands(value)? {
            match (function, operand.sort) {
                (Function::IsIri, Sort::Name) | (Function::IsBlank, Sort::Blank) => tests.push(operand.is_present),
                (Function::IsNumeric, Sort::Opaque) => return refuse("isNumeric on a literal that SQL cannot read"),
                (Function::IsNumeric, Sort::Typed(domain, _)) if domain.is_number() => {
                    let is_valid = operand.is_malformed.map(|is_malformed| format!("(NOT {is_malformed})"));
                    tests.push(all([operand.is_present].into_iter().chain(is_valid)));
                }
                _ => {}
            }
        }
        Ok(any(tests))
    }

    /// The operands of `value` that functions on strings take.
    pub(super) fn strings(&mut self, value: &Binding) -> Compiled<Vec<Operand>> {
        Ok(self.operands(value)?.into_iter().filter(|operand| operand.sort.is_string()).collect())
    }

    /// The lexical form, with one character in the place of each that a store escapes.
    pub(super) fn characters(&self, operand: &Operand) -> Compiled<String> {
        let text = format!("{} COLLATE \"C\"", operand.lexical()?);
        if self.source.dictionary().is_none() {
            return Ok(format!("({text})"));
        }
        Ok(format!("replace(replace({text}, chr(1) || '0', chr(1) || '1'), chr(1) || '1', chr(1))"))
    }

    /// Looks for a constant in a string.
    fn search(&mut self, function: Function, text: &Binding, sought: &Binding) -> Compiled<String> {
        let Some(constant) = self.constant_string(sought) else {
            return refuse("looking for a string that is no constant");
        };
        let (lexical, language) = (constant.lexical.to_owned(), constant.language.map(str::to_owned));
        let is_language_range = function == Function::LangMatches;
        let needle = self.text(&if is_language_range { lexical.to_ascii_lowercase() } else { lexical.clone() })?;
        let mut verdicts = Vec::new();
        for operand in self.strings(text)? {
            let is_compatible = match (&language, &operand.language) {
                (None, None) => "true".to_owned(),
                _ if is_language_range => continue,
                (None, Some(_)) => "true".to_owned(),
                (Some(_), None) => continue,
                (Some(its), Some(own)) => format!("({own} = {})", self.text(its)?),
            };
            let text = self.characters(&operand)?;
            let verdict = match function {
                Function::LangMatches if lexical == "*" => format!("({text} <> '')"),
                Function::LangMatches => format!("starts_with(lower({text}) || '-', {needle} || '-')"),
                Function::Contains => format!("(strpos({text}, {needle}) > 0)"),
                Function::StrStarts => format!("starts_with({text}, {needle})"),
                _ => format!("(right({text}, length({needle})) = {needle})"),
            };
            verdicts.push(when(&is_compatible, &verdict));
        }
        Ok(coalesce(verdicts, "bool"))
    }
}
