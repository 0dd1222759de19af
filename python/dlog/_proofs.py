"""Why something holds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from . import _drawing
from ._drawing import Line


@dataclass
class ProofStep:
    """A step of a proof. Its texts are in Manchester syntax.

    Attributes:
        rule: `fact`, `assumption`, `inference` or `cases`. The premises of the last are an assumption, what follows
            under it, the opposite assumption, and what follows under that.
        premises: The places in the proof of the steps that it uses.
    """

    conclusion: str
    rule: str
    axioms: list[str]
    premises: list[int]


@dataclass
class Explanation:
    """Why a fact or an axiom holds. It is true if that is `entailed`, and printing it shows the proof.

    Attributes:
        complete: `False` if it was not found to hold, and yet might.
        axioms, facts: Those that together entail it, in Manchester syntax.
        minimal: Whether none of them can be left out. It is `False` only when there was no time to find out.
        document: The same axioms and facts in Turtle.
        proof: Each step cites earlier ones, and the last is the conclusion.
    """

    entailed: bool
    complete: bool
    axioms: list[str]
    facts: list[str]
    minimal: bool
    document: str
    proof: list[ProofStep]
    warnings: list[str]

    def __bool__(self) -> bool:
        return self.entailed

    def _lines(self) -> Iterator[Line]:
        if not self.proof:
            yield Line(0, "entailed" if self else "not entailed" if self.complete else "not shown to be entailed")
            return
        pending, shown = [(len(self.proof) - 1, 0, False)], set()
        while pending:
            place, depth, opens_case = pending.pop()
            step = self.proof[place]
            if opens_case:
                yield Line(depth, f"Case {step.conclusion}:")
            elif step.premises and place in shown:
                yield Line(depth, step.conclusion, "see above")
            else:
                yield Line(depth, step.conclusion, _reason(step))
                shown.add(place)
                for number, premise in reversed(list(enumerate(step.premises))):
                    is_in_case = step.rule == "cases" and number % 2 == 1
                    pending.append((premise, depth + 1 + is_in_case, step.rule == "cases" and not is_in_case))

    def __str__(self) -> str:
        return _drawing.tree_text(self._lines())

    def _repr_html_(self) -> str:
        support = _drawing.items("Axioms", self.axioms) + _drawing.items("Facts", self.facts)
        return _drawing.page(_drawing.tree(self._lines(), open_depth=100) + support, self.complete, self.warnings)


def _reason(step: ProofStep) -> str:
    if step.rule != "inference":
        return {"assumption": "this case", "cases": "by cases"}.get(step.rule, step.rule)
    if not step.premises and step.axioms == [step.conclusion]:
        return "stated"
    return "by " + ("; ".join(step.axioms) or "definition")
