//! Settles the atoms of a query that the store cannot answer. Each comes to goals for the [`Methods`] of some theory.

use std::collections::BTreeMap;
use std::sync::Arc;

use dlog_abox_store::{Id, Pairs, Set, TermKind};
use dlog_translator::Hints;
use dlog_translator::logic::{ConceptKind, Lit, Role};
use dlog_translator::owl::{Expression, Property, Term};
use indexmap::IndexSet;

use super::methods::Methods;
use crate::applied_theory::AppliedTheory;
use crate::stored::Lookups;
use crate::stored::unstored::Unstored;
use crate::{Effort, Engine, Result, Strategy};

/// Each value to be tested takes a concept, and this many share a translation.
const VALUES_AT_ONCE: usize = 256;

/// An atom that the store cannot answer, without its arguments.
#[derive(Clone, Debug)]
pub(super) enum Claim {
    Class(Lit),
    /// An atom with two arguments. The pairs need no proof.
    Link(Link, Pairs),
}

/// How an atom with two arguments is proved.
#[derive(Clone, Debug)]
pub(super) enum Link {
    /// By an edge between just these ids.
    Edge(Role),
    /// `R(a, b)` holds exactly when `a` is in `∃R.Mark` once just `b` is in [`mark`].
    Path(Property),
    /// `P(a, v)` holds exactly when `a` is in `∃P.{v}`.
    Value(Property),
    Same,
    Different,
}

/// A class that nothing is known of.
pub(crate) fn mark() -> Expression {
    Expression::Name("x-dlog:mark".into())
}

pub(crate) fn reaches_mark(property: &Property) -> Expression {
    Expression::Some(property.clone(), mark().into())
}

pub(super) struct Decider<'a> {
    engine: Engine<'a>,
    lookups: Lookups<'a>,
    unstored: &'a Unstored,
    strategy: Strategy,
    methods: Methods<'a>,
    pub effort: Effort,
    /// Those that only came up with the candidates.
    pub doubts: IndexSet<String>,
}

impl<'a> Decider<'a> {
    pub fn new(engine: Engine<'a>, applied: &'a AppliedTheory, unstored: &'a Unstored, strategy: Strategy) -> Self {
        let (lookups, methods) = (Lookups::new(engine.snapshot), Methods::new(applied, strategy));
        Self { engine, lookups, unstored, strategy, methods, effort: Effort::default(), doubts: IndexSet::new() }
    }

    /// Whether `claim` holds, for each pair of `arguments`.
    pub fn decide(&mut self, claim: &Claim, arguments: &[[Id; 2]]) -> Result<Vec<bool>> {
        let (link, entailed) = match claim {
            Claim::Class(lit) => {
                return self.methods.classes(
                    *lit,
                    arguments.iter().map(|&[x, _]| x),
                    &mut self.lookups,
                    &mut self.effort,
                );
            }
            Claim::Link(link, entailed) => (link, entailed),
        };
        self.lookups.expect((0..2).flat_map(|place| arguments.iter().map(move |ends| ends[place])));
        let mut open = IndexSet::new();
        for &[x, y] in arguments {
            // A property may have both links and values, and each kind has a claim of its own.
            let is_of_kind = matches!(link, Link::Value(_)) == (y.kind() == TermKind::Literal);
            if is_of_kind && !self.lookups.links(entailed, x, y)? {
                open.insert([x, y]);
            } else {
                self.effort.settled.lower_bound += u64::from(is_of_kind);
            }
        }
        let pairs = Vec::from_iter(open.iter().copied());
        let verdicts = match link {
            _ if pairs.is_empty() => Vec::new(),
            Link::Edge(role) => pairs
                .iter()
                .map(|&pair| self.methods.edge(*role, pair, &mut self.lookups, &mut self.effort))
                .collect::<Result<_>>()?,
            Link::Path(property) => self.paths(property, &pairs)?,
            Link::Value(property) => self.values(property, &pairs)?,
            Link::Same => pairs
                .iter()
                .map(|&pair| self.methods.equation(pair, true, &mut self.lookups, &mut self.effort))
                .collect::<Result<_>>()?,
            Link::Different => self.differences(&pairs)?,
        };
        Ok(arguments.iter().map(|pair| open.get_index_of(pair).is_none_or(|place| verdicts[place])).collect())
    }

    fn asking(&self, asked: Vec<Expression>) -> Result<Arc<AppliedTheory>> {
        self.engine.theory_with(Hints { asked, ..Hints::default() }, self.strategy.saturation)
    }

    /// Sets the verdict at each of `places` to whether the start of that pair is in the asked `class`.
    fn test_starts(
        &mut self,
        methods: &mut Methods<'_>,
        class: Option<Lit>,
        pairs: &[[Id; 2]],
        places: &[usize],
        verdicts: &mut [bool],
    ) -> Result<()> {
        let Some(class) = class else { return Ok(()) };
        let passed =
            methods.classes(class, places.iter().map(|&place| pairs[place][0]), &mut self.lookups, &mut self.effort)?;
        places.iter().zip(passed).for_each(|(&place, verdict)| verdicts[place] = verdict);
        Ok(())
    }

    fn paths(&mut self, property: &Property, pairs: &[[Id; 2]]) -> Result<Vec<bool>> {
        let [reaching, starting] =
            [reaches_mark(property), Expression::Some(property.clone(), Expression::thing().into())];
        let applied = self.asking(vec![reaching.clone(), starting.clone()])?;
        let (all, mut verdicts) = (Vec::from_iter(0..pairs.len()), vec![false; pairs.len()]);
        self.test_starts(
            &mut Methods::new(&applied, self.strategy),
            asked(&applied, starting),
            pairs,
            &all,
            &mut verdicts,
        )?;
        let Expression::Name(mark) = mark() else { return Ok(verdicts) };
        let Some(mark) = applied.theory().symbols.concept(&ConceptKind::Named(mark)) else { return Ok(verdicts) };
        for (end, places) in by_end(pairs, all.into_iter().filter(|&place| verdicts[place])) {
            self.engine.snapshot.meter().check()?;
            let marked = applied
                .with_extensions((*applied.extensions).clone().with_members(mark.lit(true), Set::ids(vec![end])));
            self.test_starts(
                &mut Methods::new(&marked, self.strategy),
                asked(&marked, reaching.clone()),
                pairs,
                &places,
                &mut verdicts,
            )?;
        }
        Ok(verdicts)
    }

    fn values(&mut self, property: &Property, pairs: &[[Id; 2]]) -> Result<Vec<bool>> {
        let (mut tests, mut verdicts) = (Vec::new(), vec![false; pairs.len()]);
        for (end, places) in by_end(pairs, 0..pairs.len()) {
            let value = self.lookups.literal(end, self.unstored)?.map(|literal| Term::Literal((*literal).clone()));
            tests.extend(value.map(|value| (Expression::HasValue(property.clone(), value), places)));
        }
        for part in tests.chunks(VALUES_AT_ONCE) {
            let applied = self.asking(part.iter().map(|(class, _)| class.clone()).collect())?;
            for (class, places) in part {
                self.test_starts(
                    &mut Methods::new(&applied, self.strategy),
                    asked(&applied, class.clone()),
                    pairs,
                    places,
                    &mut verdicts,
                )?;
            }
        }
        Ok(verdicts)
    }

    /// Two individuals differ exactly if it would contradict to join them.
    fn differences(&mut self, pairs: &[[Id; 2]]) -> Result<Vec<bool>> {
        let has_unique_names = !self.engine.premises.hints.no_unique_names;
        let are_unique = |pair: &[Id; 2]| has_unique_names && pair.iter().all(|id| id.kind() == TermKind::Named);
        let mut verdicts = Vec::from_iter(pairs.iter().map(|pair| pair[0] != pair[1] && are_unique(pair)));
        let open =
            Vec::from_iter((0..pairs.len()).filter(|&place| pairs[place][0] != pairs[place][1] && !verdicts[place]));
        if open.is_empty() {
            return Ok(verdicts);
        }
        let applied =
            self.engine.theory_with(Hints { asks_equality: true, ..Hints::default() }, self.strategy.saturation)?;
        self.doubts.extend(self.engine.doubts(&applied, &applied.analysis.to_consistency)?);
        self.doubts.extend(applied.theory().gaps.iter().filter(|gap| gap.is_of_axiom()).map(|gap| gap.message.clone()));
        let mut methods = Methods::new(&applied, self.strategy);
        for place in open {
            verdicts[place] = methods.equation(pairs[place], false, &mut self.lookups, &mut self.effort)?;
        }
        Ok(verdicts)
    }
}

fn asked(applied: &AppliedTheory, class: Expression) -> Option<Lit> {
    applied.theory().symbols.concept(&ConceptKind::Asked(class)).map(|concept| concept.lit(true))
}

/// Some `places` in `pairs`, by the second id of the pair.
fn by_end(pairs: &[[Id; 2]], places: impl Iterator<Item = usize>) -> BTreeMap<Id, Vec<usize>> {
    let mut by_end = BTreeMap::<Id, Vec<usize>>::new();
    places.for_each(|place| by_end.entry(pairs[place][1]).or_default().push(place));
    by_end
}
