//! How close names are, and how degrees combine (Hypothetical Bousi~Prolog, section 4.1).

use dlog_reasoner::Result;

use crate::Map;
use crate::budget::Budget;
use crate::term::Term;

/// Degrees are written in decimals, so 0.7 × 0.8 has to reach a cut of 0.56.
const ROUNDING: f64 = 1e12;

#[derive(Clone, Copy, Default)]
pub enum TNorm {
    #[default]
    Minimum,
    Product,
    Lukasiewicz,
}

/// A reflexive and symmetric fuzzy relation on names.
#[derive(Default)]
pub struct Proximity {
    near: Map<Term, Map<Term, f64>>,
    pub t_norm: TNorm,
    /// The λ-cut.
    pub cut: f64,
}

impl Proximity {
    pub fn relate(&mut self, a: &Term, b: &Term, degree: f64) {
        for (from, to) in [(a, b), (b, a)].into_iter().filter(|_| a != b) {
            let known = self.near.entry(from.clone()).or_default().entry(to.clone()).or_insert(degree);
            *known = known.max(degree);
        }
    }

    /// R(a, c) ≥ R(a, b) △ R(b, c)
    pub fn make_transitive(&mut self, budget: &Budget<'_>) -> Result<()> {
        for middle in 0..self.near.len() {
            let near = self.near[middle].clone();
            for (place, (a, first)) in near.iter().enumerate() {
                budget.spend(4 * place as u64)?;
                for (c, second) in &near[..place] {
                    if let Some(degree) = self.both(*first, *second) {
                        self.relate(a, c, degree);
                    }
                }
            }
        }
        Ok(())
    }

    pub fn is_crisp(&self) -> bool {
        self.near.is_empty()
    }

    /// Whether only `term` itself is close to it.
    pub fn is_isolated(&self, term: &Term) -> bool {
        self.is_crisp() || term.constant().is_some() && !self.near.contains_key(term)
    }

    /// `term`, and the names that are close to it.
    pub fn around<'a>(&'a self, term: &'a Term) -> impl Iterator<Item = &'a Term> {
        std::iter::once(term).chain(self.near.get(term).into_iter().flat_map(Map::keys))
    }

    pub fn between(&self, a: &Term, b: &Term) -> Option<f64> {
        self.near.get(a)?.get(b).copied()
    }

    /// a △ b, unless that is 0 or below the cut.
    pub fn both(&self, a: f64, b: f64) -> Option<f64> {
        let degree = match self.t_norm {
            TNorm::Minimum => a.min(b),
            TNorm::Product => a * b,
            TNorm::Lukasiewicz => rounded(a + b - 1.0),
        };
        (degree > 0.0 && (degree >= self.cut || rounded(degree) >= self.cut)).then_some(degree)
    }
}

pub fn rounded(degree: f64) -> f64 {
    (degree * ROUNDING).round() / ROUNDING
}
