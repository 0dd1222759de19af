"""Timing whole processes, and printing tables."""

import os
import signal
import statistics
import subprocess
import threading
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from .workload import BenchError

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    was_stopped: bool = False

    @staticmethod
    def median(costs: Sequence["Cost"]) -> "Cost":
        seconds, megabytes = (
            statistics.median(each) for each in zip(*((c.seconds, c.megabytes) for c in costs), strict=True)
        )
        return Cost(seconds, megabytes, any(cost.was_stopped for cost in costs))

    def __str__(self) -> str:
        return f"{'over ' * self.was_stopped}{duration(self.seconds)}, {self.megabytes:,.0f} MB"


def _run(command: Command, output: Path, limit: float) -> Cost:
    errors = output.with_suffix(".err")
    with open(output, "wb") as out, open(errors, "wb") as err:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
        timer = threading.Timer(limit, os.kill, (process.pid, signal.SIGKILL))
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        timer.cancel()
    if status and seconds < limit:
        raise BenchError(f"{command[0]} failed with status {status}: {errors.read_text()[-2000:]}")
    return Cost(seconds, usage.ru_maxrss / 1024, seconds >= limit)


class Launcher:
    """Starts processes from one that stays small, since a child's peak memory counts its parent's."""

    def __init__(self, scratch: Path) -> None:
        self.output = scratch / "output"
        self._pool = ProcessPoolExecutor(1)
        self._pool.submit(int).result()

    def run(self, command: Command, limit: float = 3600) -> Cost:
        """What it prints is in `self.output`."""
        return self._pool.submit(_run, command, self.output, limit).result()


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, each row as soon as it is there."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(f'{cell:,}' if isinstance(cell, int) else str(cell) for cell in row)} |", flush=True)
