//! `dlog query --sparql`.

use std::io::Write;
use std::path::Path;

use dlog_reasoner::{Answer, Error, KnowledgeBase, Result, SparqlPart, Term};

use super::arguments::RowFormat;
use super::rows;
use crate::sparql_results::ResultWriter;

pub fn read(file: &Path) -> Result<String> {
    std::fs::read_to_string(file).map_err(|error| Error::Invalid(format!("{}: {error}", file.display())))
}

/// Prints solutions like any other rows but in their own order, or as SPARQL's JSON; and a graph as Turtle.
/// Returns the number of rows, too.
pub fn print(
    out: &mut impl Write,
    kb: &KnowledgeBase<'_>,
    text: &str,
    format: RowFormat,
    follows_another: bool,
) -> Result<(Answer, usize)> {
    if follows_another && format != RowFormat::Json {
        writeln!(out)?;
    }
    let (mut table, mut writer) = (None, ResultWriter::new(&mut *out, Vec::new()));
    let mut count = 0;
    let answer = kb.sparql(text, |part| {
        count += usize::from(matches!(part, SparqlPart::Solution(_) | SparqlPart::Triple(_) | SparqlPart::Truth(true)));
        match (part, &mut table) {
            (SparqlPart::Variables(names), _) if format != RowFormat::Json => table = Some((names, Vec::new())),
            (SparqlPart::Truth(truth), _) if format != RowFormat::Json => {
                table = Some((Vec::new(), vec![Vec::new(); truth.into()]))
            }
            (SparqlPart::Solution(terms), Some((_, rows))) => {
                rows.push(terms.iter().map(|term| term.clone().unwrap_or_else(|| Term::Named(String::new()))).collect())
            }
            (part, _) => writer.write(part)?,
        }
        Ok(())
    })?;
    let media_type = writer.finish()?;
    match table {
        Some((variables, rows)) => rows::as_text(out, &variables, &rows, format)?,
        None if media_type.ends_with("json") => writeln!(out)?,
        None => {}
    }
    Ok((answer, count))
}
