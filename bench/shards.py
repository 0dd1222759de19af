"""Sharded knowledge bases on a Citus cluster, beside ordinary ones on its coordinator."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from statistics import median

from .dlog import Server
from .experiments import Bench, Row
from .measure import duration, table
from .postgres import Database
from .workload import Query, Workload

SHARDS = 8
# How often a quick query is asked in each run.
REPEATS = 7


@dataclass
class Stored:
    kb: str
    seconds: float


@dataclass
class Twins:
    """One workload, stored in both ways."""

    workload: Workload
    plain: Stored
    sharded: Stored


@dataclass
class Traffic:
    """What the workers did."""

    statements: int
    rows: int


@dataclass
class Cluster:
    bench: Bench
    coordinator: Database

    def _load(self, workload: Workload, *flags: str) -> Stored:
        kb = f"bench-{secrets.token_hex(4)}"
        cost = self.bench.dlog.run("load", "--database-url", self.coordinator.url, "--kb", kb, *flags, *workload.files)
        return Stored(kb, cost.seconds)

    @contextmanager
    def _server(self, kb: str) -> Iterator[Server]:
        with self.bench.dlog.serve("--database-url", self.coordinator.url, "--kb", kb) as server:
            yield server

    def _id(self, stored: Stored) -> str:
        return self.coordinator.rows(f"SELECT id FROM kb WHERE name = '{stored.kb}'")[0][0]

    def _storage(self, twins: Twins) -> Row:
        plain, sharded = self._id(twins.plain), self._id(twins.sharded)
        tables = [f"shard_{name}_{sharded}" for name in ("fact", "term", "hash")]
        counts = " UNION ALL ".join(
            f"SELECT * FROM run_command_on_placements('{name}', 'SELECT count(*) FROM %s')" for name in tables
        )
        by_worker = self.coordinator.rows(f"SELECT sum(result::bigint) FROM ({counts}) c GROUP BY nodename, nodeport")
        rows = [int(count) for [count] in by_worker]
        [[facts, plain_bytes, sharded_bytes]] = self.coordinator.rows(
            f"SELECT sum(facts), pg_total_relation_size('fact_{plain}') + pg_total_relation_size('term_{plain}'), "
            + " + ".join(f"citus_total_relation_size('{name}')" for name in tables)
            + f" FROM predicate WHERE kb = {plain}"
        )
        times = (duration(each.seconds) for each in (twins.plain, twins.sharded))
        sizes = (int(size) // int(facts) for size in (plain_bytes, sharded_bytes))
        shares = ", ".join(f"{count / sum(rows):.1%}" for count in rows)
        return twins.workload.name, int(facts), *times, *sizes, sum(rows), shares

    def _traffic(self) -> Traffic:
        """Since the last call."""
        totals = self.coordinator.rows(
            "SELECT result FROM run_command_on_workers($$"
            "SELECT coalesce(sum(calls), 0) || ' ' || coalesce(sum(rows), 0) "
            "FROM pg_stat_statements WHERE query ~ 'shard_[a-z]+_[0-9]+_'$$)"
        )
        self.coordinator.rows("SELECT FROM run_command_on_workers('SELECT pg_stat_statements_reset()')")
        statements, rows = zip(*(map(int, total.split()) for [total] in totals), strict=True)
        return Traffic(sum(statements), sum(rows))

    def _query(self, server: Server, small: Twins, large: Twins, small_query: Query, query: Query) -> Row:
        def fetched(stored: Stored, asked: Query) -> tuple[int, Traffic]:
            server.ask(stored.kb, asked)
            self._traffic()
            return server.ask(stored.kb, asked)[1]["rows_fetched"], self._traffic()

        on_one, (few, few_traffic) = fetched(large.plain, query)[0], fetched(small.sharded, small_query)
        many, traffic = fetched(large.sharded, query)
        repeats = self.bench.runs * (1 if many > 5000 else REPEATS)
        times = [[server.ask(each.kb, query)[0] for each in (large.plain, large.sharded)] for _ in range(repeats)]
        plain, sharded = (median(each) for each in zip(*times, strict=True))
        costs = duration(plain), duration(sharded), f"{sharded / plain:.1f}"
        return query.name, query.expected, *costs, on_one, many, few, traffic.rows, few_traffic.rows, traffic.statements

    def _write(self, server: Server, twins: Twins) -> Row:
        def seconds(stored: Stored, number: int) -> float:
            return server.send("POST", f"{stored.kb}/load", f"<urn:a{number}> <urn:p> <urn:b> .".encode())[0]

        times = [[seconds(each, number) for each in (twins.plain, twins.sharded)] for number in range(REPEATS * 3)]
        plain, sharded = (median(each) for each in zip(*times, strict=True))
        return twins.workload.name, duration(plain), duration(sharded), f"{sharded / plain:.1f}"

    def compare(self, small: Workload, large: Workload) -> None:
        """For two sizes of one family. Each node needs pg_stat_statements among its `shared_preload_libraries`."""
        self.coordinator.rows("CREATE EXTENSION IF NOT EXISTS pg_stat_statements")
        both = [Twins(each, self._load(each), self._load(each, "--shards", str(SHARDS))) for each in (small, large)]
        header = ["Workload", "Facts", "Load on one", "Sharded", "Bytes a fact on one", "Sharded", "Rows", "By worker"]
        table(f"Storing in {SHARDS} shards", header, map(self._storage, both))
        with self._server(both[0].plain.kb) as server:
            header = ["Query", "Rows", "Time on one", "Sharded", "Ratio", "Fetched on one", "Sharded"]
            header += [f"At `{small.name}`", "Sent by workers", f"At `{small.name}`", "Their statements"]
            pairs = zip(small.queries, large.queries, strict=True)
            table(f"`{large.name}` in shards", header, (self._query(server, both[0], both[1], *pair) for pair in pairs))
            table("Writing one fact", ["Workload", "On one", "Sharded", "Ratio"], [self._write(server, both[1])])
            for twins in both:
                for stored in (twins.plain, twins.sharded):
                    server.send("DELETE", stored.kb)
