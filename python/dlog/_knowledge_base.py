"""The requests that a knowledge base takes."""

from __future__ import annotations

import json
import operator
import os
import weakref
from collections.abc import Callable, Iterable
from typing import Any

from . import _native, _output
from ._answers import Answer, Difference, RowStream, RuleAnswer
from ._arguments import RuleRequest, Settings
from ._connection import Call, Connection
from ._documents import Document, Loadable, Mapping, mapping_source, sources
from ._errors import DlogWarning, Error, UsageError, warn
from ._hierarchy import Hierarchy, hierarchy
from ._proofs import Explanation, ProofStep
from ._reports import (
    Audit,
    Comparison,
    Consequence,
    Description,
    Entailment,
    Entity,
    Found,
    Ontology,
    RuleRun,
    Statement,
    WriteReport,
    built,
    clashes,
)
from ._terms import Name

INFERENCES = ("subclasses", "equivalences", "types", "values")
# In seconds. A table is drawn without labels that take longer.
LABEL_TIME = 1.0
Options = dict[str, bool | str]
Start = Callable[[_native.Request], _native.Job]


def count(number: int | None, what: str) -> int | None:
    if number is not None and operator.index(number) < 0:
        raise UsageError(f"{what} cannot be negative")
    return None if number is None else min(operator.index(number), 2**63)


class KnowledgeBase:
    """Axioms and facts, and what follows from them. `dlog.open` makes one, and threads can share it.

    Each request reads one version, or is one transaction. A `timeout` is in seconds, and a `limit` in rows.
    A result that may lack something has `complete` false, and raises an `IncompleteWarning`.
    """

    def __init__(self, connection: Connection, settings: Settings) -> None:
        self._connection, self._settings = connection, settings

    def __repr__(self) -> str:
        return f"<dlog.KnowledgeBase {self._settings.kb!r}>"

    def __enter__(self) -> KnowledgeBase:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Stops its requests, and lets go of its memory, folder or connections. That closes its `what_if`s too."""
        self._connection.close()

    def interrupt(self) -> None:
        """Stops the requests that are running on other threads, which then raise `InterruptError`."""
        self._connection.interrupt()

    def _start(
        self, start: Start, timeout: float | None = None, limit: int | None = None, options: Options | None = None
    ) -> Call:
        if timeout is not None and not timeout >= 0:
            raise UsageError("timeout cannot be negative")
        settings = self._settings._replace(
            timeout=timeout, limit=count(limit, "limit"), options=json.dumps(options or {})
        )
        return self._connection.start(lambda: start(_native.Request(self._connection.store, settings)))

    def _result(self, what: str, call: Call) -> dict[str, Any]:
        result: dict[str, Any] = call.finish()
        self._connection.report(what, result)
        return result

    # Writes

    def _written(self, result: dict[str, Any]) -> WriteReport:
        report = built(WriteReport, result, clashes=clashes(result))
        if report.consistent is False:
            cause = "".join(f": {clash.message}" for clash in report.clashes[:1])
            warn(f"the knowledge base is now inconsistent{cause}", DlogWarning)
        self._connection.report("the write", result)
        return report

    def load(
        self,
        *documents: Loadable | Iterable[Loadable],
        mapping: Loadable | Mapping | None = None,
        timeout: float | None = None,
    ) -> WriteReport:
        """Adds the axioms and facts of `documents` and of their imports, all or nothing, even if they contradict.

        A `mapping` takes the place of any that is stored.
        """
        given, mapped = [each for part in documents for each in sources(part)], mapping_source(mapping)
        return self._written(self._start(lambda request: request.load(given, mapped), timeout).finish())

    def retract(self, *documents: Loadable | Iterable[Loadable], timeout: float | None = None) -> WriteReport:
        """Removes the axioms and facts of `documents`, all or nothing."""
        given = [each for part in documents for each in sources(part)]
        return self._written(self._start(lambda request: request.retract(given), timeout).finish())

    def update(self, sparql: str, *, timeout: float | None = None) -> WriteReport:
        """Runs a SPARQL update, all or nothing."""
        return self._written(self._start(lambda request: request.update(sparql), timeout).finish())

    def mapping(self) -> str | None:
        """The Turtle of the stored mapping."""
        text: str | None = self._start(_native.Request.mapping).finish()
        return text

    def drop_mapping(self) -> WriteReport:
        """Drops the stored mapping. Its tables are not touched."""
        return self._written(self._start(_native.Request.drop_mapping).finish())

    def drop(self) -> None:
        """Removes the knowledge base from its store."""
        self._start(_native.Request.remove).finish()

    # Queries

    def _answer(self, call: Call) -> Answer:
        rows, result = call.rows(), self._result("the answer", call)
        is_graph = call.head.get("is_graph", False)
        return built(Answer, {**call.head, **result}, rows=rows, _is_graph=is_graph, _labels=self._labeller())

    def _labeller(self) -> Callable[[list[Name]], dict[Name, str]]:
        """For drawing an answer, which should not keep its knowledge base open."""
        connection, settings = weakref.ref(self._connection), self._settings

        def labels(names: list[Name]) -> dict[Name, str]:
            if not names or not settings.language or not (still_open := connection()):
                return {}
            try:
                return KnowledgeBase(still_open, settings).labels(names, timeout=LABEL_TIME)
            except Error:
                return {}

        return labels

    def _stream(self, call: Call) -> RowStream:
        return RowStream(call, lambda result: self._connection.report("the answer", result))

    def query(
        self, text: str, *, limit: int | None = None, timeout: float | None = None, options: Options | None = None
    ) -> Answer:
        """Answers a conjunctive query, such as `q(?x) :- Professor(?x), worksFor(?x, ?d)`.

        `options` are switches of the engine, such as `{"cache": False}`. They change the cost, never the rows.
        """
        return self._answer(self._start(lambda request: request.query(text, True), timeout, limit, options))

    def stream(self, text: str, *, limit: int | None = None, timeout: float | None = None) -> RowStream:
        """As `query`, but it gives the rows one by one, and does not hold them all."""
        return self._stream(self._start(lambda request: request.query(text, False), timeout, limit))

    def sparql(
        self, text: str, *, stated: bool = False, limit: int | None = None, timeout: float | None = None
    ) -> Answer:
        """Answers a SPARQL query over what is entailed, or over just the triples that were `stated`.

        The answer to an `ASK` is true or false. That to a `CONSTRUCT` or `DESCRIBE` has `to_rdflib`.
        """
        return self._answer(self._start(lambda request: request.sparql(text, stated, True), timeout, limit))

    def stream_sparql(
        self, text: str, *, stated: bool = False, limit: int | None = None, timeout: float | None = None
    ) -> RowStream:
        """As `sparql`, but it gives the rows one by one, and does not hold them all."""
        return self._stream(self._start(lambda request: request.sparql(text, stated, False), timeout, limit))

    def what_if(
        self,
        *,
        assume: Loadable | Iterable[Loadable] = (),
        without: Loadable | Iterable[Loadable] = (),
        mapping: Loadable | Mapping | None = None,
    ) -> KnowledgeBase:
        """The same knowledge base, read as if `without` were retracted and `assume` then loaded. Nothing is written.

        A `mapping` is read in the place of any that is stored.
        """
        own = self._settings
        hidden = sources(without)
        if hidden and own.assume:
            raise UsageError("what is assumed cannot be left out again; give `without` in the first what_if")
        supposed = own._replace(
            assume=(*own.assume, *sources(assume)),
            without=(*own.without, *hidden),
            mapping=mapping_source(mapping) or own.mapping,
        )
        return KnowledgeBase(self._connection, supposed)

    def difference(self, text: str, *, limit: int | None = None, timeout: float | None = None) -> Difference:
        """The rows of a conjunctive query that the assumptions of a `what_if` gain and lose."""
        call = self._start(lambda request: request.difference(text), timeout, limit)
        rows, result = call.rows(), self._result("the answer", call)
        gained = call.head["gained"]
        return built(Difference, {**call.head, **result}, gained=rows[:gained], lost=rows[gained:])

    # The ontology

    def check(self, *, timeout: float | None = None) -> Audit:
        """Whether it is consistent, and which of its classes are unsatisfiable."""
        result = self._result("the check", self._start(_native.Request.check, timeout))
        empty = {Name(each["name"]): list(map(Name, each["causes"])) for each in result.get("unsatisfiable", [])}
        return built(Audit, result, clashes=clashes(result), unsatisfiable=empty)

    def classify(self, *, timeout: float | None = None) -> Hierarchy:
        """The hierarchies of classes and of properties."""
        call = self._start(lambda request: request.classify(self._settings.language is not None), timeout)
        return hierarchy(self._result("the hierarchy", call))

    def explain(self, text: str, *, timeout: float | None = None) -> Explanation:
        """Why an atom such as `Ans(iocaste)` or an axiom such as `Cat SubClassOf Pet` holds, or a class is empty."""
        result = self._result("the answer", self._start(lambda request: request.explain(text), timeout))
        return built(Explanation, result, proof=[built(ProofStep, step) for step in result["proof"]])

    def entails(self, conclusion: Loadable | Iterable[Loadable], *, timeout: float | None = None) -> Entailment:
        """Whether all axioms and facts of a document follow."""
        call = self._start(lambda request: request.entails(sources(conclusion)), timeout)
        return built(Entailment, self._result("the verdict", call))

    def compare(self, edited: KnowledgeBase, *, timeout: float | None = None) -> Comparison:
        """The subsumptions and instances that `edited` has gained and lost."""
        call = self._start(
            lambda own: own.compare(
                _native.Request(edited._connection.store, edited._settings._replace(timeout=timeout))
            ),
            timeout,
        )
        result = self._result("the comparison", call)
        gained, lost = ([built(Consequence, each) for each in result[side]] for side in ("gained", "lost"))
        return built(Comparison, result, gained=gained, lost=lost)

    def describe(self) -> Description:
        """Its size and state."""
        return built(Description, self._start(_native.Request.describe).finish())

    def show(self, name: str, *, limit: int | None = None, timeout: float | None = None) -> Entity:
        """What is stated and inferred about a name or a label. By default, 100 statements of each kind at most."""
        result = self._result("what is inferred", self._start(lambda request: request.show(name), timeout, limit))
        sections = {part["title"]: [built(Statement, each) for each in part["entries"]] for part in result["sections"]}
        truncated = any(part["truncated"] for part in result["sections"])
        return built(Entity, result, name=Name(result["name"]), sections=sections, truncated=truncated)

    def find(self, words: str, *, limit: int | None = None, timeout: float | None = None) -> list[Found]:
        """The names whose label or local name has these words. By default, 50 at most."""
        found = self._start(lambda request: request.find(words), timeout, limit).finish()
        return [built(Found, each, name=Name(each["name"])) for each in found]

    def labels(self, names: Iterable[str], *, timeout: float | None = None) -> dict[Name, str]:
        """The label of each of these full names that has one."""
        wanted = [names] if isinstance(names, str) else [name for name in names if isinstance(name, str)]
        found = self._start(lambda request: request.labels(wanted), timeout).finish()
        return {Name(name): label for name, label in found.items()}

    def compile(self) -> str:
        """The DL clauses and the resolution program."""
        listing: str = self._start(_native.Request.compile).finish()
        return listing

    def export(self, file: str | os.PathLike[str] | None = None, *, format: str | None = None) -> Ontology:
        """Writes what was loaded, with the facts of any mapped tables, to a text or a `file`.

        The `format` is `turtle`, `ntriples` or `rdfxml`. By default it goes by the file's ending, or is the first.
        """
        syntax = _output.syntax(file, format)
        return Ontology(_output.written(self._start(lambda request: request.export(syntax)), file), syntax)

    def reason(
        self,
        file: str | os.PathLike[str] | None = None,
        *,
        format: str | None = None,
        include: Iterable[str] = INFERENCES[:3],
        inferred_only: bool = False,
        timeout: float | None = None,
    ) -> Ontology:
        """As `export`, with what follows spelled out. The `format` may also be `functional`.

        Args:
            include: Some of `subclasses`, `equivalences`, `types` and `values`.
            inferred_only: Whether to leave out what is stated, unless it is among the inferences.
        """
        kinds, syntax = [include] if isinstance(include, str) else list(include), _output.syntax(file, format)
        if unknown := set(kinds) - set(INFERENCES):
            raise UsageError(f"{unknown.pop()!r} is not among {', '.join(INFERENCES)}")
        call = self._start(lambda request: request.reason(syntax, kinds + ["stated"] * (not inferred_only)), timeout)
        text = _output.written(call, file)
        return built(Ontology, self._result("the inferred ontology", call), text=text, format=syntax)

    # Rules

    def ask_rules(
        self,
        program: Loadable | Iterable[Loadable] = (),
        goal: str = "",
        *,
        stored: str | None = None,
        notation: str | None = None,
        max_steps: int | None = None,
        limit: int | None = None,
        timeout: float | None = None,
    ) -> RuleAnswer:
        """Answers a `goal` by rules, which see what is entailed.

        Args:
            program: Its files or texts.
            goal: A text in the notation of the program.
            stored: The name of a stored program, in the place of `program`.
            notation: `n3`, `bousi` or `felis`. By default it goes by the file's ending, or else by the text.
            max_steps: When to give up.
        """
        rules = _rules(program, stored, notation, max_steps)._replace(limit=count(limit, "limit"))
        [question] = sources(Document(text=goal, name="goal"))
        call = self._start(lambda request: request.ask_rules(rules, question), timeout)
        rows, result = call.rows(), self._result("the answer", call)
        return built(RuleAnswer, {**call.head, **result}, rows=rows, _labels=self._labeller())

    def run_rules(
        self,
        program: Loadable | Iterable[Loadable] = (),
        *,
        commit: bool = False,
        stored: str | None = None,
        max_steps: int | None = None,
        timeout: float | None = None,
    ) -> RuleRun:
        """Runs FELIS production rules. With `commit`, it writes what they change on classes and properties."""
        rules = _rules(program, stored, "felis", max_steps)
        result = self._result("the run", self._start(lambda request: request.run_rules(rules, commit), timeout))
        return built(RuleRun, result, committed=result["committed"] and self._written(result["committed"]))


def _rules(
    program: Loadable | Iterable[Loadable], stored: str | None, notation: str | None, max_steps: int | None
) -> RuleRequest:
    given = sources(program)
    if given and stored is not None:
        raise UsageError("give either a program or the name of a stored one")
    return RuleRequest(given, stored, notation, count(max_steps, "max_steps"))
