"""Universities in the shape and vocabulary of the Lehigh University Benchmark, and its 14 queries.

The generator counts the rows of each query as it goes, from what it knows of its own data.
"""

import random
from collections import Counter
from typing import TextIO

from .rdf import Abox, Generated, both, some, tbox

UNIVERSITY = "http://www.University0.edu"
DEPARTMENT = "http://www.Department0.University0.edu"
COURSE = f"{DEPARTMENT}/GraduateCourse0"
AUTHOR = f"{DEPARTMENT}/AssistantProfessor0"
TEACHER = f"{DEPARTMENT}/AssociateProfessor0"

QUERIES = {
    "q01": f"q(?x) :- GraduateStudent(?x), takesCourse(?x, <{COURSE}>)",
    "q02": "q(?x, ?y) :- GraduateStudent(?x), University(?y), Department(?z), memberOf(?x, ?z), "
    "subOrganizationOf(?z, ?y), undergraduateDegreeFrom(?x, ?y)",
    "q03": f"q(?x) :- Publication(?x), publicationAuthor(?x, <{AUTHOR}>)",
    "q04": f"q(?x, ?n, ?e, ?t) :- Professor(?x), worksFor(?x, <{DEPARTMENT}>), "
    "name(?x, ?n), emailAddress(?x, ?e), telephone(?x, ?t)",
    "q05": f"q(?x) :- Person(?x), memberOf(?x, <{DEPARTMENT}>)",
    "q06": "q(?x) :- Student(?x)",
    "q07": f"q(?x, ?y) :- Student(?x), Course(?y), takesCourse(?x, ?y), teacherOf(<{TEACHER}>, ?y)",
    "q08": "q(?x, ?e) :- Student(?x), Department(?y), memberOf(?x, ?y), "
    f"subOrganizationOf(?y, <{UNIVERSITY}>), emailAddress(?x, ?e)",
    "q09": "q(?x, ?y, ?z) :- Student(?x), Faculty(?y), Course(?z), "
    "advisor(?x, ?y), teacherOf(?y, ?z), takesCourse(?x, ?z)",
    "q10": f"q(?x) :- Student(?x), takesCourse(?x, <{COURSE}>)",
    "q11": f"q(?x) :- ResearchGroup(?x), subOrganizationOf(?x, <{UNIVERSITY}>)",
    "q12": f"q(?x, ?y) :- Chair(?x), Department(?y), worksFor(?x, ?y), subOrganizationOf(?y, <{UNIVERSITY}>)",
    "q13": f"q(?x) :- Person(?x), hasAlumnus(<{UNIVERSITY}>, ?x)",
    "q14": "q(?x) :- UndergraduateStudent(?x)",
}

DEPARTMENTS, GROUPS, UNDERGRADUATES, GRADUATES, DEGREE_GIVERS = 15, 15, 400, 120, 1000
STAFF = {"FullProfessor": 8, "AssociateProfessor": 12, "AssistantProfessor": 10, "Lecturer": 6}
DEGREES = ("undergraduateDegreeFrom", "mastersDegreeFrom", "doctoralDegreeFrom")

SUBCLASSES = {
    "Person": "Faculty GraduateStudent",
    "Faculty": "Professor Lecturer",
    "Professor": "FullProfessor AssociateProfessor AssistantProfessor Chair",
    "Student": "UndergraduateStudent",
    "Course": "GraduateCourse",
    "Organization": "University Department ResearchGroup",
}
TBOX = tbox(
    " ".join(sorted({"Publication", *SUBCLASSES, *" ".join(SUBCLASSES.values()).split()})),
    "memberOf worksFor headOf subOrganizationOf takesCourse teacherOf advisor publicationAuthor "
    f"hasAlumnus degreeFrom {' '.join(DEGREES)}",
    *(f":{sub} rdfs:subClassOf :{name}" for name, subs in SUBCLASSES.items() for sub in subs.split()),
    *(f":{degree} rdfs:subPropertyOf :degreeFrom" for degree in DEGREES),
    *(f":{name} a owl:DatatypeProperty" for name in ("name", "emailAddress", "telephone")),
    ":Student owl:equivalentClass " + both(":Person", some("takesCourse", ":Course")),
    ":Chair owl:equivalentClass " + both(":Person", some("headOf", ":Department")),
    ":GraduateStudent rdfs:subClassOf " + some("takesCourse", ":GraduateCourse"),
    ":subOrganizationOf a owl:TransitiveProperty",
    ":headOf rdfs:subPropertyOf :worksFor",
    ":worksFor rdfs:subPropertyOf :memberOf",
    ":memberOf rdfs:domain :Person",
    ":degreeFrom rdfs:domain :Person ; rdfs:range :University ; owl:inverseOf :hasAlumnus",
    ":teacherOf rdfs:domain :Faculty ; rdfs:range :Course",
    ":advisor rdfs:domain :Person ; rdfs:range :Professor",
    ":publicationAuthor rdfs:domain :Publication ; rdfs:range :Person",
)


class _Department:
    def __init__(self, abox: Abox, rng: random.Random, rows: Counter[str], university: str, number: int) -> None:
        self.abox, self.rng, self.rows, self.university = abox, rng, rows, university
        self.iri = university.replace("www.", f"www.Department{number}.")
        self.taught: dict[str, list[str]] = {}
        abox.member(self.iri, "Department")
        abox.link(self.iri, "subOrganizationOf", university)

    def new(self, kind: str, number: int) -> str:
        iri = f"{self.iri}/{kind}{number}"
        self.abox.member(iri, kind)
        self.abox.value(iri, "name", f"{kind}{number}")
        return iri

    def person(self, kind: str, number: int, role: str, degrees: int) -> str:
        iri = self.new(kind, number)
        self.abox.link(iri, role, self.iri)
        self.abox.value(iri, "emailAddress", f"{kind}{number}@{self.iri.removeprefix('http://www.')}")
        self.abox.value(iri, "telephone", f"555-{number:04}")
        givers = [f"http://www.University{self.rng.randrange(DEGREE_GIVERS)}.edu" for _ in range(degrees)]
        for degree, giver in zip(DEGREES, givers, strict=False):
            self.abox.link(iri, degree, giver)
        self.rows["q02"] += kind == "GraduateStudent" and givers[0] == self.university
        self.rows["q05"] += self.iri == DEPARTMENT
        self.rows["q13"] += UNIVERSITY in givers
        return iri

    def add_staff(self) -> None:
        for number in range(GROUPS):
            self.abox.link(self.new("ResearchGroup", number), "subOrganizationOf", self.iri)
            self.rows["q11"] += self.university == UNIVERSITY
        for place, (kind, number) in enumerate((kind, n) for kind, count in STAFF.items() for n in range(count)):
            teacher = self.person(kind, number, "worksFor", degrees=3)
            self.taught[teacher] = [self.new("Course", place), self.new("GraduateCourse", place)]
            self.abox.link(teacher, "teacherOf", *self.taught[teacher])
            for paper in range(self.rng.randint(6, 18)):
                self.abox.link(self.new("Publication", 20 * place + paper), "publicationAuthor", teacher)
                self.rows["q03"] += teacher == AUTHOR
            self.rows["q04"] += self.iri == DEPARTMENT and kind != "Lecturer"
        self.abox.link(next(iter(self.taught)), "headOf", self.iri)
        self.rows["q12"] += self.university == UNIVERSITY

    def add_students(self, kind: str, count: int) -> None:
        is_graduate = kind == "GraduateStudent"
        offered = [courses[is_graduate] for courses in self.taught.values()]
        professors = [teacher for teacher in self.taught if "Professor" in teacher]
        for number in range(count):
            student = self.person(kind, number, "memberOf", degrees=int(is_graduate))
            taken = self.rng.sample(offered, self.rng.randint(2, 4))
            self.abox.link(student, "takesCourse", *taken)
            if is_graduate or number % 5 == 0:
                advisor = self.rng.choice(professors)
                self.abox.link(student, "advisor", advisor)
                self.rows["q09"] += len(set(taken) & set(self.taught[advisor]))
            self.rows.update(q01=int(COURSE in taken), q06=1, q10=int(COURSE in taken), q14=int(not is_graduate))
            self.rows["q07"] += len(set(taken) & set(self.taught.get(TEACHER, [])))
            self.rows["q08"] += self.university == UNIVERSITY


def generate(universities: int, sink: TextIO) -> Generated:
    abox, rng, rows = Abox(sink), random.Random(1), Counter[str]()
    for university in (f"http://www.University{number}.edu" for number in range(universities)):
        abox.member(university, "University")
        for number in range(DEPARTMENTS):
            department = _Department(abox, rng, rows, university, number)
            department.add_staff()
            department.add_students("UndergraduateStudent", UNDERGRADUATES)
            department.add_students("GraduateStudent", GRADUATES)
    return TBOX, {name: rows[name] for name in QUERIES}
