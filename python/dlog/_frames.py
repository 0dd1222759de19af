"""To and from pandas, which is imported only when it is needed."""

from __future__ import annotations

import csv
import io
import math
import sys
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NamedTuple

from ._errors import document_error
from ._terms import OWL, XSD, Blank, Literal, Name, Tagged

if TYPE_CHECKING:
    import pandas

INDIVIDUALS = OWL + "Thing"
# A column with several of these has the last.
NUMBERS = [XSD + "integer", XSD + "decimal", XSD + "double"]


class Table(NamedTuple):
    text: str
    column_types: list[str]


class Cell(NamedTuple):
    text: str
    type: str


def _double(number: float) -> str:
    """With no exponent, so that it fits a range of decimals too."""
    return format(Decimal(str(number)), "f") if math.isfinite(number) else "INF" if number > 0 else "-INF"


def _duration(length: timedelta) -> str:
    whole = abs(length)
    fraction = f".{whole.microseconds:06}{getattr(whole, 'nanoseconds', 0):03}".rstrip("0").rstrip(".")
    return f"{'-' * (length < timedelta())}P{whole.days}DT{whole.seconds}{fraction}S"


def _cell(value: Any) -> Cell | None:  # noqa: ANN401
    """`None` if a column cannot hold it."""
    rdflib = sys.modules.get("rdflib")
    if isinstance(value, Name) or rdflib and isinstance(value, rdflib.URIRef):
        return Cell(f"<{value}>" if ":" in value else str(value), INDIVIDUALS)
    if rdflib and isinstance(value, rdflib.Literal):
        return None if value.language else Cell(str(value), str(value.datatype or XSD + "string"))
    if isinstance(value, Blank | Tagged) or rdflib and isinstance(value, rdflib.BNode):
        return None
    if isinstance(value, str):
        return Cell(value, XSD + "string")
    if isinstance(value, bool | sys.modules["numpy"].bool_):
        return Cell("true" if value else "false", XSD + "boolean")
    if isinstance(value, Integral):
        return Cell(format(Decimal(int(value)), "f"), XSD + "integer")
    if isinstance(value, Decimal):
        return Cell(format(value, "f"), XSD + "decimal")
    if isinstance(value, Real) and not hasattr(value, "denominator"):
        return Cell(_double(value), XSD + "double")  # type: ignore[arg-type]
    for kind, datatype in ((datetime, "dateTime"), (date, "date"), (time, "time")):
        if isinstance(value, kind):
            return Cell(value.isoformat(), XSD + datatype)
    if isinstance(value, timedelta):
        return Cell(_duration(value), XSD + "dayTimeDuration")
    if isinstance(value, bytes):
        return Cell(value.hex().upper(), XSD + "hexBinary")
    return Cell(value.value, value.datatype) if isinstance(value, Literal) else None


def _column(column: pandas.Series[Any], heading: str, name: str) -> tuple[list[str], str]:
    """The texts of its cells, and its type."""
    missing = column.isna().tolist()
    if column.dtype.kind == "f" and any(missing) and (column.dropna() % 1 == 0).all():
        # That is what pandas makes of whole numbers with gaps.
        return ["" if gap else str(int(value)) for value, gap in zip(column, missing, strict=True)], NUMBERS[0]
    texts, types = [], set()
    # A Python float would show more digits than a float32 has.
    values = column.to_numpy() if column.dtype == "float32" else column.tolist()
    for label, value, gap in zip(column.index, values, missing, strict=True):
        if gap:
            texts.append("")
        elif cell := Cell(value, XSD + "string") if type(value) is str else _cell(value):
            texts.append(cell.text)
            types.add(cell.type)
        else:
            advice = "; DataFrame.explode gives each a row" if isinstance(value, list | tuple | set) else ""
            raise document_error(name, f"{heading} cannot be a {type(value).__name__}, as in row {label!r}{advice}")
    if types and types <= set(NUMBERS):
        return texts, max(types, key=NUMBERS.index)
    if types == {INDIVIDUALS, XSD + "string"}:
        return texts, INDIVIDUALS
    if len(types) > 1:
        kinds = " and ".join(sorted(Name(kind).local for kind in types))
        raise document_error(name, f"{heading} has values of several types: {kinds}")
    return texts, types.pop() if types else XSD + "string"


def as_table(frame: pandas.DataFrame, name: str) -> Table:
    """An index counts as a column if it has a name, or is not of numbers."""
    if any(frame.index.names):
        frame = frame.reset_index(drop=all(level in frame.columns for level in frame.index.names))
    elif frame.index.dtype.kind not in "iu" and len(frame) and "id" not in frame.columns:
        frame = frame.reset_index(names="id")
    headings = [str(heading).strip() for heading in frame.columns]
    columns = [_column(frame.iloc[:, place], heading, name) for place, heading in enumerate(headings)]
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    writer.writerow(headings)
    writer.writerows(zip(*(texts for texts, _ in columns), strict=True))
    return Table(text.getvalue(), [column_type for _, column_type in columns])


def from_rows(variables: list[str], rows: Sequence[tuple[Any, ...]]) -> pandas.DataFrame:
    """A column has a dtype of numbers or times only if that holds all its values exactly."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: pip install pandas") from error

    def series(place: int) -> pandas.Series[Any]:
        values = [row[place] for row in rows]
        kinds = set(map(type, values))
        has_gaps = type(None) in kinds
        kinds.discard(type(None))
        if kinds == {int} and all(-(2**63) <= value < 2**63 for value in values if value is not None):
            return pandas.Series(values, dtype="Int64" if has_gaps else "int64")
        if kinds == {bool}:
            return pandas.Series(values, dtype="boolean" if has_gaps else "bool")
        if kinds in ({float}, {str}, {datetime}, {timedelta}):
            return pandas.Series(values)
        return pandas.Series(values, dtype=object)

    columns = {place: series(place) for place in range(len(variables))}
    return pandas.DataFrame(columns, index=pandas.RangeIndex(len(rows))).set_axis(variables, axis="columns")
