from xml.etree import ElementTree

import dlog
from conftest import turtle

HOSTILE = "<script>alert(1)</script> & <b onclick='x'>$a$"
TAGS = {"div", "p", "ul", "li", "span", "strong", "details", "summary", "table", "thead", "tbody", "tr", "th", "td"}


def drawn(result):
    """The text that a notebook shows."""
    root = ElementTree.fromstring(result._repr_html_().replace("<details open>", "<details>"))
    assert {element.tag for element in root.iter()} <= TAGS
    return "".join(root.itertext())


def test_text_stays_text():
    kb = dlog.open(turtle(f':A rdfs:subClassOf :B ; rdfs:label "{HOSTILE}" . :a a :A ; :note "{HOSTILE}" .'))
    results = [
        kb.query("note(?x, ?n)"),
        kb.sparql("SELECT ?c { :a a ?c }"),
        kb.classify(),
        kb.explain("B(a)"),
        kb.show("a"),
        kb.what_if(without=turtle(f':a :note "{HOSTILE}" .')).difference("note(?x, ?n)"),
        kb.what_if(assume=turtle(":A owl:disjointWith :B .")).check(),
    ]
    for result in results:
        assert "<script>alert(1)</script> & <b" in drawn(result)


def test_what_is_large_or_deep_is_cut_and_says_so():
    kb = dlog.open(turtle("".join(f":C{n + 1} rdfs:subClassOf :C{n} . :i{n} a :C0 ." for n in range(2100))))
    assert "2,100 rows; these are the first 30" in drawn(kb.query("C0(?x)"))
    hierarchy = kb.classify()
    assert "more below" in drawn(hierarchy)
    assert len(str(hierarchy).splitlines()) == 2102


def test_a_proof_by_cases_shows_both(ontologies):
    proof = dlog.open(ontologies / "iocaste.ofn").explain("Ans(iocaste)")
    assert proof and str(proof).count("Case ") == drawn(proof).count("Case ") == 2
