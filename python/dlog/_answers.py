"""The results that have rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import _drawing, _frames, _graphs
from ._connection import Call
from ._errors import UsageError
from ._terms import Name

if TYPE_CHECKING:
    import pandas
    import rdflib

Row = tuple[Any, ...]


def _no_labels(_names: list[Name]) -> dict[Name, str]:
    return {}


@dataclass(repr=False)
class Answer:
    """The certain answers to a query. It is a sequence of its rows, and so true if it has any.

    Attributes:
        variables: Their names, without `?`. Those of a graph are `subject`, `predicate` and `object`.
        rows: A tuple for each, in no particular order unless SPARQL asks for one. Every one is entailed.
            A query without variables has one empty row if it holds.
        complete: Whether no entailed row is missing, other than by the limit. If not, `warnings` says why.
        truncated: Whether the limit cut rows off.
        warnings: What you should know.
        stats: What it cost, as in `elapsed_ms`.
    """

    variables: list[str]
    rows: list[Row]
    complete: bool
    truncated: bool
    warnings: list[str]
    stats: dict[str, Any] = field(compare=False)
    _is_graph: bool = field(default=False, kw_only=True)
    _labels: Callable[[list[Name]], dict[Name, str]] = field(default=_no_labels, kw_only=True, compare=False)

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, place: int) -> Row:
        return self.rows[place]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_labels": _no_labels}

    def to_pandas(self) -> pandas.DataFrame:
        """A column for each variable. Its `attrs` have `complete`, `truncated` and `warnings`."""
        frame = _frames.from_rows(self.variables, self.rows)
        frame.attrs.update(complete=self.complete, truncated=self.truncated, warnings=self.warnings)
        return frame

    def to_rdflib(self) -> rdflib.Graph:
        """The graph that a `CONSTRUCT` or `DESCRIBE` has made."""
        if not self._is_graph:
            raise UsageError("this answer is a table; a graph comes from CONSTRUCT or DESCRIBE")
        return _graphs.from_triples(self.rows)

    def _summary(self) -> str:
        if not self.variables:
            return "entailed" if self.rows else "not entailed" if self.complete else "not shown to be entailed"
        return _drawing.counted(len(self), "row") + ", and more than the limit" * self.truncated

    def __repr__(self) -> str:
        first = "".join(f"\n  {row!r}" for row in self.rows[:10] if row) + "\n  ..." * (len(self) > 10)
        variables = "".join(f" ?{variable}" for variable in self.variables)
        doubt = "" if self.complete else ", perhaps incomplete"
        return f"<dlog.{type(self).__name__}{variables}: {self._summary()}{doubt}{first}>"

    def _table(self) -> tuple[list[str], list[Row]]:
        return self.variables, self.rows[: _drawing.MAX_ROWS]

    def _repr_html_(self) -> str:
        headings, rows = self._table()
        labels = self._labels([cell for row in rows for cell in row if isinstance(cell, Name)])
        table = _drawing.table(headings, rows, labels) if headings else ""
        summary = self._summary() + f"; these are the first {len(rows)}" * (len(rows) < len(self))
        return _drawing.page(table + _drawing.paragraph(summary), self.complete, self.warnings)


@dataclass(repr=False)
class RuleAnswer(Answer):
    """The answers to a goal of rules, the highest degrees first. A variable that one leaves open is `None`.

    Attributes:
        degrees: For each row, that of its best proof. It is 1 unless the program has grades or proximities.
        text: The answers in the notation of the program.
    """

    degrees: list[float]
    text: str

    def to_pandas(self) -> pandas.DataFrame:
        """A column for each variable, and then `degree`."""
        frame = super().to_pandas()
        frame.insert(len(self.variables), "degree", self.degrees, allow_duplicates=True)
        return frame

    def _table(self) -> tuple[list[str], list[Row]]:
        headings, rows = super()._table()
        return [*headings, "degree"], [(*row, degree) for row, degree in zip(rows, self.degrees, strict=False)]


@dataclass
class Difference:
    """What assumptions do to an answer. If it is not `complete`, a listed row may in truth hold on both sides.

    Attributes:
        gained: The rows that hold only under the assumptions.
        lost: The rows that hold only without them.
        truncated: Whether the limit cut either list.
    """

    variables: list[str]
    gained: list[Row]
    lost: list[Row]
    complete: bool
    truncated: bool
    warnings: list[str]

    def _answer(self) -> Answer:
        rows = [("gained", *row) for row in self.gained] + [("lost", *row) for row in self.lost]
        return Answer(["change", *self.variables], rows, self.complete, self.truncated, self.warnings, {})

    def to_pandas(self) -> pandas.DataFrame:
        """The column `change` has `gained` or `lost`, and the others are the variables."""
        return self._answer().to_pandas()

    def _repr_html_(self) -> str:
        return self._answer()._repr_html_()


class RowStream(Iterator[Row]):
    """The rows of an answer, as they are found. They are all from one version of the knowledge base.

    Until its last row it holds a connection to any database. To stop early, use it in a `with` block.

    Attributes:
        variables: Their names, without `?`.
        complete, truncated: As in an `Answer`, and `None` until the last row has been taken.
        warnings: Likewise, and empty until then.
    """

    def __init__(self, call: Call, report: Callable[[dict[str, Any]], None]) -> None:
        self._call, self._report = call, report
        self._batch: Iterator[Row] = iter(())
        self._is_closed = False
        self.complete: bool | None = None
        self.truncated: bool | None = None
        self.warnings: list[str] = []
        call.step()
        self.variables: list[str] = call.head["variables"]

    def __next__(self) -> Row:
        while (row := next(self._batch, None)) is None:
            if self._call.has_ended:
                raise StopIteration
            if self._is_closed:
                raise UsageError("the stream is closed")
            self._batch = iter(self._call.step() or ())
            if result := self._call.result:
                self.complete, self.truncated = result["complete"], result["truncated"]
                self.warnings = result["warnings"]
                self._report(result)
        return row

    def close(self) -> None:
        """Stops the query."""
        self._batch, self._is_closed = iter(()), True
        self._call.job.close(0)

    def __enter__(self) -> RowStream:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()
