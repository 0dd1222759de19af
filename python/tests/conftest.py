import os
from pathlib import Path

import dlog
import pytest

ROOT = Path(__file__).resolve().parents[2]
PREFIXES = """@prefix : <http://e/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
# It adds up 10^12 solutions, in little memory. No test waits for that.
FACTORS = " ".join(f"{{ SELECT ?{name} {{ ?x :n ?{name} }} LIMIT 1000 }}" for name in "abcd")
ENDLESS = f"SELECT (SUM(?a * ?b * ?c * ?d) AS ?n) {{ {FACTORS} }}"
NUMBERS = PREFIXES + "".join(f":i{n} :n {n} .\n" for n in range(1000))


def turtle(body):
    return PREFIXES + body


def cells(answer):
    """The local names in its one column."""
    return sorted(name.local for (name,) in answer)


@pytest.fixture
def ontologies():
    return ROOT / "ontologies"


@pytest.fixture
def database_url():
    return os.environ.get("DLOG_TEST_DATABASE_URL") or pytest.skip("DLOG_TEST_DATABASE_URL is not set")


@pytest.fixture(params=["memory", "folder", "postgres"])
def kb(request, tmp_path):
    """An empty knowledge base in each store."""
    store = {}
    if request.param == "folder":
        store = {"data": tmp_path / "store"}
    if request.param == "postgres":
        store = {"database_url": request.getfixturevalue("database_url"), "kb": f"python-{os.urandom(6).hex()}"}
    with dlog.open(**store) as opened:
        opened.load()
        yield opened
        opened.drop()
