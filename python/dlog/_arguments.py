"""What the native part takes. It reads these fields by their names."""

from typing import NamedTuple


class Source(NamedTuple):
    """A file, or else some content."""

    path: str | None = None
    content: bytes = b""
    name: str = ""
    row_class: str | None = None
    name_column: str | None = None
    decimal_comma: bool | None = None
    day_first: bool | None = None
    column_types: list[str] | None = None


class MappingSource(NamedTuple):
    document: Source
    database: str


class Place(NamedTuple):
    data: str | None
    database_url: str | None
    standby_urls: list[str]
    sources: list[tuple[str, str]]


class Settings(NamedTuple):
    kb: str
    unique_names: bool | None
    language: str | None
    max_memory: int
    shards: int | None = None
    assume: tuple[Source, ...] = ()
    without: tuple[Source, ...] = ()
    mapping: MappingSource | None = None
    limit: int | None = None
    timeout: float | None = None
    options: str = "{}"


class RuleRequest(NamedTuple):
    program: list[Source]
    stored: str | None
    notation: str | None
    max_steps: int | None
    limit: int | None = None
