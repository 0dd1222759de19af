//! Keeps a cell of CSV from running as a formula.

use dlog_reasoner::Term;

/// `term`, with an apostrophe before any text that a spreadsheet would evaluate. A number with a sign stays.
pub fn defused(term: &Term) -> Term {
    let mut term = term.clone();
    let (Term::Named(text) | Term::Blank(text) | Term::Literal(dlog_reasoner::Literal { value: text, .. })) = &mut term;
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    if !is_number
        && (text.starts_with(['\t', '\r', '\n'])
            || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']))
    {
        text.insert(0, '\'');
    }
    term
}
