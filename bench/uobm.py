"""UOBM, an ontology with an open group: its queries, some class expressions, and its facts in ordinary tables."""

import csv
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

from .postgres import Database
from .workload import Query, Workload

NAMESPACE = "http://uob.iodt.ibm.com/univ-bench-dl.owl#"
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
UNIVERSITY, DEPARTMENT = "<http://www.University0.edu>", "<http://www.Department0.University0.edu>"
COURSE, PROFESSOR = (f"{DEPARTMENT[:-1]}/{name}>" for name in ("Course0", "FullProfessor0"))

QUERIES = [
    f"UndergraduateStudent(?x), takesCourse(?x, {COURSE})",
    "Employee(?x)",
    f"Student(?x), isMemberOf(?x, {DEPARTMENT})",
    f"Publication(?x), publicationAuthor(?x, ?y), Faculty(?y), isMemberOf(?y, {DEPARTMENT})",
    f"ResearchGroup(?x), subOrganizationOf(?x, {UNIVERSITY})",
    f"Person(?x), hasAlumnus({UNIVERSITY}, ?x)",
    f"Person(?x), hasSameHomeTownWith(?x, {PROFESSOR})",
    f"SportsLover(?x), hasMember({DEPARTMENT}, ?x)",
    f"GraduateCourse(?x), isTaughtBy(?x, ?y), SportsLover(?y), isMemberOf(?y, ?z), subOrganizationOf(?z, {UNIVERSITY})",
    f"isFriendOf(?x, {PROFESSOR})",
    f"Person(?x), like(?x, ?y), Chair(?z), isHeadOf(?z, {DEPARTMENT}), like(?z, ?y)",
    f"Student(?x), takesCourse(?x, ?y), isTaughtBy(?y, {PROFESSOR})",
    f"PeopleWithHobby(?x), isMemberOf(?x, {DEPARTMENT})",
    f"Woman(?x), Student(?x), isMemberOf(?x, ?y), subOrganizationOf(?y, {UNIVERSITY})",
    f"PeopleWithManyHobbies(?x), isMemberOf(?x, {DEPARTMENT})",
]
UNSELECTIVE = {"q02", "q11"}
# The TBox names none of them.
EXPRESSIONS = [
    "Student and not Man",
    "Man or Woman",
    "Faculty or GraduateStudent",
    "takesCourse only GraduateCourse",
    "isHeadOf only Organization",
    "like min 2",
    "takesCourse min 3",
    "takesCourse max 1",
    "(like some Sports) or (isFriendOf some Professor)",
    "not Student",
]


def queries(workload: Workload) -> list[Query]:
    """The workload has only their numbers of rows."""
    counts = (query.expected for query in workload.queries)
    return [Query(f"q{n:02}", text, count) for n, (text, count) in enumerate(zip(QUERIES, counts, strict=True), 1)]


def expressions() -> list[Query]:
    return [Query(f"`{text}`", f"({text})(?x), isMemberOf(?x, {DEPARTMENT})", None) for text in EXPRESSIONS]


def _split(abox: Path, folder: Path) -> dict[str, str]:
    """Writes a CSV file for each class and property. Returns whether each has members, links or values."""
    kinds, files = dict[str, str](), dict[str, TextIO]()
    with ExitStack() as stack, open(abox) as lines:
        for line in lines:
            subject, predicate, value = line.rstrip(" .\n").split(" ", 2)
            name = (value if predicate == TYPE else predicate).strip("<>")
            if not name.startswith(NAMESPACE):
                continue
            name = name.removeprefix(NAMESPACE)
            if name not in files:
                kinds[name] = "members" if predicate == TYPE else "links" if value.startswith("<") else "values"
                files[name] = stack.enter_context(open(folder / f"{name}.csv", "w", newline=""))
            row = (subject.strip("<>"),) if predicate == TYPE else (subject.strip("<>"), value.strip('<>"'))
            csv.writer(files[name]).writerow(row)
    return kinds


def into_tables(database: Database, workload: Workload, schema: str) -> str:
    """Makes a table for each class and property, with an index on each end. Returns their R2RML."""
    folder = database.launcher.output.parent
    maps = [f"@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix : <{NAMESPACE}> ."]
    database.rows(f"CREATE SCHEMA {schema}")
    for name, kind in _split(workload.files[1], folder).items():
        table, file = f"{schema}.{kind}_{name}", folder / f"{name}.csv"
        columns = "subject text NOT NULL" + ", object text NOT NULL" * (kind != "members")
        indexes = [f"CREATE INDEX ON {table} ({end});" for end in ("subject", "object")[: 1 + (kind == "links")]]
        script = f"CREATE TABLE {table} ({columns});\n\\copy {table} FROM '{file}' (FORMAT csv)\n"
        database.rows(f"{script}{' '.join(indexes)} VACUUM ANALYZE {table}")
        file.unlink()
        term_type = "rr:IRI" if kind == "links" else "rr:Literal"
        values = f'rr:predicate :{name} ; rr:objectMap [ rr:column "object" ; rr:termType {term_type} ]'
        rest = f"; rr:class :{name} ]" if kind == "members" else f"] ; rr:predicateObjectMap [ {values} ]"
        maps.append(f'[] rr:logicalTable [ rr:tableName "{table}" ] ; rr:subjectMap [ rr:column "subject" {rest} .')
    return "\n".join(maps)
