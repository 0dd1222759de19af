//! The Python package, whose tests are in `python/tests`.

use std::process::Command;

use crate::support::in_repository;
use crate::support::sql::new_database;

#[test]
fn the_package_installs_and_passes_its_tests() {
    let mut script = Command::new("sh");
    script.arg(in_repository("tests/python-package")).env("DLOG_TEST_DATABASE_URL", new_database("python"));
    let run = script.output().unwrap();
    assert!(run.status.success(), "{}{}", String::from_utf8_lossy(&run.stdout), String::from_utf8_lossy(&run.stderr));
}
