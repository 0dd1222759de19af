//! Questions about class expressions, by contexts. They take just the normal form of the TBox, and no translation.

use std::borrow::Cow;
use std::collections::BTreeSet;

use dlog_translator::logic::{Additions, ConceptKind, Theory};
use dlog_translator::owl::vocabulary::{NOTHING, THING};
use dlog_translator::owl::{Axiom, Expression};
use dlog_translator::{Hints, PropertyKinds, normalise};

use super::contexts::{Compiler, Contexts, Nominal, Question, Subsumers};
use super::{Placed, Progress, Verdict, class_name, named_classes};
use crate::{Engine, Result};

/// The class that stands for an expression while it is placed.
const PLACED: &str = "x-dlog:placed";

fn has_nominals(theory: &Theory) -> bool {
    !theory.concluded_nominals.is_empty()
}

/// Whether a model of `base` is one of `theory` where all that the question adds is false, but for its own concept.
fn is_served_by_model(theory: &Theory, base: &Theory) -> bool {
    let Additions { vacuous, tests, asked, base_concepts } = &theory.additions;
    let mut added = theory.symbols.concepts().skip(*base_concepts).map(|concept| theory.symbols.concept_kind(concept));
    let has_same_base = *base_concepts == base.additions.base_concepts
        && theory.concluded_nominals == base.concluded_nominals
        && theory.properties == base.properties;
    has_same_base
        && vacuous.len() == asked.len()
        && tests.is_empty()
        && !added.any(|kind| matches!(kind, ConceptKind::Loop(_)))
}

/// A normal form that has a concept for the complement of each of some classes.
struct Asking<'a> {
    axioms: Cow<'a, [Axiom]>,
    complements: Vec<Expression>,
    theory: Theory,
}

impl Engine<'_> {
    /// `None` if that takes the search, or a look at which weakened axioms can matter.
    pub(super) fn is_satisfiable_by_contexts(&self, class: &Expression) -> Result<Option<Verdict>> {
        let asking = self.asking(&[], std::slice::from_ref(class));
        if has_nominals(&asking.theory) && !is_served_by_model(&asking.theory, self.theory()?.theory()) {
            return Ok(None);
        }
        let has_doubts = asking.theory.may_have_gaps() || !self.premises.missing_imports.is_empty();
        let is_empty = self.settle(asking)?.pop().flatten();
        Ok(is_empty.filter(|&is_empty| is_empty || !has_doubts).map(|is_empty| Verdict::certain(!is_empty)))
    }

    /// `None` if that takes the search, as any nominal or gap does.
    pub(super) fn place_by_contexts(&self, class: &Expression) -> Result<Option<Placed>> {
        let is_known_to_have_nominals = self.premises.known_theory().is_some_and(|known| has_nominals(known.theory()));
        if is_known_to_have_nominals || !self.premises.missing_imports.is_empty() {
            return Ok(None);
        }
        let definition = Axiom::EquivalentClasses(Expression::Name(PLACED.into()), class.clone());
        let Asking { axioms, theory, .. } = self.asking(&[definition], &[]);
        let placed = theory.symbols.concept(&ConceptKind::Named(PLACED.into()));
        let Some(placed) = placed.filter(|_| !has_nominals(&theory) && !theory.may_have_gaps()) else {
            return Ok(None);
        };
        let classes = Vec::from_iter(
            named_classes(&theory).map(|(concept, name)| (Some(concept), name.as_str())).chain([(None, THING)]),
        );
        let questions = Vec::from_iter(classes.iter().map(|&(atom, _)| Question { atom, is_for_additions: false }));
        let found =
            Contexts::new(Compiler::new(&theory, &axioms)).answer(&questions, &self.stop(), &Progress::default())?;
        if !found.iter().all(Subsumers::is_settled) {
            return Ok(None);
        }
        let (mut supers, mut subs) = (BTreeSet::new(), BTreeSet::new());
        for ((concept, name), above) in classes.into_iter().zip(found.into_iter().map(Subsumers::into_known)) {
            match above {
                None if concept == Some(placed) => _ = supers.insert(NOTHING.to_owned()),
                Some(above) if concept == Some(placed) => supers.extend(
                    above.into_iter().filter(|&sup| sup != placed).filter_map(|sup| class_name(&theory, sup)).cloned(),
                ),
                Some(above) if !above.contains(&placed) => {}
                _ => _ = subs.insert(name.to_owned()),
            }
        }
        Ok(Some(Placed { supers, subs, doubts: Vec::new() }))
    }

    /// For classes that only demand values, of properties that the `supposed` axioms define. `None` if it takes the search.
    pub(super) fn are_empty_by_contexts(
        &self,
        supposed: &[Axiom],
        classes: &[Expression],
    ) -> Result<Vec<Option<bool>>> {
        self.settle(self.asking(supposed, classes))
    }

    fn asking(&self, supposed: &[Axiom], classes: &[Expression]) -> Asking<'_> {
        let mut axioms = Cow::Borrowed(&self.premises.tbox.axioms[..]);
        if !supposed.is_empty() {
            axioms.to_mut().extend_from_slice(supposed);
        }
        let complements = Vec::from_iter(classes.iter().map(|class| !Expression::And(vec![class.clone()])));
        let hints = Hints { asked: complements.clone(), ..self.premises.hints.clone() };
        Asking { theory: normalise(&axioms, &hints, PropertyKinds::new(&axioms, &hints)), axioms, complements }
    }

    fn settle(&self, Asking { axioms, complements, theory }: Asking<'_>) -> Result<Vec<Option<bool>>> {
        let mut compiler = Compiler::new(&theory, &axioms);
        let concepts =
            complements.into_iter().map(|complement| theory.symbols.concept(&ConceptKind::Asked(complement)));
        let atoms = concepts.map(|concept| Some(compiler.denial(concept?)));
        let questions = Vec::from_iter(atoms.map(|atom| Question { atom, is_for_additions: true }));
        let mut contexts = Contexts::new(compiler);
        if has_nominals(&theory) {
            contexts.set_nominals(Nominal::all(&*self.theory()?, self.snapshot)?);
        }
        let is_empty = |subsumers: Subsumers| match subsumers {
            Subsumers::All => Some(true),
            Subsumers::Between { .. } => Some(false),
            Subsumers::AtLeast(_) => None,
        };
        Ok(contexts.answer(&questions, &self.stop(), &Progress::default())?.into_iter().map(is_empty).collect())
    }
}
