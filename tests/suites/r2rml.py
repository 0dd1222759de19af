"""The W3C's test cases for R2RML, through `dlog export`. Named graphs are merged on both sides."""

import tempfile
from pathlib import Path

import rdflib
from graphs import difference, facts
from harness import Failed, Failures, Setting, outcome
from rdflib import DCTERMS, RDF, Dataset, Graph, Namespace

CASE = Namespace("http://purl.org/NET/rdb2rdf-test#")


def for_postgresql(path: Path) -> Path:
    special = path.with_stem(f"{path.stem}-postgresql")
    return special if special.exists() else path


def test(setting: Setting, url: str, mapping: Path, output: Path | None) -> None:
    with tempfile.NamedTemporaryFile(suffix=".ofn") as ontology:
        ontology.write(b"Ontology()")
        ontology.flush()
        try:
            text = setting.dlog("export", ontology.name, "--mapping", mapping, "--source", url, "--format", "ntriples")
        except Failed as refusal:
            if output is None and any(word in str(refusal) for word in ("triples map", mapping.name, "makes no IRI")):
                return
            raise
    if output is None:
        raise Failed("an invalid mapping is accepted")
    expected = Graph()
    for subject, predicate, object_, _ in Dataset().parse(output, format="nquads").quads():
        expected.add((subject, predicate, object_))
    found = Graph().parse(data=text, format="nt")
    if why := difference(facts(found, keeps_spelling=True), facts(expected, keeps_spelling=True)):
        raise Failed(why)


def run(setting: Setting) -> Failures:
    rdflib.NORMALIZE_LITERALS = False
    folder, failures = setting.data / "r2rml", {}
    manifest = Graph().parse(folder / "manifest.ttl")
    for database in sorted(manifest.subjects(RDF.type, CASE.DataBase)):
        script = for_postgresql(folder / "databases" / manifest.value(database, CASE.sqlScriptFile))
        url = setting.new_database("r2rml", script.read_bytes())
        for case in sorted(manifest.subjects(CASE.database, database)):
            name, output = str(manifest.value(case, DCTERMS.identifier)), manifest.value(case, CASE.output)
            mapping = for_postgresql(folder / name / manifest.value(case, CASE.mappingDocument))
            is_valid = manifest.value(case, CASE.hasExpectedOutput).toPython()
            failures[name] = outcome(test, setting, url, mapping, folder / name / output if is_valid else None)
    rdflib.NORMALIZE_LITERALS = True
    return failures
