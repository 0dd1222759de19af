//! When two terms are the same, as joins, `DISTINCT` and `GROUP BY` take it: literals go by their values, unless
//! the query says otherwise.

use std::collections::BTreeSet;

use super::{Binding, Case, Compiled, Compiler, Form, Template, all, any, refuse};
use crate::algebra::{Domain, Sort};
use crate::plan::PairsKind;
use crate::{Id, Term};

impl Compiler<'_> {
    pub(super) fn sorts(&self, form: &Form) -> BTreeSet<Sort> {
        match form {
            Form::Stored { sorts, .. } => sorts.clone(),
            Form::Mapped(template) => [template.sort()].into(),
            Form::Listed(places) => places.iter().map(|&place| Sort::of(&self.constants[place])).collect(),
            Form::Computed(sort) => [*sort].into(),
            Form::Mean => [Sort::DECIMAL].into(),
        }
    }

    fn canonical(&self, place: usize) -> Term<'static> {
        (self.query.canonical)(&self.constants[place])
    }

    /// The number that `of_place` gives the constant in `column`.
    fn number_by_place(
        &mut self,
        places: &BTreeSet<usize>,
        column: &str,
        of_place: impl Fn(&Self, usize) -> i64,
    ) -> String {
        let (first, last) = (places.first().copied().unwrap_or(0), places.last().copied().unwrap_or(0));
        let numbers = (first..=last).map(|place| if places.contains(&place) { of_place(self, place) } else { 0 });
        let array = self.numbers(numbers.collect());
        format!("{array}[{column} - {first} + 1]")
    }

    /// The text that `of_place` gives the constant in `column`, or null.
    pub(super) fn text_by_place(&mut self, texts: Vec<(usize, String)>, column: &str) -> Compiled<String> {
        let first = texts.first().map_or(0, |(place, _)| *place);
        let mut array = Vec::new();
        for (place, text) in texts {
            array.resize(place - first, None);
            array.push(Some(text));
        }
        Ok(format!("{}[{column} - {first} + 1]", self.texts(array)?))
    }

    /// The same number for all constants with the value of this one.
    fn value_number(&mut self, place: usize) -> usize {
        self.constants.insert_full(self.canonical(place)).0
    }

    /// The id of the canonical spelling. A constant that the store lacks gets a number below 0.
    fn canonical_id(&mut self, case: &Case) -> Compiled<String> {
        let column = &case.columns[0];
        match (&case.form, self.query.spellings.kind()) {
            (Form::Stored { is_canonical: false, .. }, PairsKind::Stored(spellings)) if !spellings.is_empty() => {
                let (facts, predicate) = (self.dictionary()?.facts()?, spellings[0].predicate.0);
                let lookup = format!(
                    "SELECT object FROM {facts} WHERE predicate = {predicate} AND subject > 0 AND subject = {column}"
                );
                Ok(format!("COALESCE(({lookup}), {column})"))
            }
            (Form::Stored { .. }, _) => Ok(column.clone()),
            (Form::Listed(places), _) => {
                let numbers: Vec<_> = places.iter().map(|&place| (place, self.value_number(place))).collect();
                if places.last().is_some_and(|&last| last >= self.ids.len()) {
                    let terms: Vec<_> =
                        (self.ids.len()..self.constants.len()).map(|place| self.canonical(place)).collect();
                    let ids = self.dictionary()?.ids(&terms)?;
                    self.ids.extend(ids);
                }
                let numbers = std::collections::BTreeMap::from_iter(numbers);
                let id = |this: &Self, place: usize| this.ids[place].map_or(-1 - numbers[&place] as i64, |Id(id)| id);
                Ok(self.number_by_place(places, column, id))
            }
            _ => refuse("a computed term in the place of a stored one"),
        }
    }

    /// An id that a stored term is equal to if it is the same as that of `outer`.
    pub fn id_to_match(&mut self, outer: &Binding, is_canonical: bool) -> Compiled<Option<String>> {
        let mut ids = Vec::new();
        for case in &outer.cases {
            let has_one_spelling = self.sorts(&case.form).iter().all(|sort| !sort.may_meet(Sort::Opaque));
            if !matches!(case.form, Form::Stored { .. } | Form::Listed(_)) || !is_canonical && !has_one_spelling {
                return Ok(None);
            }
            ids.push(self.canonical_id(case)?);
        }
        Ok(Some(super::coalesce(ids, "int8")))
    }

    /// Whether a term of this template can be that of `outer`.
    pub fn may_match(&self, outer: &Binding, template: &dyn Template) -> bool {
        outer.cases.iter().any(|case| self.may_be_same(&case.form, template))
    }

    fn may_be_same(&self, form: &Form, template: &dyn Template) -> bool {
        let sort = template.sort();
        match form {
            _ if !self.sorts(form).iter().any(|own| own.may_meet(sort)) => false,
            _ if matches!(sort, Sort::Typed(..) | Sort::Opaque) || self.sorts(form).contains(&Sort::Opaque) => true,
            Form::Mapped(own) => own.may_overlap(template.number()),
            Form::Listed(places) => {
                places.iter().any(|&place| template.keys(&self.constants[place]).is_none_or(|keys| !keys.is_empty()))
            }
            _ => true,
        }
    }

    fn may_meet(&self, own: &Form, its: &Form) -> bool {
        match (own, its) {
            (other, Form::Mapped(template)) | (Form::Mapped(template), other) => self.may_be_same(other, &**template),
            _ => self.sorts(own).iter().any(|own| self.sorts(its).iter().any(|its| own.may_meet(*its))),
        }
    }

    /// Conditions, one of which holds if both have the same term. The others are false or null.
    pub(super) fn ways_to_be_same(&mut self, own: &Binding, its: &Binding) -> Compiled<Vec<String>> {
        let mut ways = Vec::new();
        for left in &own.cases {
            for right in &its.cases {
                if self.may_meet(&left.form, &right.form) {
                    ways.push(self.are_same(left, right)?);
                }
            }
        }
        Ok(ways)
    }

    fn are_same(&mut self, own: &Case, its: &Case) -> Compiled<String> {
        let equal =
            |own: Vec<String>, its: Vec<String>| all(own.iter().zip(its).map(|(own, its)| format!("({own} = {its})")));
        let has_no_literal = [own, its].iter().any(|case| self.sorts(&case.form).iter().all(|sort| !sort.is_literal()));
        match (&own.form, &its.form) {
            (Form::Stored { .. }, Form::Stored { .. }) if has_no_literal => {
                Ok(equal(own.columns.clone(), its.columns.clone()))
            }
            (Form::Stored { .. }, Form::Stored { .. } | Form::Listed(_)) | (Form::Listed(_), Form::Stored { .. }) => {
                Ok(equal(vec![self.canonical_id(own)?], vec![self.canonical_id(its)?]))
            }
            (Form::Listed(_), Form::Listed(_)) | (Form::Mapped(_), Form::Mapped(_)) if own.form == its.form => {
                Ok(equal(self.identity_in(own)?, self.identity_in(its)?))
            }
            (Form::Mapped(template), Form::Listed(places))
                if !matches!(template.sort(), Sort::Typed(..) | Sort::Opaque) =>
            {
                Ok(equal(own.columns.clone(), self.keys(&**template, places, &its.columns[0])?))
            }
            (Form::Listed(_), Form::Mapped(_)) => self.are_same(its, own),
            _ => self.have_same_value(own, its),
        }
    }

    /// The values that the columns of `template` have if they spell the constant in `column`.
    fn keys(&mut self, template: &dyn Template, places: &BTreeSet<usize>, column: &str) -> Compiled<Vec<String>> {
        let types = template.column_types();
        let mut texts = vec![Vec::new(); types.len()];
        for &place in places {
            match template.keys(&self.canonical(place)).as_deref() {
                Some([]) => {}
                Some([key]) => texts.iter_mut().zip(key).for_each(|(texts, value)| texts.push((place, value.clone()))),
                _ => return refuse("a constant that a template cannot be solved for"),
            }
        }
        let value = |(texts, sql_type)| Ok(format!("{}::{sql_type}", self.text_by_place(texts, column)?));
        texts.into_iter().zip(types).map(value).collect()
    }

    fn have_same_value(&mut self, own: &Case, its: &Case) -> Compiled<String> {
        let [own, its] = [own, its].map(|case| Binding { cases: vec![case.clone()], is_certain: false });
        let (own, its, mut ways) = (self.operands(&own)?, self.operands(&its)?, Vec::new());
        for left in &own {
            for right in its.iter().filter(|right| left.sort.may_meet(right.sort)) {
                // Their canonical spellings tell apart what `=` does not.
                let is_finer = matches!(left.sort.domain(), Some(Domain::Float | Domain::Double | Domain::ZonedTime));
                if is_finer
                    || left.is_rounded
                    || right.is_rounded
                    || left.is_malformed.is_some() && right.is_malformed.is_some()
                {
                    return refuse("a join on floats, means or times with zones");
                }
                ways.push(match (left.sort, right.sort) {
                    (Sort::Typed(..), Sort::Typed(..)) if !self.query.is_by_value => {
                        return refuse("a join on the spellings of values");
                    }
                    (Sort::Typed(..), Sort::Typed(..)) => format!("({} = {})", left.raw_value()?, right.raw_value()?),
                    (Sort::Opaque, _) | (_, Sort::Opaque) => return refuse("a join on literals that SQL cannot read"),
                    _ => self.have_same_text(left, right)?,
                });
            }
        }
        Ok(any(ways))
    }

    fn identity_in(&mut self, case: &Case) -> Compiled<Vec<String>> {
        match &case.form {
            Form::Stored { .. } => Ok(vec![self.canonical_id(case)?]),
            Form::Mapped(template) if template.sort() == Sort::Opaque => {
                refuse("comparing literals that SQL cannot read")
            }
            Form::Mapped(template) => Ok(template.identity(&case.columns)),
            Form::Listed(places) if places.iter().all(|&place| self.value_number(place) == place) => {
                Ok(case.columns.clone())
            }
            Form::Listed(places) => {
                let numbers: std::collections::BTreeMap<_, _> =
                    places.iter().map(|&place| (place, self.value_number(place))).collect();
                Ok(vec![self.number_by_place(places, &case.columns[0], |_, place| numbers[&place] as i64)])
            }
            Form::Computed(_) => Ok(case.columns.clone()),
            Form::Mean => refuse("comparing means"),
        }
    }

    /// Expressions that are equal, or null, in two rows just if those have the same term, or none.
    pub(super) fn identity(&mut self, binding: &Binding) -> Compiled<Vec<String>> {
        let has_ids = binding.cases.iter().any(|case| matches!(case.form, Form::Stored { .. }));
        let is_id = |case: &&Case| has_ids && matches!(case.form, Form::Stored { .. } | Form::Listed(_));
        let (mut keys, mut ids) = (Vec::new(), Vec::new());
        for (place, case) in binding.cases.iter().enumerate() {
            let is_confusable =
                |other: &Case| !(is_id(&case) && is_id(&other)) && self.may_meet(&case.form, &other.form);
            if binding.cases[..place].iter().any(is_confusable) {
                return refuse("one term in several forms");
            }
            if is_id(&case) {
                ids.push(self.canonical_id(case)?);
            } else {
                keys.extend(self.identity_in(case)?);
            }
        }
        if has_ids {
            keys.push(super::coalesce(ids, "int8"));
        }
        Ok(keys)
    }
}
