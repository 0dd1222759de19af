"""Published ontologies in RDF. Each export has to have the triples that were loaded, up to the names of blank nodes."""

import gzip
import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote

import pyoxigraph as ox
from harness import Failed, Failures, Server, Setting, outcome

# What dlog resolves a relative IRI against, in a document that has no base.
BASE = "x-dlog-relative:/"
SUFFIXES = {".ttl", ".nt", ".owl", ".rdf", ".xml", ".rdfs"}


def is_other_syntax(document: bytes) -> bool:
    return re.search(rb"^\s*(<Ontology\b|Ontology\()", document, re.MULTILINE) is not None


def parse(document: bytes) -> list[ox.Quad]:
    if declared := re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)[^>]*>", document):
        document = document[declared.end() :].decode(declared[1].decode()).encode()
    if b"<rdf:RDF" not in document:
        return list(ox.parse(document, ox.RdfFormat.TURTLE, base_iri=BASE, lenient=True))
    # XML has a line end read as a line feed, which this parser leaves undone.
    return list(ox.parse(document.replace(b"\r\n", b"\n"), ox.RdfFormat.RDF_XML, base_iri=BASE, lenient=True))


def canonical(triples: list[ox.Quad]) -> Counter[tuple[object, ...]]:
    """Each blank node becomes a colour, which is refined by those of its neighbours until that tells no more apart."""

    def plain(term: object) -> object:
        if isinstance(term, ox.NamedNode):
            return unquote(term.value) if term.value.startswith(BASE) else term.value
        return term if isinstance(term, ox.BlankNode) else str(term)

    rows = {(plain(triple.subject), plain(triple.predicate), plain(triple.object)) for triple in triples}
    open_rows = [row for row in rows if any(isinstance(term, ox.BlankNode) for term in row)]
    colours = {term: 0 for row in open_rows for term in row if isinstance(term, ox.BlankNode)}
    while True:
        sums = dict(colours)
        for subject, predicate, value in open_rows:
            if subject in colours:
                sums[subject] += hash(("from", predicate, colours.get(value, value)))
            if value in colours:
                sums[value] += hash(("to", predicate, colours.get(subject, subject)))
        is_stable = len(set(sums.values())) == len(set(colours.values()))
        colours = {node: hash((total,)) for node, total in sums.items()}
        if is_stable:
            return Counter(tuple(colours.get(term, term) for term in row) for row in rows)


def test(server: Server, document: bytes) -> None:
    path = server.load("round-trip", [])
    try:
        server.send("POST", f"{path}/load", document)
        exported = server.send("GET", f"{path}/export?format=ntriples").read()
    finally:
        server.send("DELETE", path)
    loaded = canonical(parse(document))
    found = canonical(list(ox.parse(exported, ox.RdfFormat.N_TRIPLES, lenient=True)))
    if loaded != found:
        lost, added = list(loaded - found), list(found - loaded)
        raise Failed(f"{len(lost)} are lost, such as {lost[:2]}, and {len(added)} are added, such as {added[:2]}")


def documents(folder: Path) -> list[Path]:
    files = sorted(file for name in ("real", "corpus") for file in (folder / name).rglob("*") if file.is_file())
    return [file for file in files if Path(file.name.removesuffix(".gz")).suffix in SUFFIXES]


def run(setting: Setting) -> Failures:
    failures = {}
    with setting.server() as server:
        for file in documents(setting.data):
            document = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
            if not is_other_syntax(document):
                failures[str(file.relative_to(setting.data))] = outcome(test, server, document)
    return failures
