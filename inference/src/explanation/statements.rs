//! The user's own statements around a refutation.

use dlog_abox_store::{Id, Join, Pairs, TermKind};
use dlog_translator::logic::{Origin, RoleKind};
use dlog_translator::owl::{Axiom, Characteristic};
use dlog_translator::{PropertyKind, Statement};
use indexmap::IndexSet;

use super::Refutation;
use crate::stored::encoding::{self, Key};
use crate::{Error, Result};

fn is_in_role_box(axiom: &Axiom) -> bool {
    matches!(
        axiom,
        Axiom::SubProperty(..)
            | Axiom::EquivalentProperties(..)
            | Axiom::Chain(..)
            | Axiom::Characteristic(_, Characteristic::Transitive | Characteristic::Symmetric)
    )
}

impl Refutation<'_> {
    /// Statements that `may_suffice` accepts: those of the refutation, widened as far as need be, since it shows
    /// neither the role box at work nor the axioms about data. Annotations are left out, but for those `asked`.
    pub fn statements<E: From<Error>>(
        &self,
        asked: Option<&str>,
        mut may_suffice: impl FnMut(&[Statement]) -> Result<bool, E>,
    ) -> Result<Vec<Statement>, E> {
        let origin: Origin = self.instances.iter().map(|sourced| &sourced.origin).collect();
        let used: IndexSet<_> = origin.axioms().collect();
        let used_axioms = self.axioms(|place, _| used.contains(&place));
        let (mut individuals, mut hops) = (self.individuals(), 1);
        loop {
            let facts = self.facts_among(&individuals, asked)?;
            let narrow = [&used_axioms[..], &facts].concat();
            if may_suffice(&narrow)? {
                return Ok(narrow);
            }
            let wide = [self.axioms(|_, axiom| !self.is_about_annotations(axiom)), facts].concat();
            if may_suffice(&wide)? || !self.widen(&mut individuals, hops)? {
                return Ok(wide);
            }
            hops *= 2;
        }
    }

    /// The role box, and the axioms that are `wanted`, given their places.
    fn axioms(&self, wanted: impl Fn(usize, &Axiom) -> bool) -> Vec<Statement> {
        let all = self.engine.premises.tbox.axioms.iter().enumerate();
        let chosen = all.filter(|&(place, axiom)| is_in_role_box(axiom) || wanted(place, axiom));
        chosen.map(|(_, axiom)| Statement::Axiom(axiom.clone())).collect()
    }

    fn is_annotation(&self, property: &str) -> bool {
        self.applied.theory().properties.kind(property) == Some(PropertyKind::Annotation)
    }

    fn is_about_annotations(&self, axiom: &Axiom) -> bool {
        axiom.properties().iter().any(|property| self.is_annotation(&property.name))
    }

    /// Adds the individuals within some `hops` by roles that make up paths. Returns whether there were any.
    fn widen(&self, individuals: &mut IndexSet<Id>, hops: usize) -> Result<bool> {
        let (extensions, theory) = (&self.applied.extensions, self.applied.theory());
        let composite = theory.symbols.roles().filter(|&role| theory.roles.why_not_simple(role).is_some());
        let in_paths = composite.flat_map(|role| theory.roles.links_of(role));
        let in_paths: IndexSet<_> = in_paths.flat_map(|role| theory.roles.subroles(role)).collect();
        // Failing those, any role: edges may be derived along a path, for reasons that lie around it.
        let steps = [in_paths, theory.symbols.roles().collect()].map(|roles: IndexSet<_>| {
            let properties =
                roles.into_iter().filter(|&role| matches!(theory.symbols.role_kind(role), RoleKind::Named(_)));
            Pairs::union(properties.map(|role| extensions.stored(role).clone()))
        });
        let before = individuals.len();
        for step in steps {
            let mut frontier = 0;
            for _ in 0..hops {
                let from: Vec<_> = individuals.iter().skip(frontier).copied().collect();
                frontier = individuals.len();
                individuals.extend(self.engine.snapshot.select(&Join::pairs(step.clone(), Some(from)))?.column(1));
            }
            if individuals.len() > before {
                break;
            }
        }
        Ok(individuals.len() > before)
    }

    /// The stored facts that are about no individual but these.
    fn facts_among(&self, individuals: &IndexSet<Id>, asked: Option<&str>) -> Result<Vec<Statement>> {
        let (premises, kinds) = (self.engine.premises, &self.applied.theory().properties);
        let groups = premises.equality.groups(&Vec::from_iter(individuals.iter().copied()), self.engine.stored)?;
        let names: IndexSet<_> = individuals.iter().flat_map(|id| groups.members(id)).copied().collect();
        let is_left_out = |key: &Key| match key {
            Key::Link(name) | Key::Value(name, _) => {
                self.is_annotation(name) && !asked.is_some_and(|asked| kinds.includes(asked, name))
            }
            _ => key.is_derived(),
        };
        let is_inside =
            |object: Id| object == Id::NONE || object.kind() == TermKind::Literal || names.contains(&object);
        let mut facts = Vec::new();
        for (key, predicate) in premises.relations.iter().filter(|(key, _)| !is_left_out(key)) {
            let subjects = names.iter().copied().collect();
            let rows = self.engine.stored.select(&Join::pairs(Pairs::stored(predicate), Some(subjects)))?;
            let rows: Vec<_> = rows.rows().filter(|row| is_inside(row[1])).map(|row| (row[0], row[1])).collect();
            facts.extend(encoding::facts(self.engine.stored, key, &rows)?.into_iter().map(Statement::Fact));
        }
        Ok(facts)
    }
}
