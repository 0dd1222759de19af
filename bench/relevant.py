"""Whether the cost of a request follows the question, and not the size of the database."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from statistics import median

from . import uobm
from .dlog import Server
from .experiments import Bench, Row
from .measure import duration, table
from .workload import BenchError, Query, Workload

SAME_AS = "<http://www.w3.org/2002/07/owl#sameAs>"
REPEATS = 5


@dataclass
class Loaded:
    workload: Workload
    kb: str


@dataclass
class Measured:
    rows: int
    # By a server that has just started.
    fetched: int
    fetched_after_write: int
    seconds: float


def open_groups(bench: Bench, small: Workload, large: Workload) -> None:
    """For two sizes of UOBM."""
    loaded = [Loaded(small, bench.store(small)[0]), _load(bench, large)]
    selective = [[q for q in uobm.queries(each.workload) if q.name not in uobm.UNSELECTIVE] for each in loaded]
    _queries(bench, "UOBM's selective queries", loaded, selective)
    _queries(bench, "Class expressions, each in one department", loaded, [uobm.expressions()] * 2)
    for each in loaded:
        with bench.dlog.serve(*bench.flags(each.kb)) as server:
            for query in uobm.queries(each.workload):
                server.ask(each.kb, query)
            print(f"\nAfter all 15 queries on `{each.workload.name}`, the peak was {server.peak_megabytes():.0f} MB.")
    _writes(bench, loaded)
    _mapped(bench, [small, large])


def _load(bench: Bench, workload: Workload) -> Loaded:
    bare = bench.store(Workload(workload.name, workload.files[1:], []))[1]
    kb, cost = bench.store(workload)
    row = workload.name, cost, bare, f"{cost.seconds / bare.seconds:.1f}"
    table("Loading with a model", ["Workload", "With the TBox", "The facts alone", "Ratio"], [row])
    return Loaded(workload, kb)


def _measure(bench: Bench, kb: str, queries: list[Query]) -> list[Measured]:
    with bench.dlog.serve(*bench.flags(kb)) as server, bench.dlog.serve(*bench.flags(kb)) as writer:
        fetched = [server.ask(kb, query)[1]["rows_fetched"] for query in queries]
        fact = f"<urn:new> <{uobm.NAMESPACE}isFriendOf> <urn:other> .".encode()
        writer.send("POST", f"{kb}/load", fact)
        after = [server.ask(kb, query)[1]["rows_fetched"] for query in queries]
        writer.send("POST", f"{kb}/retract", fact)
        times = [median(server.ask(kb, query)[0] for _ in range(REPEATS * bench.runs)) for query in queries]
    rows = [query.first_answer.count if query.first_answer else 0 for query in queries]
    return [Measured(*cells) for cells in zip(rows, fetched, after, times, strict=True)]


def _queries(bench: Bench, title: str, loaded: list[Loaded], queries: list[list[Query]]) -> None:
    small, large = (_measure(bench, each.kb, its) for each, its in zip(loaded, queries, strict=True))

    def total(all_: list[Measured]) -> Measured:
        counts = (sum(getattr(each, name) for each in all_) for name in ("rows", "fetched", "fetched_after_write"))
        rows, fetched, after = counts
        return Measured(rows, fetched, after, sum(each.seconds for each in all_))

    def row(name: str, few: Measured, many: Measured) -> Row:
        counts = many.rows, few.fetched, many.fetched, many.fetched_after_write
        return name, *counts, duration(few.seconds), duration(many.seconds), f"{many.seconds / few.seconds:.1f}"

    names = [query.name for query in queries[0]]
    sizes = [f"`{each.workload.name}`" for each in loaded]
    header = ["Query", "Rows", *(f"Fetched at {size}" for size in sizes), "After a write"]
    header += [*(f"Time at {size}" for size in sizes), "Ratio"]
    table(title, header, map(row, [*names, "All"], [*small, total(small)], [*large, total(large)]))


def _rows_in_database(bench: Bench, work: Callable[[], float]) -> str:
    """The rows that the statements of `work` return or change, and its time."""
    bench.database.rows("CREATE EXTENSION IF NOT EXISTS pg_stat_statements; SELECT pg_stat_statements_reset()")
    seconds = work()
    time.sleep(0.1)
    seen = "SELECT sum(rows) FROM pg_stat_statements WHERE query NOT LIKE '%pg_stat_statements%'"
    return f"{bench.database.rows(seen)[0][0]} in {duration(seconds)}"


def _writes(bench: Bench, loaded: list[Loaded]) -> None:
    def first_fact(word: str) -> str:
        with open(loaded[0].workload.files[1]) as lines:
            return next(line for line in lines if f"#{word}>" in line)

    def both(server: Server, kb: str, fact: str, changes: list[str]) -> Iterator[str]:
        def write(change: str) -> float:
            seconds, report = server.send("POST", f"{kb}/{change}", fact.encode())
            if report["facts_added"] + report["facts_removed"] != 1 or report["consistent"] is not True:
                raise BenchError(f"the {change} of {fact} gave {report}")
            return seconds

        costs = {change: _rows_in_database(bench, partial(write, change)) for change in changes}
        yield from (costs["load"], costs["retract"])

    facts = {f"`{word}`": (first_fact(word), ["retract", "load"]) for word in ("like", "takesCourse", "Department")}
    facts["`owl:sameAs`"] = f"<urn:alias> {SAME_AS} {uobm.PROFESSOR} .", ["load", "retract"]
    with bench.dlog.serve(*bench.flags(loaded[0].kb)) as server:
        for each in loaded:
            server.ask(each.kb, uobm.queries(each.workload)[0])
        rows = [
            (name, *(cost for each in loaded for cost in both(server, each.kb, fact, changes)))
            for name, (fact, changes) in facts.items()
        ]
    header = [f"{change} at `{each.workload.name}`" for each in loaded for change in ("Adding", "Retracting")]
    table("One fact: the rows of all statements, and the time", ["Fact", *header], rows)


def _mapped(bench: Bench, workloads: list[Workload]) -> None:
    def row(number: int, workload: Workload) -> Row:
        kb, students = f"uobm{number}", uobm.queries(workload)[2]
        mapping = uobm.into_tables(bench.database, workload, kb)
        with bench.dlog.serve("--database-url", bench.database.url) as server:
            server.load(kb, workload.files[:1])
            server.send("PUT", f"{kb}/mapping", mapping.encode())
            runs = [server.ask(kb, students) for _ in range(1 + REPEATS)]
        fetched = (runs[place][1]["rows_fetched"] for place in (0, -1))
        return workload.name, students.expected, *fetched, duration(median(seconds for seconds, _ in runs[1:]))

    header = ["Workload", "Rows", "Fetched at first", "Fetched later", "Time"]
    table("UOBM's q03 in mapped tables", header, (row(*numbered) for numbered in enumerate(workloads)))


def joined_names(bench: Bench, lubm: Workload, count: int) -> None:
    """LUBM's queries, before and after `count` individuals are given a second name."""
    kb = bench.store(lubm)[0]
    with open(lubm.files[1]) as lines:
        individuals = list(dict.fromkeys(line.split(" ", 1)[0] for line in lines))
    chosen = individuals[:: max(len(individuals) // count, 1)][:count]
    facts = "".join(f"{name} {SAME_AS} <urn:alias:{number}> .\n" for number, name in enumerate(chosen))
    with bench.dlog.serve(*bench.flags(kb)) as server:

        def cells(query: Query) -> tuple[int, int, float]:
            runs = [server.ask(kb, query) for _ in range(1 + bench.runs)]
            rows = query.first_answer.count if query.first_answer else 0
            return rows, runs[-1][1]["rows_fetched"], median(seconds for seconds, _ in runs[1:])

        before = [cells(query) for query in lubm.queries]
        server.send("POST", f"{kb}/load", facts.encode())
        after = [cells(Query(query.name, query.text, None)) for query in lubm.queries]
    rows = [
        (query.name, new[0] - old[0], new[1] - old[1], duration(old[2]), duration(new[2]))
        for query, old, new in zip(lubm.queries, before, after, strict=True)
    ]
    header = ["Query", "More rows", "More rows fetched", "Time without", "Time with"]
    table(f"`{lubm.name}` with {len(chosen):,} `owl:sameAs` facts", header, rows)
