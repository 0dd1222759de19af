//! Recognises a column that tells the kinds of a table's rows apart, as with `CHECK (kind IN ('cat', 'dog'))`.
//!
//! Every row then meets `kind = 'cat'` or `kind = 'dog'`, so the union of those two is just the table.

use super::grammar::{Membership, sql};

/// The places of the conditions that hold, for each value that the column can have.
pub(super) type Cases = Vec<Vec<usize>>;

/// The cases that `check` leaves, if each meets one of `conditions`. Its column is of text or integers, and never null.
pub(super) fn cases<'a>(check: &str, conditions: impl Iterator<Item = (usize, &'a str)>) -> Option<Cases> {
    let Membership { column, values } = sql::membership(check).ok()?;
    let mut cases = vec![Vec::new(); values.len()];
    for (place, condition) in conditions {
        let Some(test) = sql::membership(condition).ok().filter(|test| test.column == column) else { continue };
        for (case, value) in cases.iter_mut().zip(&values) {
            if test.values.contains(value) {
                case.push(place);
            }
        }
    }
    if cases.iter().any(Vec::is_empty) { None } else { Some(cases) }
}

#[cfg(test)]
mod tests {
    use super::cases;

    #[test]
    fn conditions_have_to_cover_every_value_of_the_check() {
        let check = "((kind)::text = ANY ((ARRAY['cat'::character varying, 'dog'::character varying])::text[]))";
        let of = |conditions: &[&str]| cases(check, conditions.iter().copied().enumerate());
        assert_eq!(of(&["KIND = 'dog'", "\"kind\" IN ('cat', 'dog')"]), Some(vec![vec![1], vec![0, 1]]));
        assert_eq!(of(&["kind = 'dog'", "\"KIND\" = 'cat'"]), None);
        assert_eq!(of(&["kind = 'dog'", "kind = 'cat' AND age > 3"]), None);
    }
}
