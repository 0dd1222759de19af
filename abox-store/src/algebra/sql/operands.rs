//! A term as expressions see it: for each sort that it may be of, its value and its text in SQL.

use std::collections::{BTreeMap, BTreeSet};

use dlog_values::Datatype;

use super::{Binding, Compiled, Compiler, Form, Hazard, Piece, Refusal, all, when};
use crate::algebra::sorts::{LiteralParts, prefix};
use crate::algebra::{Domain, Sort};
use crate::statement::Parameter;
use crate::{Term, TermKind};

const MALFORMED: &str = "a mapped number is NaN or infinite, which is no valid xsd:decimal";
/// The names that stand as they are; see `dlog_translator::owl::rdf_terms`.
const ABSOLUTE_IRI: &str = r#"^[A-Za-z][A-Za-z0-9+.-]*:[^\x01- <>"{}|^`\\]*$"#;

/// Invariant: unless the term is of its sort, `value`, `lexical` and `language` are null. None of them can fail.
#[derive(Clone)]
pub(super) struct Operand {
    pub sort: Sort,
    /// Never null. It may also hold of a term that another operand has, if the sort is opaque.
    pub is_present: String,
    value: Option<String>,
    /// When `value` is not valid.
    pub is_malformed: Option<String>,
    /// Whether `value` has other digits than the term, far behind the point.
    pub is_rounded: bool,
    lexical: Option<String>,
    pub language: Option<String>,
}

impl Operand {
    fn new(sort: Sort, is_present: String) -> Self {
        Self { sort, is_present, value: None, is_malformed: None, is_rounded: false, lexical: None, language: None }
    }

    /// The value, even if it is malformed. An index on the column has this.
    pub fn raw_value(&self) -> Compiled<&str> {
        self.value.as_deref().ok_or(Refusal::Unsupported("a value that SQL cannot read"))
    }

    /// The IRI, the label or the lexical form.
    pub fn lexical(&self) -> Compiled<&str> {
        self.lexical.as_deref().ok_or(Refusal::Unsupported("a text that SQL cannot spell"))
    }
}

impl Compiler<'_> {
    /// The value of `operand`, or null if it is malformed. The answer then says so.
    pub(super) fn valid_value(&mut self, operand: &Operand) -> Compiled<String> {
        Ok(when(&self.is_valid(operand), operand.raw_value()?))
    }

    /// The condition that `operand` is not malformed. The answer says so if it is.
    pub(super) fn is_valid(&mut self, operand: &Operand) -> String {
        let Some(is_malformed) = &operand.is_malformed else { return "true".to_owned() };
        self.hazards.push(Hazard { condition: is_malformed.clone(), doubt: MALFORMED });
        format!("(NOT {is_malformed})")
    }

    pub(super) fn operands(&mut self, binding: &Binding) -> Compiled<Vec<Operand>> {
        let mut operands = Vec::new();
        for case in &binding.cases {
            let (is_present, column) = (binding.is_in(case), &case.columns[0]);
            match &case.form {
                Form::Stored { sorts, .. } => {
                    for &sort in sorts {
                        operands.push(self.stored_operand(
                            sort,
                            column,
                            (sorts.len() == 1).then(|| is_present.clone()),
                        )?);
                    }
                }
                Form::Mapped(template) => {
                    let parts = template.parts(&case.columns);
                    let lexical = parts.lexical.map(|pieces| self.concatenated(pieces)).transpose()?;
                    let language = parts.language.map(|tag| self.text(&tag)).transpose()?;
                    let language = language.map(|tag| when(&is_present, &tag));
                    let (value, is_malformed) = (parts.value, parts.is_malformed);
                    operands.push(Operand {
                        value,
                        is_malformed,
                        lexical,
                        language,
                        ..Operand::new(template.sort(), is_present)
                    });
                }
                Form::Listed(places) => operands.extend(self.listed_operands(places, column, &is_present)?),
                Form::Computed(sort) => {
                    let lexical = match sort.domain() {
                        Some(Domain::Integer | Domain::Decimal) => format!("trim_scale({column})::text"),
                        _ => format!("({column})::text"),
                    };
                    let value = sort.domain().map(|_| column.clone());
                    operands.push(Operand { value, lexical: Some(lexical), ..Operand::new(*sort, is_present) });
                }
                Form::Mean => {
                    let value = Some(format!("(div({column} * 1e60, {}) * 1e-60)", case.columns[1]));
                    operands.push(Operand { value, is_rounded: true, ..Operand::new(Sort::DECIMAL, is_present) });
                }
            }
        }
        Ok(operands)
    }

    fn concatenated(&mut self, pieces: Vec<Piece>) -> Compiled<String> {
        let mut texts = Vec::new();
        for piece in pieces {
            match piece {
                Piece::Fixed(text) if text.is_empty() => {}
                Piece::Fixed(text) => texts.push(self.text(&text)?),
                Piece::Sql(sql) => texts.push(sql),
            }
        }
        Ok(format!("({})", texts.join(" || ")))
    }

    /// Each part is a subquery that tests the sort before it reads the text.
    fn stored_operand(&mut self, sort: Sort, id: &str, is_present: Option<String>) -> Compiled<Operand> {
        let of_kind = |kind: TermKind| format!("id & 3 = {}", kind as u8);
        let starts_with = |prefix: &str| format!("{} AND starts_with(text, '{prefix}')", of_kind(TermKind::Literal));
        let after_space = "substr(text, strpos(text, ' ') + 1)".to_owned();
        let (test, lexical) = match sort {
            Sort::Name => (of_kind(TermKind::Named), Some(self.iri()?)),
            Sort::Blank => (of_kind(TermKind::Blank), Some("text".to_owned())),
            Sort::Text => (starts_with("\""), Some("substr(text, 2)".to_owned())),
            Sort::Tagged => (starts_with("@"), Some(after_space)),
            Sort::Typed(domain, datatype) => {
                let has_zone = "(right(text, 1) = 'Z' OR left(right(text, 6), 1) IN ('+', '-'))";
                let zone = match domain {
                    Domain::LocalTime => format!(" AND NOT {has_zone}"),
                    Domain::ZonedTime => format!(" AND {has_zone}"),
                    _ => String::new(),
                };
                (starts_with(&prefix(datatype)) + &zone, Some(after_space))
            }
            Sort::Opaque => (of_kind(TermKind::Literal), None),
        };
        let row = self.dictionary()?.row_of(id)?;
        let part = |part: &str| format!("(SELECT {part} {row} AND {test})");
        let is_present = is_present.unwrap_or_else(|| match sort {
            Sort::Name | Sort::Blank => format!("(({id} & 3 = {}) IS TRUE)", if sort == Sort::Name { 1 } else { 2 }),
            _ => format!("EXISTS {}", part("")),
        });
        Ok(Operand {
            value: sort
                .domain()
                .zip(lexical.as_ref())
                .map(|(domain, text)| part(&format!("{text}::{}", domain.sql_type()))),
            lexical: lexical.as_deref().map(part),
            language: (sort == Sort::Tagged).then(|| part("substr(split_part(text, ' ', 1), 2)")),
            ..Operand::new(sort, is_present)
        })
    }

    /// The IRI for the name in the column `text`. One that is no IRI is escaped, and put after the base.
    fn iri(&mut self) -> Compiled<String> {
        let (absolute, base) = (self.text(ABSOLUTE_IRI)?, self.text(self.query.relative_base)?);
        let bytes = "upper(encode(convert_to(letter, 'UTF8'), 'hex'))";
        let escaped = format!("regexp_replace({bytes}, '..', '%' || chr(92) || '&', 'g')");
        Ok(format!(
            "CASE WHEN text COLLATE \"C\" ~ {absolute} THEN text ELSE {base} || (SELECT coalesce(string_agg(\
             CASE WHEN letter COLLATE \"C\" ~ '[A-Za-z0-9_-]' THEN letter ELSE {escaped} END, '' ORDER BY place), '') \
             FROM unnest(string_to_array(text, NULL)) WITH ORDINALITY letters (letter, place)) END"
        ))
    }

    fn listed_operands(&mut self, places: &BTreeSet<usize>, column: &str, is_present: &str) -> Compiled<Vec<Operand>> {
        let mut by_sort = BTreeMap::<Sort, Vec<(usize, Term<'static>)>>::new();
        for &place in places {
            by_sort.entry(Sort::of(&self.constants[place])).or_default().push((place, self.constants[place].clone()));
        }
        let (is_only, mut operands) = (by_sort.len() == 1, Vec::new());
        for (sort, terms) in by_sort {
            let places = Vec::from_iter(terms.iter().map(|(place, _)| place.to_string())).join(", ");
            let is_among = if is_only { "true".to_owned() } else { format!("({column} IN ({places}))") };
            let mut operand = Operand::new(sort, all([is_present.to_owned(), is_among]));
            let lexical = |term: &Term<'_>| match term.kind {
                TermKind::Literal => LiteralParts::of(&term.text).lexical.to_owned(),
                _ => term.text.to_string(),
            };
            let is_spelled = |term: &Term<'_>| sort != Sort::Name || oxiri::Iri::parse(&*term.text).is_ok();
            if sort != Sort::Opaque && terms.iter().all(|(_, term)| is_spelled(term)) {
                let texts = terms.iter().map(|(place, term)| (*place, lexical(term))).collect();
                operand.lexical = Some(self.text_by_place(texts, column)?);
            }
            if let (Some(domain), Some(text)) = (sort.domain(), &operand.lexical) {
                // Held against a `numeric`, a column of integers could not use its index.
                let is_small =
                    domain == Domain::Integer && terms.iter().all(|(_, term)| lexical(term).parse::<i64>().is_ok());
                operand.value = Some(format!("{text}::{}", if is_small { "int8" } else { domain.sql_type() }));
            }
            if let ([(_, term)], true) = (terms.as_slice(), is_only && is_present == "true")
                && let Some((time, domain)) = time_parameter(sort, &lexical(term)).zip(sort.domain())
            {
                self.parameters.push(time);
                operand.value = Some(format!("${}::{}", self.parameters.len(), domain.sql_type()));
            }
            if sort == Sort::Tagged {
                let tag = |term: &Term<'_>| LiteralParts::of(&term.text).language.unwrap_or_default().to_owned();
                let tags = terms.iter().map(|(place, term)| (*place, tag(term))).collect();
                operand.language = Some(self.text_by_place(tags, column)?);
            }
            operands.push(operand);
        }
        Ok(operands)
    }
}

/// A date or time as a parameter of its own type. PostgreSQL would cast a text anew for each row.
fn time_parameter(sort: Sort, lexical: &str) -> Option<Parameter> {
    const DAY: i64 = 24 * 3600 * 1_000_000;
    let Sort::Typed(domain, datatype) = sort else { return None };
    let place = |datatype: Datatype, text: &str| Some(datatype.read(text).ok()?.place()?.number as i64);
    let microseconds = place(datatype, lexical)? - place(Datatype::DateTime, "2000-01-01T00:00:00Z")?;
    match domain {
        Domain::Date => Some(Parameter::Date(i32::try_from(microseconds / DAY).ok()?)),
        Domain::LocalTime => Some(Parameter::Timestamp { microseconds, has_zone: false }),
        Domain::ZonedTime => Some(Parameter::Timestamp { microseconds, has_zone: true }),
        _ => None,
    }
}
