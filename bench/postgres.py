"""A scratch PostgreSQL, and the floors that it sets: COPY of ready-made ids, and SQL written by hand."""

import os
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from string import Template

from .hand_sql import CONSTANTS, HandSql
from .measure import Launcher
from .workload import BenchError, Rows


@dataclass
class Database:
    url: str
    launcher: Launcher

    def _client(self, command: list[str], script: str, settings: str) -> str:
        options = " ".join(
            f"-c {setting}" for setting in f"search_path=public,dlog jit=off work_mem=64MB {settings}".split()
        )
        done = subprocess.run(
            [*command, self.url],
            input=script,
            capture_output=True,
            text=True,
            env={**os.environ, "PGOPTIONS": options},
            cwd=self.launcher.output.parent,
        )
        if done.returncode:
            raise BenchError(f"{command[0]} failed: {done.stderr}")
        return done.stdout

    def rows(self, script: str, settings: str = "") -> list[list[str]]:
        printed = self._client(["psql", "-XqAt", "-F", "\t", "-v", "ON_ERROR_STOP=1"], script, settings)
        return [line.split("\t") for line in printed.splitlines()]

    def _tables(self, kb: str) -> tuple[str, str, str]:
        """The id of a knowledge base, and a query each for its facts and its terms."""
        [[number, are_own]] = self.rows(f"SELECT id, has_own_tables FROM kb WHERE name = '{kb}'")
        terms = f"SELECT id, text FROM {f'term_{number}' if are_own == 't' else 'term'} WHERE kb = {number}"
        return number, f"dlog.fact_{number}" if are_own == "t" else "dlog.fact", terms

    def copy_seconds(self, kb: str) -> float:
        """The time to copy the facts of `kb`, sorted and in binary, into a new table, and to build their indexes."""
        number, facts, _ = self._tables(kb)
        file = self.launcher.output.with_name("facts.copy")
        own = (
            f"SELECT * FROM {facts} WHERE predicate IN (SELECT id FROM predicate WHERE kb = {number}) ORDER BY 1, 2, 3"
        )
        self.rows(f"\\copy ({own}) TO '{file}' (FORMAT binary)")
        steps = [
            "SET maintenance_work_mem = '256MB'",
            "CREATE TABLE floor (LIKE dlog.fact)",
            f"\\copy floor FROM '{file}' (FORMAT binary, FREEZE)",
            "CREATE UNIQUE INDEX ON floor (predicate, subject, object) WHERE subject > 0",
            "CREATE INDEX ON floor (predicate, object, subject) WHERE object > 0",
        ]
        cost = self.launcher.run(
            ["psql", "-X1", "-v", "ON_ERROR_STOP=1", *(f"--command={step}" for step in steps), self.url]
        )
        self.rows("DROP TABLE floor")
        return cost.seconds

    @contextmanager
    def by_hand(self, kb: str) -> Iterator["ByHand"]:
        number, facts, terms = self._tables(kb)
        columns = f"SELECT predicate AS p, subject AS s, object AS o FROM {facts}"
        self.rows(
            f"CREATE VIEW spo AS {columns} WHERE subject > 0; CREATE VIEW ops AS {columns} WHERE object > 0; "
            f"CREATE VIEW dictionary AS {terms}"
        )
        # No fact has the predicate 0.
        ids = defaultdict[str, str](lambda: "0")
        for predicate, key in self.rows(f"SELECT id, key FROM predicate WHERE kb = {number}"):
            ids[key.partition("#")[2].partition('"')[0]] = predicate
        for name, iri in CONSTANTS.items():
            [[ids[name]]] = self.rows(f"SELECT id FROM dictionary WHERE text = '{iri}'")
        try:
            yield ByHand(self, ids)
        finally:
            self.rows("DROP VIEW spo, ops, dictionary")

    def seconds(self, sql: str, settings: str, runs: int) -> list[float]:
        """The times of a prepared statement, after a first run, as pgbench sees them."""
        # Without a command after it, pgbench may not read the clock again, and logs a time of 0.
        sql += ";\n\\set clock 0\n"
        self._client(["pgbench", "-n", "-M", "prepared", "-f", "-", "-l", "-t", str(runs + 1)], sql, settings)
        [log] = self.launcher.output.parent.glob("pgbench_log.*")
        times = [int(line.split()[2]) / 1e6 for line in log.read_text().splitlines()]
        log.unlink()
        return times[1:]


@dataclass
class ByHand:
    database: Database
    ids: dict[str, str]

    def rows(self, sql: HandSql) -> Rows:
        rows = self.database.rows(Template(sql.text).substitute(self.ids), sql.settings)
        # A stored string starts with a quote.
        return Rows.of([cell.removeprefix('"') for cell in row] for row in rows)

    def seconds(self, sql: HandSql, runs: int) -> list[float]:
        return self.database.seconds(Template(sql.text).substitute(self.ids), sql.settings, runs)


@contextmanager
def scratch_database(root: Path, launcher: Launcher) -> Iterator[Database]:
    """Unlike the one for the tests, it syncs its writes."""
    command: list[str | Path] = ["sh", root / "tests/scratch-postgres", "-c fsync=on"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as script:
        if not (url := script.stdout and script.stdout.readline().strip()):
            raise BenchError("PostgreSQL did not start")
        yield Database(url, launcher)
