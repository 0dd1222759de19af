//! The user's own statements behind a conclusion.

use std::time::Instant;

use dlog_abox_store::{Id, Join, Pairs, TermKind};
use dlog_translator::owl::vocabulary::SAME_AS;
use dlog_translator::owl::{Axiom, Characteristic, Fact, Property};
use dlog_translator::{PropertyKind, Statement};
use indexmap::IndexSet;

use super::Refutation;
use crate::data::encoding::{self, Key};
use crate::knowledge_base::is_consistent;
use crate::patience::unless_late;
use crate::query::{self, Query};
use crate::version::Reading;
use crate::write::Change;
use crate::{Reasoner, Result};

pub(super) struct Support {
    pub statements: Vec<Statement>,
    pub is_minimal: bool,
}

impl Support {
    pub fn axioms(&self) -> Vec<String> {
        self.statements
            .iter()
            .filter_map(
                |statement| if let Statement::Axiom(axiom) = statement { Some(axiom.to_string()) } else { None },
            )
            .collect()
    }

    pub fn facts(&self) -> impl Iterator<Item = &Fact> {
        self.statements
            .iter()
            .filter_map(|statement| if let Statement::Fact(fact) = statement { Some(fact) } else { None })
    }
}

/// Tries sets of statements as knowledge bases of their own.
pub(super) struct Lab<'a> {
    source: &'a Reading<'a>,
    /// `None` stands for a contradiction.
    goal: Option<&'a Query>,
    deadline: Instant,
    reasoner: Reasoner,
}

impl<'a> Lab<'a> {
    pub fn new(source: &'a Reading<'a>, goal: Option<&'a Query>, deadline: Instant) -> Self {
        Self { source, goal, deadline, reasoner: Reasoner::in_memory() }
    }

    /// Runs `work` on a knowledge base of just `statements`; `None` once time is up.
    pub fn look_at<T>(
        &self,
        statements: &[Statement],
        work: impl FnOnce(&Reading<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        let kb = self
            .reasoner
            .kb("trial")
            .or_create()
            .with_timeout(Some(self.deadline.saturating_duration_since(Instant::now())));
        let outcome = kb
            .writer(Change::Load, std::iter::once(Ok(statements.iter().cloned().collect())))
            .and_then(|mut writer| writer.state()?.open(work));
        self.source.snapshot.meter().check()?;
        unless_late(self.source.snapshot.meter(), outcome)
    }

    fn suffices(&self, statements: &[Statement]) -> Result<Option<bool>> {
        self.look_at(statements, |reading| match (self.goal, is_consistent(reading)?) {
            (Some(goal), true) => Ok(!query::ask(reading, goal)?.rows.is_empty()),
            (goal, consistent) => Ok(goal.is_none() && !consistent),
        })
    }

    pub fn support(&self, refutation: &Refutation) -> Result<Support> {
        // Leaving out a sameAs makes two individuals of one, and so can add conclusions. All
        // other statements can be cut by halves.
        let is_same_as =
            |statement: &Statement| matches!(statement, Statement::Fact(Fact::Link(name, ..)) if name == SAME_AS);
        let (mut same_as, rest): (Vec<_>, Vec<_>) = self.candidates(refutation)?.into_iter().partition(is_same_as);
        let mut is_minimal = true;
        let mut statements = self.needed(&mut same_as.clone(), true, &rest, &mut is_minimal)?;
        for place in (0..same_as.len()).rev() {
            let left_out = same_as.remove(place);
            let verdict = self.suffices(&[statements.as_slice(), &same_as].concat())?;
            is_minimal &= verdict.is_some();
            // Without it, a contradiction may be a new one.
            if verdict != Some(true) || self.goal.is_none() && mentions_both(&statements, &left_out) {
                same_as.insert(place, left_out);
            }
        }
        statements.extend(same_as);
        Ok(Support { statements, is_minimal })
    }

    /// QuickXplain (Junker, 2004): those of `candidates` that `kept` needs in order to suffice.
    fn needed(
        &self,
        kept: &mut Vec<Statement>,
        has_grown: bool,
        candidates: &[Statement],
        is_minimal: &mut bool,
    ) -> Result<Vec<Statement>> {
        let verdict = if has_grown && *is_minimal { self.suffices(kept)? } else { Some(false) };
        *is_minimal &= verdict.is_some();
        if verdict == Some(true) || candidates.len() <= 1 || !*is_minimal {
            return Ok(if verdict == Some(true) { Vec::new() } else { candidates.to_vec() });
        }
        let ((first, second), length) = (candidates.split_at(candidates.len() / 2), kept.len());
        kept.extend_from_slice(first);
        let from_second = self.needed(kept, true, second, is_minimal)?;
        kept.truncate(length);
        kept.extend_from_slice(&from_second);
        let from_first = self.needed(kept, !from_second.is_empty(), first, is_minimal)?;
        kept.truncate(length);
        Ok([from_first, from_second].concat())
    }

    /// Statements that suffice: those of the refutation, widened as far as need be, since it shows
    /// neither the role box at work nor the axioms about data.
    fn candidates(&self, refutation: &Refutation) -> Result<Vec<Statement>> {
        let (axioms, theory) = (&self.source.version.tbox.axioms, &refutation.binding.translation().theory);
        let is_about_annotations = |axiom: &Axiom| {
            axiom
                .properties()
                .iter()
                .any(|property| theory.properties.kind(&property.name) == Some(PropertyKind::Annotation))
        };
        let is_role_box = |axiom: &Axiom| {
            matches!(
                axiom,
                Axiom::SubProperty(..)
                    | Axiom::EquivalentProperties(..)
                    | Axiom::Chain(..)
                    | Axiom::Characteristic(_, Characteristic::Transitive | Characteristic::Symmetric)
            )
        };
        let used: IndexSet<_> = refutation.origin().axioms().collect();
        let chosen = |all: bool| {
            let is_chosen = |&(place, axiom): &(usize, &Axiom)| {
                if all {
                    !is_about_annotations(axiom) || is_role_box(axiom)
                } else {
                    used.contains(&place) || is_role_box(axiom)
                }
            };
            axioms
                .iter()
                .enumerate()
                .filter(is_chosen)
                .map(|(_, axiom)| Statement::Axiom(axiom.clone()))
                .collect::<Vec<_>>()
        };
        let (mut individuals, mut hops) = (refutation.individuals(), 1);
        loop {
            let (facts, mut candidates) = (self.facts_among(&individuals, refutation)?, Vec::new());
            for all in [false, true] {
                candidates = [chosen(all), facts.clone()].concat();
                if self.suffices(&candidates)? != Some(false) {
                    return Ok(candidates);
                }
            }
            if !self.widen(&mut individuals, hops, refutation)? {
                return Ok(candidates);
            }
            hops *= 2;
        }
    }

    /// Adds the individuals within some `hops` by roles that make up paths. Returns whether there were any.
    fn widen(&self, individuals: &mut IndexSet<Id>, hops: usize, refutation: &Refutation) -> Result<bool> {
        let (sources, theory) = (&refutation.binding.sources, &refutation.binding.translation().theory);
        let in_paths = theory.symbols.roles().flat_map(|role| {
            let links = theory.roles.chains_into(role).flat_map(|(chain, ..)| chain.iter().copied());
            links.chain(theory.roles.why_not_simple(role).map(|_| role))
        });
        let in_paths: IndexSet<_> = in_paths.flat_map(|role| theory.roles.subroles(role)).collect();
        // Failing those, any role: edges may be derived along a path, for reasons that lie around it.
        let steps = [in_paths, theory.symbols.roles().collect()]
            .map(|roles| Pairs::union(roles.into_iter().map(|role| sources.stored(role).clone())));
        let before = individuals.len();
        for step in steps {
            let mut frontier = 0;
            for _ in 0..hops {
                let from: Vec<_> = individuals.iter().skip(frontier).copied().collect();
                frontier = individuals.len();
                individuals.extend(self.source.snapshot.select(&Join::pairs(step.clone(), Some(from)))?.column(1));
            }
            if individuals.len() > before {
                break;
            }
        }
        Ok(individuals.len() > before)
    }

    /// The stored facts that are about no individual but these.
    fn facts_among(&self, individuals: &IndexSet<Id>, refutation: &Refutation) -> Result<Vec<Statement>> {
        let (version, kinds) = (self.source.version, &refutation.binding.translation().theory.properties);
        let names: IndexSet<_> = individuals
            .iter()
            .flat_map(|id| version.merged.as_ref().map_or(std::slice::from_ref(id), |merged| merged.members(id)))
            .copied()
            .collect();
        let is_asked = |name: &String| {
            self.goal.is_some_and(|goal| matches!(&goal.atoms[0], query::Atom::Property(Property { name: asked, .. }, ..) if kinds.includes(asked, name)))
        };
        let mut facts = Vec::new();
        for (key, predicate) in version.relations.iter() {
            if key.is_derived()
                || matches!(key, Key::Link(name) | Key::Value(name, _) if kinds.kind(name) == Some(PropertyKind::Annotation) && !is_asked(name))
            {
                continue;
            }
            let rows = self
                .source
                .stored
                .select(&Join::pairs(Pairs::stored(predicate), Some(names.iter().copied().collect())))?;
            let rows = rows.rows().map(|row| (row[0], row[1])).filter(|(_, object)| {
                *object == Id::NONE || object.kind() == TermKind::Literal || names.contains(object)
            });
            facts.extend(
                encoding::facts(self.source.stored, key, &rows.collect::<Vec<_>>())?.into_iter().map(Statement::Fact),
            );
        }
        Ok(facts)
    }
}

fn mentions_both(statements: &[Statement], same_as: &Statement) -> bool {
    let Statement::Fact(Fact::Link(_, left, right)) = same_as else { return false };
    [left, right].into_iter().all(|name| {
        statements.iter().any(|statement| match statement {
            Statement::Fact(Fact::Member(_, individual)) => individual == name,
            Statement::Fact(Fact::Link(_, subject, object) | Fact::NoLink(_, subject, object)) => {
                subject == name || object == name
            }
            _ => false,
        })
    })
}
