"""What the outside suites share: the program under test, a server of it, and databases."""

import contextlib
import json
import re
import subprocess
import tempfile
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rdflib import Namespace

MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
QT = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-query#")
SECONDS_FOR_A_REQUEST = 600

# For each test, why it failed, or None.
Failures = dict[str, str | None]


class Failed(Exception):
    """A test did not get its expected result."""


def outcome(test: Callable[..., None], *arguments: object) -> str | None:
    try:
        test(*arguments)
    except Failed as failure:
        return str(failure)[:500]
    return None


@dataclass(frozen=True)
class Server:
    url: str

    def send(self, method: str, path: str, body: bytes = b"", headers: dict[str, str] | None = None) -> Any:  # noqa: ANN401
        request = urllib.request.Request(self.url + path, body, headers or {}, method=method)
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            return opener.open(request, timeout=SECONDS_FOR_A_REQUEST)
        except urllib.error.HTTPError as refusal:
            raise Failed(f"{refusal.code}: {refusal.read().decode()}") from refusal

    def load(self, name: str, documents: list[bytes]) -> str:
        """Makes a knowledge base, and returns its path."""
        path = f"/v1/kbs/{name}"
        self.send("PUT", path)
        for document in documents:
            self.send("POST", f"{path}/load", document)
        return path

    def sparql(self, path: str, query: bytes) -> tuple[dict[str, Any], bool]:
        """The results, and whether they are marked complete."""
        headers = {"Content-Type": "application/sparql-query", "Accept": "application/sparql-results+json"}
        reply = self.send("POST", f"{path}/sparql", query, headers)
        return json.load(reply), reply.headers["Dlog-Complete"] == "true"


@dataclass(frozen=True)
class Setting:
    binary: Path
    data: Path
    database_url: str

    def dlog(self, *arguments: str | Path) -> str:
        done = subprocess.run([self.binary, *arguments], capture_output=True, timeout=SECONDS_FOR_A_REQUEST)
        if done.returncode not in (0, 1, 2, 3, 4):
            raise SystemExit(f"dlog crashed on {arguments}: {done.stderr.decode()}")
        if done.returncode != 0:
            raise Failed(done.stderr.decode().strip())
        return done.stdout.decode()

    def new_database(self, name: str, script: bytes) -> str:
        """The URL of a database that has just run `script`."""
        url = f"{self.database_url}{'&' if '?' in self.database_url else '?'}dbname=dlog_suite_{name}"
        recreate = f"DROP DATABASE IF EXISTS dlog_suite_{name}; CREATE DATABASE dlog_suite_{name};".encode()
        for target, statements in ((self.database_url, recreate), (url, script)):
            done = subprocess.run(
                ["psql", "-qX", "-v", "ON_ERROR_STOP=1", target], input=statements, capture_output=True
            )
            if done.returncode != 0:
                raise SystemExit(f"cannot make the database {name}: {done.stderr.decode()}")
        return url

    @contextlib.contextmanager
    def server(self, *arguments: str | Path, database_url: str | None = None) -> Iterator[Server]:
        """One with an empty embedded store, unless it is given a database."""
        with tempfile.TemporaryDirectory() as folder, open(Path(folder, "log"), "wb") as log:
            store = ["--database-url", database_url] if database_url else ["--data", Path(folder, "store")]
            command = [self.binary, "serve", "--listen", "127.0.0.1:0", *store, *arguments]
            process = subprocess.Popen(command, stdout=log, stderr=log)
            try:
                while not (found := re.search(r"http://127\.0\.0\.1:\d+", Path(log.name).read_text())):
                    if process.poll() is not None:
                        raise SystemExit(f"the server did not start: {Path(log.name).read_text()}")
                    time.sleep(0.1)
                yield Server(found[0])
            finally:
                process.kill()
                process.wait()
