"""The W3C's tests of SPARQL's entailment regimes: those for the direct semantics of OWL 2."""

import io
import json
from collections import Counter
from collections.abc import Hashable
from pathlib import Path

from harness import MF, QT, Failed, Failures, Server, Setting, outcome
from rdflib import BNode, Graph, URIRef
from rdflib.query import Result

BASE = "http://example.org/entailment/"
REGIME = URIRef("http://www.w3.org/ns/sparql-service-description#entailmentRegime")
OWL_DIRECT = URIRef("http://www.w3.org/ns/entailment/OWL-Direct")


def solutions(result: Result) -> Counter[Hashable]:
    if result.type == "ASK":
        return Counter([result.askAnswer])
    return Counter(
        frozenset((name, "_" if isinstance(term, BNode) else term) for name, term in row.items())
        for row in result.bindings
    )


def test(server: Server, name: str, data: list[Path], query: Path, result: Path) -> None:
    reply, is_complete = server.sparql(server.load(name, [file.read_bytes() for file in data]), query.read_bytes())
    found = solutions(Result.parse(io.StringIO(json.dumps(reply)), format="json"))
    expected = solutions(Result.parse(io.BytesIO(result.read_bytes()), format="xml"))
    if found - expected or (found != expected and is_complete):
        raise SystemExit(f"entailment: {name} gives {list(found)} in silence, which no exception can excuse")
    if found != expected:
        raise Failed(f"these are missing: {list(expected - found)}")


def run(setting: Setting) -> Failures:
    folder, failures = setting.data / "w3c/sparql11-entailment", {}
    manifest = Graph().parse(folder / "manifest.ttl", publicID=BASE)

    def files(node: URIRef, role: URIRef) -> list[Path]:
        return [folder / name.removeprefix(BASE) for name in manifest.objects(node, role)]

    with setting.server() as server:
        for case, action in sorted(manifest.subject_objects(MF.action)):
            regimes = manifest.value(action, REGIME)
            if regimes == OWL_DIRECT or OWL_DIRECT in manifest.items(regimes):
                name, [query], [result] = case.split("#")[1], files(action, QT.query), files(case, MF.result)
                failures[name] = outcome(test, server, name, files(action, QT.data), query, result)
    return failures
