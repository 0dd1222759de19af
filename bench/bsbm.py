"""SPARQL with filters, options, groups and orders, on mapped tables and on the same triples stored, against SQL."""

import re
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from urllib.parse import urlencode

from .dlog import Server
from .experiments import Bench, Row
from .measure import duration, table
from .oxigraph import Oxigraph
from .workload import BenchError

SCRIPTS = ["create_tables.sql", "generate.sql", "create_indexes.sql"]
IN_SCHEMA = "search_path=public"


@dataclass
class Reply:
    seconds: float
    rows: list[bytes]
    rows_fetched: int


def _ask(server: Server, kb: str, query: Path) -> Reply:
    headers = {"Accept": "text/tab-separated-values", "Content-Type": "application/x-www-form-urlencoded"}
    started = time.perf_counter()
    server.connection.request("POST", f"/v1/kbs/{kb}/sparql", urlencode({"query": query.read_text()}), headers)
    response = server.connection.getresponse()
    body = response.read()
    seconds = time.perf_counter() - started
    if response.getheader("Dlog-Complete") != "true":
        raise BenchError(f"{query.name} on {kb}: {response.getheader('Dlog-Warning') or body.decode()}")
    stats = dict(part.split("=") for part in response.getheader("Dlog-Stats", "").split(", "))
    return Reply(seconds, sorted(body.splitlines()[1:]), int(stats["rows_fetched"]))


def _value(cell: str) -> str:
    """What a term and a cell of SQL have in common: the key that ends an IRI, or the text of a literal."""
    if key := re.fullmatch(r"<?http://.*\D(\d+)>?", cell):
        return key[1]
    text = re.sub(r'^["<]|(?:"(?:@.*|\^\^.*)?|>)$', "", cell)
    return re.sub(r"(?<=\d)T(?=\d\d:)", " ", text).strip()


def _agreement(solutions: list[bytes], sql_rows: list[list[str]]) -> str:
    """How many variables have a column of the SQL with the same values, if the rows agree on all of those together."""
    own = [[_value(cell) for cell in row.decode().split("\t")] for row in solutions]
    its = [[_value(cell) for cell in row] for row in sql_rows]
    if not own or len(own) != len(its):
        return "none"
    unused, pairs = list(zip(*its, strict=True)), []
    for column in zip(*own, strict=True):
        if twin := next((other for other in unused if sorted(other) == sorted(column)), None):
            unused.remove(twin)
            pairs.append((column, twin))
    sides = [sorted(zip(*side, strict=True)) for side in zip(*pairs, strict=True)]
    return f"{len(pairs)} of {len(own[0])}" if sides and sides[0] == sides[1] else "none"


def _row(bench: Bench, server: Server, oxigraph: Oxigraph, query: Path) -> Row:
    """The two copies must agree row by row. The SQL may ask for something else, so its agreement is only shown."""
    sql = "\n".join(line.partition("--")[0] for line in query.with_suffix(".sql").read_text().splitlines())
    sql = sql.strip().removesuffix(";")
    mapped, stored = _ask(server, "tables", query), _ask(server, "triples", query)
    is_any_few = "LIMIT" in query.read_text()
    if len(mapped.rows) != len(stored.rows) or not (is_any_few or mapped.rows == stored.rows):
        raise BenchError(f"{query.name} has other rows on the stored triples than on the tables")
    repeats = 1 if max(mapped.seconds, stored.seconds) > 0.1 else 9
    on_tables, on_triples, by_hand = list[float](), list[float](), list[float]()
    for _ in range(bench.runs):
        on_tables += [_ask(server, "tables", query).seconds for _ in range(repeats)]
        by_hand += bench.database.seconds(sql, IN_SCHEMA, repeats)
        on_triples += [_ask(server, "triples", query).seconds for _ in range(repeats)]
    own, floor = median(on_tables), median(by_hand)
    sql_rows = bench.database.rows(sql, IN_SCHEMA)
    counts = len(mapped.rows), len(sql_rows), _agreement(mapped.rows, sql_rows)
    fetched = _ask(server, "triples", query).rows_fetched
    times = duration(own), duration(floor), f"{own / floor:.1f}", duration(median(on_triples))
    return query.stem, *counts, *times, fetched, oxigraph.time(query)


def against_sql(bench: Bench, folder: Path) -> None:
    """The `folder` has the `SCRIPTS`, ontology.owl, mapping.ttl, and subfolders with pairs of .rq and .sql files."""
    for script in [*((folder / name).read_text() for name in SCRIPTS), "VACUUM ANALYZE"]:
        # BSBM's script gives two indexes one name.
        bench.database.rows(script.replace("CREATE INDEX ", "CREATE INDEX IF NOT EXISTS "), IN_SCHEMA)
    bench.dlog.run("load", folder / "ontology.owl", "--mapping", folder / "mapping.ttl", *bench.flags("tables"))
    bench.dlog.run("export", *bench.flags("tables"), "--format", "ntriples")
    exported = bench.dlog.launcher.output.rename(bench.dlog.launcher.output.with_name("exported.nt"))
    bench.dlog.run("load", exported, *bench.flags("triples"))
    oxigraph = Oxigraph(bench.dlog.launcher, exported)
    exported.unlink()
    bench.database.rows("CHECKPOINT")
    with bench.dlog.serve("--database-url", bench.database.url) as server:
        header = ["Query", "Rows", "Rows of the SQL", "Columns alike", "Mapped", "SQL", "Ratio"]
        header += ["Stored", "Its rows fetched", "pyoxigraph"]
        rows = (_row(bench, server, oxigraph, query) for query in sorted(folder.glob("*/*.rq")))
        table("BSBM by SPARQL", header, rows)
        print(f"\nThe server's peak memory was {server.peak_megabytes():.0f} MB. {server.health()}")
