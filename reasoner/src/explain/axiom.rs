//! Why an axiom follows. The statements behind it are among those of its [module](Modules), and only by way of a
//! nominal among the facts.

use std::time::Instant;

use dlog_inference::{Refutation, Support};
use dlog_translator::owl::{Axiom, EntityKind, Expression, Fact, Term};
use dlog_translator::{Batch, Modules, Statement};

use super::minimise::{Conclusion, Minimiser};
use super::steps::Prover;
use super::{MINIMISING_TIME, explanation};
use crate::entailment::{counterexamples, entailment, is_about_annotations};
use crate::version::{Layer, Reading};
use crate::what_if::Supposed;
use crate::{Error, Explanation, Result};

/// The axioms that can bear on some names.
struct Module {
    /// Those that give properties and datatypes their kinds.
    declarations: Vec<Statement>,
    logical: Vec<Statement>,
}

impl Module {
    fn of(goal: &Axiom, reading: &Reading<'_>) -> Self {
        let (axioms, kinds) = (&reading.version.premises.tbox.axioms, reading.version.premises.kinds());
        let mut names = Vec::new();
        goal.mentions(&mut |mention| names.extend(mention.predicate()));
        Self::from_iter(
            Modules::new(axioms, kinds)
                .of(names, axioms, kinds, usize::MAX)
                .unwrap_or_default()
                .into_iter()
                .map(Statement::Axiom),
        )
    }
}

impl FromIterator<Statement> for Module {
    fn from_iter<T: IntoIterator<Item = Statement>>(statements: T) -> Self {
        let (mut declarations, mut logical) = (Vec::new(), Vec::new());
        for statement in statements {
            match &statement {
                Statement::Axiom(
                    Axiom::Declaration(EntityKind::Class | EntityKind::Ontology, _)
                    | Axiom::Import(_)
                    | Axiom::Unread(_),
                ) => {}
                Statement::Axiom(Axiom::Declaration(..)) => declarations.push(statement),
                _ => logical.push(statement),
            }
        }
        Self { declarations, logical }
    }
}

/// The explanation by axioms alone. `None` if there is none, or if the knowledge base is not known to be consistent.
pub(crate) fn axiom(layer: &Layer<'_>, reading: &Reading<'_>, goal: &Axiom) -> Result<Option<Explanation>> {
    let (module, deadline) = (Module::of(goal, reading), Instant::now() + MINIMISING_TIME);
    let follows = |axiom| {
        Minimiser::new(reading, Conclusion::Axiom(axiom, &module.declarations), deadline).suffices(&module.logical)
    };
    let contradiction = Axiom::SubClass(Expression::thing(), Expression::nothing());
    let is_consistent = match layer.version.verdict() {
        Some(verdict) => verdict,
        None if layer.version.premises.may_have_individuals() => reading.is_consistent()?,
        // Any module has all that can contradict without an individual.
        None => !follows(&contradiction)? && Instant::now() < deadline,
    };
    if is_consistent && follows(goal)? { explained(reading, goal, module).map(Some) } else { Ok(None) }
}

/// For a consistent knowledge base whose axioms alone were not found to entail `goal`.
pub(crate) fn axiom_with_facts(layer: &Layer<'_>, reading: &Reading<'_>, goal: &Axiom) -> Result<Explanation> {
    if is_about_annotations(goal, reading) {
        return Err(Error::Invalid(
            "an axiom about an annotation property means nothing, so it never follows from others".into(),
        ));
    }
    let verdict = entailment(layer, reading, std::slice::from_ref(goal), &[])?;
    if !verdict.holds {
        return Ok(Explanation { complete: verdict.complete, warnings: verdict.warnings, ..Explanation::default() });
    }
    let mut module = Module::of(goal, reading);
    for class in counterexamples(goal, reading) {
        let more = Module::from_iter(refuting(class, layer, reading)?);
        module.declarations.extend(more.declarations);
        module
            .logical
            .extend(Vec::from_iter(more.logical.into_iter().filter(|statement| !module.logical.contains(statement))));
    }
    let deadline = Instant::now() + MINIMISING_TIME;
    if Minimiser::new(reading, Conclusion::Axiom(goal, &module.declarations), deadline).suffices(&module.logical)? {
        return explained(reading, goal, module);
    }
    let warnings = vec!["the statements that it follows from were not found in time".to_owned()];
    Ok(Explanation { entailed: true, complete: true, warnings, ..Explanation::default() })
}

/// Statements that leave `class` no instance.
fn refuting(class: Expression, layer: &Layer<'_>, reading: &Reading<'_>) -> Result<Vec<Statement>> {
    let instance = Statement::Fact(Fact::Member(class, Term::Blank("counterexample".into())));
    let minimiser = Minimiser::new(reading, Conclusion::Contradiction, Instant::now() + MINIMISING_TIME);
    Supposed::new(layer, None, Some(Ok(Batch::bare([instance.clone()]))))?.layer().open(|supposed| {
        let Some(conflict) = supposed.engine.conflicts(1)?.pop() else { return Ok(Vec::new()) };
        let refutation = Refutation::of_conflict(supposed.engine, conflict)?;
        let mut statements = refutation.statements::<Error>(None, |statements| minimiser.may_suffice(statements))?;
        statements.retain(|statement| *statement != instance);
        Ok(statements)
    })
}

/// `module` has to entail `goal`.
fn explained(reading: &Reading<'_>, goal: &Axiom, module: Module) -> Result<Explanation> {
    let Module { declarations, logical } = module;
    let found = Minimiser::new(reading, Conclusion::Axiom(goal, &declarations), Instant::now() + MINIMISING_TIME)
        .cut_down(logical)?;
    let whole = Statement::Axiom(goal.clone());
    let support = Support { wording: reading.wording(found.statements.iter().chain([&whole]))?, ..found };
    let proof = Prover::new(reading, &declarations, &support).proof(goal)?;
    explanation(&support, proof)
}
