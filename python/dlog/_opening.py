"""Opening a knowledge base."""

from __future__ import annotations

import os
from collections.abc import Iterable

from ._arguments import Place, Settings
from ._connection import Connection, default_max_memory
from ._documents import Loadable, Mapping
from ._errors import UsageError
from ._knowledge_base import KnowledgeBase, count
from ._reports import Starter, built


def open(
    *documents: Loadable | Iterable[Loadable],
    data: str | os.PathLike[str] | None = None,
    database_url: str | None = None,
    kb: str = "default",
    unique_names: bool | None = None,
    mapping: Loadable | Mapping | None = None,
    sources: str | dict[str, str] | None = None,
    standby_urls: Iterable[str] = (),
    shards: int | None = None,
    language: str | None = "en",
    max_memory: int | None = None,
) -> KnowledgeBase:
    """Opens a knowledge base, and loads any `documents` into it. With no store, it is in memory.

    Args:
        documents: Ontologies and data, in any order: paths, texts, rdflib graphs, data frames or `Document`s.
        data: The folder of an embedded store. One process at a time can have it open.
        database_url: A PostgreSQL database, as the store.
        kb: The name of the knowledge base in that store. The first write makes it.
        unique_names: Whether two names are always two individuals, as they are in a new knowledge base.
            Most ontologies from the web expect `False`. A write stores the setting.
        mapping: An R2RML mapping, whose tables give facts too. It is loaded with the documents.
        sources: The URL of the PostgreSQL database that mappings read, or several by their names.
            The one named `default` is otherwise the store's own.
        standby_urls: Standbys of the store's database, to read from.
        shards: Has a write keep it in this many shards. The database has to be the coordinator of a Citus cluster.
        language: That of the labels which proofs and trees show. With `None` they show local names.
        max_memory: The bytes that one request may take. By default, half of the machine's memory.
    """
    standbys = [standby_urls] if isinstance(standby_urls, str) else list(standby_urls)
    if data is not None and database_url is not None:
        raise UsageError("give either data or database_url")
    if standbys and database_url is None:
        raise UsageError("a standby needs its primary: give database_url")
    named = {"default": sources} if isinstance(sources, str) else sources or {}
    folder = None if data is None else os.path.abspath(os.path.expanduser(data))
    connection = Connection(Place(folder, database_url, standbys, list(named.items())))
    budget = count(max_memory, "max_memory") or default_max_memory()
    opened = KnowledgeBase(connection, Settings(kb, unique_names, language, budget, count(shards, "shards")))
    try:
        if documents or mapping is not None or data is None and database_url is None:
            opened.load(*documents, mapping=mapping)
    except BaseException:
        # The traceback would keep the folder locked.
        opened.close()
        raise
    return opened


def starter_mapping(database_url: str, *, schema: str = "public", base: str = "http://example.org/db") -> Starter:
    """A first mapping and ontology, from the tables and foreign keys of a `schema`. Their names start with `base`."""
    connection = Connection(Place(None, None, [], [("default", database_url)]))
    result = connection.start(lambda: connection.store.starter("default", schema, base)).finish()
    connection.report("the mapping", result)
    return built(Starter, result)
