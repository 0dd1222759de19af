"""Small TBoxes, with data of any size, that each stress one part of the reasoner."""

import random
from collections.abc import Callable
from typing import TextIO

from .rdf import Abox, Generated, both, opposites, some, tbox


def iocaste(children: int, sink: TextIO) -> Generated:
    """The DLog paper's puzzle: the children of `i` form a line, from a patricide to one who is not."""
    abox, line = Abox(sink), [f"child{number}" for number in range(children + 1)]
    abox.link("i", "hasChild", *line[:-1])
    for parent, child in zip(line, line[1:], strict=False):
        abox.link(parent, "hasChild", child)
    abox.member(line[0], "Patricide")
    abox.member(line[-1], "Blameless")
    puzzle = some("hasChild", both(":Patricide", some("hasChild", ":Blameless"))) + " rdfs:subClassOf :Ans"
    axioms = tbox("Ans Patricide Blameless", "hasChild likes", puzzle, opposites("Blameless", "Patricide"))
    return axioms, {"Ans(?x)": 1, "Ans(i)": 1}


def noisy(facts: int, sink: TextIO) -> Generated:
    """Iocaste with 1,000 children, among other families, in each of which half of the pattern is missing."""
    abox, rng, families = Abox(sink), random.Random(1), facts // 4
    for number in range(families):
        elder, parent, youth = (f"{generation}{number}" for generation in ("elder", "parent", "youth"))
        abox.link(elder, "hasChild", parent)
        abox.link(parent, "hasChild", youth)
        abox.link(youth, "likes", f"youth{rng.randrange(families)}")
        abox.member(*((parent, "Patricide") if number % 2 else (youth, "Blameless")))
    return iocaste(1000, sink)


def alcoholic(generations: int, sink: TextIO) -> Generated:
    """The paper's chain of parents. The oldest befriends their own child, who is therefore sober."""
    abox = Abox(sink)
    for number in range(generations):
        abox.link(f"person{number}", "hasParent", f"person{number + 1}")
    abox.link(f"person{generations}", "hasFriend", f"person{generations - 1}")
    causes = (some("hasFriend", ":Alcoholic"), some("hasParent", ":Sober"))
    axioms = [opposites("Sober", "Alcoholic"), *(f"{cause} rdfs:subClassOf :Sober" for cause in causes)]
    return tbox("Alcoholic Sober", "hasParent hasFriend", *axioms), {"Sober(?x)": generations, "Alcoholic(?x)": 0}


def tangle(people: int, sink: TextIO) -> Generated:
    """A recursive rule on two rings with random chords. Only one ring has a case."""
    abox, rng, size = Abox(sink), random.Random(1), people // 2
    for ring in ("east", "west"):
        for number in range(size):
            contacts = {(number + 1) % size, *rng.choices(range(size), k=4)}
            abox.link(f"{ring}{number}", "met", *(f"{ring}{other}" for other in sorted(contacts)))
    abox.member("east0", "Exposed")
    rule = some("met", ":Exposed") + " rdfs:subClassOf :Exposed"
    return tbox("Exposed", "met", rule), {"Exposed(?x)": size, "Exposed(west0)": 0}


def hub(neighbours: int, sink: TextIO) -> Generated:
    """One shop with many goods, under two number restrictions, of which it just misses one."""
    abox = Abox(sink)
    for number in range(neighbours):
        abox.link("shop", "sells", f"item{number}")
        abox.member(f"item{number}", "Book")
        if number < 4:
            abox.member(f"item{number}", "Rarity")
    definitions = (
        f":{name} owl:equivalentClass [ a owl:Restriction ; owl:onProperty :sells ; owl:onClass :{goods} ; "
        'owl:minQualifiedCardinality "5"^^xsd:nonNegativeInteger ]'
        for name, goods in (("Bookshop", "Book"), ("Antiquary", "Rarity"))
    )
    return tbox("Bookshop Antiquary Book Rarity", "sells", *definitions), {"Bookshop(?x)": 1, "Antiquary(?x)": 0}


GENERATORS: dict[str, Callable[[int, TextIO], Generated]] = {
    generator.__name__: generator for generator in (iocaste, noisy, alcoholic, tangle, hub)
}
