//! `dlog query --sparql`.

use std::io::Write;
use std::path::Path;

use dlog_reasoner::{Answer, Document, Error, ReadError, Result, SparqlPart, Term};

use super::arguments::RowFormat;
use super::rows::Printer;
use crate::sparql_results::ResultWriter;

/// A query, and the name of its file.
pub struct QueryFile {
    name: String,
    text: String,
}

pub fn read(file: &Path) -> Result<QueryFile> {
    let document = Document::from_path(file)?;
    Ok(QueryFile { text: document.to_text()?, name: document.name().to_owned() })
}

/// Prints solutions like any other rows but in their own order, or as SPARQL's JSON; and a graph as Turtle.
/// Returns the number of rows, too.
pub fn print(
    out: &mut impl Write,
    printer: &Printer<'_>,
    QueryFile { name, text }: &QueryFile,
) -> Result<(Answer, usize)> {
    let Printer { kb, format, .. } = *printer;
    printer.start(out)?;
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
    });
    let answer = answer.map_err(|error| match error {
        Error::Query(fault) => ReadError::at(name, fault.line, fault.column, fault.message).into(),
        other => other,
    })?;
    let media_type = writer.finish()?;
    match table {
        Some((variables, rows)) => printer.rows(out, &variables, &rows)?,
        None if media_type.ends_with("json") => writeln!(out)?,
        None => {}
    }
    Ok((answer, count))
}
