//! The values in the cells of a table. A spreadsheet writes numbers and dates as its user's language does, so it takes
//! a look at all cells to know how.

use dlog_values::{Datatype, Space};

use crate::owl::Literal;
use crate::read::CsvOptions;

/// The two ways to read a number or a date.
const BOTH: [bool; 2] = [false, true];

/// The digits of a number as XML Schema has them, if `cell` is one with this decimal mark.
fn number(cell: &str, has_decimal_comma: bool) -> Option<String> {
    let (mark, other) = if has_decimal_comma { (',', '.') } else { ('.', ',') };
    let (sign, unsigned) = cell.strip_prefix(['-', '−']).map_or(("", cell), |rest| ("-", rest));
    let (mantissa, exponent) =
        unsigned.split_once(['e', 'E']).map_or((unsigned, None), |(start, end)| (start, Some(end)));
    let (whole, fraction) = mantissa.split_once(mark).map_or((mantissa, None), |(start, end)| (start, Some(end)));
    let are_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let groups = Vec::from_iter(whole.split([other, ' ', '\u{a0}', '\u{202f}', '\'', '’']));
    let is_grouped = groups[0].len() <= 3 && groups[1..].iter().all(|group| group.len() == 3);
    // What starts with a zero is a code.
    let is_whole = groups.iter().all(|group| are_digits(group)) && (whole == "0" || !whole.starts_with('0'));
    let is_number = (is_whole && (groups.len() == 1 || is_grouped) || whole.is_empty() && fraction.is_some())
        && fraction.is_none_or(are_digits)
        && exponent.is_none_or(|exponent| {
            exponent.starts_with(['+', '-']) && are_digits(&exponent[1..]) || fraction.is_some() && are_digits(exponent)
        });
    let [fraction, exponent] = [('.', fraction), ('E', exponent)]
        .map(|(mark, part)| part.map_or(String::new(), |part| format!("{mark}{part}")));
    is_number.then(|| format!("{sign}{}{fraction}{exponent}", groups.concat()))
}

/// A date as XML Schema has it, perhaps with a time, if `cell` is one.
fn moment(cell: &str, is_day_first: bool) -> Option<Literal> {
    let (date, time) = cell.split_once([' ', 'T']).map_or((cell, None), |(date, time)| (date, Some(time)));
    let [first, second, third] = Vec::from_iter(date.split(['-', '/', '.'])).try_into().ok()?;
    let [year, month, day] = match (first.len(), third.len()) {
        (4, _) => [first, second, third],
        (_, 4) if is_day_first || date.contains('.') => [third, second, first],
        (_, 4) => [third, first, second],
        _ => return None,
    };
    let date = format!("{year}-{month:0>2}-{day:0>2}");
    let (datatype, text) = match time {
        None => (Datatype::Date, date),
        Some(time) => {
            let (hours, rest) = time.split_once(':')?;
            (Datatype::DateTime, format!("{date}T{hours:0>2}:{rest}{}", if rest.len() == 2 { ":00" } else { "" }))
        }
    };
    datatype.read(&text).is_ok().then(|| Literal::typed(text, datatype.iri()))
}

fn truth(cell: &str) -> Option<bool> {
    cell.to_lowercase().parse().ok()
}

/// What the cells of one column have shown. Each pair has a count for each of the two ways to read them.
#[derive(Default)]
pub struct Survey {
    cells: usize,
    numbers: [usize; 2],
    moments: [usize; 2],
    truths: usize,
    /// The first that is none of those, and its line.
    first_text: Option<(String, u64)>,
}

impl Survey {
    /// Takes note of a cell that is not empty.
    pub fn observe(&mut self, cell: &str, line: u64) {
        self.cells += 1;
        let may_be_value = cell.starts_with(|c: char| !c.is_alphabetic());
        let numbers = BOTH.map(|way| may_be_value && number(cell, way).is_some());
        let moments = BOTH.map(|way| may_be_value && numbers == [false; 2] && moment(cell, way).is_some());
        for way in 0..2 {
            self.numbers[way] += usize::from(numbers[way]);
            self.moments[way] += usize::from(moments[way]);
        }
        self.truths += usize::from(truth(cell).is_some());
        if self.first_text.is_none() && !numbers.contains(&true) && !moments.contains(&true) && truth(cell).is_none() {
            self.first_text = Some((cell.to_owned(), line));
        }
    }

    /// A cell and its line, if just a few such keep the column from being one of numbers or dates.
    pub fn odd_one_out(&self) -> Option<&(String, u64)> {
        self.first_text
            .as_ref()
            .filter(|_| self.numbers.iter().chain(&self.moments).any(|&count| 2 * count >= self.cells))
    }

    fn kind(&self, datatype: Option<Datatype>) -> Kind {
        match datatype.map(Datatype::space) {
            Some(Space::Real | Space::Double | Space::Float) => Kind::Number,
            Some(Space::Date | Space::DateTime) => Kind::Moment,
            Some(Space::Boolean) => Kind::Truth,
            Some(_) => Kind::Text,
            None if self.first_text.is_some() => Kind::Text,
            None if self.truths == self.cells => Kind::Truth,
            None if self.truths == 0 && self.moments == [0; 2] => Kind::Number,
            None if self.truths == 0 && self.numbers == [0; 2] => Kind::Moment,
            None => Kind::Text,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Text,
    Number,
    Moment,
    Truth,
}

/// How to read the cells of one column.
pub struct CellFormat {
    kind: Kind,
    /// That which its property takes.
    datatype: Option<String>,
    /// `None` if nothing shows it.
    decimal_comma: Option<bool>,
    day_first: Option<bool>,
    /// In a file with commas between its cells, a point is a decimal point unless something shows otherwise.
    has_commas: bool,
}

/// Which of the two ways some counts speak for, if they all do for one.
fn favoured(counts: impl Iterator<Item = [usize; 2]>) -> Option<bool> {
    let mut ways = counts.filter(|[one, other]| one != other).map(|[one, other]| other > one);
    ways.next().filter(|&first| ways.all(|way| way == first))
}

pub(super) fn formats(columns: &[(&Survey, Option<&str>)], options: &CsvOptions, has_commas: bool) -> Vec<CellFormat> {
    let kind = |&(survey, datatype): &(&Survey, Option<&str>)| match datatype.map(Datatype::named) {
        Some(None) => Kind::Text,
        known => survey.kind(known.flatten()),
    };
    let of_kind = |wanted: Kind| columns.iter().filter(move |column| kind(column) == wanted).map(|(survey, _)| *survey);
    let decimal_comma = options.decimal_comma.or_else(|| favoured(of_kind(Kind::Number).map(|survey| survey.numbers)));
    let day_first = options.day_first.or_else(|| favoured(of_kind(Kind::Moment).map(|survey| survey.moments)));
    let format = |column| CellFormat {
        kind: kind(column),
        datatype: column.1.map(str::to_owned),
        decimal_comma,
        day_first,
        has_commas,
    };
    columns.iter().map(format).collect()
}

/// The reading in the `known` way, or else the only one that there is.
fn reading<T: PartialEq>(known: Option<bool>, read: impl Fn(bool) -> Option<T>) -> Result<Option<T>, [T; 2]> {
    match (known, BOTH.map(&read)) {
        (Some(way), _) => Ok(read(way)),
        (None, [Some(one), Some(other)]) if one != other => Err([one, other]),
        (None, [one, other]) => Ok(one.or(other)),
    }
}

impl CellFormat {
    /// Whether the cells are taken as they are, though nothing says that they should be.
    pub fn is_text_by_default(&self) -> bool {
        self.kind == Kind::Text && self.datatype.is_none()
    }

    /// The value of `cell`, or why it has none for certain. What does not fit its property's datatype is malformed.
    pub fn literal(&self, cell: &str) -> Result<Literal, String> {
        let datatype = self.datatype.as_deref();
        let found = match self.kind {
            Kind::Text => {
                return Ok(datatype.map_or_else(|| Literal::string(cell), |datatype| Literal::typed(cell, datatype)));
            }
            Kind::Truth => truth(cell).map(|truth| Literal::xsd(truth.to_string(), "boolean")),
            Kind::Number => self.number(cell)?,
            Kind::Moment => reading(self.day_first, |way| moment(cell, way)).map_err(|[one, other]| {
                format!("{cell} may be {} or {}; say which with --date-order mdy or dmy", one.value, other.value)
            })?,
        };
        match (found, datatype) {
            (Some(literal), None) => Ok(literal),
            // Spreadsheets and data frames often hold a date as its first moment.
            (Some(ref literal), Some(datatype))
                if datatype == Datatype::Date.iri()
                    && let Some(date) = literal.value.strip_suffix("T00:00:00") =>
            {
                Ok(Literal::typed(date, datatype))
            }
            (found, Some(datatype)) => {
                Ok(Literal::typed(found.map_or_else(|| cell.to_owned(), |literal| literal.value), datatype))
            }
            (None, None) => Err(format!("{cell} is not written as the other numbers or dates of this table are")),
        }
    }

    fn number(&self, cell: &str) -> Result<Option<Literal>, String> {
        let is_whole = self.datatype.as_deref().and_then(Datatype::named).is_some_and(Datatype::is_integer);
        let digits = match reading(self.decimal_comma, |way| number(cell, way)) {
            Ok(digits) => digits,
            Err(readings) if is_whole => readings.into_iter().find(|digits| !digits.contains('.')),
            Err([with_point, _]) if self.has_commas && !cell.contains(',') => Some(with_point),
            Err([one, other]) => {
                return Err(format!("{cell} may be {one} or {other}; say which with --decimal-mark point or comma"));
            }
        };
        Ok(digits.map(|digits| {
            // A spreadsheet may show whole numbers with places.
            let whole =
                digits.split_once('.').filter(|(_, fraction)| is_whole && fraction.bytes().all(|digit| digit == b'0'));
            let digits = whole.map_or(digits.as_str(), |(whole, _)| whole);
            let datatype = if digits.contains('E') {
                "double"
            } else if digits.contains('.') {
                "decimal"
            } else {
                "integer"
            };
            Literal::xsd(digits, datatype)
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cells: &[&str], datatype: Option<Datatype>) -> Result<String, String> {
        let mut survey = Survey::default();
        cells.iter().for_each(|cell| survey.observe(cell, 1));
        let formats = formats(&[(&survey, datatype.map(Datatype::iri))], &CsvOptions::default(), false);
        let values: Result<Vec<_>, _> = cells.iter().map(|cell| Ok(formats[0].literal(cell)?.value)).collect();
        values.map(|values| values.join(" "))
    }

    #[test]
    fn one_cell_shows_how_the_others_are_written() {
        assert_eq!(read(&["1.234", "2,5", "−1 000,25"], None).unwrap(), "1234 2.5 -1000.25");
        assert_eq!(read(&["1.234", "2.5", "1,000"], None).unwrap(), "1.234 2.5 1000");
        assert_eq!(read(&["1/2/2024", "13/2/2024 9:30"], None).unwrap(), "2024-02-01 2024-02-13T09:30:00");
        assert_eq!(read(&["1.2.2024"], None).unwrap(), "2024-02-01");
        assert_eq!(read(&["1.2.2024 0:00"], Some(Datatype::Date)).unwrap(), "2024-02-01");
        assert_eq!(read(&["1.234", "7"], Some(Datatype::Integer)).unwrap(), "1234 7");
        assert_eq!(read(&["007", "1,5", "12E3"], None).unwrap(), "007 1,5 12E3");
    }

    #[test]
    fn what_can_be_read_in_two_ways_is_refused() {
        assert!(read(&["1,234", "7"], None).unwrap_err().contains("may be 1234 or 1.234"));
        assert!(read(&["01/02/2024"], None).unwrap_err().contains("may be 2024-01-02 or 2024-02-01"));
        assert!(read(&["1.5", "2.5", "3,5"], None).unwrap_err().contains("3,5 is not written as"));
    }
}
