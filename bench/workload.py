"""Workloads: documents, queries, and what the answers have to be."""

import hashlib
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import families, university


class BenchError(Exception):
    """A wrong answer, or a step that could not be run."""


@dataclass(frozen=True)
class Rows:
    """An answer, small enough to keep, and the same in any order."""

    count: int
    digest: int

    @staticmethod
    def of(rows: Iterable[Sequence[str]]) -> "Rows":
        count = digest = 0
        for row in rows:
            count += 1
            digest += int.from_bytes(hashlib.blake2b("\t".join(row).encode(), digest_size=8).digest(), "big")
        return Rows(count, digest)


@dataclass
class Query:
    name: str
    text: str
    expected: int | None
    first_answer: Rows | None = None

    def check(self, rows: Rows, source: str) -> None:
        """Every answer has the expected number of rows, and the same rows as all before it."""
        if self.expected not in (None, rows.count):
            raise BenchError(f"{source} gave {rows.count} rows for {self.text}, not {self.expected}")
        self.first_answer = self.first_answer or rows
        if rows != self.first_answer:
            raise BenchError(f"{source} gave other rows for {self.text} than an earlier run")


@dataclass
class Workload:
    name: str
    files: list[Path]
    queries: list[Query]

    @property
    def is_lubm(self) -> bool:
        return all(query.name in university.QUERIES for query in self.queries)

    @staticmethod
    def in_folder(folder: Path, name: str) -> "Workload":
        """The folder has tbox.ttl or tbox.owl, abox.nt and expected.tsv.

        Each line of that has a query and its number of rows.
        The query may also be the name of one of LUBM's, such as q01 or queries/q01.rq.
        """
        files = [*folder.glob("tbox.*"), folder / "abox.nt"]
        if len(files) != 2 or not files[1].is_file() or not (folder / "expected.tsv").is_file():
            raise BenchError(f"{folder} needs a tbox.ttl or tbox.owl, an abox.nt and an expected.tsv")
        queries = []
        for line in (folder / "expected.tsv").read_text().splitlines():
            text, rows = line.split("\t")
            short = Path(text).stem if Path(text).stem in university.QUERIES else text
            queries.append(Query(short, university.QUERIES.get(short, text), int(rows)))
        return Workload(name, files, queries)


@dataclass
class Source:
    """Makes workloads by family and size, once each: with `generator`, or else with our own."""

    folder: Path
    generator: Path | None

    def get(self, family: str, size: int) -> Workload:
        folder = self.folder / f"{family}-{size}"
        if not (folder / "expected.tsv").exists():
            folder.mkdir(parents=True, exist_ok=True)
            if self.generator:
                subprocess.run([self.generator, family, str(size), folder], check=True)
            else:
                generate = university.generate if family == "lubm" else families.GENERATORS[family]
                with open(folder / "abox.nt", "w") as abox:
                    tbox, expected = generate(size, abox)
                (folder / "tbox.ttl").write_text(tbox)
                (folder / "expected.tsv").write_text("".join(f"{query}\t{rows}\n" for query, rows in expected.items()))
        return Workload.in_folder(folder, f"{family} {size}")
