"""LUBM's queries by other ways in: mapped tables, SPARQL, and under assumptions. Each is held against a floor."""

import json
import re
from collections.abc import Callable, Iterable
from statistics import median
from urllib.parse import urlencode

from . import university
from .dlog import Server
from .experiments import Bench, Row
from .measure import duration, table
from .relational import Relational
from .workload import Query, Rows, Workload

Timer = Callable[[int], list[float]]
REPEATS = 15
SELECTIVE = "q01 q03 q04 q05 q07 q10 q11 q12 q13"


def _compared(bench: Bench, query: Query, ours: Timer, floor: Timer) -> Row:
    """Both sides in turns, once they have run often enough for PostgreSQL to settle on their plans."""
    own_times, floor_times = list[float](), list[float]()
    ours(6), floor(6)
    for _ in range(bench.runs):
        own_times += ours(REPEATS)
        floor_times += floor(REPEATS)
    own, least = median(own_times), median(floor_times)
    return query.name, query.expected, duration(own), duration(least), f"{own / least:.1f}"


def _print(title: str, sides: tuple[str, str], rows: Iterable[Row]) -> None:
    table(title, ["Query", "Rows", *sides, "Ratio"], rows)


def _by_rest(server: Server, kb: str, query: Query) -> Timer:
    return lambda count: [server.ask(kb, query)[0] for _ in range(count)]


def mapped(bench: Bench, workload: Workload) -> None:
    schema, settings = Relational(bench.database, workload), "search_path=lubm"
    with bench.dlog.serve("--database-url", bench.database.url) as server:
        server.load("mapped", workload.files[:1])
        server.send("PUT", "mapped/mapping", schema.mapping().encode())

        def row(original: Query) -> Row:
            query, sql = schema.query(original), schema.by_hand(original)
            query.check(Rows.of(bench.database.rows(sql, settings)), "the SQL")
            by_rest = _by_rest(server, "mapped", query)
            return _compared(bench, query, by_rest, lambda count: bench.database.seconds(sql, settings, count))

        _print(f"`{workload.name}` in mapped tables", ("dlog", "SQL"), map(row, workload.queries))
        print(f"\n{server.health()}")


def _as_sparql(query: Query, namespace: str) -> str:
    head, body = query.text.split(" :- ")
    atoms = [(name, terms.split(", ")) for name, terms in re.findall(r"(\w+)\((.*?)\)", body)]
    triples = [f"{terms[0]} :{name} {terms[1]}" if terms[1:] else f"{terms[0]} a :{name}" for name, terms in atoms]
    return f"PREFIX : <{namespace}> SELECT {head[2:-1].replace(',', '')} {{ {' . '.join(triples)} }}"


def stored(bench: Bench, workload: Workload) -> None:
    kb = bench.store(workload)[0]
    with bench.dlog.serve(*bench.flags(kb)) as server:
        namespace = next(name for name in server.send("GET", f"{kb}/names")[1]["classes"] if "#Student" in name)
        namespace = namespace.removesuffix("Student")

        def by_sparql(query: Query) -> Row:
            def ask() -> float:
                request = urlencode({"query": _as_sparql(query, namespace)}).encode()
                seconds, reply = server.send("POST", f"{kb}/sparql", request)
                names, solutions = reply["head"]["vars"], reply["results"]["bindings"]
                query.check(Rows.of([solution[name]["value"] for name in names] for solution in solutions), "SPARQL")
                return seconds

            return _compared(bench, query, lambda count: [ask() for _ in range(count)], _by_rest(server, kb, query))

        _print(f"`{workload.name}` on PostgreSQL, by SPARQL", ("SPARQL", "REST"), map(by_sparql, workload.queries))

        # Two new graduates, who are in the answers to the first, fifth, tenth and thirteenth queries.
        facts = "".join(
            f"<urn:new:{k}> a :GraduateStudent ; :takesCourse <{university.COURSE}> ; :name 'New{k}' ; "
            f":memberOf <{university.DEPARTMENT}> ; :undergraduateDegreeFrom <{university.UNIVERSITY}> ."
            for k in range(2)
        )
        assumed = f"@prefix : <{namespace}> . {facts}"
        copy = bench.store(workload)[0]
        server.send("POST", f"{copy}/load", assumed.encode())

        def assuming(query: Query) -> Row:
            def ask(name: str, assume: list[str]) -> float:
                request = {"query": query.text, "options": {"cache": False}, "assume": assume}
                seconds, reply = server.send("POST", f"{name}/query", json.dumps(request).encode())
                changed.check(Rows.of([str(row)] for row in reply["rows"]), name)
                return seconds

            changed = Query(query.name, query.text, None)
            ask(copy, [])
            plain = _by_rest(server, kb, query)
            return _compared(bench, query, lambda count: [ask(kb, [assumed]) for _ in range(count)], plain)

        selective = [query for query in workload.queries if query.name in SELECTIVE]
        _print(f"`{workload.name}` on PostgreSQL, assuming 10 facts", ("With", "Without"), map(assuming, selective))
