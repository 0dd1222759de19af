"""An open store, and the jobs that run on it."""

from __future__ import annotations

import json
import os
import threading
import weakref
from collections.abc import Callable, Iterator
from typing import Any

from . import _native
from ._arguments import Place
from ._errors import DlogWarning, IncompleteWarning, InconsistentError, UsageError, from_failure, warn
from ._reports import Clash, built
from ._terms import AS_SPELLED, AS_VALUES

# How long a job that is stopped is waited for, in seconds.
GRACE = 1


class Call:
    """A job that has been started. Iterating gives the batches of its rows, or the parts of its document."""

    def __init__(self, start: Callable[[], _native.Job]) -> None:
        self.head: dict[str, Any] = {}
        self.result: Any = None
        self.has_ended = False
        try:
            self.job = start()
        except _native.Failed as failure:
            raise _error(failure) from None
        except UnicodeEncodeError as error:
            raise UsageError(f"this is no character: {error.object[error.start]!a}") from None

    def step(self) -> Any:  # noqa: ANN401
        """Waits for the next message. Returns a batch or a part, or else `None`."""
        try:
            kind, content = self.job.next(AS_SPELLED if self.head.get("is_graph") else AS_VALUES)
        except BaseException as error:
            self.job.close(GRACE)
            if isinstance(error, _native.Failed):
                raise _error(error) from None
            raise
        if kind == "head":
            self.head = json.loads(content)
        elif kind == "end":
            self.result, self.has_ended = json.loads(content), True
        else:
            return content
        return None

    def __iter__(self) -> Iterator[Any]:
        while not self.has_ended:
            if (content := self.step()) is not None:
                yield content

    def rows(self) -> list[tuple[Any, ...]]:
        rows: list[tuple[Any, ...]] = []
        for batch in self:
            rows += batch
        return rows

    def finish(self) -> Any:  # noqa: ANN401
        """The result of a job that has no rows."""
        while not self.has_ended:
            self.step()
        return self.result


def _error(failure: _native.Failed) -> Exception:
    error, clashes = from_failure(failure.args[0])
    if isinstance(error, InconsistentError):
        error.clashes = [built(Clash, clash) for clash in clashes]
    return error


class Connection:
    def __init__(self, place: Place) -> None:
        self.store = _native.Store()
        self._has_handles = bool(place.data or place.database_url or place.sources)
        self._process = os.getpid()
        self._calls: weakref.WeakSet[Call] = weakref.WeakSet()
        self._lock = threading.Lock()
        self._given_warnings: set[str] = set()
        self.start(lambda: self.store.open(place)).finish()

    def start(self, start: Callable[[], _native.Job]) -> Call:
        if self._has_handles and os.getpid() != self._process:
            raise UsageError("a folder or a database cannot be shared with a forked process; call dlog.open there")
        call = Call(start)
        with self._lock:
            self._calls.add(call)
        return call

    def _running(self) -> list[Call]:
        with self._lock:
            return [call for call in self._calls if not call.has_ended]

    def interrupt(self) -> None:
        for call in self._running():
            call.job.cancel()

    def close(self) -> None:
        if os.getpid() == self._process:
            self.store.close()
            self.interrupt()
            for call in self._running():
                call.job.close(GRACE)

    def report(self, what: str, result: dict[str, Any]) -> None:
        """Warns each time that a result is incomplete, and once of anything else."""
        if not result.get("complete", True):
            warn(f"{what} may be incomplete: {'; '.join(result['warnings'])}", IncompleteWarning)
            return
        for text in result["warnings"]:
            if text not in self._given_warnings:
                self._given_warnings.add(text)
                warn(text, DlogWarning)


def default_max_memory() -> int:
    """Half of what the machine, or the container, has."""
    try:
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        total = 16 << 30
    try:
        with open("/sys/fs/cgroup/memory.max") as limit:
            total = min(total, int(limit.read()))
    except (ValueError, OSError):
        pass
    return total // 2
