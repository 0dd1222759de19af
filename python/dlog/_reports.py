"""The results that are plain records. In each, `warnings` has what you should know."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

from . import _drawing
from ._errors import UsageError
from ._terms import Name

if TYPE_CHECKING:
    import rdflib
    from _typeshed import DataclassInstance

Record = TypeVar("Record", bound="DataclassInstance")


def built(kind: type[Record], result: dict[str, Any], **changed: object) -> Record:
    """From those fields of a native result that it has too."""
    given = {**result, **changed}
    return kind(**{own.name: given[own.name] for own in dataclasses.fields(kind) if own.name in given})


@dataclass
class Clash:
    """A contradiction, as a sentence and as the individuals, axioms and facts that make it."""

    message: str
    individuals: list[str]
    axioms: list[str]
    facts: list[str]


def clashes(result: dict[str, Any]) -> list[Clash]:
    return [built(Clash, clash) for clash in result.get("clashes", [])]


@dataclass
class WriteReport:
    """What a write did.

    Attributes:
        version: The number of writes so far.
        consistent: `None` if the check took too long, or there are mapped tables. If `False`, `clashes` says why.
    """

    version: int
    axioms_added: int
    axioms_removed: int
    facts_added: int
    facts_removed: int
    consistent: bool | None
    clashes: list[Clash]
    warnings: list[str]


@dataclass
class Description:
    """A knowledge base in figures. The facts in `mapped` tables are not counted."""

    name: str
    version: int
    axioms: int
    facts: int
    mapped: bool
    unique_names: bool
    consistent: bool | None
    warnings: list[str]
    shards: int | None = None


@dataclass
class Audit:
    """Whether a knowledge base has a model. It is true if it is `consistent`.

    Attributes:
        consistent: `False` is certain. `True` is certain if `complete` is.
        clashes: The first few contradictions.
        unsatisfiable: Each class that can have no instance, with the other such classes that cause it.
        problems: A sentence for each thing that would fail `dlog check --strict`.
    """

    consistent: bool
    complete: bool
    clashes: list[Clash]
    unsatisfiable: dict[Name, list[Name]]
    warnings: list[str]
    problems: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.consistent

    def _repr_html_(self) -> str:
        body = _drawing.paragraph("consistent" if self else "inconsistent")
        body += "".join(_drawing.items(clash.message, clash.axioms + clash.facts) for clash in self.clashes)
        body += _drawing.items("Problems", [] if self.clashes else self.problems)
        return _drawing.page(body, self.complete, self.warnings)


@dataclass
class Entailment:
    """Whether a document follows. It is true if it `holds`.

    Attributes:
        holds: `True` is certain. `False` is certain if `complete` is.
        missing: The first few statements that were not shown to follow.
    """

    holds: bool
    complete: bool
    missing: list[str]
    warnings: list[str]

    def __bool__(self) -> bool:
        return self.holds


@dataclass
class Consequence:
    """Something that follows about two names.

    Attributes:
        relation: `SubClassOf`, `SubPropertyOf` or `Type`.
        direct: Whether no other name lies between the two.
    """

    subject: str
    relation: str
    object: str
    direct: bool


@dataclass
class Comparison:
    """What follows only after an edit, and only before it. If it is not `complete`, one may hold on both sides."""

    gained: list[Consequence]
    lost: list[Consequence]
    complete: bool
    warnings: list[str]


@dataclass
class Statement:
    """An axiom or a fact in Manchester syntax: as `text` to read, and `exact` for `explain`. It may be inferred."""

    text: str
    exact: str
    stated: bool


@dataclass
class Entity:
    """What is known of a class, a property or an individual.

    Attributes:
        sections: The statements about it, by titles such as `Superclasses`.
        truncated: Whether the limit cut some off.
    """

    name: Name
    kinds: list[str]
    sections: dict[str, list[Statement]]
    complete: bool
    truncated: bool
    warnings: list[str]

    def _repr_html_(self) -> str:
        body = _drawing.paragraph(f"{self.name} ({', '.join(self.kinds)})")
        for title, statements in self.sections.items():
            body += _drawing.items(title, [each.text + "  [inferred]" * (not each.stated) for each in statements])
        body += _drawing.paragraph("There is more than the limit.") * self.truncated
        return _drawing.page(body, self.complete, self.warnings)


@dataclass
class Found:
    """A name that a search has found. Its `kind` is `class`, `property` or `individual`."""

    name: Name
    kind: str
    label: str | None = None


@dataclass
class Ontology:
    """A knowledge base, written out.

    Attributes:
        text: The document, or `None` if it went to a file.
        format: Its syntax.
        complete: Whether it lacks none of the inferences that were asked for.
    """

    text: str | None = field(repr=False)
    format: str
    complete: bool = True
    warnings: list[str] = field(default_factory=list)

    def to_rdflib(self) -> rdflib.Graph:
        """Its triples."""
        if self.text is None or self.format == "functional":
            raise UsageError("to_rdflib takes a text in a syntax of RDF, and not a file or functional syntax")
        import rdflib

        return rdflib.Graph().parse(data=self.text, format="xml" if self.format == "rdfxml" else self.format)


@dataclass
class RuleRun:
    """What FELIS rules changed, between their start and their end.

    Attributes:
        printed: The lines of `execute (print ...)`.
        complete: Whether every rule saw all entailed facts.
        committed: The write, if there was one.
    """

    asserted: list[str]
    retracted: list[str]
    printed: list[str]
    firings: int
    complete: bool
    committed: WriteReport | None
    warnings: list[str]


@dataclass
class Starter:
    """A first R2RML `mapping` and the `ontology` that it uses, both in Turtle."""

    mapping: str
    ontology: str
    warnings: list[str]
