//! The steps from some statements to an axiom that they entail.
//!
//! The form of a goal and of the statements suggests *lemmas*, and the reasoner checks each step. Where no lemmas make
//! the goal easier, it is one step from all that it needs.

use std::time::Instant;

use dlog_inference::{ProofRule, ProofStep, Support};
use dlog_translator::owl::{Axiom, Expression, Property};
use dlog_translator::{PropertyKind, Statement};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::MINIMISING_TIME;
use super::minimise::{Conclusion, Minimiser};
use crate::Result;
use crate::version::Reading;

/// `sub ⊑ sup`
#[derive(Clone, PartialEq, Eq, Hash)]
struct Inclusion {
    sub: Expression,
    sup: Expression,
}

fn inclusion(sub: &Expression, sup: &Expression) -> Inclusion {
    Inclusion { sub: sub.clone(), sup: sup.clone() }
}

fn some(property: &Property, filler: &Expression) -> Expression {
    Expression::Some(property.clone(), filler.clone().into())
}

fn conjuncts(class: &Expression) -> &[Expression] {
    if let Expression::And(parts) = class { parts } else { std::slice::from_ref(class) }
}

/// `sub ⊑ sup`, as one inclusion for each conjunct of `sup`.
fn each_conjunct(sub: &Expression, sup: &Expression) -> Vec<Inclusion> {
    conjuncts(sup).iter().map(|part| inclusion(sub, part)).collect()
}

/// Inclusions that `axiom` plainly gives.
fn inclusions(axiom: &Axiom) -> Vec<Inclusion> {
    let apart = |classes: &[Expression]| {
        let pairs = classes
            .iter()
            .enumerate()
            .flat_map(|(place, one)| classes[place + 1..].iter().map(move |other| vec![one.clone(), other.clone()]));
        Vec::from_iter(pairs.map(|both| Inclusion { sub: Expression::and(both), sup: Expression::nothing() }))
    };
    match axiom {
        Axiom::SubClass(sub, sup) => vec![inclusion(sub, sup)],
        Axiom::EquivalentClasses(left, right) => vec![inclusion(left, right), inclusion(right, left)],
        Axiom::DisjointClasses(classes) => apart(classes),
        Axiom::DisjointUnion(name, parts) => {
            let cover = Axiom::EquivalentClasses(Expression::Name(name.clone()), Expression::or(parts.clone()));
            [inclusions(&cover), apart(parts)].concat()
        }
        Axiom::Domain(property, class) => vec![inclusion(&some(property, &Expression::thing()), class)],
        _ => Vec::new(),
    }
}

fn axioms(statements: &[Statement]) -> impl Iterator<Item = &Axiom> {
    statements.iter().filter_map(|statement| if let Statement::Axiom(axiom) = statement { Some(axiom) } else { None })
}

/// How hard `goal` is to prove from so many statements. Each lemma is easier than its goal, so proofs end.
fn difficulty(goal: &Axiom, statements: usize) -> (usize, usize) {
    let mut size = if matches!(goal, Axiom::SubClass(..)) { 0 } else { usize::MAX / 2 };
    goal.expressions().into_iter().for_each(|class| class.walk(&mut |_| size += 1));
    (statements, size)
}

/// An axiom, and statements that entail it.
struct Supported {
    goal: Axiom,
    statements: Vec<Statement>,
}

/// A goal follows from the `lemmas` and the `cited` statements.
struct Split {
    lemmas: Vec<Supported>,
    cited: Vec<Statement>,
}

pub(super) struct Prover<'a> {
    reading: &'a Reading<'a>,
    declarations: &'a [Statement],
    support: &'a Support,
    deadline: Instant,
    steps: Vec<ProofStep>,
    /// The step for each goal.
    proved: FxHashMap<Axiom, usize>,
}

impl<'a> Prover<'a> {
    pub fn new(reading: &'a Reading<'a>, declarations: &'a [Statement], support: &'a Support) -> Self {
        let deadline = Instant::now() + MINIMISING_TIME;
        Self { reading, declarations, support, deadline, steps: Vec::new(), proved: FxHashMap::default() }
    }

    pub fn proof(mut self, goal: &Axiom) -> Result<Vec<ProofStep>> {
        self.prove(Supported { goal: goal.clone(), statements: self.support.statements.clone() })?;
        Ok(self.steps)
    }

    fn prove(&mut self, supported: Supported) -> Result<usize> {
        if let Some(&known) = self.proved.get(&supported.goal) {
            return Ok(known);
        }
        let mut split = None;
        if supported.statements.len() > 1 && self.support.is_minimal {
            split = self
                .suggestions(&supported)
                .iter()
                .find_map(|lemmas| self.split(&supported, lemmas).transpose())
                .transpose()?;
        }
        let Split { lemmas, cited } = split.unwrap_or(Split { lemmas: Vec::new(), cited: supported.statements });
        let mut premises = lemmas.into_iter().map(|lemma| self.prove(lemma)).collect::<Result<Vec<_>>>()?;
        let cited = Support { statements: cited, ..self.support.clone() };
        for fact in cited.fact_texts() {
            premises.push(self.steps.len());
            self.steps.push(ProofStep::new(fact, ProofRule::Fact, Vec::new(), Vec::new()));
        }
        self.steps.push(ProofStep::new(
            cited.wording.axiom(&supported.goal),
            ProofRule::Inference,
            cited.axioms(),
            premises,
        ));
        self.proved.insert(supported.goal, self.steps.len() - 1);
        Ok(self.steps.len() - 1)
    }

    /// Those of `statements` that `goal` needs beside the `given` ones; `None` if they do not suffice.
    fn needed(&self, goal: &Axiom, given: &[Statement], statements: &[Statement]) -> Result<Option<Vec<Statement>>> {
        let minimiser = Minimiser::new(self.reading, Conclusion::Axiom(goal, given), self.deadline);
        if !minimiser.suffices(statements)? {
            return Ok(None);
        }
        Ok(Some(minimiser.cut_down(statements.to_vec())?.statements))
    }

    /// The step by `lemmas`, if they hold and make the goal easier.
    fn split(&self, Supported { goal, statements }: &Supported, lemmas: &[Inclusion]) -> Result<Option<Split>> {
        let goals =
            Vec::from_iter(lemmas.iter().map(|Inclusion { sub, sup }| Axiom::SubClass(sub.clone(), sup.clone())));
        for lemma in &goals {
            if lemma == goal
                || !Minimiser::new(self.reading, Conclusion::Axiom(lemma, self.declarations), self.deadline)
                    .suffices(statements)?
            {
                return Ok(None);
            }
        }
        let (mut lemmas, mut given) = (Vec::new(), self.declarations.to_vec());
        for lemma in goals {
            match self.needed(&lemma, self.declarations, statements)? {
                Some(own) if own.is_empty() => {}
                Some(own) if difficulty(&lemma, own.len()) < difficulty(goal, statements.len()) => {
                    given.push(Statement::Axiom(lemma.clone()));
                    lemmas.push(Supported { goal: lemma, statements: own });
                }
                _ => return Ok(None),
            }
        }
        let cited = self.needed(goal, &given, statements)?.filter(|cited| cited.len() < statements.len());
        Ok(cited.map(|cited| Split { lemmas, cited }))
    }

    /// Sets of lemmas to try, the most natural first.
    ///
    /// ```text
    /// C ⊑ D₁  …  C ⊑ Dₙ     C₁ ⊑ D  …  Cₙ ⊑ D     C ⊑ E    E ⊑ D        C ⊑ D
    /// ─────────────────     ─────────────────     ──────────────     ───────────
    /// C ⊑ D₁ ⊓ … ⊓ Dₙ       C₁ ⊔ … ⊔ Cₙ ⊑ D            C ⊑ D          ∃r.C ⊑ ∃r.D
    /// ```
    fn suggestions(&self, Supported { goal, statements }: &Supported) -> Vec<Vec<Inclusion>> {
        let Axiom::SubClass(sub, sup) = goal else { return vec![inclusions(goal)] };
        let mut found = Vec::new();
        if matches!(sup, Expression::And(_)) {
            found.push(each_conjunct(sub, sup));
        }
        if let Expression::Or(parts) = sub {
            found.push(parts.iter().map(|part| inclusion(part, sup)).collect());
        }
        let told = Vec::from_iter(axioms(statements).flat_map(inclusions));
        let to_sup = told.iter().filter(|told| conjuncts(&told.sup).contains(sup));
        found.extend(to_sup.map(|told| each_conjunct(sub, &told.sub)));
        let from_sub =
            told.iter().filter(|told| told.sub == *sub).flat_map(|told| conjuncts(&told.sup).iter().chain([&told.sup]));
        let parts = if let Expression::And(parts) = sub { parts.as_slice() } else { &[] };
        let onward = IndexSet::<_>::from_iter(from_sub.chain(parts));
        let through_filler = self.through_filler(sub, sup, statements);
        found.extend(onward.into_iter().map(|next| vec![inclusion(next, sup)]).chain(through_filler));
        let mut middles = IndexSet::new();
        axioms(statements).flat_map(Axiom::expressions).for_each(|class| self.add_classes(class, &mut middles));
        found.extend(middles.into_iter().map(|middle| vec![inclusion(sub, middle), inclusion(middle, sup)]));
        found
    }

    /// For `∃r.C ⊑ sup`: what `C` may have to be, by itself, or for `r` to be transitive or to start a chain.
    fn through_filler(&self, sub: &Expression, sup: &Expression, statements: &[Statement]) -> Vec<Vec<Inclusion>> {
        let Some(filler) = self.filler(sub) else { return Vec::new() };
        let mut targets = vec![sup.clone()];
        if let Some(end) = self.filler(sup) {
            let links = axioms(statements)
                .filter_map(|axiom| if let Axiom::Chain(links, _) = axiom { links.last() } else { None });
            targets.insert(0, end.clone());
            targets.extend(links.map(|link| some(link, end)));
        }
        targets.iter().map(|target| vec![inclusion(filler, target)]).collect()
    }

    /// That of a restriction, unless it is a data range.
    fn filler<'e>(&self, class: &'e Expression) -> Option<&'e Expression> {
        let (property, filler) = class.restriction()?;
        (self.reading.version.premises.kinds().kind(&property.name) == Some(PropertyKind::Object)).then_some(filler)
    }

    fn add_classes<'e>(&self, class: &'e Expression, classes: &mut IndexSet<&'e Expression>) {
        if self.reading.version.premises.kinds().is_data_range(class) {
            return;
        }
        classes.insert(class);
        if class.restriction().is_none() || self.filler(class).is_some() {
            class.operands().iter().for_each(|operand| self.add_classes(operand, classes));
        }
    }
}
