"""The experiments. Each prints a table, and takes both sides of a ratio in turns."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from . import hand_sql, plot
from .dlog import Dlog
from .measure import Cost, duration, table
from .peers import Peers
from .postgres import Database
from .workload import BenchError, Query, Rows, Workload

Row = Sequence[object]

# The rows of the paper's Table 9, and then our own switches.
SETTINGS: dict[str, dict[str, object]] = {
    "base": {},
    "g(n): `ground_optim`": {"ground_optim": False},
    "p(n): `projection`": {"projection": False},
    "f(n): `filtering`": {"filtering": False},
    "i(n): `indexing`": {"indexing": False},
    "o(n): `orphan`": {"orphan": "general"},
    "d(n): `decompose`": {"decompose": False},
    "pd(n)": {"projection": False, "decompose": False},
    "od(n)": {"orphan": "general", "decompose": False},
    "`hashing`": {"hashing": False},
    "`pushdown`": {"pushdown": False},
    "`tabling`": {"tabling": False},
    "`resolution`": {"resolution": False},
}
SETTING_TIMEOUT_MS = 10_000


@dataclass
class Bench:
    dlog: Dlog
    peers: Peers
    database: Database
    runs: int
    stored: int = 0

    def store(self, workload: Workload) -> tuple[str, Cost]:
        """Loads a new knowledge base into PostgreSQL."""
        self.stored += 1
        return (kb := f"bench{self.stored}"), self.dlog.run("load", *self.flags(kb), *workload.files)

    def flags(self, kb: str) -> list[str]:
        return ["--database-url", self.database.url, "--kb", kb]

    def against_peers(self, workloads: list[Workload]) -> None:
        def rows() -> Iterator[Row]:
            for workload in workloads:
                # HermiT takes no conjunctive queries, and a large ontology only makes it run into the limit.
                peers = {n: p for n, p in self.peers.installed.items() if n != "HermiT" or len(workload.queries) < 10}
                given = self.peers.convert(workload) if peers else None
                ours, theirs = list[Cost](), {name: list[tuple[Cost, list[Rows]]]() for name in peers}
                for _ in range(self.runs):
                    ours.append(self.dlog.answer(workload))
                    for name, outcomes in theirs.items():
                        if given and not any(cost.was_stopped for cost, _ in outcomes):
                            outcomes.append(peers[name](given))
                own = Cost.median(ours)
                for name, outcomes in theirs.items():
                    cost, answers = Cost.median([cost for cost, _ in outcomes]), outcomes[-1][1]
                    ratios = (
                        f"{'over ' * cost.was_stopped}{cost.seconds / own.seconds:,.1f}",
                        f"{cost.megabytes / own.megabytes:.1f}",
                    )
                    yield workload.name, own, name, cost, *ratios, _compared(workload.queries, answers)
                if not peers:
                    yield workload.name, own, "none is installed", "", "", "", ""

        header = ["Workload", "dlog", "Peer", "Its cost", "Time ratio", "Memory ratio", "Its rows"]
        table("From files to answers, in one process", header, rows())

    def loading(self, workloads: list[Workload]) -> None:
        def rows() -> Iterator[Row]:
            for workload in workloads:
                ours, floor = list[Cost](), []
                # One run of a load that takes most of a minute varies little.
                while len(ours) < self.runs and sum(cost.seconds for cost in ours) < 30:
                    kb, cost = self.store(workload)
                    ours.append(cost)
                    floor.append(self.database.copy_seconds(kb))
                self.dlog.answer(workload, self.flags(kb))
                own = Cost.median(ours)
                yield workload.name, own, duration(median(floor)), f"{own.seconds / median(floor):.1f}"

        table("Loading into PostgreSQL", ["Workload", "dlog", "COPY and indexes", "Ratio"], rows())

    def second_load(self, lubm: Workload) -> None:
        """Loads as many facts again, about other universities, into the same knowledge base."""
        others = self.dlog.launcher.output.with_name("others.nt")
        others.write_text(lubm.files[1].read_text().replace(".edu", ".org"))
        first, second = list[float](), list[float]()
        for _ in range(self.runs):
            kb, cost = self.store(lubm)
            first.append(cost.seconds)
            second.append(self.dlog.run("load", *self.flags(kb), others).seconds)
        row = lubm.name, duration(median(first)), duration(median(second)), f"{median(second) / median(first):.1f}"
        table("A second load", ["Workload", "The first", "The second", "Ratio"], [row])

    def against_sql(self, workload: Workload, small: Workload) -> None:
        kb, small_kb = (self.store(each)[0] for each in (workload, small))
        self.database.rows("CHECKPOINT")
        with self.dlog.serve(*self.flags(kb)) as server, self.database.by_hand(kb) as by_hand:

            def row(query: Query, small_query: Query) -> Row:
                sql = hand_sql.QUERIES[query.name]
                first, stats = server.ask(kb, query)
                query.check(by_hand.rows(sql), "the SQL")
                ours, theirs, repeats = list[float](), list[float](), 1 if first > 0.5 else 15
                for _ in range(self.runs):
                    ours += [server.ask(kb, query)[0] for _ in range(repeats)]
                    theirs += by_hand.seconds(sql, repeats)
                fetched = (server.ask(each, asked)[1]["rows_fetched"] for each, asked in [(small_kb, small_query)] * 2)
                own, floor = median(ours), median(theirs)
                cells = duration(own), duration(floor), f"{own / floor:.1f}"
                return query.name, query.expected, *cells, server.ask(kb, query)[1]["rows_fetched"], min(fetched)

            header = [
                "Query",
                "Rows",
                "dlog",
                "SQL",
                "Ratio",
                "Rows fetched",
                f"At `{small.name}`",
            ]
            table(f"`{workload.name}` on PostgreSQL, over HTTP", header, map(row, workload.queries, small.queries))
            print(f"\nThe server's peak memory was {server.peak_megabytes():.0f} MB. {server.health()}")

    def scaling(self, families: dict[str, list[tuple[int, Workload]]]) -> plot.Series:
        series: plot.Series = {"Embedded": {}, "PostgreSQL": {}}

        def rows() -> Iterator[Row]:
            for family, sized in families.items():
                times: dict[str, list[list[float]]] = {phase: [[] for _ in sized] for phase in ("all", "load", "query")}
                for _ in range(self.runs):
                    for place, (_, workload) in enumerate(sized):
                        kb, load = self.store(workload)
                        times["load"][place].append(load.seconds)
                        times["query"][place].append(self.dlog.answer(workload, self.flags(kb)).seconds)
                        times["all"][place].append(self.dlog.answer(workload).seconds)
                embedded, load_times, query_times = ([median(each) for each in phase] for phase in times.values())
                postgres = [sum(pair) for pair in zip(load_times, query_times, strict=True)]
                for store, line in zip(series.values(), (embedded, postgres), strict=True):
                    store[family] = [(size, seconds) for (size, _), seconds in zip(sized, line, strict=True)]
                growths = (
                    f"{duration(a)} → {duration(b)}: **{b / a:.1f}**" for *_, a, b in (embedded, postgres, query_times)
                )
                yield f"{family} {sized[-2][0]:,} → {sized[-1][0]:,}", *growths

        table(
            "Ten times the size",
            ["Workload", "Embedded", "PostgreSQL, load and queries", "PostgreSQL, queries"],
            rows(),
        )
        return series

    def counts(self, workloads: list[Workload]) -> None:
        """What the queries cost the database, once the server knows the knowledge base and when it does not."""
        self.database.rows("CREATE EXTENSION IF NOT EXISTS pg_stat_statements")
        seen = "SELECT sum(calls), sum(rows) FROM pg_stat_statements WHERE query NOT LIKE '%pg_stat_statements%'"

        def rows() -> Iterator[Row]:
            for workload in workloads:
                kb = self.store(workload)[0]
                for query in workload.queries:
                    with self.dlog.serve(*self.flags(kb)) as server:
                        for request in ("first", "second"):
                            # A transaction that only reads is ended after its reply.
                            time.sleep(0.2)
                            self.database.rows("SELECT pg_stat_statements_reset()")
                            seconds, stats = server.ask(kb, query)
                            time.sleep(0.2)
                            counted = [int(number) for number in self.database.rows(seen)[0]]
                            if counted != [stats["statements"], stats["rows_fetched"]]:
                                raise BenchError(
                                    f"pg_stat_statements has {counted} for {query.text}, but stats has {stats}"
                                )
                            yield workload.name, f"`{query.name}`", request, duration(seconds), *counted

        header = ["Workload", "Query", "Request", "Time", "Statements", "Rows"]
        table("As pg_stat_statements counts, and `stats` too", header, rows())

    def options(self, workloads: list[Workload]) -> None:
        with self.dlog.serve("--data", self.dlog.launcher.output.with_name("options")) as server:
            for number, workload in enumerate(workloads):
                server.load(f"kb{number}", workload.files)

            def cell(number: int, options: dict[str, object]) -> str:
                # The fallback would hide what an option costs resolution.
                options = {**options, "sat_fallback": False}
                try:
                    runs = [server.ask(f"kb{number}", workloads[number].queries[0], options, SETTING_TIMEOUT_MS)[1]]
                    while len(runs) < self.runs and runs[0]["elapsed_ms"] < 1000:
                        runs.append(server.ask(f"kb{number}", workloads[number].queries[0], options)[1])
                except TimeoutError:
                    return "–"
                seconds = median(stats["elapsed_ms"] for stats in runs) / 1000
                return f"{duration(seconds)} ({runs[0]['loop_eliminations']:,}; {runs[0]['ancestor_resolutions']:,})"

            rows = (
                [name, *(cell(number, options) for number in range(len(workloads)))]
                for name, options in SETTINGS.items()
            )
            title = "Each option off in turn: time (loop eliminations; ancestor resolutions)"
            table(title, ["Off", *(workload.name for workload in workloads)], rows)


def _compared(queries: list[Query], answers: list[Rows]) -> str:
    """A peer's rows against ours. They may differ, since the peers do not assume unique names."""
    differing = [
        f"{rows.count:,} of {query.first_answer.count:,} for `{query.name}`"
        for query, rows in zip(queries, answers, strict=False)
        if query.first_answer and rows != query.first_answer
    ]
    return "; ".join(differing) or ("the same" if len(answers) == len(queries) else "none")
