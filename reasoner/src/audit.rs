//! What should keep a knowledge base from being published.

use std::collections::BTreeSet;

use dlog_inference::{Classifier, Progress};
use dlog_translator::owl::{Axiom, Expression, Mention, Property, Term, malformation};
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use crate::version::Reading;
use crate::{Audit, Consistency, Error, Result, UnsatisfiableClass};

pub(crate) fn of(reading: &Reading<'_>, verdict: Consistency, progress: &Progress) -> Result<Audit> {
    let premises = &reading.version.premises;
    let Consistency { consistent, complete, clashes, warnings } = verdict;
    let mut problems = premises.missing_imports.clone();
    // This comes first, since a hierarchy may use up the time.
    problems.extend(reading.engine.malformed_value(|_| true)?.or_else(|| malformed_in_axioms(&premises.tbox.axioms)));
    if !complete {
        problems.push("the check of consistency is incomplete".into());
    }
    let mut audit = Audit { consistent, complete, clashes, warnings, unsatisfiable: Vec::new(), problems };
    if !consistent {
        audit.problems.insert(0, "it is inconsistent".into());
        return Ok(audit);
    }
    let doubts = match reading.hierarchy_by(|| Ok(Classifier::new(premises)), progress) {
        Ok(hierarchy) => {
            audit.unsatisfiable = by_cause(&hierarchy.classes.unsatisfiable, &premises.tbox.axioms);
            hierarchy.warnings.clone()
        }
        // The verdict on consistency stands.
        Err(error @ (Error::Timeout | Error::TooHard(_))) => vec![format!("the classes were not checked: {error}")],
        Err(error) => return Err(error),
    };
    match audit.unsatisfiable.len() {
        0 => {}
        1 => audit.problems.insert(0, "1 class is unsatisfiable".into()),
        count => audit.problems.insert(0, format!("{count} classes are unsatisfiable")),
    }
    if !doubts.is_empty() {
        audit.problems.push("more classes may be unsatisfiable than were found".into());
        audit.warnings.extend(Vec::from_iter(doubts.into_iter().filter(|doubt| !audit.warnings.contains(doubt))));
    }
    Ok(audit)
}

fn malformed_in_axioms(axioms: &[Axiom]) -> Option<String> {
    let mut found = Vec::new();
    for axiom in axioms {
        axiom.mentions(&mut |mention| {
            if let Mention::Term(Term::Literal(literal)) = mention {
                found.extend(malformation(literal));
            }
        });
        for class in axiom.expressions() {
            class.walk(&mut |part| {
                if let Expression::Facets(_, facets) = part {
                    found.extend(facets.iter().filter_map(|(_, bound)| malformation(bound)));
                }
            });
        }
    }
    found.into_iter().next()
}

/// Finds the unsatisfiable classes that an instance of a class would need an instance of.
struct Causes<'a> {
    /// The place of each among them all.
    places: FxHashMap<&'a str, usize>,
    /// By property, its domains and ranges.
    ends: FxHashMap<&'a str, Vec<&'a Expression>>,
}

impl Causes<'_> {
    fn of(&self, class: &Expression) -> BTreeSet<usize> {
        let parts = || class.operands().iter().map(|part| self.of(part));
        let of_ends = |property: &Property| {
            let ends = self.ends.get(property.name.as_str()).into_iter().flatten();
            BTreeSet::from_iter(ends.filter_map(|end| {
                if let Expression::Name(name) = end { self.places.get(name.as_str()).copied() } else { None }
            }))
        };
        match class {
            Expression::Name(name) => self.places.get(name.as_str()).copied().into_iter().collect(),
            Expression::And(_) => parts().flatten().collect(),
            Expression::Or(_) => parts()
                .map(|part| (!part.is_empty()).then_some(part))
                .collect::<Option<Vec<_>>>()
                .into_iter()
                .flatten()
                .flatten()
                .collect(),
            Expression::Some(property, filler)
            | Expression::AtLeast(1.., property, filler)
            | Expression::Exactly(1.., property, filler) => &self.of(filler) | &of_ends(property),
            Expression::HasValue(property, _) | Expression::HasSelf(property) => of_ends(property),
            _ => BTreeSet::new(),
        }
    }
}

/// The `unsatisfiable` classes, each after its causes. Classes that cause each other count as causes of neither.
fn by_cause(unsatisfiable: &[String], axioms: &[Axiom]) -> Vec<UnsatisfiableClass> {
    let mut causes =
        Causes { places: unsatisfiable.iter().map(String::as_str).zip(0..).collect(), ends: FxHashMap::default() };
    let mut told = Vec::new();
    for axiom in axioms {
        match axiom {
            Axiom::Domain(property, class) | Axiom::Range(property, class) => {
                causes.ends.entry(&property.name).or_default().push(class)
            }
            Axiom::SubClass(sub, sup) => told.push((sub, sup)),
            Axiom::EquivalentClasses(left, right) => told.extend([(left, right), (right, left)]),
            _ => {}
        }
    }
    let mut graph = DiGraph::<(), ()>::new();
    let nodes = Vec::from_iter(unsatisfiable.iter().map(|_| graph.add_node(())));
    for (sub, sup) in told {
        let Expression::Name(name) = sub else { continue };
        let Some(&place) = causes.places.get(name.as_str()) else { continue };
        causes.of(sup).into_iter().for_each(|cause| _ = graph.update_edge(nodes[place], nodes[cause], ()));
    }
    // A component comes after those that it leads to.
    let (mut depths, mut classes) = (vec![None::<usize>; nodes.len()], Vec::new());
    for component in tarjan_scc(&graph) {
        let outside = component.iter().flat_map(|&node| graph.neighbors(node)).map(|node| node.index());
        let outside = BTreeSet::from_iter(outside.filter(|&cause| depths[cause].is_some()));
        let depth = outside.iter().filter_map(|&cause| depths[cause]).max().map_or(0, |deepest| deepest + 1);
        for node in component {
            depths[node.index()] = Some(depth);
            let causes = outside.iter().map(|&cause| unsatisfiable[cause].clone()).collect();
            classes.push((depth, UnsatisfiableClass { name: unsatisfiable[node.index()].clone(), causes }));
        }
    }
    classes.sort_by(|(depth, class), (other_depth, other)| (depth, &class.name).cmp(&(other_depth, &other.name)));
    classes.into_iter().map(|(_, class)| class).collect()
}
