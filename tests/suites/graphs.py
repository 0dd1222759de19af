"""Graphs of RDF or N3 in a form that can be compared, whatever their blank nodes and variables are called."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from decimal import Decimal

from rdflib import RDF, BNode, Graph, Literal, Variable
from rdflib.term import Node

IMPLIES = "http://www.w3.org/2000/10/swap/log#implies"
# A blank node is named for what lies within this many steps of it.
DEPTH = 3

Triple = tuple[Hashable, Hashable, Hashable]


def by_value(literal: Literal) -> Hashable:
    if isinstance(literal.value, bool):
        return str(literal.value)
    if isinstance(literal.value, int | Decimal):
        return Decimal(literal.value)
    if isinstance(literal.value, float):
        return f"{literal.value!r} {literal.datatype}"
    return literal


def _structure(graph: Graph, keeps_spelling: bool) -> frozenset[Triple]:
    """Its triples, with a tuple for each collection and a set for each formula."""

    def is_cell(node: Node) -> bool:
        return isinstance(node, BNode) and (node, RDF.first, None) in graph and (node, RDF.rest, None) in graph

    def term(node: Node) -> Hashable:
        if isinstance(node, Graph):
            return _structure(node, keeps_spelling) or "True"
        if is_cell(node):
            return tuple(term(member) for member in graph.items(node))
        if isinstance(node, Literal) and not keeps_spelling:
            return by_value(node)
        return node

    return frozenset(
        (term(s), term(p), term(o)) for s, p, o in graph if not (is_cell(s) and p in (RDF.first, RDF.rest))
    )


def _unnamed(term: Hashable) -> Iterator[Node]:
    if isinstance(term, BNode | Variable):
        yield term
    elif isinstance(term, tuple | frozenset):
        for part in term:
            yield from _unnamed(part)


def _renamed(term: Hashable, names: dict[Node, str]) -> Hashable:
    if isinstance(term, BNode | Variable):
        return names.get(term, "_")
    if isinstance(term, tuple | frozenset):
        return type(term)(_renamed(part, names) for part in term)
    return term


def facts(graph: Graph, keeps_spelling: bool = False) -> frozenset[Triple]:
    """Its triples other than rules."""
    return frozenset(triple for triple in _structure(graph, keeps_spelling) if str(triple[1]) != IMPLIES)


def anonymous(triples: frozenset[Triple]) -> set[Hashable]:
    """The triples with no name for any blank node."""
    return {_renamed(triple, {}) for triple in triples}


def difference(found: frozenset[Triple], expected: frozenset[Triple]) -> str | None:
    """None if the two are the same but for the names of blank nodes."""

    def canonical(triples: frozenset[Triple]) -> set[Hashable]:
        names: dict[Node, str] = {}
        for _ in range(DEPTH):
            around = defaultdict(set)
            for triple in triples:
                for node in _unnamed(triple):
                    around[node].add(_renamed(triple, names | {node: "itself"}))
            names = {node: f"_{hash(frozenset(its))}" for node, its in around.items()}
        return {_renamed(triple, names) for triple in triples}

    own, its = canonical(found), canonical(expected)
    if own != its:
        wrong, missing = list(own - its), list(its - own)
        return f"{len(wrong)} are wrong, such as {wrong[:1]}; {len(missing)} are missing, such as {missing[:1]}"
    if len(found) != len(expected):
        return f"there are {len(found)} triples, and not {len(expected)}"
    return None
