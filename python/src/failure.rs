//! Errors on their way to Python, where `_errors.py` gives each its class.

use dlog_reasoner::{Clash, Error};
use pyo3::prelude::*;
use serde::Serialize;

pyo3::create_exception!(dlog._native, Failed, pyo3::exceptions::PyException, "Its argument is a failure, in JSON.");

#[derive(Default, Serialize)]
pub struct Failure {
    code: &'static str,
    cause: String,
    file: Option<String>,
    line: Option<u64>,
    column: Option<u64>,
    clashes: Vec<Clash>,
}

impl Failure {
    pub fn new(code: &'static str, cause: impl ToString) -> Self {
        Self { code, cause: cause.to_string(), ..Self::default() }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let plain = Self::new(error.code(), &error);
        match error {
            Error::Document(fault) => Self {
                cause: fault.message,
                file: Some(fault.document),
                line: fault.line,
                column: fault.column,
                ..plain
            },
            Error::Query(fault) => {
                Self { cause: fault.message, line: Some(fault.line), column: Some(fault.column), ..plain }
            }
            Error::Inconsistent(clashes) => Self { clashes, ..plain },
            _ => plain,
        }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        Failed::new_err(serde_json::json!(failure).to_string())
    }
}
