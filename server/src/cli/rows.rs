//! Rows as a table, TSV, CSV or JSON.

use std::borrow::Cow;

use std::io::{self, Write};

use dlog_reasoner::{Answer, KnowledgeBase, Taxonomy, Term};

use super::arguments::{RowFormat, StoreArguments};
use super::names::{self, Names};
use crate::reply::{AnswerWriter, DifferenceReply};

/// What prints the answers of one knowledge base.
pub struct Printer<'a> {
    pub kb: &'a KnowledgeBase<'a>,
    pub store: &'a StoreArguments,
    pub format: RowFormat,
    pub follows_another: bool,
}

impl Printer<'_> {
    /// Parts this answer from the one before.
    pub fn start(&self, out: &mut impl Write) -> io::Result<()> {
        if self.follows_another && self.format != RowFormat::Json { writeln!(out) } else { Ok(()) }
    }

    /// As [`as_text`], with labels in a table.
    pub fn rows(&self, out: &mut impl Write, variables: &[String], rows: &[Vec<Term>]) -> dlog_reasoner::Result<()> {
        if self.format != RowFormat::Table || variables.is_empty() {
            return Ok(as_text(out, variables, rows, self.format)?);
        }
        Ok(table(out, variables, rows, &Names::labelled(names::among(rows), &[self.kb], self.store)?)?)
    }
}

/// Prints the answer to `query`; or its `diff`, with a first column that says how each row changed.
/// Returns the number of rows, too.
pub fn print_query(
    out: &mut impl Write,
    printer: &Printer<'_>,
    query: &str,
    diff: bool,
) -> dlog_reasoner::Result<(Answer, usize)> {
    let Printer { kb, format, .. } = *printer;
    let mut answer = if diff {
        let difference = kb.query_difference(query)?;
        if format == RowFormat::Json {
            super::json(out, &DifferenceReply::from(&difference))?;
            let rows = difference.gained.rows.len() + difference.lost.len();
            return Ok((difference.gained, rows));
        }
        let (mut answer, lost) = (difference.gained, difference.lost);
        let marked = [("gained", std::mem::take(&mut answer.rows)), ("lost", lost)]
            .into_iter()
            .flat_map(|(change, rows)| rows.into_iter().map(|row| [vec![Term::Named(change.into())], row].concat()));
        answer.rows.extend(marked);
        answer.variables.insert(0, "change".into());
        answer
    } else {
        kb.query(query)?
    };
    // Sorted, so that a run gives the same text on any store.
    answer.rows.sort_unstable();
    printer.start(out)?;
    match format {
        RowFormat::Json => AnswerWriter::new(&mut *out).finish(&answer).and_then(|()| writeln!(out))?,
        _ => printer.rows(out, &answer.variables, &answer.rows)?,
    }
    let rows = answer.rows.len();
    Ok((answer, rows))
}

/// As TSV or CSV, or else as a table.
pub fn as_text(out: &mut impl Write, variables: &[String], rows: &[Vec<Term>], format: RowFormat) -> io::Result<()> {
    match format {
        RowFormat::Tsv => lines(variables, rows).try_for_each(|cells| tsv_line(out, cells)),
        RowFormat::Csv => {
            let defused: Vec<_> =
                rows.iter().map(|row| row.iter().map(crate::spreadsheet::defused).collect()).collect();
            as_text(out, variables, &defused, RowFormat::RawCsv)
        }
        RowFormat::RawCsv => {
            let mut writer = csv::Writer::from_writer(out);
            lines(variables, rows)
                .try_for_each(|cells| writer.write_record(cells.iter().map(|cell| cell.as_bytes())))?;
            writer.flush()
        }
        _ if variables.is_empty() => writeln!(out, "{}", if rows.is_empty() { "not entailed" } else { "entailed" }),
        _ => table(out, variables, rows, &Names::plain(names::among(rows))),
    }
}

pub fn subsumptions(out: &mut impl Write, taxonomy: &Taxonomy) -> io::Result<()> {
    let mut pairs = [("sub", "super")].into_iter().chain(taxonomy.subsumptions());
    pairs.try_for_each(|(sub, sup)| tsv_line(out, [sub.into(), sup.into()]))
}

/// The header and the rows, with full names and the bare values of literals.
fn lines<'a>(variables: &'a [String], rows: &'a [Vec<Term>]) -> impl Iterator<Item = Vec<Cow<'a, str>>> {
    fn text(term: &Term) -> Cow<'_, str> {
        match term {
            Term::Named(name) => name.into(),
            Term::Blank(_) => term.to_string().into(),
            Term::Literal(literal) => literal.value.as_str().into(),
        }
    }
    std::iter::once(variables.iter().map(Cow::from).collect())
        .chain(rows.iter().map(|row| row.iter().map(text).collect()))
}

pub fn tsv_line<'a>(out: &mut impl Write, cells: impl IntoIterator<Item = Cow<'a, str>>) -> io::Result<()> {
    for (place, mut cell) in cells.into_iter().enumerate() {
        if cell.bytes().fold(false, |found, byte| found | (byte == b'\\') | (byte < b' ')) {
            cell = cell.replace('\\', "\\\\").replace('\t', "\\t").replace('\n', "\\n").replace('\r', "\\r").into();
        }
        if place > 0 {
            out.write_all(b"\t")?;
        }
        out.write_all(cell.as_bytes())?;
    }
    out.write_all(b"\n")
}

fn table(out: &mut impl Write, variables: &[String], rows: &[Vec<Term>], names: &Names) -> io::Result<()> {
    let cell = |term: &Term| if let Term::Named(name) = term { names.show(name) } else { term.to_string() };
    let mut lines: Vec<Vec<String>> = vec![variables.iter().map(|variable| format!("?{variable}")).collect()];
    lines.extend(rows.iter().map(|row| row.iter().map(cell).collect()));
    let widths: Vec<_> = (0..variables.len())
        .map(|column| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0).min(100))
        .collect();
    lines.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
    for line in lines {
        let padded: Vec<_> = line.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        writeln!(out, "{}", padded.join("  ").trim_end())?;
    }
    writeln!(out, "({})", super::counted(rows.len() as u64, "row"))
}
