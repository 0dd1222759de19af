//! DL clauses, and the number restrictions that stay whole.

use super::{Concept, Lit, Role};

/// The axioms that a clause follows from, by their places in the TBox. It is empty for a clause
/// that only defines an auxiliary concept.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Origin(Vec<u32>);

impl Origin {
    pub(crate) fn axiom(index: usize) -> Self {
        Self(vec![index as u32])
    }

    /// Adds the axioms of `other`.
    pub fn merge(&mut self, other: &Self) {
        if !other.0.iter().all(|axiom| self.0.binary_search(axiom).is_ok()) {
            self.0.extend(&other.0);
            sort_set(&mut self.0);
        }
    }

    /// The places of the axioms, ascending.
    pub fn axioms(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|&index| index as usize)
    }
}

impl<'a> FromIterator<&'a Origin> for Origin {
    fn from_iter<T: IntoIterator<Item = &'a Origin>>(origins: T) -> Self {
        let origins = Vec::from_iter(origins);
        let all = || origins.iter().flat_map(|origin| &origin.0).copied();
        let end = origins.iter().filter_map(|origin| origin.0.last()).max().map_or(0, |&last| last as usize + 1);
        // Those of learned clauses are long and much alike, so marking beats sorting.
        if origins.iter().map(|origin| origin.0.len()).sum::<usize>() > end {
            let mut is_used = vec![false; end];
            all().for_each(|axiom| is_used[axiom as usize] = true);
            return Self((0..end as u32).filter(|&axiom| is_used[axiom as usize]).collect());
        }
        let mut axioms = all().collect();
        sort_set(&mut axioms);
        Self(axioms)
    }
}

/// What a clause says about one neighbour `y` of its centre `x`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Spoke {
    /// The literals `¬R(x, y)`. There is at least one.
    pub requires: Vec<Role>,
    /// The literals `R(x, y)`.
    pub concludes: Vec<Role>,
    /// The literals about `y`.
    pub classes: Vec<Lit>,
}

/// A disjunction about an individual `x` and some pairwise different neighbours of it:
///
/// ```text
/// C(x) ∨ ⋁ᵢ spokeᵢ(x, yᵢ) ∨ ⋁ᵢ<ⱼ yᵢ = yⱼ
/// ```
///
/// With no spoke it is a unary clause, and with one an edge clause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    /// The literals about `x`.
    pub centre: Vec<Lit>,
    /// The neighbours.
    pub spokes: Vec<Spoke>,
    /// Where it came from.
    pub origin: Origin,
}

fn sort_set<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    items.dedup();
}

impl Clause {
    /// The clause with all its parts sorted, or `None` for a tautology.
    pub(crate) fn new(mut centre: Vec<Lit>, mut spokes: Vec<Spoke>, origin: Origin) -> Option<Self> {
        let clashes = |lits: &[Lit]| lits.windows(2).any(|pair| pair[0] == !pair[1]);
        sort_set(&mut centre);
        for spoke in &mut spokes {
            sort_set(&mut spoke.requires);
            sort_set(&mut spoke.concludes);
            sort_set(&mut spoke.classes);
        }
        spokes.sort();
        let is_trivial =
            |spoke: &Spoke| clashes(&spoke.classes) || spoke.concludes.iter().any(|role| spoke.requires.contains(role));
        (!clashes(&centre) && !spokes.iter().any(is_trivial)).then_some(Self { centre, spokes, origin })
    }

    /// `R` and `S`, if the clause is just `R ⊑ S`.
    pub fn inclusion(&self) -> Option<(Role, Role)> {
        match self.spokes.as_slice() {
            [Spoke { requires, concludes, classes }]
                if self.centre.is_empty() && classes.is_empty() && requires.len() == 1 && concludes.len() == 1 =>
            {
                Some((requires[0], concludes[0]))
            }
            _ => None,
        }
    }

    /// An edge clause, seen from its neighbour.
    pub fn flipped(&self) -> Option<Self> {
        let [spoke] = self.spokes.as_slice() else { return None };
        let inverses = |roles: &[Role]| roles.iter().map(|role| role.inverse()).collect();
        let back = Spoke {
            requires: inverses(&spoke.requires),
            concludes: inverses(&spoke.concludes),
            classes: self.centre.clone(),
        };
        Self::new(spoke.classes.clone(), vec![back], self.origin.clone())
    }

    /// The class literals, whichever variable they are about.
    pub fn lits(&self) -> impl Iterator<Item = Lit> {
        self.centre.iter().chain(self.spokes.iter().flat_map(|spoke| &spoke.classes)).copied()
    }

    /// Whether the clause concludes nothing, and so can only be violated.
    pub fn is_constraint(&self) -> bool {
        !self.lits().any(Lit::is_positive) && self.spokes.iter().all(|spoke| spoke.concludes.is_empty())
    }
}

/// `guard ⊑ ≥count role.filler`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AtLeast {
    /// An auxiliary concept that stands for the restriction.
    pub guard: Concept,
    /// One or more.
    pub count: u32,
    /// The role to the witnesses.
    pub role: Role,
    /// `None` for `⊤`.
    pub filler: Option<Concept>,
    /// Whether it is a `hasValue`. An edge clause meets that for all but implied individuals.
    pub is_value: bool,
}

/// `side(x) ∨ (≤bound role.filler)(x)`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AtMost {
    /// The other disjuncts.
    pub side: Vec<Lit>,
    /// One or more; a bound of 0 is an edge clause.
    pub bound: u32,
    /// The role to the neighbours that are counted.
    pub role: Role,
    /// `None` for `⊤`.
    pub filler: Option<Concept>,
    /// Where it came from.
    pub origin: Origin,
}
