import pickle
import warnings

import dlog
import pytest
from conftest import ENDLESS, NUMBERS, turtle


def test_a_bad_document_has_its_place_and_changes_nothing(kb, tmp_path):
    (bad := tmp_path / "bad.ttl").write_text(turtle(":a a :A .\n:b :p ."))
    with pytest.raises(dlog.DocumentError) as caught:
        kb.load(turtle(":c a :A ."), bad)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.code) == (str(bad), 4, "bad_document")
    assert str(error) == f"{bad}:4:{error.column}: {error.cause}"
    assert kb.describe().facts == 0


def test_a_bad_query_has_its_place():
    with pytest.raises(dlog.QueryError, match="query:2:2: there is no class Cta") as caught:
        dlog.open(turtle(":a a :Cat .")).query("Cat(?x),\n Cta(?x)")
    assert caught.value.code == "unknown_name"


def test_a_contradiction_loads_with_a_warning_and_fails_queries():
    with pytest.warns(dlog.DlogWarning, match="inconsistent"):
        kb = dlog.open(turtle(":A owl:disjointWith :B . :a a :A, :B ."))
    with pytest.raises(dlog.InconsistentError) as caught:
        kb.query("A(?x)")
    assert caught.value.clashes[0].individuals == ["http://e/a"]
    assert not kb.check()


@pytest.mark.parametrize(
    "ask", [lambda kb: kb.query("A(?x)"), lambda kb: list(stream := kb.stream("A(?x)")) and stream]
)
def test_an_incomplete_answer_warns_each_time_at_the_callers_line(ask):
    with pytest.warns(dlog.DlogWarning, match="missing"):
        kb = dlog.open(turtle("<http://e/> owl:imports <http://e/missing> . :a a :A ."))
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        assert [ask(kb).complete, ask(kb).complete] == [False, False]
    assert [(each.category, each.filename) for each in given] == [(dlog.IncompleteWarning, __file__)] * 2


DEEP = 100_000


@pytest.mark.parametrize(
    ("error", "misuse"),
    [
        (dlog.DocumentError, lambda kb: kb.load("missing.owl")),
        (dlog.DocumentError, lambda kb: kb.load("https://example.org/pizza.owl")),
        (dlog.DocumentError, lambda kb: kb.load(bytes(range(256)))),
        (dlog.DocumentError, lambda kb: kb.load(turtle(':a :p "\ud800" .'))),
        (dlog.DocumentError, lambda kb: kb.load("Ontology(SubClassOf(<a:a> " + "ObjectComplementOf(" * DEEP)),
        (dlog.DocumentError, lambda kb: kb.ask_rules("p(" * DEEP, "p(X)")),
        (dlog.QueryError, lambda kb: kb.query("(" * DEEP + "n some Thing")),
        (dlog.Error, lambda kb: kb.sparql("ASK " + "{" * DEEP)),
        (dlog.UsageError, lambda kb: kb.query("\ud800")),
        (dlog.UsageError, lambda kb: kb.query("n(?x, ?y)", limit=-1)),
        (dlog.UsageError, lambda kb: kb.query("n(?x, ?y)", timeout=float("nan"))),
        (dlog.UsageError, lambda kb: kb.query("n(?x, ?y)", options={"fast": True})),
        (dlog.UsageError, lambda kb: kb.export(format="yaml")),
        (dlog.UsageError, lambda kb: kb.export("no/such/folder.ttl")),
        (dlog.TimeLimitError, lambda kb: kb.sparql(ENDLESS, timeout=0.05)),
        (dlog.LimitError, lambda kb: kb.ask_rules("p(X) :- p(f(X)).", "p(a)", max_steps=1000)),
        (TypeError, lambda kb: kb.load(5)),
        (TypeError, lambda kb: kb.query(None)),
    ],
)
def test_misuse_is_an_exception_and_the_knowledge_base_lives_on(error, misuse):
    kb = dlog.open(NUMBERS)
    with pytest.raises(error):
        misuse(kb)
    assert len(kb.query("n(?x, ?y)", limit=10**30, timeout=float("inf"))) == 1000


def test_memory_is_limited_for_what_is_kept_and_not_for_what_has_been_streamed():
    kb = dlog.open(NUMBERS, max_memory=48 << 20)
    pairs = "SELECT * { { SELECT * { ?x :n ?a } LIMIT 300 } { SELECT * { ?y :n ?b } LIMIT 1000 } }"
    assert sum(1 for _ in kb.stream_sparql(pairs)) == 300_000
    for ask in (lambda: kb.sparql(pairs), lambda: kb.query("n(?x, ?a), n(?y, ?b), n(?z, ?c)")):
        with pytest.raises(dlog.LimitError, match="max_memory"):
            ask()
