//! What has to be shown for a statement to follow.

use dlog_inference::{Argument, Atom, Difference};
use dlog_translator::owl::vocabulary::{DIFFERENT_FROM, LITERAL, OWL, SAME_AS};
use dlog_translator::owl::{Axiom, Characteristic, Expression, Fact, Property, Term};
use dlog_translator::{PropertyKind, PropertyKinds};

/// Nothing is known of these, so what holds of them holds of any class, or property.
const ANY_CLASS: &str = "x-dlog-entailment:class";
const ANY_PROPERTY: &str = "x-dlog-entailment:property";

pub(super) enum Claim {
    /// The class can have no instance.
    Empty(Expression),
    /// A query without answer variables.
    Holds(Vec<Atom>),
    /// Nobody can have a value of this new data property.
    Valueless(Difference),
    /// These facts about new names would make the last two of those one individual.
    Joins(Vec<Fact>, [Term; 2]),
    /// These facts would contradict.
    Excluded(Vec<Fact>),

    /// It follows only if it is stated, as far as we can tell.
    Undecidable(&'static str),
}

fn included(sub: Expression, sup: Expression) -> Claim {
    Claim::Empty(Expression::and(vec![sub, !sup]))
}

fn some(property: &Property, filler: Expression) -> Expression {
    Expression::Some(property.clone(), filler.into())
}

fn has_value(property: &Property) -> Expression {
    some(property, Expression::Name(LITERAL.into()))
}

/// ```text
/// ∃R₁.….∃Rₙ.F ⊑ ∃S.F    F is new
/// ──────────────────────────────
///       R₁ ∘ … ∘ Rₙ ⊑ S
/// ```
fn chain(links: &[Property], sup: &Property) -> Claim {
    let end = || Expression::Name(ANY_CLASS.into());
    included(links.iter().rfold(end(), |rest, link| some(link, rest)), some(sup, end()))
}

/// No two individuals, which may be one, are linked by both.
fn disjoint(left: &Property, right: &Property) -> Claim {
    let link = |property: &Property| {
        let [from, to] = if property.inverse { ["to", "from"] } else { ["from", "to"] }
            .map(|end| Term::Blank(format!("entailment-{end}")));
        Fact::Link(property.name.clone(), from, to)
    };
    Claim::Excluded(vec![link(left), link(right)])
}

fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items.iter().enumerate().flat_map(|(place, left)| items[place + 1..].iter().map(move |right| (left, right)))
}

pub(super) fn of_axiom(axiom: &Axiom, kinds: &PropertyKinds) -> Vec<Claim> {
    let has_kind = |kind| axiom.properties().iter().any(|property| kinds.kind(&property.name) == Some(kind));
    let (is_data, thing) = (has_kind(PropertyKind::Data), Expression::thing);
    let below = |sub: &Property, sup: &Property| {
        if is_data {
            Claim::Valueless(Difference::new(0, &sub.name, &sup.name))
        } else {
            chain(std::slice::from_ref(sub), sup)
        }
    };
    let apart = |classes: &[Expression]| {
        Vec::from_iter(pairs(classes).map(|(left, right)| included(left.clone(), !right.clone())))
    };
    match axiom {
        Axiom::Declaration(..) | Axiom::Import(_) => Vec::new(),
        Axiom::Rule(..) => vec![Claim::Undecidable("it is a rule")],
        Axiom::HasKey(..) if is_data => vec![Claim::Undecidable("it is a key with a data property")],
        Axiom::HasKey(class, properties) => vec![key(class, properties)],
        Axiom::Unread(_) => vec![Claim::Undecidable("these triples make up no OWL axiom")],
        _ if has_kind(PropertyKind::Annotation) => Vec::new(),
        Axiom::SubClass(sub, sup) => vec![included(sub.clone(), sup.clone())],
        Axiom::EquivalentClasses(left, right) => {
            let [left, right] = [left, right].map(|side| {
                if kinds.is_data_range(side) {
                    some(&Property::named(ANY_PROPERTY), side.clone())
                } else {
                    side.clone()
                }
            });
            vec![included(left.clone(), right.clone()), included(right, left)]
        }
        Axiom::DisjointClasses(classes) => apart(classes),
        Axiom::DisjointUnion(name, parts) => {
            let cover = Axiom::EquivalentClasses(Expression::Name(name.clone()), Expression::or(parts.clone()));
            of_axiom(&cover, kinds).into_iter().chain(apart(parts)).collect()
        }
        Axiom::SubProperty(_, sup)
            if matches!(sup.name.strip_prefix(OWL), Some("topObjectProperty" | "topDataProperty")) =>
        {
            Vec::new()
        }
        Axiom::SubProperty(sub, sup) => vec![below(sub, sup)],
        Axiom::EquivalentProperties(left, right) => vec![below(left, right), below(right, left)],
        Axiom::Domain(property, class) if is_data => vec![included(has_value(property), class.clone())],
        Axiom::Domain(property, class) => vec![included(some(property, thing()), class.clone())],
        Axiom::Range(property, class) => {
            vec![included(thing(), Expression::All(property.clone(), class.clone().into()))]
        }
        Axiom::Characteristic(property, Characteristic::Functional) => {
            vec![Claim::Empty(Expression::AtLeast(2, property.clone(), thing().into()))]
        }
        Axiom::DifferentIndividuals(terms) => pairs(terms).map(|(one, other)| different(one, other)).collect(),
        Axiom::DisjointProperties(properties) if is_data => pairs(properties)
            .map(|(left, right)| Claim::Valueless(Difference::of_common(&left.name, &right.name)))
            .collect(),
        _ if is_data => vec![Claim::Undecidable("it uses a data property as an object property")],
        Axiom::Chain(links, sup) => vec![chain(links, sup)],
        Axiom::DisjointProperties(properties) => pairs(properties).map(|(left, right)| disjoint(left, right)).collect(),
        Axiom::Characteristic(property, characteristic) => {
            let (inverse, has_loop) = (property.clone().inverted(), Expression::HasSelf(property.clone()));
            vec![match characteristic {
                Characteristic::Functional | Characteristic::InverseFunctional => {
                    Claim::Empty(Expression::AtLeast(2, inverse, thing().into()))
                }
                Characteristic::Transitive => chain(&[property.clone(), property.clone()], property),
                Characteristic::Symmetric => below(&inverse, property),
                Characteristic::Asymmetric => disjoint(property, &inverse),
                Characteristic::Reflexive => Claim::Empty(!has_loop),
                Characteristic::Irreflexive => {
                    let anyone = Term::Blank("entailment-from".into());
                    Claim::Excluded(vec![Fact::Link(property.name.clone(), anyone.clone(), anyone)])
                }
            }]
        }
    }
}

/// Any two names in `class` that share a named value of each property are one.
fn key(class: &Expression, properties: &[Property]) -> Claim {
    let name = |own: &str| Term::Named(format!("x-dlog-entailment:{own}"));
    let ends = ["one", "other"].map(name);
    let mut facts = Vec::new();
    for end in &ends {
        facts.push(Fact::Member(class.clone(), end.clone()));
        for (place, property) in properties.iter().enumerate() {
            let [from, to] = if property.inverse {
                [name(&place.to_string()), end.clone()]
            } else {
                [end.clone(), name(&place.to_string())]
            };
            facts.push(Fact::Link(property.name.clone(), from, to));
        }
    }
    Claim::Joins(facts, ends)
}

fn different(one: &Term, other: &Term) -> Claim {
    if [one, other].iter().any(|term| matches!(term, Term::Blank(_))) {
        return Claim::Undecidable("it tells blank nodes apart");
    }
    let [one, other] = [one, other].map(|name| Argument::Constant(name.clone()));
    Claim::Holds(vec![Atom::Property(Property::named(DIFFERENT_FROM), one, other)])
}

/// A blank node stands for anyone who fits.
pub(super) fn atom(fact: &Fact) -> Option<Atom> {
    let argument = |term: &Term| match term {
        Term::Blank(label) => Argument::Existential(format!(" {label}")),
        other => Argument::Constant(other.clone()),
    };
    match fact {
        Fact::Member(class, member) => Some(Atom::Class(class.clone(), argument(member))),
        Fact::Link(name, ..) if name == DIFFERENT_FROM => None,
        Fact::Link(name, subject, object) => {
            Some(Atom::Property(Property::named(name), argument(subject), argument(object)))
        }
        Fact::NoLink(..) => None,
    }
}

pub(super) fn of_fact(fact: &Fact) -> Vec<Claim> {
    match (fact, atom(fact)) {
        (Fact::Link(name, one, other), _) if name == SAME_AS && one == other => Vec::new(),
        (_, Some(atom)) => vec![Claim::Holds(vec![atom])],
        (Fact::NoLink(_, Term::Blank(_), _) | Fact::NoLink(_, _, Term::Blank(_)), _) => {
            vec![Claim::Undecidable("it denies a link of a blank node")]
        }
        (Fact::NoLink(name, subject, object), _) => {
            vec![Claim::Excluded(vec![Fact::Link(name.clone(), subject.clone(), object.clone())])]
        }
        (Fact::Link(_, one, other), _) => vec![different(one, other)],
        (Fact::Member(..), None) => Vec::new(),
    }
}
