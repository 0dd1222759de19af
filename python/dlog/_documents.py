"""What can be loaded: files, texts, rdflib graphs and data frames."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable
from typing import IO, TYPE_CHECKING, Any, Literal, TypeAlias

from . import _frames, _graphs
from ._arguments import MappingSource, Source
from ._errors import UsageError, document_error

if TYPE_CHECKING:
    import pandas
    import rdflib

Content: TypeAlias = "str | bytes | os.PathLike[str] | IO[Any] | rdflib.Graph | pandas.DataFrame"
Loadable: TypeAlias = "Content | Document"


def _is_instance(thing: object, module: str, name: str) -> bool:
    """Who has not imported a library has none of its objects."""
    return isinstance(thing, getattr(sys.modules.get(module), name, ()))


def _is_path(text: str) -> bool:
    if "\n" in text or "\0" in text:
        return False
    if os.path.exists(text):
        return True
    return not re.search("[<{]", text) and bool(re.search(r"\.[A-Za-z]\w*$", text) or not re.search(r"[\s(]", text))


def _choice(value: str | None, what: str, choices: dict[str, bool]) -> bool | None:
    if value is not None and value not in choices:
        raise UsageError(f"{what} is {' or '.join(map(repr, choices))}, not {value!r}")
    return None if value is None else choices[value]


class Document:
    """Something to load, with what cannot be told from it. Without that, give the thing itself.

    Args:
        content: A path, a text, bytes, an open file, an `rdflib.Graph` or a `pandas.DataFrame`.
            A `str` is a path if a file has that name, or if it looks like the name of one.
        text: In the place of `content`, a text that is never taken for a path.
        name: What messages call a document that is no file.
        row_class: The class of each row of a data frame or a CSV file.
        name_column: The heading of the column that names the individuals. By default `id`, or else the first.
        decimal_mark: That of a CSV file whose numbers do not show it.
        date_order: That of day and month, where dates in text do not show it.
    """

    def __init__(
        self,
        content: Content | None = None,
        *,
        text: str | None = None,
        name: str | None = None,
        row_class: str | None = None,
        name_column: str | None = None,
        decimal_mark: Literal["point", "comma"] | None = None,
        date_order: Literal["dmy", "mdy"] | None = None,
    ) -> None:
        if (content is None) == (text is None):
            raise UsageError("give either content or text")
        source = _from_text(text, name or "text") if text is not None else _from_content(content, name)
        self._source = source._replace(
            row_class=row_class,
            name_column=name_column,
            decimal_comma=_choice(decimal_mark, "decimal_mark", {"point": False, "comma": True}),
            day_first=_choice(date_order, "date_order", {"mdy": False, "dmy": True}),
        )

        # An empty file is refused, as it may be cut off. That cannot happen to a graph.
        self._is_empty_graph = not source.content and _is_instance(content, "rdflib", "Graph")

    def __repr__(self) -> str:
        return f"<dlog.Document {self._source.path or self._source.name!r}>"


def _from_text(text: str, name: str) -> Source:
    try:
        return Source(content=text.encode(), name=name)
    except UnicodeEncodeError as fault:
        error = document_error(name, f"this is no character: {text[fault.start]!a}")
        error.line = text.count("\n", 0, fault.start) + 1
        raise error from None


def _from_content(content: Any, name: str | None) -> Source:  # noqa: ANN401
    if isinstance(content, os.PathLike) or isinstance(content, str) and _is_path(content):
        path = os.fsdecode(content)
        if re.match("https?:/", path):
            raise document_error(path, "dlog never uses the network, so download it first")
        return Source(path=os.path.expanduser(path))
    if isinstance(content, str):
        return _from_text(content, name or "text")
    if isinstance(content, bytes | bytearray | memoryview):
        return Source(content=bytes(content), name=name or "text")
    if _is_instance(content, "rdflib", "Graph"):
        return _from_text(_graphs.as_text(content), name or "graph")
    if _is_instance(content, "pandas", "DataFrame"):
        table = _frames.as_table(content, name or "data frame")
        source = _from_text(table.text, name or "data frame")
        return source._replace(column_types=table.column_types)
    if hasattr(content, "read"):
        read, name = content.read(), name or str(getattr(content, "name", "text"))
        return _from_text(read, name) if isinstance(read, str) else _from_content(read, name)
    raise TypeError(f"a document is a path, a text, an rdflib graph or a pandas frame, not {type(content).__name__}")


def sources(documents: Loadable | Iterable[Loadable]) -> list[Source]:
    """Of one document, or of lists of them."""
    given: Any = documents
    is_one = (
        isinstance(given, str | bytes | bytearray | memoryview | dict)
        or not isinstance(given, Iterable)
        or _is_instance(given, "rdflib", "Graph")
        or _is_instance(given, "pandas", "DataFrame")
        or hasattr(given, "read")
    )
    if not is_one:
        return [each for part in given for each in sources(part)]
    document = given if isinstance(given, Document) else Document(given)
    return [] if document._is_empty_graph else [document._source]


class Mapping:
    """An R2RML mapping, onto the database that has the name `source` among the `sources` given to `open`.

    For the source named `default`, give the document itself.
    """

    def __init__(self, document: Loadable, source: str = "default") -> None:
        given = sources(document)
        if len(given) != 1:
            raise UsageError("a mapping is one document")
        self._mapping = MappingSource(given[0], source)


def mapping_source(mapping: Loadable | Mapping | None) -> MappingSource | None:
    if mapping is None:
        return None
    return (mapping if isinstance(mapping, Mapping) else Mapping(mapping))._mapping
