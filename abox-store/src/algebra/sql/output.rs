//! The finished statement, and its rows as terms.

use std::borrow::Cow;

use dlog_values::{Exact, Numeric};
use indexmap::IndexSet;
use sqlx::postgres::PgRow;
use sqlx::{Row, ValueRef};

use super::{Compiled, Compiler, Form, Select, refuse};
use crate::algebra::sorts::prefix;
use crate::algebra::{Algebra, Domain, SolutionVisitor, Sort};
use crate::statement::Statement;
use crate::{Id, Result, StoreError, Term, TermKind};

/// PostgreSQL returns at most 1,664.
const MAX_COLUMNS: usize = 1500;

/// A statement for a whole query. It suits any snapshot of the same state.
///
/// The first column of a row is 0 for a solution, and otherwise the number of a doubt.
pub struct Prepared {
    pub(crate) statement: Statement,
    pub(crate) width: usize,
    /// Whether it reads the store, and not mapped tables.
    pub(crate) is_stored: bool,
    /// Whether no row of a mapped table had been read when it was made, so that it suits later requests too.
    pub is_lasting: bool,
    /// For each variable, its forms with their first columns.
    forms: Vec<Vec<(Form, usize)>>,
    constants: IndexSet<Term<'static>>,
    unescape: fn(&str) -> Cow<'_, str>,
    doubts: Vec<&'static str>,
    remarks: Vec<String>,
}

/// What the user should know of an answer.
#[derive(Default)]
pub struct Findings {
    /// What could not be decided, and so may have cost a solution.
    pub doubts: Vec<String>,
    /// Errors that SPARQL prescribes, but that the user hardly meant.
    pub remarks: Vec<String>,
}

impl Compiler<'_> {
    pub(super) fn finish(&mut self, select: Select) -> Compiled<Prepared> {
        let (mut columns, mut forms) = (vec!["0".to_owned()], Vec::new());
        for &variable in self.query.output {
            let mut its = Vec::new();
            for case in select.binding(variable).cases {
                let (first, column) = (columns.len(), &case.columns[0]);
                match &case.form {
                    Form::Stored { .. } => columns
                        .extend([column.clone(), format!("(SELECT text {})", self.dictionary()?.row_of(column)?)]),
                    Form::Mapped(template) => columns.extend(template.fetched(&case.columns)),
                    Form::Listed(_) => columns.push(column.clone()),
                    Form::Computed(Sort::Typed(Domain::Integer | Domain::Decimal, _)) | Form::Mean => {
                        columns.extend(case.columns.iter().map(|column| format!("trim_scale({column})::text")))
                    }
                    Form::Computed(_) => columns.push(format!("({column})::text")),
                }
                its.push((case.form, first));
            }
            forms.push(its);
        }
        if columns.len() > MAX_COLUMNS {
            return refuse("too many columns");
        }
        // A bare name in ORDER BY would mean the column of the output.
        let named: Vec<_> = columns.iter().enumerate().map(|(place, column)| format!("{column} AS o{place}")).collect();
        let mut text = select.text(&named) + &self.order_clause(&select.order)?;
        if !self.probes.is_empty() {
            text = format!("({text})");
            for (place, probe) in self.probes.iter().enumerate() {
                let nulls = ", NULL".repeat(columns.len() - 1);
                text += &format!(" UNION ALL SELECT {}{nulls} WHERE {}", place + 1, probe.condition);
            }
            // Once any rows will do and there are enough, none is missing.
            if let (&Algebra::Slice { length: Some(length), .. }, true) = (self.query.algebra, select.order.is_empty())
            {
                text += &format!(" LIMIT {}", length.min(i64::MAX as usize));
            }
        }
        self.check_length(text.len())?;
        let dictionary = self.source.dictionary();
        Ok(Prepared {
            statement: Statement { text, parameters: std::mem::take(&mut self.parameters), is_kept: true },
            width: columns.len(),
            is_stored: dictionary.is_some(),
            is_lasting: true,
            forms,
            constants: std::mem::take(&mut self.constants),
            unescape: dictionary.map_or(|text| text.into(), |dictionary| dictionary.unescape()),
            doubts: self.probes.iter().map(|probe| probe.doubt).collect(),
            remarks: self.remarks.drain(..).collect(),
        })
    }
}

/// Runs a statement, and hands on each row.
type Run<'a> = &'a dyn Fn(Statement, &mut dyn FnMut(&PgRow) -> Result<()>) -> Result<()>;

impl Prepared {
    pub(crate) fn run(&self, run: Run<'_>, visit: &mut SolutionVisitor<'_>) -> Result<Findings> {
        let mut findings = Findings { doubts: Vec::new(), remarks: self.remarks.clone() };
        run(self.statement.clone(), &mut |row| {
            if let Some(place) = (row.try_get_unchecked::<i32, _>(0)? as usize).checked_sub(1) {
                findings.doubts.push(self.doubts[place].to_owned());
                return Ok(());
            }
            visit(&self.forms.iter().map(|forms| self.term(forms, row)).collect::<Result<Vec<_>>>()?)
        })?;
        Ok(findings)
    }

    fn term<'a>(&'a self, forms: &[(Form, usize)], row: &'a PgRow) -> Result<Option<Term<'a>>> {
        let Some((form, first)) =
            forms.iter().find(|(_, first)| row.try_get_raw(*first).is_ok_and(|value| !value.is_null()))
        else {
            return Ok(None);
        };
        let text = |place: usize| row.try_get_unchecked::<&str, _>(first + place);
        let literal =
            |datatype, lexical: &str| Term { kind: TermKind::Literal, text: (prefix(datatype) + lexical).into() };
        Ok(Some(match form {
            Form::Stored { .. } => {
                Term { kind: Id(row.try_get_unchecked(*first)?).kind(), text: (self.unescape)(text(1)?) }
            }
            Form::Mapped(template) => template.read(row, *first)?,
            Form::Listed(_) => {
                let constant = &self.constants[row.try_get_unchecked::<i32, _>(*first)? as usize];
                Term { kind: constant.kind, text: Cow::Borrowed(&constant.text) }
            }
            Form::Computed(Sort::Typed(_, datatype)) => literal(*datatype, text(0)?),
            Form::Computed(_) => literal(dlog_values::Datatype::String, &(self.unescape)(text(0)?)),
            Form::Mean => {
                let [sum, count] = [text(0)?, text(1)?].map(|number| Exact::read_decimal(number).map(Numeric::Decimal));
                let mean = sum.zip(count).and_then(|(sum, count)| sum.divided_by(&count));
                let mean =
                    mean.ok_or_else(|| StoreError::Failed("the database gave a mean of no numbers".into()))?.spelling();
                literal(mean.datatype, &mean.text)
            }
        }))
    }
}
