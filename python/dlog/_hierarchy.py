"""The entailed order of classes and of properties."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _drawing, _frames
from ._drawing import Line
from ._errors import QueryError
from ._terms import Name

if TYPE_CHECKING:
    import pandas


class Taxonomy:
    """Names, ordered by inclusion. A method takes a full name, a local name or a label, and returns full names, sorted.

    `owl:Thing` and `owl:Nothing` are left out. An unsatisfiable name is in `unsatisfiable`, and has no relatives here.

    Attributes:
        roots: The names that have none above them.
        unsatisfiable: The names that can have no instance.
    """

    def __init__(self, fields: dict[str, Any], labels: dict[Name, str], ends: tuple[str, str]) -> None:
        self._labels, self._ends = labels, ends
        self.unsatisfiable = [Name(name) for name in fields["unsatisfiable"]]
        # What is equivalent to the top is one group, above all others.
        self._universal = [Name(name) for name in fields["universal"]]
        self._groups = {name: self._universal for name in self._universal}
        self._above: dict[Name, list[Name]] = {}
        self._below: dict[Name, list[Name]] = defaultdict(list)
        self._highest: list[Name] = []
        for node in fields["nodes"]:
            group = [Name(name) for name in node["names"]]
            self._groups.update((name, group) for name in group)
            self._above[group[0]] = [Name(name) for name in node["parents"]] or self._universal[:1]
            for parent in self._above[group[0]]:
                self._below[parent].append(group[0])
            if not node["parents"]:
                self._highest.append(group[0])
        self.roots = self._universal or self._members(self._highest)

    def __iter__(self) -> Iterator[Name]:
        return iter(sorted([*self._groups, *self.unsatisfiable]))

    def __len__(self) -> int:
        return len(self._groups) + len(self.unsatisfiable)

    @cached_property
    def _by_word(self) -> dict[str, list[Name]]:
        local: dict[str, list[Name]] = {}
        labelled: dict[str, list[Name]] = {}
        for name in self:
            local.setdefault(name.local, []).append(name)
            if name in self._labels:
                labelled.setdefault(self._labels[name], []).append(name)
        return {**labelled, **local, **{name: [name] for name in self}}

    def _group(self, word: str) -> list[Name]:
        found = self._by_word.get(str(word), [])
        if len(found) == 1:
            return self._groups.get(found[0], [])
        error = QueryError(f"{word} may be {' or '.join(found)}" if found else f"the hierarchy has no {word}")
        error.code = "ambiguous_name" if found else "unknown_name"
        raise error

    def _members(self, leaders: list[Name] | set[Name]) -> list[Name]:
        return sorted(name for leader in leaders for name in self._groups[leader])

    def _reached(self, word: str, step: Callable[[Name], list[Name] | None], is_direct: bool) -> list[Name]:
        pending = self._group(word)[:1]
        reached: set[Name] = set()
        while pending:
            new = set(step(pending.pop()) or ()) - reached
            reached |= new
            pending += [] if is_direct else new
        return self._members(reached)

    def equivalents(self, name: str) -> list[Name]:
        """The other names with the same instances."""
        return [other for other in self._group(name) if other not in self._by_word[str(name)]]

    def parents(self, name: str) -> list[Name]:
        """The names directly above."""
        return self._reached(name, self._above.get, True)

    def children(self, name: str) -> list[Name]:
        """The names directly below."""
        return self._reached(name, self._below.get, True)

    def ancestors(self, name: str) -> list[Name]:
        """All names strictly above."""
        return self._reached(name, self._above.get, False)

    def descendants(self, name: str) -> list[Name]:
        """All names strictly below."""
        return self._reached(name, self._below.get, False)

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each name and each of its parents, in the columns `sub` and `super`."""
        pairs = [
            (name, parent)
            for name, group in sorted(self._groups.items())
            for parent in self._members(self._above.get(group[0], []))
        ]
        return _frames.from_rows(["sub", "super"], pairs)

    def _lines(self, max_depth: int | None = None) -> Iterator[Line]:
        """A group with several parents shows under each, and has its own children under the first."""

        def text(names: list[Name], *first: str) -> str:
            return " = ".join([*first, *(_drawing.shown(name, self._labels) for name in names)])

        yield Line(0, text(self._universal, self._ends[0]))
        pending, listed = [(leader, 1) for leader in reversed(self._highest)], set()
        while pending:
            leader, depth = pending.pop()
            below = self._below.get(leader, [])
            if below and (leader in listed or depth == max_depth):
                yield Line(depth, text(self._groups[leader]), "see above" if leader in listed else "more below")
                continue
            yield Line(depth, text(self._groups[leader]))
            listed.add(leader)
            pending += [(child, depth + 1) for child in reversed(below)]
        if self.unsatisfiable:
            yield Line(0, text(self.unsatisfiable, self._ends[1]))

    def _tree(self) -> str:
        """A large one is drawn as deeply as fits."""
        lines = list(self._lines())
        depth = min(max(line.depth for line in lines), 20)
        while len(lines) > _drawing.MAX_LINES and depth > 1:
            depth -= 1
            lines = list(self._lines(depth))
        return _drawing.tree(lines, open_depth=100 if len(lines) < 60 else 2)

    def __str__(self) -> str:
        return _drawing.tree_text(self._lines())

    def __repr__(self) -> str:
        return f"<dlog.Taxonomy of {_drawing.counted(len(self), 'name')}>"

    def _repr_html_(self) -> str:
        return _drawing.page(self._tree(), True, [])


@dataclass
class Hierarchy:
    """The entailed order of classes and of properties. Printing it shows the tree of classes.

    Attributes:
        complete: Whether no subsumption is missing. If not, `warnings` says why.
    """

    classes: Taxonomy
    properties: Taxonomy
    complete: bool
    warnings: list[str]

    def __str__(self) -> str:
        return str(self.classes)

    def _repr_html_(self) -> str:
        return _drawing.page(self.classes._tree(), self.complete, self.warnings)


def hierarchy(result: dict[str, Any]) -> Hierarchy:
    classes = Taxonomy(result["classes"], result["labels"], ("Thing", "Nothing"))
    properties = Taxonomy(result["properties"], result["labels"], ("topProperty", "bottomProperty"))
    return Hierarchy(classes, properties, result["complete"], result["warnings"])
