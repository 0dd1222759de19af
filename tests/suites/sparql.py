"""The W3C's suites for SPARQL 1.0 and 1.1, on both stores. Tests that name no entailment regime get `infer=false`."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import Failures, Server, Setting


def needs_named_graphs(result: dict[str, str]) -> bool:
    """The server has then said so with a 501."""
    is_refused_graph = result["cause"] == "no graph store protocol" and result["detail"] == "501"
    return result["cause"] == "named graphs" or is_refused_graph


def results(setting: Setting, server: Server) -> list[dict[str, str]]:
    runner = setting.data.parent / "tools/sparql-suite"
    with tempfile.NamedTemporaryFile() as report:
        arguments = ["--url", server.url, "--suite", setting.data / "w3c/sparql", "--stated", "--json", report.name]
        subprocess.run([sys.executable, runner, *arguments], stdout=subprocess.DEVNULL)
        return json.loads(Path(report.name).read_text())


def run(setting: Setting) -> Failures:
    failures: Failures = {}
    for store in (None, setting.new_database("sparql", b"")):
        with setting.server(database_url=store) as server:
            for result in results(setting, server):
                if result["outcome"] != "skipped" and not needs_named_graphs(result):
                    failure = f"{result['cause']}: {result['detail']}" if result["outcome"] == "failed" else None
                    failures[result["name"]] = failures.get(result["name"]) or failure
    return failures
