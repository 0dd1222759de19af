//! Rows of terms, and how they become Python's values.

use dlog_reasoner::{Literal, Term};
use dlog_values::Datatype;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString, PyTuple};
use rustc_hash::FxHashMap;

/// What makes each kind of term; see `_terms.py`.
#[derive(FromPyObject)]
pub struct Makers<'py> {
    name: Bound<'py, PyAny>,
    blank: Bound<'py, PyAny>,
    tagged: Bound<'py, PyAny>,
    /// For a literal that fits its datatype.
    value: Bound<'py, PyAny>,
    /// For any other.
    literal: Bound<'py, PyAny>,
}

impl<'py> Makers<'py> {
    fn make(&self, term: &Term) -> PyResult<Bound<'py, PyAny>> {
        match term {
            Term::Named(name) => self.name.call1((name,)),
            Term::Blank(label) => self.blank.call1((format!("_:{label}"),)),
            Term::Literal(Literal { value, language: Some(tag), .. }) => self.tagged.call1((value, tag)),
            Term::Literal(Literal { value, datatype, .. }) => match Datatype::named(datatype) {
                Some(Datatype::String) => Ok(PyString::new(self.name.py(), value).into_any()),
                Some(known) if known.read(value).is_ok() => self.value.call1((value, datatype)),
                _ => self.literal.call1((value, datatype)),
            },
        }
    }
}

/// Rows of one width. `None` is a variable that is not bound.
#[derive(Default)]
pub struct Rows {
    length: usize,
    cells: Vec<Option<Term>>,
}

impl Rows {
    pub fn push(&mut self, row: impl IntoIterator<Item = Option<Term>>) {
        self.length += 1;
        self.cells.extend(row);
    }

    pub fn len(&self) -> usize {
        self.length
    }

    /// A list of tuples. Equal terms share one object.
    pub fn to_python<'py>(&self, python: Python<'py>, makers: &Makers<'py>) -> PyResult<Bound<'py, PyList>> {
        // None of them is garbage, and looking for it every few hundred objects would take as long as the query.
        let collector = python.import("gc")?;
        if !collector.call_method0("isenabled")?.is_truthy()? {
            return self.tuples(python, makers);
        }
        collector.call_method0("disable")?;
        let tuples = self.tuples(python, makers);
        collector.call_method0("enable")?;
        tuples
    }

    fn tuples<'py>(&self, python: Python<'py>, makers: &Makers<'py>) -> PyResult<Bound<'py, PyList>> {
        let (mut made, mut cells) = (FxHashMap::<&Term, Bound<'py, PyAny>>::default(), Vec::new());
        for cell in &self.cells {
            cells.push(match cell {
                None => python.None().into_bound(python),
                Some(term) if let Some(object) = made.get(term) => object.clone(),
                Some(term) => made.entry(term).or_insert(makers.make(term)?).clone(),
            });
        }
        let width = cells.len() / self.length.max(1);
        let rows = (0..self.length).map(|row| PyTuple::new(python, &cells[row * width..][..width]));
        PyList::new(python, rows.collect::<PyResult<Vec<_>>>()?)
    }
}
