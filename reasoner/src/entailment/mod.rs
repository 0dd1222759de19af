//! Whether a document follows from a knowledge base. Each of its statements comes to some [`claims`].

mod claims;

use dlog_inference::{Argument, Atom, Query, Scope};
use dlog_translator::owl::vocabulary::SAME_AS;
use dlog_translator::owl::{Axiom, Expression, Fact, Mention, Property, Term};
use dlog_translator::{Batch, PropertyKind, PropertyKinds, Statement};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::version::{Layer, Reading};
use crate::what_if::Supposed;
use crate::{Entailment, Result};
use claims::Claim;

/// It stops once it has found this many statements that do not follow.
const MAX_MISSING: usize = 10;
/// Each test of a class translates the axioms anew, so this many are first tried as one.
const TOGETHER: usize = 64;

/// A statement of the conclusion, or several that share blank nodes.
struct Goal {
    text: String,
    claims: Vec<Claim>,
}

enum Outcome {
    Follows,
    /// With the reasons why it might all the same.
    IsNotShown(Vec<String>),
}

/// Whether `axioms` and `facts` follow from a consistent knowledge base.
pub(crate) fn entailment(
    layer: &Layer<'_>,
    reading: &Reading<'_>,
    axioms: &[Axiom],
    facts: &[Fact],
) -> Result<Entailment> {
    Judge { layer, reading }.all(&goals(reading, axioms, facts))
}

/// The classes that are empty if `axiom` holds.
pub(crate) fn counterexamples(axiom: &Axiom, reading: &Reading<'_>) -> Vec<Expression> {
    let claims = claims::of_axiom(axiom, reading.version.premises.kinds()).into_iter();
    claims.filter_map(|claim| if let Claim::Empty(class) = claim { Some(class) } else { None }).collect()
}

/// Whether `axiom` is shown to follow from a consistent knowledge base. It spends no time on why it might all the same.
pub(crate) fn follows(layer: &Layer<'_>, axiom: &Axiom) -> Result<bool> {
    layer.open(|reading| {
        let claims = claims::of_axiom(axiom, reading.version.premises.kinds());
        if claims.is_empty() {
            return Ok(reading.version.premises.tbox.axioms.contains(axiom) || !is_about_annotations(axiom, reading));
        }
        for claim in &claims {
            let follows = match claim {
                Claim::Empty(class) => !reading.engine.is_satisfiable(class)?.holds,
                other => matches!(Judge { layer, reading }.claim(other)?, Outcome::Follows),
            };
            if !follows {
                return Ok(false);
            }
        }
        Ok(true)
    })
}

/// Such an axiom means nothing, so it holds just if it is stated.
pub(crate) fn is_about_annotations(axiom: &Axiom, reading: &Reading<'_>) -> bool {
    let kinds = reading.version.premises.kinds();
    axiom.properties().iter().any(|property| kinds.kind(&property.name) == Some(PropertyKind::Annotation))
}

fn goals(reading: &Reading<'_>, axioms: &[Axiom], facts: &[Fact]) -> Vec<Goal> {
    let premises = &reading.version.premises;
    let kinds = PropertyKinds::new(&[&premises.tbox.axioms, axioms].concat(), &premises.hints);
    let stated = FxHashSet::from_iter(&premises.tbox.axioms);
    let of_axiom = |axiom: &Axiom| Goal { text: axiom.to_string(), claims: claims::of_axiom(axiom, &kinds) };
    let mut goals = Vec::from_iter(axioms.iter().filter(|axiom| !stated.contains(axiom)).map(of_axiom));
    let has_meaning = |fact: &&Fact| match fact {
        Fact::Member(class, _) => !class.is_thing(),
        Fact::Link(name, ..) | Fact::NoLink(name, ..) => kinds.kind(name) != Some(PropertyKind::Annotation),
    };
    let (mut texts, mut atoms) = (Vec::new(), Vec::new());
    for fact in facts.iter().filter(has_meaning) {
        match claims::atom(fact) {
            Some(atom) if atom.arguments().iter().any(|argument| matches!(argument, Argument::Existential(_))) => {
                texts.push(fact.to_string());
                atoms.push(atom);
            }
            _ => goals.push(Goal { text: fact.to_string(), claims: claims::of_fact(fact) }),
        }
    }
    if !atoms.is_empty() {
        goals.push(Goal { text: texts.join(", "), claims: vec![Claim::Holds(atoms)] });
    }
    goals.retain(|goal| !goal.claims.is_empty());
    goals
}

struct Judge<'a> {
    layer: &'a Layer<'a>,
    reading: &'a Reading<'a>,
}

impl Judge<'_> {
    fn all(&self, goals: &[Goal]) -> Result<Entailment> {
        let (mut missing, mut doubts, mut is_refuted) = (Vec::new(), IndexSet::new(), false);
        'goals: for part in goals.chunks(TOGETHER) {
            let are_empty = self.are_all_empty(part)?;
            for goal in part {
                let claims = goal.claims.iter().filter(|claim| !are_empty || !matches!(claim, Claim::Empty(_)));
                let Outcome::IsNotShown(reasons) = self.each_of(claims)? else { continue };
                missing.push(goal.text.clone());
                is_refuted |= reasons.is_empty();
                doubts.extend(reasons);
                if missing.len() >= MAX_MISSING {
                    break 'goals;
                }
            }
        }
        let holds = missing.is_empty();
        Ok(Entailment { holds, complete: holds || is_refuted, missing, warnings: doubts.into_iter().collect() })
    }

    /// Whether the classes that `goals` claim to be empty can be shown so by one test.
    fn are_all_empty(&self, goals: &[Goal]) -> Result<bool> {
        let claims = goals.iter().flat_map(|goal| &goal.claims);
        let classes = Vec::from_iter(
            claims.filter_map(|claim| if let Claim::Empty(class) = claim { Some(class.clone()) } else { None }),
        );
        Ok(classes.len() > 2 && matches!(self.is_empty(&Expression::or(classes))?, Outcome::Follows))
    }

    fn each_of<'c>(&self, claims: impl Iterator<Item = &'c Claim>) -> Result<Outcome> {
        let mut outcome = Outcome::Follows;
        for claim in claims {
            self.layer.snapshot.meter().check()?;
            match self.claim(claim)? {
                Outcome::Follows => {}
                Outcome::IsNotShown(reasons) if reasons.is_empty() => return Ok(Outcome::IsNotShown(reasons)),
                doubtful => outcome = doubtful,
            }
        }
        Ok(outcome)
    }

    fn claim(&self, claim: &Claim) -> Result<Outcome> {
        match claim {
            Claim::Empty(class) => self.is_empty(class),
            Claim::Holds(atoms) => {
                let answer = self.reading.ask(&Query { head: Vec::new(), atoms: atoms.clone() }, &Scope::default())?;
                let reasons = if answer.complete { Vec::new() } else { answer.warnings };
                self.unless_it_follows(!answer.rows.is_empty(), reasons)
            }
            Claim::Joins(facts, names) => self.joins(facts, names),
            Claim::Excluded(facts) => {
                let batch = Batch::bare(facts.iter().cloned().map(Statement::Fact));
                Supposed::new(self.layer, None, Some(Ok(batch)))?.layer().open(|supposed| {
                    if !supposed.is_consistent()? {
                        return Ok(Outcome::Follows);
                    }
                    Ok(Outcome::IsNotShown(supposed.engine.doubts_on_consistency()?))
                })
            }
            Claim::Valueless(property) => {
                let is_empty = self.reading.engine.are_empty(std::slice::from_ref(property))? == [true];
                self.unless_it_follows(is_empty, self.reading.engine.gap_warnings()?.into_iter().collect())
            }
            Claim::Undecidable(cause) => {
                Ok(Outcome::IsNotShown(vec![format!("a statement of the conclusion cannot be decided, as {cause}")]))
            }
        }
    }

    /// A knowledge base that contradicts in a way that was missed would entail anything.
    fn unless_it_follows(&self, follows: bool, mut reasons: Vec<String>) -> Result<Outcome> {
        if follows {
            return Ok(Outcome::Follows);
        }
        reasons.extend(self.reading.engine.doubts_on_consistency()?);
        Ok(Outcome::IsNotShown(reasons))
    }

    fn is_empty(&self, class: &Expression) -> Result<Outcome> {
        let verdict = self.reading.engine.is_satisfiable(class)?;
        let mut reasons = if verdict.complete { Vec::new() } else { verdict.warnings };
        class.mentions(&mut |mention| {
            if matches!(mention, Mention::Term(Term::Blank(_))) {
                reasons
                    .push("a blank node within a class expression of the conclusion is not matched with anyone".into());
            }
        });
        self.unless_it_follows(!verdict.holds, reasons)
    }

    /// The new names may be those of anyone, so names are not taken to be unique.
    fn joins(&self, facts: &[Fact], names: &[Term; 2]) -> Result<Outcome> {
        let batch = Batch::bare(facts.iter().cloned().map(Statement::Fact));
        let [one, other] = names.clone().map(Argument::Constant);
        let query = Query { head: Vec::new(), atoms: vec![Atom::Property(Property::named(SAME_AS), one, other)] };
        Supposed::with_setting(self.layer, Some(false), None, Some(Ok(batch)))?.layer().open(|supposed| {
            if !supposed.is_consistent()? || !supposed.ask(&query, &Scope::default())?.rows.is_empty() {
                return Ok(Outcome::Follows);
            }
            let mut reasons = Vec::from_iter(supposed.engine.gap_warnings()?);
            if !self.reading.version.note.no_unique_names
                && !self.reading.engine.translation()?.theory.concluded_nominals.is_empty()
            {
                reasons.push("a key is checked without unique names".into());
            }
            self.unless_it_follows(false, reasons)
        })
    }
}
