import gc
import io
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

import dlog
import pandas
import pytest
import rdflib
from conftest import cells, turtle
from rdflib.compare import isomorphic

XSD = "http://www.w3.org/2001/XMLSchema#"
E = rdflib.Namespace("http://e/")


def value_of(literal):
    ((value,),) = dlog.open(turtle(f":a :p {literal} .")).sparql("SELECT ?v { :a :p ?v }", stated=True)
    return value


@pytest.mark.parametrize(
    ("literal", "value"),
    [
        ("-07", -7),
        pytest.param("1" + "0" * 5000, 10**5000, id="huge"),
        ("0.10", Decimal("0.1")),
        ("1e3", 1000.0),
        ('"-INF"^^xsd:float', float("-inf")),
        ('"1"^^xsd:boolean', True),
        ('"1/3"^^owl:rational', Fraction(1, 3)),
        ('"5"', "5"),
        ('"2024-02-29"^^xsd:date', date(2024, 2, 29)),
        ('"2024-12-31T24:00:00"^^xsd:dateTime', datetime(2025, 1, 1)),
        ('"2024-01-02T03:04:05.5Z"^^xsd:dateTime', datetime(2024, 1, 2, 3, 4, 5, 500000, timezone.utc)),
        ('"03:04:05-01:30"^^xsd:time', time(3, 4, 5, tzinfo=timezone(-timedelta(minutes=90)))),
        ('"-P1DT2M"^^xsd:dayTimeDuration', -timedelta(days=1, minutes=2)),
        ('"0AFF"^^xsd:hexBinary', b"\n\xff"),
    ],
)
def test_a_literal_is_a_python_value(literal, value):
    found = value_of(literal)
    assert found == value and type(found) is type(value)


@pytest.mark.filterwarnings("ignore::dlog.DlogWarning")
@pytest.mark.parametrize(
    ("text", "datatype"),
    [
        ("1_000", "integer"),
        ("300", "byte"),
        ("2024-01-01+02:00", "date"),
        ("-0044-03-15", "date"),
        ("0000-01-01", "date"),
        ("2024-01-02T03:04:05.1234567", "dateTime"),
        ("P1M", "duration"),
        ("P9999999999D", "duration"),
        ("2024", "gYear"),
    ],
)
def test_what_python_cannot_hold_exactly_stays_a_literal(text, datatype):
    assert value_of(f'"{text}"^^xsd:{datatype}') == dlog.Literal(text, XSD + datatype)


def test_each_kind_of_term_is_told_from_a_string():
    assert [type(value_of(term)) for term in (":b", "[]", '"b"')] == [dlog.Name, dlog.Blank, str]
    assert value_of('"chat"@fr').language == "fr"


def test_a_frame_keeps_gaps_and_large_numbers_exact():
    kb = dlog.open(turtle(f":a :k 1 ; :n {2**62 + 1} ; :big {2**70} ; :x 0.1 . :b :k 2 ."))
    frame = kb.sparql("SELECT ?k ?n ?big ?x { ?s :k ?k OPTIONAL { ?s :n ?n ; :big ?big ; :x ?x } } ORDER BY ?k")
    frame = frame.to_pandas()
    assert list(map(str, frame.dtypes)) == ["int64", "Int64", "object", "object"]
    assert [frame[name][0] for name in frame] == [1, 2**62 + 1, 2**70, Decimal("0.1")]
    assert frame.iloc[1].isna().tolist() == [False, True, True, True] and frame.attrs["complete"]
    assert list(kb.sparql("SELECT ?s ?t { ?s :k ?t FILTER (?t > 5) }").to_pandas()) == ["s", "t"]


def test_facts_from_a_frame_come_back_as_they_went():
    columns = {
        "zip": ["12345", "00501"],
        "note": [" id;\t", 'a "b",\r\nc,d,e,f,g,h,i,j,k,l,m'],
        "count": [3, -4],
        "weight": [1.234, 1e-7],
        "price": [Decimal("1.50"), Decimal("1E+3")],
        "ok": [True, False],
        "day": [date(2024, 1, 2), date(1, 1, 1)],
        "at": [datetime(2024, 1, 2), datetime(2024, 1, 2, 3, 4, 5, 6)],
        "took": [timedelta(seconds=90.5), timedelta(days=-1)],
        "knows": [dlog.Name("http://other/x"), dlog.Name("http://other/y")],
    }
    kb = dlog.open(turtle(":Item a owl:Class ."))
    document = dlog.Document(pandas.DataFrame(columns, index=["a", "id"]), row_class="Item")
    with pytest.warns(dlog.DlogWarning, match="is new"):
        kb.load(document)
    for name, values in columns.items():
        found = [value for (value,) in kb.sparql(f"SELECT ?v {{ ?s :{name} ?v }} ORDER BY ?s")]
        assert found == values and list(map(type, found)) == list(map(type, values))
    kb.retract(document)
    assert kb.describe().facts == 0


def test_the_ontology_decides_what_a_column_is():
    ontology = turtle(""":born a owl:DatatypeProperty ; rdfs:range xsd:date . :age a owl:DatatypeProperty .
        :boss a owl:ObjectProperty ; rdfs:range :Boss . :Person a owl:Class .""")
    people = pandas.DataFrame(
        {"id": [1, 2], "type": "Person", "born": pandas.to_datetime(["2000-01-02", None]), "age": [24, None]}
    ).assign(boss=[2, None])
    kb = dlog.open(ontology, people)
    assert kb.query("born(?x, ?b), age(?x, ?a)").rows == [("http://e/1", date(2000, 1, 2), 24)]
    assert cells(kb.query("Person(?x), Boss(?x)")) == ["2"]


@pytest.mark.parametrize(("column", "cause"), [([1, "a"], "several types"), ([[1], [2]], "explode")])
def test_a_column_that_has_no_one_type_is_refused(column, cause):
    with pytest.raises(dlog.DocumentError, match=cause):
        dlog.open(pandas.DataFrame({"id": ["a", "b"], "type": "A", "p": column}))


def test_graphs_go_in_and_come_out():
    graph = rdflib.Graph().parse(data=turtle(':A rdfs:subClassOf :B . :a a :A ; :p "x\\ny"@en, 5, [ :p "\u2028" ] .'))
    kb = dlog.open(graph)
    assert isomorphic(kb.export().to_rdflib(), graph)
    assert isomorphic(kb.sparql("CONSTRUCT WHERE { ?s ?p ?o }", stated=True).to_rdflib(), graph)
    assert (E.a, rdflib.RDF.type, E.B) in kb.sparql("CONSTRUCT WHERE { ?s a :B }").to_rdflib()
    assert (E.a, rdflib.RDF.type, E.A) in kb.reason().to_rdflib()
    kb.retract(graph)
    assert (kb.describe().facts, kb.describe().axioms) == (0, 0)
    assert kb.load(rdflib.Graph()).facts_added == 0
    with pytest.raises(dlog.UsageError, match="CONSTRUCT"):
        kb.sparql("SELECT * { ?s ?p ?o }").to_rdflib()


def test_each_way_to_give_a_document(tmp_path):
    text = "<http://e/a> a <http://e/A> ."
    (file := tmp_path / "my file (1).ttl").write_text(text)
    ways = [text, text.encode(), file, str(file), [file], io.StringIO(text), io.BytesIO(text.encode())]
    assert [cells(dlog.open(way).query("A(?x)")) for way in ways] == [["a"]] * len(ways)
    with pytest.raises(dlog.DocumentError) as caught:
        dlog.open(dlog.Document(text=str(file)))
    assert caught.value.file == "text"


def test_an_answer_leaves_the_garbage_collector_as_it_was():
    kb = dlog.open(turtle(":a a :A ."))
    for switch, is_enabled in [(gc.disable, False), (gc.enable, True)]:
        switch()
        assert kb.query("A(?x)") and gc.isenabled() == is_enabled
