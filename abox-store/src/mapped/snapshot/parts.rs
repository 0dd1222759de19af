//! A pattern whose unions cannot be multiplied out, as a join of those unions.

use crate::algebra::sql::{Around, Form};
use crate::algebra::{Algebra, Pattern, PatternColumn};
use crate::{Atom, Join};

/// One part for each link. `None` if there would be just one, or if constants pick the rows: PostgreSQL would read each
/// union whole, where the server looks up just those.
pub(super) fn split(pattern: &Pattern, around: &Around) -> Option<Vec<Algebra>> {
    let Join { atoms, output, .. } = &pattern.join;
    let is_listed = |column: &PatternColumn| {
        let mut cases = around.bindings.get(&column.variable).into_iter().flat_map(|binding| &binding.cases);
        cases.any(|case| matches!(case.form, Form::Listed(_)))
    };
    let is_open = |atom: &Atom| {
        atom.variables().iter().all(|variable| output.contains(variable))
            && !matches!(atom, Atom::Member(set, _) if set.as_ids().is_some())
    };
    let (links, members): (Vec<_>, Vec<_>) = atoms.iter().partition(|atom| matches!(atom, Atom::Link(..)));
    if links.len() < 2 || !atoms.iter().all(is_open) || pattern.columns.iter().any(is_listed) {
        return None;
    }
    let mut parts = Vec::from_iter(links.into_iter().map(|link| Join { atoms: vec![link.clone()], ..Join::default() }));
    for member in members {
        let [variable, _] = member.variables();
        let holders = parts.iter_mut().filter(|part| part.atoms[0].variables().contains(&variable));
        holders.min_by_key(|part| part.estimate())?.atoms.push(member.clone());
    }
    let as_pattern = |mut join: Join| {
        let ends = join.atoms[0].variables();
        let own = output.iter().zip(&pattern.columns).filter(|(variable, _)| ends.contains(variable));
        let columns;
        (join.output, columns) = own.map(|(&variable, column)| (variable, column.clone())).unzip();
        Algebra::Pattern(Pattern { join, columns })
    };
    Some(parts.into_iter().map(as_pattern).collect())
}
