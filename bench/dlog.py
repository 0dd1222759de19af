"""Running dlog, as a command and as a server. Every answer is checked, and none comes from a cache."""

import http.client
import json
import re
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

from .measure import Command, Cost, Launcher, duration
from .workload import BenchError, Query, Rows, Workload


def _check(query: Query, reply: dict[str, Any]) -> None:
    if not reply["complete"] and query.expected is not None:
        raise BenchError(f"the answer to {query.text} is incomplete: {reply['warnings']}")
    query.check(
        Rows.of([cell if isinstance(cell, str) else cell["value"] for cell in row] for row in reply["rows"]), "dlog"
    )


@dataclass
class Server:
    connection: http.client.HTTPConnection
    process_id: int

    def send(self, method: str, path: str, body: bytes = b"") -> tuple[float, Any]:
        """The time until the last byte of the reply, and its JSON."""
        started = time.perf_counter()
        self.connection.request(method, f"/v1/kbs/{path}", body)
        response = self.connection.getresponse()
        reply = response.read()
        seconds = time.perf_counter() - started
        if response.status == http.HTTPStatus.GATEWAY_TIMEOUT:
            raise TimeoutError
        if response.status >= http.HTTPStatus.BAD_REQUEST:
            raise BenchError(f"{method} {path}: {reply.decode()}")
        return seconds, json.loads(reply or "null")

    def load(self, kb: str, files: list[Path]) -> float:
        created = self.send("PUT", kb)[0]
        return created + sum(self.send("POST", f"{kb}/load", file.read_bytes())[0] for file in files)

    def ask(
        self, kb: str, query: Query, options: dict[str, object] | None = None, timeout_ms: int | None = None
    ) -> tuple[float, dict[str, Any]]:
        """The time, and the reply's stats."""
        request = {"query": query.text, "options": {**(options or {}), "cache": False}, "timeout_ms": timeout_ms}
        seconds, reply = self.send("POST", f"{kb}/query", json.dumps(request).encode())
        _check(query, reply)
        return seconds, reply["stats"]

    def health(self) -> str:
        """A sentence on the time of a request that does no work."""
        times = []
        for _ in range(50):
            started = time.perf_counter()
            self.connection.request("GET", "/health")
            self.connection.getresponse().read()
            times.append(time.perf_counter() - started)
        return f"`/health` took {duration(median(times))}."

    def peak_megabytes(self) -> float:
        status = Path(f"/proc/{self.process_id}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1024


@dataclass
class Dlog:
    binary: Path
    launcher: Launcher

    def run(self, *arguments: str | Path) -> Cost:
        return self.launcher.run([self.binary, *arguments])

    def answer(self, workload: Workload, source: Command | None = None) -> Cost:
        """One process, from the workload's files or else a store, to all its answers."""
        queries = [part for query in workload.queries for part in ("-q", query.text)]
        cost = self.run("query", *(source or workload.files), *queries, "-O", "cache=false", "--format", "json")
        with open(self.launcher.output) as replies:
            for query, reply in zip(workload.queries, replies, strict=True):
                _check(query, json.loads(reply))
        return cost

    def classes(self, files: list[Path]) -> list[str]:
        self.run("classify", *files, "--format", "json")
        taxonomy = json.loads(self.launcher.output.read_text())["classes"]
        return sorted(name for node in taxonomy["nodes"] for name in node["names"])

    @contextmanager
    def serve(self, *store: str | Path) -> Iterator[Server]:
        log = self.launcher.output.with_name(f"server-{time.monotonic_ns()}.log")
        with open(log, "w") as errors:
            process = subprocess.Popen([self.binary, "serve", "--listen", "127.0.0.1:0", *store], stderr=errors)
        try:
            while not (found := re.search(r"http://(127\.0\.0\.1:\d+)\s", log.read_text())):
                if process.poll() is not None:
                    raise BenchError(f"the server did not start: {log.read_text()}")
                time.sleep(0.02)
            yield Server(http.client.HTTPConnection(found[1]), process.pid)
        finally:
            process.kill()
            process.wait()
