//! `log:conclusion`: a quoted formula, run as a program of its own.

use dlog_reasoner::view::vocabulary::RDF;
use dlog_reasoner::{Error, Result};

use super::{Body, as_triple};
use crate::budget::Budget;
use crate::builtins::{Builtin, formula, no_formula, one_of, triples_of};
use crate::compile::compile;
use crate::machine::{Database, Machine};
use crate::n3::{IMPLIES, add_rule};
use crate::names::Names;
use crate::ontology::Ontology;
use crate::rule::{Goal, Rules, Variables};
use crate::term::{Constant, Shape, Term};
use crate::unify::Bindings;

pub const CONCLUSION: Builtin = Builtin::Relation(|premises, closure, budget| match triples_of(premises) {
    Some(triples) => Ok(one_of(closure, [formula(conclusion(triples, budget)?)])),
    None => Ok(no_formula(&[premises])),
});

fn unsupported(cause: &str) -> Error {
    Error::Unsupported(format!("the built-in log:conclusion cannot take this formula: {cause}"))
}

fn has_blank_node(term: &Term) -> bool {
    let (members, end) = term.unrolled();
    matches!(end.constant(), Some(Constant::Blank(_)))
        || end.parts_of(Shape::Skolem).is_some()
        || members.iter().chain(end.parts()).any(has_blank_node)
}

/// `triples`, and all that the rules among them conclude from the rest. Neither the program nor the ontology is seen.
fn conclusion(triples: &[Term], budget: &Budget<'_>) -> Result<Vec<Term>> {
    // A formula may hold a rule that asks for the conclusion of that same formula.
    budget.within_formula(|| {
        let database = Database::new(rules_of(triples, budget)?)?;
        let (any, names) = ([0, 1, 2].map(Term::Variable), Names::default());
        let goal = compile(Goal::triple(&any, &Term::name(format!("{RDF}type"))), 3)?;
        let mut machine = Machine::new(&database, Ontology::new(budget.view(), &names), budget);
        let found = machine.solve(&goal, Bindings::new(3), &Term::tuple(any), usize::MAX)?;
        match machine.ontology.doubts.first() {
            Some(doubt) => Err(unsupported(doubt)),
            None if found.keys().any(|triple| !triple.is_ground()) => {
                Err(unsupported("a variable is left in a triple"))
            }
            None => Ok(triples.iter().cloned().chain(found.into_keys()).collect()),
        }
    })
}

fn rules_of(triples: &[Term], budget: &Budget<'_>) -> Result<Rules> {
    let mut rules = Rules::default();
    for tuple in triples {
        let (tuple, places) = Bindings::default().export(tuple, budget)?;
        let (Some(triple), mut variables) = (as_triple(&tuple), Variables::default()) else { continue };
        places.iter().for_each(|_| _ = variables.fresh());
        if triple[1].as_name() != Some(IMPLIES) {
            add_rule(&[triple], &Goal::TRUE, &variables, &mut rules);
            continue;
        }
        if has_blank_node(&tuple) {
            return Err(unsupported("a rule in it has a blank node; write a variable"));
        }
        let side = |formula: &Term| {
            triples_of(formula).and_then(|triples| triples.iter().map(as_triple).collect::<Option<Vec<_>>>())
        };
        let (Some(body), Some(head)) = (side(&triple[0]), side(&triple[2])) else {
            return Err(unsupported("a side of a rule is no formula"));
        };
        if head.iter().any(|triple| triple[1].as_name() == Some(IMPLIES)) {
            return Err(unsupported("a rule has a rule in its head"));
        }
        let goal = Body::goal(&body, &head, &mut variables).map_err(|refusal| unsupported(&refusal.message))?;
        add_rule(&head, &goal, &variables, &mut rules);
    }
    Ok(rules)
}
