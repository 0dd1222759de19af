"""The 31 queries of the NPD benchmark, over its own tables."""

import gzip
from pathlib import Path

from harness import Failed, Failures, Server, Setting, outcome


def test(server: Server, query: Path, expected: int) -> None:
    reply, _ = server.sparql("/v1/kbs/default", query.read_bytes())
    if len(reply["results"]["bindings"]) != expected:
        raise Failed(f"{len(reply['results']['bindings'])} rows, and not {expected}")


def run(setting: Setting) -> Failures:
    folder, failures = setting.data / "npd", {}
    url = setting.new_database("npd", gzip.decompress((folder / "tables.sql.gz").read_bytes()) + b"ANALYZE;")
    ontology = setting.data / "real/npd/npd-v2-ql.owl"
    with setting.server(ontology, "--mapping", folder / "mapping.ttl", "--source", url) as server:
        for line in (folder / "expected-counts.tsv").read_text().splitlines():
            name, count = line.split("\t")
            [query] = folder.glob(f"queries/{name}.*")
            failures[name] = outcome(test, server, query, int(count))
    return failures
