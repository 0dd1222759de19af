"""Exceptions and warnings."""

from __future__ import annotations

import json
import sys
import warnings
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._reports import Clash


class Error(Exception):
    """A request failed. A write that fails has changed nothing.

    Attributes:
        code: A stable word for the sort of error, the same as over REST.
        cause: What is wrong.
        file: The document at fault, if one is.
        line, column: The place in the document or the query, from 1, if it is known.
    """

    code = "internal"
    file: str | None = None
    line: int | None = None
    column: int | None = None

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause

    def __str__(self) -> str:
        source = self.file or ("query" if self.line else None)
        place = ":".join(str(part) for part in (source, self.line, self.column) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause


class DocumentError(Error):
    """A file, a text, a graph or a data frame cannot be read."""

    code = "bad_document"


class QueryError(Error):
    """A query has bad syntax, or a name that is unknown or ambiguous."""

    code = "bad_query"


class MappingError(Error):
    """A mapping does not fit its tables."""

    code = "bad_mapping"


class UsageError(Error, ValueError):
    """The request makes no sense as it stands, or is not supported."""

    code = "bad_request"


class NotFoundError(Error):
    """The store has no knowledge base of that name."""


class InconsistentError(Error):
    """The knowledge base has no model, so it entails everything. `clashes` has the first few contradictions."""

    clashes: list[Clash]


class LimitError(Error):
    """The request is beyond a limit of memory, of steps or of the reasoner."""


class TimeLimitError(LimitError, TimeoutError):
    """The request passed its `timeout`."""


class InterruptError(Error):
    """Another thread called `interrupt` or `close`."""


class StoreError(Error):
    """The store failed, or refused."""


class UnavailableError(StoreError):
    """The store cannot be reached now, or another process has its folder."""


class DlogWarning(UserWarning):
    """Something that you should know, such as an import that is missing."""


class IncompleteWarning(DlogWarning):
    """A result may lack something that is entailed. The text says why."""


CLASSES: dict[str, type[Error]] = {
    "bad_document": DocumentError,
    "bad_query": QueryError,
    "unknown_name": QueryError,
    "ambiguous_name": QueryError,
    "bad_mapping": MappingError,
    "bad_request": UsageError,
    "unsupported": UsageError,
    "kb_not_found": NotFoundError,
    "inconsistent": InconsistentError,
    "too_hard": LimitError,
    "memory_limit": LimitError,
    "timeout": TimeLimitError,
    "interrupted": InterruptError,
    "unavailable": UnavailableError,
    "forbidden": StoreError,
    "internal": StoreError,
}


def from_failure(text: str) -> tuple[Error, list[dict[str, Any]]]:
    """The error in the native part's JSON, and its clashes."""
    failure = json.loads(text)
    error = CLASSES.get(failure["code"], Error)(failure["cause"])
    error.code, error.file, error.line, error.column = (failure[key] for key in ("code", "file", "line", "column"))
    return error, failure["clashes"]


def document_error(file: str, cause: str) -> DocumentError:
    error = DocumentError(cause)
    error.file = file
    return error


def warn(text: str, category: type[DlogWarning]) -> None:
    """Warns at the caller's line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, category, stacklevel=level)
