//! The native part of the Python package. It starts requests on threads of their own, and hands their results over.
//!
//! `dlog/_native.pyi` has its types, and the rest of that folder makes an API of it.

mod arguments;
mod failure;
mod job;
mod requests;
mod rule_requests;
mod store;
mod terms;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `dlog` command, and returns its exit status.
#[pyfunction]
fn run_command(python: Python<'_>, arguments: Vec<OsString>) -> u8 {
    python.detach(|| dlog_server::run(arguments))
}

#[pymodule]
#[pyo3(name = "_native")]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("Failed", module.py().get_type::<failure::Failed>())?;
    module.add_class::<job::Job>()?;
    module.add_class::<requests::Request>()?;
    module.add_class::<store::Store>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
