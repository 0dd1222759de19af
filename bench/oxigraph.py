"""pyoxigraph, where it is installed, on its own store on disk. Each step is a process of its own, which can be stopped.

python3 -m bench.oxigraph load STORE FILE.nt
python3 -m bench.oxigraph query STORE FILE.rq
"""

import importlib
import importlib.util
import sys
import time
from pathlib import Path

from .measure import Launcher, duration

# In seconds, for two runs of a query.
LIMIT = 40
# dlog needs no declaration of these.
PREFIXES = {"xsd": "http://www.w3.org/2001/XMLSchema#", "rdfs": "http://www.w3.org/2000/01/rdf-schema#"}


class Oxigraph:
    def __init__(self, launcher: Launcher, triples: Path) -> None:
        self.launcher, self.store = launcher, launcher.output.with_name("oxigraph")
        self.is_installed = importlib.util.find_spec("pyoxigraph") is not None
        if self.is_installed:
            launcher.run([sys.executable, "-m", __name__, "load", self.store, triples])

    def time(self, query: Path) -> str:
        """That of the last run that ended, with its rows as TSV in the same process."""
        if not self.is_installed:
            return "not installed"
        self.launcher.run([sys.executable, "-m", __name__, "query", self.store, query], LIMIT)
        times = self.launcher.output.read_text().split()
        return duration(float(times[-1])) if times else f"over {LIMIT} s"


def main(step: str, folder: str, file: str) -> None:
    oxigraph = importlib.import_module("pyoxigraph")
    if step == "load":
        store = oxigraph.Store(folder)
        store.bulk_load(path=file, format=oxigraph.RdfFormat.N_TRIPLES)
        store.optimize()
        return
    store, query = oxigraph.Store.read_only(folder), Path(file).read_text()
    for _ in range(2):
        started = time.perf_counter()
        store.query(query, prefixes=PREFIXES).serialize(format=oxigraph.QueryResultsFormat.TSV)
        print(time.perf_counter() - started, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
