"""LUBM in an ordinary relational schema with integer keys: the tables, their R2RML, and the queries by hand."""

import csv
import re
from collections import defaultdict
from pathlib import Path
from string import Template

from . import hand_sql, university
from .postgres import Database
from .workload import Query, Workload

BASE = "http://lubm.example.org/"
RANKS = list(university.STAFF)

# Each column that refers to a table, or holds text, with the property that it holds.
PERSON = {"name": "name", "email": "emailAddress", "telephone": "telephone"}
TEXTS = {
    "university": {"name": "name"},
    "department": {"name": "name"},
    "research_group": {},
    "faculty": {**PERSON, "interest": "researchInterest"},
    "student": PERSON,
    "course": {"name": "name"},
    "publication": {"name": "name"},
}
REFERENCES = {
    "department": {"university_id": ("university", "subOrganizationOf")},
    "research_group": {"department_id": ("department", "subOrganizationOf")},
    "faculty": {
        "department_id": ("department", "worksFor"),
        "heads_id": ("department", "headOf"),
        "bachelor_id": ("university", "undergraduateDegreeFrom"),
        "master_id": ("university", "mastersDegreeFrom"),
        "doctor_id": ("university", "doctoralDegreeFrom"),
    },
    "course": {"teacher_id": ("faculty", "^teacherOf")},
    "student": {
        "department_id": ("department", "memberOf"),
        "advisor_id": ("faculty", "advisor"),
        "bachelor_id": ("university", "undergraduateDegreeFrom"),
        "assists_id": ("course", "teachingAssistantOf"),
    },
}
LINKS = {
    "enrolment": ("student", "takesCourse", "course"),
    "faculty_author": ("publication", "publicationAuthor", "faculty"),
    "student_author": ("publication", "publicationAuthor", "student"),
}
# Where there are several, the column `kind` tells.
CLASSES = {
    "university": ["University"],
    "department": ["Department"],
    "research_group": ["ResearchGroup"],
    "faculty": RANKS,
    "course": ["Course", "GraduateCourse"],
    "student": ["UndergraduateStudent", "GraduateStudent"],
    "publication": ["Publication"],
}


def _iri(table: str, column: str) -> str:
    return f"'{BASE}{table}/' || {column}"


STUDENT, FACULTY = _iri("student", "s.id"), _iri("faculty", "f.id")
IN_DEPARTMENT = "$DEPARTMENT IN (f.department_id, f.heads_id)"
# They may use the TBox and the constraints, but nothing that just happens to hold in the data.
BY_HAND = {
    "q01": f"SELECT {STUDENT} FROM enrolment JOIN student s ON s.id = student_id "
    "WHERE course_id = $COURSE AND kind = 'GraduateStudent'",
    "q02": f"SELECT {STUDENT}, {_iri('university', 'bachelor_id')} FROM student s "
    "JOIN department d ON d.id = department_id AND university_id = bachelor_id WHERE kind = 'GraduateStudent'",
    "q03": f"SELECT {_iri('publication', 'publication_id')} FROM faculty_author WHERE faculty_id = $AUTHOR",
    "q04": f"SELECT {FACULTY}, name, email, telephone FROM faculty f WHERE {IN_DEPARTMENT} "
    "AND (kind <> 'Lecturer' OR heads_id IS NOT NULL OR EXISTS (SELECT FROM student WHERE advisor_id = f.id OFFSET 0))",
    "q05": f"SELECT {FACULTY} FROM faculty f WHERE {IN_DEPARTMENT} "
    f"UNION ALL SELECT {STUDENT} FROM student s WHERE department_id = $DEPARTMENT",
    "q06": f"SELECT {STUDENT} FROM student s",
    "q07": f"SELECT {_iri('student', 'student_id')}, {_iri('course', 'c.id')} FROM course c "
    "JOIN enrolment ON course_id = c.id WHERE teacher_id = $TEACHER",
    "q08": f"SELECT {STUDENT}, email FROM student s JOIN department d ON d.id = department_id "
    "WHERE university_id = $UNIVERSITY",
    "q09": f"SELECT {STUDENT}, {_iri('faculty', 'advisor_id')}, {_iri('course', 'c.id')} FROM student s "
    "JOIN enrolment ON student_id = s.id JOIN course c ON c.id = course_id AND teacher_id = advisor_id",
    "q10": f"SELECT {_iri('student', 'student_id')} FROM enrolment WHERE course_id = $COURSE",
    "q11": f"SELECT {_iri('research_group', 'g.id')} FROM research_group g "
    "JOIN department d ON d.id = department_id WHERE university_id = $UNIVERSITY",
    "q12": f"SELECT {FACULTY}, {_iri('department', 'd.id')} FROM faculty f JOIN department d "
    "ON d.id IN (department_id, heads_id) WHERE heads_id IS NOT NULL AND university_id = $UNIVERSITY",
    "q13": f"SELECT {FACULTY} FROM faculty f WHERE $UNIVERSITY IN (bachelor_id, master_id, doctor_id) "
    f"UNION ALL SELECT {STUDENT} FROM student s WHERE bachelor_id = $UNIVERSITY",
    "q14": f"SELECT {STUDENT} FROM student s WHERE kind = 'UndergraduateStudent'",
}


class Relational:
    """Fills the schema `lubm` from the N-Triples of a workload."""

    def __init__(self, database: Database, workload: Workload) -> None:
        self.values = defaultdict[tuple[str, str], list[str]](list)
        for line in workload.files[1].read_text().splitlines():
            subject, predicate, value = line.removesuffix(" .").split(" ", 2)
            name = predicate.strip("<>").partition("#")[2]
            subject, value = subject.strip("<>"), value.strip('<>"')
            if name == "type":
                self.namespace, _, value = value.partition("#")
            self.values[subject, name].append(value)
            if name == "teacherOf":
                self.values[value, "^teacherOf"].append(subject)
        tables = {name: table for table, names in CLASSES.items() for name in names}
        typed = [(iri, kinds) for (iri, name), kinds in self.values.items() if name == "type"]
        self.kinds = {iri: kind for iri, kinds in typed for kind in kinds if kind in tables}
        self.kinds |= {
            iri: "University" for (_, name), iris in self.values.items() if name in university.DEGREES for iri in iris
        }
        self.rows = {iri: (tables[kind], number) for number, (iri, kind) in enumerate(self.kinds.items(), 1)}
        file = database.launcher.output.with_name("rows.csv")
        database.rows("DROP SCHEMA IF EXISTS lubm CASCADE; CREATE SCHEMA lubm")
        for table in [*CLASSES, *LINKS]:
            definition, rows = self._link(table, file) if table in LINKS else self._entity(table, file)
            indexes = "".join(f"CREATE INDEX ON {table} ({column});" for column in rows)
            script = f"CREATE TABLE {table} ({definition});\n\\copy {table} FROM '{file}' (FORMAT csv)\n{indexes}"
            database.rows(f"{script} VACUUM ANALYZE {table}", "search_path=lubm")

    def _entity(self, table: str, file: Path) -> tuple[str, list[str]]:
        """Writes its rows. Returns its definition, and the columns to index."""
        references, has_kind = REFERENCES.get(table, {}), len(CLASSES[table]) > 1
        with open(file, "w", newline="") as sink:
            for iri, (own, number) in self.rows.items():
                if own == table:
                    texts = [next(iter(self.values.get((iri, name), [])), None) for name in TEXTS[table].values()]
                    targets = [self.values.get((iri, name)) for _, name in references.values()]
                    ids = [self.rows[target[0]][1] if target else None for target in targets]
                    csv.writer(sink).writerow([number, *[self.kinds[iri]] * has_kind, *texts, *ids])
        kind = [f"kind text NOT NULL CHECK (kind IN {tuple(CLASSES[table])})"] * has_kind
        keys = [f"{column} integer REFERENCES {target}" for column, (target, _) in references.items()]
        columns = ["id integer PRIMARY KEY", *kind, *(f"{column} text" for column in TEXTS[table]), *keys]
        return ", ".join(columns), list(references)

    def _link(self, table: str, file: Path) -> tuple[str, list[str]]:
        left, name, right = LINKS[table]
        with open(file, "w", newline="") as sink:
            for iri, (own, number) in self.rows.items():
                ends = {self.rows[end] for end in self.values.get((iri, name), []) if own == left}
                csv.writer(sink).writerows([number, end] for target, end in sorted(ends) if target == right)
        columns = [f"{end}_id integer REFERENCES {end}" for end in (left, right)]
        return f"{', '.join(columns)}, PRIMARY KEY ({left}_id, {right}_id)", [f"{right}_id"]

    def mapping(self) -> str:
        def term(table: str, column: str) -> str:
            return f'rr:template "{BASE}{table}/{{{column}}}"'

        def triples(source: str, subject: str, *statements: tuple[str, str]) -> str:
            logical = f'rr:sqlQuery "{source}"' if " " in source else f'rr:tableName "lubm.{source}"'
            rest = (f"; rr:predicateObjectMap [ rr:predicate :{p} ; rr:objectMap [ {o} ] ]" for p, o in statements)
            return f"[] rr:logicalTable [ {logical} ] ; rr:subjectMap [ {subject} ] {' '.join(rest)} ."

        maps = [f"@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix : <{self.namespace}#> ."]
        for table, names in CLASSES.items():
            own = term(table, "id")
            for name in names:
                source = f"SELECT id FROM lubm.{table} WHERE kind = '{name}'" if len(names) > 1 else table
                maps.append(triples(source, f"{own} ; rr:class :{name}"))
            maps += [triples(table, own, (name, f'rr:column "{column}"')) for column, name in TEXTS[table].items()]
            for column, (target, name) in REFERENCES.get(table, {}).items():
                subject, value = (term(target, column), own) if name[0] == "^" else (own, term(target, column))
                maps.append(triples(table, subject, (name.removeprefix("^"), value)))
        for table, (left, name, right) in LINKS.items():
            maps.append(triples(table, term(left, f"{left}_id"), (name, term(right, f"{right}_id"))))
        return "\n".join(maps)

    def query(self, query: Query) -> Query:
        """The same query, with the names that the mapping gives."""
        text = re.sub("<(.*?)>", lambda found: "<{}{}/{}>".format(BASE, *self.rows[found[1]]), query.text)
        return Query(query.name, text, query.expected)

    def by_hand(self, query: Query) -> str:
        return Template(BY_HAND[query.name]).substitute({k: self.rows[iri][1] for k, iri in hand_sql.CONSTANTS.items()})
