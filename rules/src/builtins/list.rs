//! `list:`. Most need the length of their list to be known, but not its members.

use dlog_reasoner::Result;

use super::{Builtin, Outcome, one_of, truth};
use crate::Set;
use crate::budget::{Budget, STEP};
use crate::number::Number;
use crate::term::{Shape, Term};

pub const FIRST: Builtin = Builtin::Relation(|list, first, _| Ok(part(list, 0, first)));
pub const REST: Builtin = Builtin::Relation(|list, rest, _| Ok(part(list, 1, rest)));

/// `(low high)`, and each whole number from the one to the other.
pub const BETWEEN: Builtin = Builtin::Relation(|bounds, number, budget| {
    let whole = |term: &Term| term.as_number()?.as_integer();
    with_members(bounds, budget, |members| {
        let Some(&[low, high]) = members.iter().map(whole).collect::<Option<Vec<_>>>().as_deref() else {
            return Ok(unusable(bounds));
        };
        if number.is_ground() {
            return Ok(whole(number).map_or(Outcome::WrongKind, |number| truth((low..=high).contains(&number))));
        }
        budget.spend(u64::try_from(high.saturating_sub(low).max(0)).unwrap_or(u64::MAX).saturating_mul(2 * STEP))?;
        let numbers = (low..=high).map(|whole| budget.spend(1).map(|()| Number::integer(whole).into()));
        Ok(one_of(number, numbers.collect::<Result<Vec<_>>>()?))
    })
});

fn part(list: &Term, place: usize, object: &Term) -> Outcome {
    list.parts_of(Shape::Pair).map_or_else(|| unusable(list), |pair| one_of(object, [pair[place].clone()]))
}

fn unusable(term: &Term) -> Outcome {
    if term.is_ground() { Outcome::WrongKind } else { Outcome::NeedsMore }
}

fn with_members(list: &Term, budget: &Budget<'_>, work: impl FnOnce(Vec<Term>) -> Result<Outcome>) -> Result<Outcome> {
    let (members, end) = list.unrolled();
    budget.spend(4 * members.len() as u64)?;
    if end.is_nil() { work(members) } else { Ok(unusable(end)) }
}

/// The members of the list in `(list other)`, and the other.
fn list_and_other(subject: &Term) -> Option<(Vec<Term>, Term)> {
    let [list, other] = <[Term; 2]>::try_from(subject.members()?).ok()?;
    Some((list.members()?, other))
}

/// Joins the lists in `parts` if they are known, and otherwise splits `whole` in every way that fits their lengths.
fn append(subject: &Term, whole: &Term, budget: &Budget<'_>) -> Result<Outcome> {
    with_members(subject, budget, |parts| {
        let known: Vec<_> = parts.iter().map(Term::members).collect();
        if known.iter().all(Option::is_some) {
            let joined: Vec<_> = known.into_iter().flatten().flatten().collect();
            budget.spend(4 * joined.len() as u64)?;
            return Ok(one_of(whole, [Term::list(joined)]));
        }
        with_members(whole, budget, |members| {
            let (mut splits, mut starts) = (Vec::new(), vec![(Vec::new(), members.as_slice())]);
            while let Some((start, rest)) = starts.pop() {
                let lengths = match known.get(start.len()) {
                    None => {
                        if rest.is_empty() {
                            splits.push(Term::list(start));
                        }
                        continue;
                    }
                    Some(Some(part)) => part.len()..=part.len().min(rest.len()),
                    Some(None) if start.len() + 1 == known.len() => rest.len()..=rest.len(),
                    Some(None) => 0..=rest.len(),
                };
                for (part, rest) in lengths.rev().map(|length| rest.split_at(length)) {
                    budget.spend(4 * (1 + start.len() + part.len()) as u64)?;
                    starts.push(([&start[..], &[Term::list(part.to_vec())]].concat(), rest));
                }
            }
            Ok(one_of(subject, splits))
        })
    })
}

fn numbered(members: Vec<Term>) -> impl Iterator<Item = Term> {
    members.into_iter().enumerate().map(|(place, member)| Term::list(vec![Term::count(place), member]))
}

pub fn named(local: &str) -> Option<Builtin> {
    use Builtin::{Function, Relation, Test};
    Some(match local {
        "first" => FIRST,
        "rest" => REST,
        "append" => Relation(append),
        "member" => Relation(|list, member, budget| with_members(list, budget, |all| Ok(one_of(member, all)))),
        "in" => Relation(|member, list, budget| with_members(list, budget, |all| Ok(one_of(member, all)))),
        "last" => Relation(|list, last, budget| with_members(list, budget, |mut all| Ok(one_of(last, all.pop())))),
        "length" => Relation(|list, length, budget| {
            with_members(list, budget, |all| Ok(one_of(length, [Term::count(all.len())])))
        }),
        "iterate" => Relation(|list, entry, budget| with_members(list, budget, |all| Ok(one_of(entry, numbered(all))))),
        "reverse" => Relation(|list, reversed, budget| {
            with_members(list, budget, |all| Ok(one_of(reversed, [Term::list(all.into_iter().rev().collect())])))
        }),
        "memberAt" => Relation(|subject, member, budget| {
            let Some([list, place]) = subject.members().and_then(|both| <[Term; 2]>::try_from(both).ok()) else {
                return Ok(unusable(subject));
            };
            with_members(&list, budget, |all| Ok(one_of(&Term::list(vec![place, member.clone()]), numbered(all))))
        }),
        "firstRest" => Relation(|list, both, _| {
            Ok(match (list.parts_of(Shape::Pair), both.members()) {
                (Some(pair), _) => one_of(both, [Term::list(pair.to_vec())]),
                (None, Some(pair)) if pair.len() == 2 => one_of(list, [Term::compound(Shape::Pair, pair)]),
                _ => unusable(list),
            })
        }),
        "notMember" => Test(|list, term| Ok(list.members().map(|all| !all.contains(term)))),
        "remove" => Function(|subject| {
            Ok(list_and_other(subject)
                .map(|(all, unwanted)| Term::list(all.into_iter().filter(|member| *member != unwanted).collect())))
        }),
        "unique" | "removeDuplicates" => {
            Function(|list| Ok(list.members().map(|all| Term::list(Set::from_iter(all).into_iter().collect()))))
        }
        "sort" => Function(|list| {
            Ok(list.members().map(|mut all| {
                all.sort();
                Term::list(all)
            }))
        }),
        _ => return None,
    })
}
