//! How expressions simplify, and how a join is ordered.

use super::{Atom, Join, Pairs, Set, Step};
use crate::{Id, Predicate, PredicateId, TermKind};

fn relation(id: i32, facts: u64, subjects: u64, objects: u64) -> Predicate {
    Predicate { id: PredicateId(id), key: id.to_string(), facts, subjects, objects }
}

#[test]
fn what_is_certainly_empty_needs_no_store() {
    let links = Pairs::stored(&relation(1, 100, 10, 10));
    assert!(Set::at_least(1, links.clone().ending_in(Set::empty())).is_empty());
    assert!(links.clone().then(Pairs::empty()).is_empty());
    assert!(!Set::at_least(1000, links).is_empty(), "a guess must not make a set empty");
}

#[test]
fn a_union_of_stored_classes_is_one_lookup() {
    let union = Set::union([1, 2, 3].map(|id| Set::stored(&relation(id, 10, 10, 1))));
    assert_eq!((union.size(), union.stored_facts()), (1, Some(30)));
}

#[test]
fn a_test_that_a_link_implies_is_dropped() {
    let (teaches, professors) = (relation(1, 100, 50, 100), relation(2, 20, 20, 1));
    let by_domain = Set::union([Set::stored(&professors), Set::stored(&teaches)]);
    let atoms = vec![Atom::Member(by_domain, 0), Atom::Link(Pairs::stored(&teaches), 0, 1)];
    assert!(matches!(Join { atoms, output: vec![0, 1], limit: None }.simplified()[..], [Atom::Link(..)]));
}

#[test]
fn a_join_starts_at_its_constant_and_follows_links_from_there() {
    let (students, takes) = (relation(1, 1_000_000, 1_000_000, 1), relation(2, 3_000_000, 1_000_000, 100_000));
    let atoms = vec![
        Atom::Member(Set::stored(&students), 0),
        Atom::Link(Pairs::stored(&takes), 0, 1),
        Atom::Member(Set::ids(vec![Id::unstored(0, TermKind::Named)]), 1),
    ];
    let stages = Join { atoms, output: vec![0], limit: None }.stages();
    let steps: Vec<_> = stages.iter().map(|stage| &stage.step).collect();
    assert!(matches!(steps[..], [Step::List(_, 1), Step::Follow(_, 1, 0), Step::Test(_, 0)]), "{steps:?}");
}
