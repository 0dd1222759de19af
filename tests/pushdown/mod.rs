//! SPARQL that goes to the database whole, or in its largest parts.

mod costs;
mod generator;
mod meaning;
mod random;

use dlog_reasoner::{Answer, KnowledgeBase, Question, SparqlPart, Term};

/// The solutions in their order, each as its terms in N-Triples.
#[track_caller]
fn solutions(kb: &KnowledgeBase<'_>, query: &str) -> (Vec<String>, Answer) {
    let mut rows = Vec::new();
    let answer = kb.sparql(query, |part| {
        match part {
            SparqlPart::Solution(terms) => rows.push(row(terms.iter().map(|term| term.as_ref().map(<&Term>::into)))),
            SparqlPart::Truth(true) => rows.push(String::new()),
            _ => {}
        }
        Ok(())
    });
    (rows, answer.unwrap_or_else(|error| panic!("{query}: {error}")))
}

fn row(terms: impl Iterator<Item = Option<oxrdf::Term>>) -> String {
    let text = Vec::from_iter(terms.map(|term| term.map_or("-".to_owned(), |term| term.to_string()))).join(" ");
    text.replace(crate::support::NAMESPACE, "").replace("http://www.w3.org/2001/XMLSchema#", "")
}

fn sorted(mut rows: Vec<String>) -> Vec<String> {
    rows.sort();
    rows
}

/// Whether the solutions all come from one statement, which also selects the marker of a solution.
fn is_one_statement(kb: &KnowledgeBase<'_>, query: &str) -> bool {
    let statements = kb.sql(Question::Sparql(query)).unwrap();
    let is_whole = |sql: &&String| sql.trim_start_matches('(').starts_with("SELECT 0 AS o0");
    statements.iter().filter(is_whole).count() == 1 && statements.last().is_some_and(|last| is_whole(&last))
}
