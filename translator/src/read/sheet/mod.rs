//! CSV, however a spreadsheet has saved it. This finds the header and the rows, and `cells` their values. What the
//! headings and names mean depends on a knowledge base, so that is left to the caller.

mod cells;

use std::io::{self, BufRead, Read};

use super::error::{Fault, Position, ReadError};
use super::line_feeds::line_feeds;
use super::output::Output;
use super::text::Text;
use super::{Batch, CsvOptions, Document};
pub use cells::{CellFormat, Survey};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// The header is within so many rows, and so many bytes.
const HEAD_ROWS: usize = 30;
const HEAD_BYTES: u64 = 1 << 20;
/// The headings that mark the column of names, in lower case.
const NAME_HEADINGS: [&str; 5] = ["id", "@id", "iri", "uri", "individual"];

/// One row that is not empty.
pub struct Row {
    /// The line that it starts on.
    pub line: u64,
    /// Without the empty ones at the end. Only a typed table keeps the spaces around them.
    pub cells: Vec<String>,
}

/// A table with a header.
pub struct Sheet<'a> {
    document: &'a Document,
    separator: u8,
    /// The row with the headings.
    pub header: Row,
}

fn rows(text: impl BufRead + 'static, separator: u8, is_typed: bool) -> impl Iterator<Item = Result<Row, Fault>> {
    let text: Box<dyn Read> = if is_typed { Box::new(text) } else { Box::new(line_feeds(text)) };
    let reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text);
    let mut records = reader.into_records();
    let next = move || {
        let record = match records.next()? {
            Ok(record) => record,
            Err(error) => {
                return Some(Err(if let csv::ErrorKind::Io(cause) = error.kind() {
                    cause.into()
                } else {
                    Fault::new(&error)
                }));
            }
        };
        let mut cells = Vec::from_iter(record.iter().map(|cell| if is_typed { cell } else { cell.trim() }.to_owned()));
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        // The record's own position is that of any empty lines before it.
        let breaks: usize = record.iter().map(|cell| cell.matches('\n').count()).sum();
        Some(Ok(Row { line: records.reader().position().line().saturating_sub(breaks as u64 + 1), cells }))
    };
    std::iter::from_fn(next).filter(|row| !matches!(row, Ok(row) if row.cells.is_empty()))
}

/// The place of the header among the first rows of a table. Those before it are titles.
fn header_place(head: &[Row], options: &CsvOptions) -> Option<usize> {
    let is_marked = |cell: &String| match &options.name_column {
        Some(heading) => heading.eq_ignore_ascii_case(cell),
        None => NAME_HEADINGS.contains(&cell.to_lowercase().as_str()),
    };
    let filled = |row: &Row| row.cells.iter().filter(|cell| !cell.is_empty()).count();
    let mut counts = Vec::from_iter(head.iter().map(filled));
    counts.sort_unstable();
    let usual = (*counts.get(counts.len() / 2)?).max(counts.last()?.clamp(&1, &2).to_owned());
    head.iter()
        .position(|row| row.cells.iter().any(is_marked))
        .or_else(|| head.iter().position(|row| filled(row) >= usual))
}

impl<'a> Sheet<'a> {
    /// Finds the separator and the header of `document`.
    pub fn open(document: &'a Document) -> Result<Self, ReadError> {
        Self::find(document).map_err(|fault| fault.in_document(document.name()))
    }

    fn find(document: &'a Document) -> Result<Self, Fault> {
        let no_header = || Fault::new("the table has no header").at(Position::START);
        if document.column_types.is_some() {
            let header = rows(document.text()?, b',', true).next().ok_or_else(no_header)??;
            return Ok(Self { document, separator: b',', header });
        }
        let mut bytes = Vec::new();
        document.text()?.take(HEAD_BYTES).read_to_end(&mut bytes)?;
        // Excel can name the separator in a line of its own.
        let named = bytes.strip_prefix(b"sep=").and_then(|rest| rest.first().copied());
        let mut best = None;
        for separator in SEPARATORS.into_iter().filter(|&separator| named.is_none_or(|named| named == separator)) {
            let head = rows(io::Cursor::new(bytes.clone()), separator, false)
                .map_while(Result::ok)
                .skip(usize::from(named.is_some()));
            let mut head = Vec::from_iter(head.take(HEAD_ROWS));
            let Some(place) = header_place(&head, &document.csv) else { continue };
            // A wrong separator, such as a decimal comma, splits rows and not the header.
            let score = (head[place].cells.len(), std::cmp::Reverse(place));
            let is_heading = |cell: &String| !cell.bytes().any(|byte| byte != separator && b";\t".contains(&byte));
            let score = (head[place].cells.iter().all(is_heading), score);
            if best.as_ref().is_none_or(|(known, _)| score > *known) {
                best = Some((score, Self { document, separator, header: head.swap_remove(place) }));
            }
        }
        best.map(|(_, sheet)| sheet).ok_or_else(no_header)
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        self.document.name()
    }

    /// What the user has said of it.
    pub fn options(&self) -> &CsvOptions {
        &self.document.csv
    }

    /// That of this column, if the table is [typed](Document::with_column_types).
    pub fn column_type(&self, column: usize) -> Option<&'a str> {
        self.document.column_types.as_ref()?.get(column).map(String::as_str)
    }

    /// A fault in the cell of `row` in this `column`, which counts from 0.
    pub fn fault(&self, row: &Row, column: usize, cause: impl std::fmt::Display) -> ReadError {
        Fault::new(cause).at(Position { line: row.line, column: column as u64 + 1 }).in_document(self.name())
    }

    /// The column that names the individuals, if its heading says so.
    pub fn marked_name_column(&self) -> Result<Option<usize>, ReadError> {
        let mut headings = self.header.cells.iter();
        let Some(wanted) = &self.options().name_column else {
            return Ok(headings.position(|heading| NAME_HEADINGS.contains(&heading.to_lowercase().as_str())));
        };
        let place = headings.position(|heading| heading.eq_ignore_ascii_case(wanted));
        place.map(Some).ok_or_else(|| self.fault(&self.header, 0, format!("no column has the heading {wanted:?}")))
    }

    /// The rows below the header. Each cell that is not empty has a heading.
    pub fn rows(&self) -> Result<impl Iterator<Item = Result<Row, ReadError>>, ReadError> {
        let in_document = |fault: Fault| fault.in_document(self.name());
        let text = self.document.text_with_progress().map_err(|error| in_document(error.into()))?;
        let is_typed = self.document.column_types.is_some();
        let is_head = move |row: &Row| row.line <= self.header.line || !is_typed && row.cells == self.header.cells;
        let body = rows(text, self.separator, is_typed).filter(move |row| !row.as_ref().is_ok_and(is_head));
        Ok(body.map(move |row| self.checked(row.map_err(in_document)?)))
    }

    fn checked(&self, row: Row) -> Result<Row, ReadError> {
        let has_no_heading = |place: usize| self.header.cells.get(place).is_none_or(String::is_empty);
        let separator = char::from(self.separator);
        // Without its closing quote, a cell takes in the rows after it.
        let has_rows = |cell: &String| {
            cell.lines().skip(1).any(|line| line.matches(separator).count() + 1 >= self.header.cells.len().max(3))
        };
        if let Some(place) = row.cells.last().filter(|last| has_rows(last)).map(|_| row.cells.len() - 1)
            && place + 1 < self.header.cells.len()
            && self.document.column_types.is_none()
        {
            return Err(self.fault(&row, place, "this cell has a quote that is not closed"));
        }
        match row.cells.iter().enumerate().position(|(place, cell)| !cell.is_empty() && has_no_heading(place)) {
            None => Ok(row),
            Some(place) => {
                let cause = format!(
                    "{:?} is in a column without a heading; a cell that holds {separator:?} has to be in double quotes",
                    row.cells[place]
                );
                Err(self.fault(&row, place, cause))
            }
        }
    }

    /// How to read each column, given what its cells have shown and any datatype that it is to have.
    pub fn formats(&self, columns: &[(&Survey, Option<&str>)]) -> Vec<CellFormat> {
        cells::formats(columns, self.options(), self.separator == b',')
    }
}

/// Whether a document that is in no other syntax has the name or the form of a table.
pub(super) fn is_sheet(document: &Document) -> bool {
    let name = document.name().to_lowercase();
    let has_form =
        |sheet: Sheet<'_>| sheet.header.cells.len() > 1 && sheet.rows().is_ok_and(|mut rows| rows.next().is_some());
    [".csv", ".tsv"].iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending))
        || document.csv.class.is_some()
        || Sheet::find(document).is_ok_and(has_form)
}

/// Passes the document on as one to be read later.
pub(super) fn announce(text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
    // That finds any fault in its encoding.
    io::copy(text, &mut io::sink())?;
    output.send(Batch { sheets: vec![output.document.clone()], ..Batch::default() })
}
