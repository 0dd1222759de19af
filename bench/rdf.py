"""Writing the RDF of generated workloads."""

from dataclasses import dataclass
from typing import TextIO

NAMESPACE = "http://example.org/bench#"
TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"

# A TBox in Turtle, and the number of rows for each query.
Generated = tuple[str, dict[str, int]]


@dataclass
class Abox:
    """N-Triples. An individual with no scheme is in the namespace."""

    sink: TextIO

    def _triple(self, subject: str, predicate: str, value: str) -> None:
        self.sink.write(f"{_iri(subject)} {_iri(predicate)} {value} .\n")

    def member(self, individual: str, name: str) -> None:
        self._triple(individual, TYPE, _iri(name))

    def link(self, subject: str, role: str, *objects: str) -> None:
        for other in objects:
            self._triple(subject, role, _iri(other))

    def value(self, subject: str, name: str, text: str) -> None:
        self._triple(subject, name, f'"{text}"')


def _iri(name: str) -> str:
    return f"<{name}>" if ":" in name else f"<{NAMESPACE}{name}>"


def some(role: str, filler: str) -> str:
    return f"[ a owl:Restriction ; owl:onProperty :{role} ; owl:someValuesFrom {filler} ]"


def both(left: str, right: str) -> str:
    return f"[ a owl:Class ; owl:intersectionOf ( {left} {right} ) ]"


def opposites(name: str, other: str) -> str:
    return f":{name} owl:equivalentClass [ a owl:Class ; owl:complementOf :{other} ]"


def tbox(classes: str, roles: str, *axioms: str) -> str:
    prefixes = {
        "": NAMESPACE,
        "owl": "http://www.w3.org/2002/07/owl#",
        "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
        "xsd": "http://www.w3.org/2001/XMLSchema#",
    }
    statements = [f"@prefix {prefix}: <{namespace}>" for prefix, namespace in prefixes.items()]
    statements += [f":{name} a owl:Class" for name in classes.split()]
    statements += [f":{name} a owl:ObjectProperty" for name in roles.split()]
    return "".join(f"{statement} .\n" for statement in [*statements, *axioms])
