//! The requests whose answers are rows: whole or streamed, and perhaps from the cache.

use std::io;

use dlog_inference::{Argument, Atom, Query};
use dlog_translator::owl::Term;

use super::KnowledgeBase;
use crate::version::{AnswerKey, Reading};
use crate::{Answer, Result, Stats, conjunctive, slips};

/// Larger answers are not cached.
const MAX_CACHED_TERMS: usize = 2000;

impl KnowledgeBase<'_> {
    /// Answers a conjunctive query, such as `q(?x) :- Professor(?x), worksFor(?x, ?d)`.
    pub fn query(&self, text: &str) -> Result<Answer> {
        collected(|each| self.stream_query(text, each))
    }

    /// As [`query`](Self::query), but the rows go to `each` as they are found, with the variables,
    /// and the answer has none. A failure may come after some rows.
    pub fn stream_query(&self, text: &str, each: impl FnMut(&[String], Vec<Term>) -> io::Result<()>) -> Result<Answer> {
        self.answer(Some(text), |reading| conjunctive::parse(text, reading), each)
    }

    /// The instances of a class expression in Manchester syntax. With `individual`, one empty row
    /// if that is an instance, and otherwise none.
    pub fn instances(&self, class: &str, individual: Option<&str>) -> Result<Answer> {
        collected(|each| self.stream_instances(class, individual, each))
    }

    /// As [`instances`](Self::instances), in the way of [`stream_query`](Self::stream_query).
    pub fn stream_instances(
        &self,
        class: &str,
        individual: Option<&str>,
        each: impl FnMut(&[String], Vec<Term>) -> io::Result<()>,
    ) -> Result<Answer> {
        self.answer(None, |reading| instance_query(class, individual, reading), each)
    }

    fn answer(
        &self,
        cache_key: Option<&str>,
        parse: impl Fn(&Reading<'_>) -> Result<Query>,
        mut each: impl FnMut(&[String], Vec<Term>) -> io::Result<()>,
    ) -> Result<Answer> {
        let key = cache_key.filter(|_| self.options.cache).map(|text| AnswerKey {
            text: text.to_owned(),
            options: self.options,
            limit: self.limit,
            language: self.language.clone(),
        });
        self.measured(|reading, output| {
            let mut each = |variables: &[String], row| output.begin().and_then(|()| Ok(each(variables, row)?));
            let answers = &reading.version.answers;
            if let Some(mut known) = key.as_ref().and_then(|key| answers.get(key)) {
                known.rows.drain(..).try_for_each(|row| each(&known.variables, row))?;
                return Ok(Answer { stats: Stats::default(), ..known });
            }
            let (query, mut kept) = (parse(reading)?, key.as_ref().map(|_| Vec::new()));
            let mut is_empty = true;
            let mut answer = reading.answer(&query, &self.scope(), &mut |row| {
                is_empty = false;
                match &mut kept {
                    Some(rows) if (rows.len() + 1) * row.len() <= MAX_CACHED_TERMS => rows.push(row.clone()),
                    _ => kept = None,
                }
                each(&query.head, row)
            })?;
            if is_empty && !answer.truncated {
                answer.warnings.extend(slips::of_literals(&slips::literals_in(&query), &reading.engine)?);
            }
            let answer = with_caveats(answer, reading)?;
            if let Some((key, rows)) = key.clone().zip(kept) {
                answers.insert(key, Answer { rows, ..answer.clone() });
            }
            Ok(answer)
        })
    }
}

pub(super) fn instance_query(class: &str, individual: Option<&str>, reading: &Reading<'_>) -> Result<Query> {
    let class = conjunctive::parse_class(class, reading)?;
    let (head, argument) = match individual {
        None => (vec!["x".into()], Argument::Variable("x".into())),
        Some(name) => (Vec::new(), Argument::Constant(conjunctive::parse_individual(name, reading)?)),
    };
    Ok(Query { head, atoms: vec![Atom::Class(class, argument)] })
}

/// Adds the warnings that hold for any query.
pub(crate) fn with_caveats(mut answer: Answer, reading: &Reading<'_>) -> Result<Answer> {
    if answer.complete && reading.engine.may_miss_a_clash()? {
        let assumed = "consistency is assumed, since some axioms that could contradict are weakened or not used";
        answer.warnings.push(assumed.into());
    }
    answer.warnings.extend(reading.version.caveats());
    Ok(answer)
}

fn collected(
    stream: impl FnOnce(&mut dyn FnMut(&[String], Vec<Term>) -> io::Result<()>) -> Result<Answer>,
) -> Result<Answer> {
    let mut rows = Vec::new();
    let answer = stream(&mut |_, row| {
        rows.push(row);
        Ok(())
    })?;
    Ok(Answer { rows, ..answer })
}
