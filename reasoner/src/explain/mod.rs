//! Why a fact or an `axiom` holds, and why a knowledge base is inconsistent.
//!
//! Inference finds the statements that take part, and `minimise` cuts those down until none can be left out. The proof
//! is then found in a knowledge base of just those.

mod axiom;
mod minimise;
mod row;
mod steps;

use std::time::{Duration, Instant};

use dlog_inference::{Argument, Atom, ProofStep, Query, Refutation, Scope, Support};
use dlog_translator::owl::{Fact, Term};
use dlog_translator::{RdfFormat, RdfWriter, Statement};
use indexmap::IndexSet;

use crate::version::{Contradiction, Reading};
use crate::{Clash, Error, Explanation, GraphFact, Result};
pub(crate) use axiom::{axiom, axiom_with_facts};
use minimise::{Conclusion, Minimiser};
pub(crate) use row::{Grounding, ground, of_atoms};

const MAX_CLASHES: usize = 10;
/// The message of a clash quotes this many facts, and as many axioms.
const MAX_QUOTED: usize = 6;
/// How long cutting down may take: for one explanation, and for all the clashes of a version.
const MINIMISING_TIME: Duration = Duration::from_secs(10);

pub(crate) fn fact(reading: &Reading<'_>, query: &Query) -> Result<Explanation> {
    let goal = match query.atoms.as_slice() {
        [Atom::Class(class, Argument::Constant(individual))] => Fact::Member(class.clone(), individual.clone()),
        [Atom::Property(property, Argument::Constant(subject), Argument::Constant(object))] => {
            Fact::Link(property.name.clone(), subject.clone(), object.clone())
        }
        _ => {
            return Err(Error::Invalid(
                "an explanation is for one atom without variables, such as Ans(iocaste), or an axiom, such as Cat SubClassOf Pet".into(),
            ));
        }
    };
    let answer = reading.ask(query, &Scope::default())?;
    if answer.rows.is_empty() {
        return Ok(Explanation { complete: answer.complete, warnings: answer.warnings, ..Explanation::default() });
    }
    let minimiser = || Minimiser::new(reading, Conclusion::Fact(query), Instant::now() + MINIMISING_TIME);
    let mut support = minimiser().support(&Refutation::of_opposite(reading.engine, &goal)?)?;
    support.wording = reading.wording(support.statements.iter().chain([&Statement::Fact(goal.clone())]))?;
    let proof = minimiser().look_at(&support.statements, |small| {
        Ok(Refutation::of_opposite(small.engine, &goal)?.proof(&goal, &support)?)
    })?;
    explanation(&support, proof.flatten().unwrap_or_else(|| support.proof_in_one_step(&goal)))
}

fn explanation(support: &Support, proof: Vec<ProofStep>) -> Result<Explanation> {
    let mut document = Vec::new();
    let mut writer = RdfWriter::new(&mut document, RdfFormat::Turtle, []);
    for statement in &support.statements {
        match statement {
            Statement::Axiom(axiom) => writer.axiom(axiom)?,
            Statement::Fact(fact) => writer.fact(fact)?,
            _ => {}
        }
    }
    writer.finish()?;
    Ok(Explanation {
        entailed: true,
        complete: true,
        axioms: support.axioms(),
        facts: support.fact_texts(),
        graph: graph(support),
        minimal: support.is_minimal,
        document: String::from_utf8_lossy(&document).into_owned(),
        proof,
        warnings: Vec::new(),
    })
}

/// The first few contradictions.
pub(crate) fn clashes(reading: &Reading<'_>) -> Result<Vec<Clash>> {
    let mut clashes = Vec::new();
    for Contradiction { mut support, different } in contradictions(reading)? {
        support.wording = reading.wording(&support.statements)?;
        let clash = describe(&support, different);
        if !clashes.contains(&clash) {
            clashes.push(clash);
        }
    }
    Ok(clashes)
}

/// They are kept with the version.
fn contradictions(reading: &Reading<'_>) -> Result<Vec<Contradiction>> {
    if let Some(known) = reading.version.contradictions.get() {
        return Ok(known.clone());
    }
    let deadline = Instant::now() + MINIMISING_TIME;
    let mut found = Vec::new();
    for conflict in reading.engine.conflicts(MAX_CLASHES)? {
        if !found.is_empty() && Instant::now() >= deadline {
            break;
        }
        let minimiser = Minimiser::new(reading, Conclusion::Contradiction, deadline);
        let refutation = Refutation::of_conflict(reading.engine, conflict)?;
        let support = minimiser.support(&refutation)?;
        let in_support = minimiser.look_at(&support.statements, |small| match small.engine.conflicts(1)?.pop() {
            Some(conflict) => Ok(Refutation::of_conflict(small.engine, conflict)?.different_names()?),
            None => Ok(None),
        })?;
        let different = match in_support {
            Some(different) => different,
            None => refutation.different_names()?,
        };
        found.push(Contradiction { support, different });
    }
    Ok(reading.version.contradictions.get_or_init(|| found).clone())
}

fn full_name(term: &Term) -> Option<String> {
    match term {
        Term::Named(name) => Some(name.clone()),
        Term::Blank(label) => Some(format!("_:{label}")),
        Term::Literal(_) => None,
    }
}

fn graph(support: &Support) -> Vec<GraphFact> {
    support.facts().map(|fact| GraphFact::new(fact, &support.wording)).collect()
}

fn describe(support: &Support, different: Option<Vec<Term>>) -> Clash {
    let (axioms, facts) = (support.axioms(), support.fact_texts());
    let listed = |items: &[String]| {
        let quoted: Vec<_> = items.iter().take(MAX_QUOTED).map(|item| format!("`{item}`")).collect();
        match items.len() - quoted.len() {
            0 => quoted.join(", "),
            more => format!("{} and {more} more", quoted.join(", ")),
        }
    };
    let mut message = match (facts.len(), axioms.is_empty()) {
        (0, _) => format!("no individual can satisfy {}", listed(&axioms)),
        (_, true) => format!("{} cannot hold", listed(&facts)),
        (1, _) => format!("{} contradicts {}", listed(&facts), listed(&axioms)),
        _ => format!("{} contradict {}", listed(&facts), listed(&axioms)),
    };
    let unique_names = different.and_then(|terms| Some([full_name(terms.first()?)?, full_name(terms.get(1)?)?]));
    if let Some([first, second]) = &unique_names {
        message += &format!(
            ". This rests on unique names: <{first}> and <{second}> are taken to be different individuals; if they are one, say so with owl:sameAs, or let dlog conclude it: --no-unique-names"
        );
    }
    let individuals = support.facts().flat_map(|fact| match fact {
        Fact::Member(_, individual) => vec![individual],
        Fact::Link(_, subject, object) | Fact::NoLink(_, subject, object) => vec![subject, object],
    });
    Clash {
        message,
        individuals: individuals.filter_map(full_name).collect::<IndexSet<_>>().into_iter().collect(),
        axioms,
        facts,
        graph: graph(support),
        unique_names,
    }
}
