"""To and from rdflib, which is imported only when it is needed."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ._errors import document_error
from ._terms import Blank, Literal, Name, Tagged

if TYPE_CHECKING:
    import rdflib


def as_text(graph: rdflib.Graph) -> str:
    """The same graph gives the same text, on which the names of its blank nodes depend."""
    try:
        lines = graph.serialize(format="nquads" if graph.context_aware else "nt").split("\n")
    except Exception as error:  # rdflib has no class of its own for these.
        raise document_error("graph", str(error)) from error
    triples = "\n".join(sorted(filter(None, lines)))
    if graph.context_aware:
        return triples
    # rdflib binds some thirty prefixes unasked.
    used = [(prefix, namespace) for prefix, namespace in graph.namespaces() if f"<{namespace}" in triples]
    declarations = "".join(f"@prefix {prefix}: <{namespace}> .\n" for prefix, namespace in used if _is_prefix(prefix))
    return declarations + triples


def _is_prefix(word: str) -> bool:
    return not word or word.isascii() and word[0].isalpha() and word.replace("-", "").replace("_", "").isalnum()


def from_triples(triples: Iterable[tuple[Any, ...]]) -> rdflib.Graph:
    try:
        import rdflib
    except ImportError as error:
        raise ImportError("to_rdflib needs rdflib: pip install rdflib") from error

    def node(term: object) -> rdflib.term.Identifier:
        if isinstance(term, Name):
            return rdflib.URIRef(term)
        if isinstance(term, Blank):
            return rdflib.BNode(term[2:])
        if isinstance(term, Tagged):
            return rdflib.Literal(str(term), lang=term.language)
        if isinstance(term, Literal):
            return rdflib.Literal(term.value, datatype=rdflib.URIRef(term.datatype), normalize=False)
        return rdflib.Literal(term)

    graph = rdflib.Graph()
    for subject, predicate, value in triples:
        graph.add((node(subject), node(predicate), node(value)))
    return graph
