"""Runs suites that others have written, and holds each against its list of exceptions.

It needs rdflib, pyoxigraph and psql.
"""

import argparse
import logging
import sys
from pathlib import Path

import dig
import entailment
import exceptions
import n3
import npd
import r2rml
import round_trip
import sparql
from harness import Setting

SUITES = {suite.__name__: suite.run for suite in (dig, entailment, n3, npd, r2rml, round_trip, sparql)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, required=True, help="the dlog to test")
    parser.add_argument("--data", type=Path, required=True, help="the folder that has the suites")
    parser.add_argument("--database-url", required=True, help="a PostgreSQL in which it may make databases")
    parser.add_argument("--only", action="append", choices=SUITES, help="a suite to run; by default, all")
    arguments = parser.parse_args()
    # rdflib warns of each odd literal in the tests.
    logging.getLogger("rdflib").setLevel(logging.ERROR)
    setting = Setting(arguments.binary.resolve(), arguments.data, arguments.database_url)
    return max([exceptions.judge(name, SUITES[name](setting)) for name in arguments.only or SUITES])


if __name__ == "__main__":
    sys.exit(main())
