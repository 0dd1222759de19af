//! A knowledge base of any size with an open group, in which people are in clubs and like sports.

use crate::support::{functional, turtle};

/// The group of `likes` is too large to saturate ahead of time. The hobbies are hubs.
pub fn tbox() -> String {
    let fans = (0..8).map(|k| {
        format!(
            "SubClassOf(:Sport{k} :Sport)
            EquivalentClasses(:Fan{k} ObjectIntersectionOf(:Person ObjectSomeValuesFrom(:likes :Sport{k})))"
        )
    });
    let rest = "SubClassOf(:Person ObjectUnionOf(:Man :Woman)) DisjointClasses(:Man :Woman)
        SubClassOf(:Man :Person) SubClassOf(:Woman :Person) ObjectPropertyDomain(:likes :Person)
        EquivalentClasses(:Busy ObjectMinCardinality(3 :likes)) SubClassOf(:Busy :Member)
        EquivalentClasses(:Fan ObjectIntersectionOf(:Person ObjectSomeValuesFrom(:likes :Sport)))
        SubClassOf(:Obsessed ObjectMinCardinality(40 :likes :Sport))
        ObjectPropertyDomain(:paid :Member) ObjectPropertyRange(:in :Club)";
    functional(&(fans.collect::<String>() + rest))
}

/// Ten people in each club. The fourth is a fan of a sport that no fact says they like, which takes cases.
pub fn facts(clubs: usize) -> String {
    let person = |k: usize| {
        let own = match k % 10 {
            0 | 1 => ":likes :chess ; a :Man",
            2 => ":likes :chess, :golf, :darts ; a :Woman",
            3 => ":likes :chess, :darts ; a :Fan1",
            4..=6 => ":paid :fee ; a :Woman",
            _ => ":likes :golf",
        };
        format!(":p{k} :in :c{} ; {own} .\n", k / 10)
    };
    turtle(&((0..10 * clubs).map(person).collect::<String>() + ":golf a :Sport0 ."))
}
