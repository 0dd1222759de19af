import pickle
import subprocess

import dlog
import pytest
from conftest import cells, turtle


def test_iocaste_on_each_store(kb, ontologies):
    report = kb.load(ontologies / "iocaste.ofn")
    answer = kb.query("Ans(?x)")
    assert (report.facts_added, report.consistent) == (6, True)
    assert (answer.variables, answer.rows, answer.complete) == (["x"], [("http://example.org/thebes#iocaste",)], True)
    assert kb.query("Ans(iocaste)") and not kb.query("Ans(oedipus)")
    assert pickle.loads(pickle.dumps(answer)) == answer


def test_writes_show_in_queries(kb):
    kb.load(turtle(":Cat rdfs:subClassOf :Pet . :tom a :Cat ."))
    assert kb.update("PREFIX : <http://e/> INSERT DATA { :kit a :Cat }").facts_added == 1
    assert kb.retract(turtle(":tom a :Cat .")).facts_removed == 1
    assert cells(kb.query("Pet(?x)")) == ["kit"]
    assert kb.sparql("ASK { :kit a :Pet }") and not kb.sparql("ASK { :kit a :Pet }", stated=True)
    assert kb.describe().facts == 1


def test_a_folder_keeps_what_was_loaded_and_is_free_once_closed(tmp_path):
    with dlog.open(turtle(":a a :A ."), data=tmp_path, kb="mine", unique_names=False) as first:
        stream = first.stream("A(?x)")
        with pytest.raises(dlog.UnavailableError):
            dlog.open(data=tmp_path)
    with dlog.open(data=tmp_path, kb="mine") as again:
        assert (cells(again.query("A(?x)")), again.describe().unique_names) == (["a"], False)
    with pytest.raises(dlog.InterruptError):
        list(stream)
    with pytest.raises(dlog.UsageError, match="closed"):
        again.query("A(?x)")
    with dlog.open(data=tmp_path, kb="mien") as typo, pytest.raises(dlog.NotFoundError):
        typo.query("A(?x)")


def test_a_stream_gives_all_rows_and_then_its_verdict(kb):
    kb.load(turtle("".join(f":i{n} :n {n} . " for n in range(5000))))
    stream = kb.stream("n(?x, ?n)")
    assert (stream.variables, stream.complete) == (["x", "n"], None)
    assert sorted(n for _, n in stream) == list(range(5000))
    assert (stream.complete, stream.truncated) == (True, False)
    with kb.stream_sparql("SELECT ?n { ?x :n ?n } ORDER BY DESC(?n)") as early:
        assert next(early) == (4999,)
    with pytest.raises(dlog.UsageError):
        next(early)
    cut = kb.query("n(?x, ?n)", limit=3)
    assert (len(cut), cut.truncated) == (3, True)


def test_what_if_changes_answers_and_not_the_store(ontologies):
    kb = dlog.open(ontologies / "iocaste.ofn")
    doubt = kb.what_if(without="@prefix : <http://example.org/thebes#> . :oedipus a :Patricide .")
    change = doubt.difference("Ans(?x)")
    assert (change.gained, cells(change.lost)) == ([], ["iocaste"])
    assert list(change.to_pandas()["change"]) == ["lost"]
    assert cells(doubt.what_if(assume="@prefix : <http://example.org/thebes#> . :x a :Ans .").query("Ans(?x)")) == ["x"]
    assert cells(kb.query("Ans(?x)")) == ["iocaste"]
    with pytest.raises(dlog.UsageError):
        doubt.load(turtle(":a a :A ."))


ANIMALS = turtle(""":Cat rdfs:subClassOf :Pet ; rdfs:label "house cat" . :Pet rdfs:subClassOf :Animal ;
    owl:equivalentClass :Companion . :Rock owl:disjointWith :Animal . :PetRock rdfs:subClassOf :Pet, :Rock .
    :tom a :Cat .""")


def test_the_hierarchy_is_walked_by_any_name():
    classes = dlog.open(ANIMALS).classify().classes

    def local(names):
        return [name.local for name in names]

    assert local(classes.parents("house cat")) == ["Companion", "Pet"]
    assert local(classes.ancestors("http://e/Cat")) == ["Animal", "Companion", "Pet"]
    assert local(classes.descendants("Animal")) == ["Cat", "Companion", "Pet"]
    assert local(classes.children("Pet")) == ["Cat"]
    assert local(classes.equivalents("Pet")) == ["Companion"]
    assert (local(classes.roots), local(classes.unsatisfiable)) == (["Animal", "Rock"], ["PetRock"])
    assert len(classes.to_pandas()) == 4
    with pytest.raises(dlog.QueryError, match="Dog"):
        classes.parents("Dog")


def test_the_jobs_around_an_ontology(tmp_path):
    kb = dlog.open(ANIMALS)
    audit = kb.check()
    assert audit and audit.unsatisfiable == {"http://e/PetRock": []} and audit.problems
    assert kb.entails(turtle(":tom a :Animal .")) and not kb.entails(turtle(":tom a :Rock ."))
    assert [found.name for found in kb.find("house")] == ["http://e/Cat"]
    assert kb.labels(["http://e/Cat", "http://e/Pet"]) == {"http://e/Cat": "house cat"}
    assert any(not each.stated for each in kb.show("Animal").sections["Instances"])
    assert "Animal" in kb.compile()
    edited = kb.what_if(assume=turtle(":Animal rdfs:subClassOf :Being ."))
    assert dlog.Consequence("http://e/tom", "Type", "http://e/Being", False) in kb.compare(edited).gained
    with pytest.warns(dlog.DlogWarning, match="unsatisfiable"):
        assert kb.reason(tmp_path / "out.ofn").complete
    assert cells(dlog.open(tmp_path / "out.ofn").query("Animal(?x)")) == ["tom"]
    assert kb.export(tmp_path / "out.owl").format == "rdfxml"
    assert dlog.open(tmp_path / "out.owl").describe().axioms == kb.describe().axioms


def test_a_file_stays_if_its_replacement_fails(tmp_path):
    (file := tmp_path / "out.ttl").write_text("kept")
    with pytest.raises(dlog.InconsistentError):
        dlog.open(ANIMALS).what_if(assume=turtle(":tom a :Rock .")).reason(file)
    assert (file.read_text(), list(tmp_path.iterdir())) == ("kept", [file])


def test_rules_in_each_notation(ontologies):
    folder = ontologies / "claims"
    kb = dlog.open(folder / "claims.ofn")
    held = kb.ask_rules(folder / "holdback.n3", "?firm :heldBack ?amount")
    assert held.rows == [("http://example.org/claims#acme", 1800)]
    assert list(kb.ask_rules(folder / "risk.bpl", "risky(Firm)").to_pandas()["degree"]) == [0.9, 0.45]
    ((structure, unbound),) = kb.ask_rules("p([1, 2], Y).", "p(X, Y)")
    assert (type(structure), unbound) == (dlog.Structure, None)
    assert kb.run_rules(folder / "audit.felis").committed is None
    assert kb.run_rules(folder / "audit.felis", commit=True).committed.facts_added == 1
    assert cells(kb.query("Audited(?x)")) == ["acme"]


def test_mapped_tables(ontologies, database_url):
    folder = ontologies / "factory"
    in_public = ["-c", "SET search_path = public"]
    subprocess.run(["psql", "-q", "-1", "-d", database_url, *in_public, "-f", folder / "tables.sql"], check=True)
    with pytest.warns(dlog.DlogWarning):
        kb = dlog.open(folder / "ontology.omn", mapping=folder / "mapping.ttl", sources=database_url)
        assert kb.query("q(?n) :- Exported(?x), name(?x, ?n)").rows == [("frame",)]
        assert kb.mapping() == (folder / "mapping.ttl").read_text()
        kb.drop_mapping()
        assert kb.mapping() is None
        starter = dlog.starter_mapping(database_url)
        own = dlog.open(starter.ontology, mapping=dlog.Mapping(starter.mapping, "erp"), sources={"erp": database_url})
        assert own.sparql('ASK { ?x ?p "frame" }')


def test_shards_reach_the_store():
    with pytest.raises(dlog.Error, match="shards need PostgreSQL with Citus"):
        dlog.open(turtle(":a a :A ."), shards=4)
    assert dlog.open().describe().shards is None
