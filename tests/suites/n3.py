"""The reasoner tests of the N3 Community Group, and those of fun3."""

import tempfile
from pathlib import Path

from graphs import Triple, anonymous, difference, facts
from harness import MF, QT, Failed, Failures, Setting, outcome
from rdflib import Graph, Namespace, URIRef
from rdflib.plugins.parsers.notation3 import BadSyntax

TEST = Namespace("https://w3c.github.io/N3/tests/test.n3#")
# Some tests use this prefix and do not declare it.
LOG = "http://www.w3.org/2000/10/swap/log#"
COMMUNITY_BASE = "https://w3c.github.io/N3/tests/N3Tests/"
FUN3_BASE = "http://example.org/fun3/"


def read(path: Path) -> str:
    if not path.exists():
        raise Failed(f"the suite has no file {path.name}")
    return path.read_text(encoding="utf-8")


def triples(text: str, base: str) -> frozenset[Triple]:
    try:
        return facts(Graph().parse(data=f"@prefix log: <{LOG}> . {text}", format="n3", publicID=base))
    except BadSyntax as error:
        raise Failed(f"this is not N3: {error}") from error


def community_test(setting: Setting, folder: Path, action: URIRef, result: URIRef) -> None:
    """Some expected results repeat the triples that the program states, and others do not."""
    program = read(folder / action.removeprefix(COMMUNITY_BASE))
    with tempfile.NamedTemporaryFile("w", suffix=".n3", encoding="utf-8") as file:
        file.write(f"@base <{action}> . {program}")
        file.flush()
        found = triples(setting.dlog("rules", file.name, "--goal", "?s ?p ?o"), action)
    stated = anonymous(triples(program, action))
    expected = triples(read(folder / result.removeprefix(COMMUNITY_BASE)), action)
    if lost := stated - anonymous(found):
        raise Failed(f"a stated triple is lost: {lost.pop()}")

    def concluded(graph: frozenset[Triple]) -> frozenset[Triple]:
        return frozenset(triple for triple in graph if not anonymous(frozenset([triple])) <= stated)

    if why := difference(concluded(found), concluded(expected)):
        raise Failed(why)


def fun3_test(setting: Setting, files: list[Path], query: Path, result: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        # The data may have collections and formulas, so it is a part of the program.
        copies = [Path(folder, f"{place}.n3") for place in range(len(files))]
        for copy, file in zip(copies, files, strict=True):
            copy.write_text(read(file), encoding="utf-8")
        found = setting.dlog("rules", *copies, "--goal-file", query)
    if why := difference(triples(found, FUN3_BASE), triples(read(result), FUN3_BASE)):
        raise Failed(why)


def run(setting: Setting) -> Failures:
    failures: Failures = {}
    folder = setting.data / "n3/community"
    manifest = Graph().parse(folder / "manifest-reasoner.ttl", publicID=COMMUNITY_BASE + "manifest")
    for test, action in sorted(manifest.subject_objects(MF.action)):
        result = manifest.value(test, MF.result)
        failures[test.split("#")[1]] = outcome(community_test, setting, folder, action, result)

    for path in sorted((setting.data / "n3/tests").glob("*/manifest-*.ttl")):
        manifest = Graph().parse(path, publicID=FUN3_BASE)
        for test in (test for entries in manifest.objects(None, MF.entries) for test in manifest.items(entries)):
            action, result = manifest.value(test, MF.action), manifest.value(test, MF.result)
            rules, data, query, expected = (
                path.parent / manifest.value(node, role).removeprefix(FUN3_BASE)
                for node, role in ((action, TEST.rules), (action, QT.data), (action, QT.query), (result, QT.data))
            )
            name = f"fun3/{path.parent.name}/{test.rsplit('/', 1)[1]}"
            failures[name] = outcome(fun3_test, setting, [rules, data], query, expected)
    return failures
