"""LUBM's queries in SQL, as quick as we could make them by hand.

Each gives the certain answers for any facts of the relations that LUBM's data has. It may use what
the TBox says, such as that a test is idle, but nothing that just happens to hold in the data. The
ids of predicates and constants are filled in beforehand, and each query has its own settings.

The views `spo` and `ops` are the facts by their two indexes, and `dictionary` is the terms.
"""

from dataclasses import dataclass

from . import university

CONSTANTS = {
    "UNIVERSITY": university.UNIVERSITY,
    "DEPARTMENT": university.DEPARTMENT,
    "COURSE": university.COURSE,
    "AUTHOR": university.AUTHOR,
    "TEACHER": university.TEACHER,
}


@dataclass(frozen=True)
class HandSql:
    text: str
    settings: str = "enable_hashjoin=off enable_mergejoin=off enable_seqscan=off enable_bitmapscan=off"


def _is_subject(x: str, predicates: str) -> str:
    return f"EXISTS (SELECT FROM spo f WHERE f.p IN ({predicates}) AND f.s = {x} OFFSET 0)"


def _is_object(x: str, predicates: str) -> str:
    return f"EXISTS (SELECT FROM ops f WHERE f.p IN ({predicates}) AND f.o = {x} OFFSET 0)"


def _names(*columns: str) -> str:
    return ", ".join(f"(SELECT text FROM dictionary WHERE id = {column})" for column in columns)


STUDENTS = "$UndergraduateStudent, $GraduateStudent, $ResearchAssistant"
WORKERS = "$worksFor, $headOf"
MEMBERS = f"$memberOf, {WORKERS}"
DEGREES = "$undergraduateDegreeFrom, $mastersDegreeFrom, $doctoralDegreeFrom"
PROFESSORS = "$FullProfessor, $AssociateProfessor, $AssistantProfessor"
PERSONS = (
    f"{STUDENTS}, {MEMBERS}, {DEGREES}, {PROFESSORS}, $Lecturer, $TeachingAssistant, $teacherOf, "
    "$teachingAssistantOf, $advisor, $emailAddress, $telephone"
)


def _is_person(x: str) -> str:
    return f"({_is_subject(x, PERSONS)} OR {_is_object(x, '$advisor, $publicationAuthor')})"


def _is_course(x: str) -> str:
    return f"({_is_subject(x, '$Course, $GraduateCourse')} OR {_is_object(x, '$teacherOf, $teachingAssistantOf')})"


def _takes_course(x: str) -> str:
    return f"EXISTS (SELECT FROM spo t WHERE t.p = $takesCourse AND t.s = {x} AND {_is_course('t.o')} OFFSET 0)"


def _heads_department(x: str) -> str:
    is_department = _is_subject("h.o", "$Department")
    return f"EXISTS (SELECT FROM spo h WHERE h.p = $headOf AND h.s = {x} AND {is_department} OFFSET 0)"


PARTS = """WITH RECURSIVE part AS (
    SELECT s FROM ops WHERE p = $subOrganizationOf AND o = $UNIVERSITY
    UNION SELECT sub.s FROM part,
        LATERAL (SELECT s FROM ops WHERE p = $subOrganizationOf AND o = part.s OFFSET 0) sub)"""
DEPARTMENTS = f"(SELECT s FROM part WHERE {_is_subject('part.s', '$Department')} OFFSET 0) d"
JOINING = "enable_nestloop=off enable_bitmapscan=off parallel_tuple_cost=0.01"
MERGING = f"{JOINING} enable_hashjoin=off enable_seqscan=off"

QUERIES = {
    "q01": HandSql(
        f"SELECT {_names('x.s')} FROM ops x WHERE p = $takesCourse AND o = $COURSE "
        f"AND {_is_subject('x.s', '$GraduateStudent')}"
    ),
    "q02": HandSql(
        f"""SELECT {_names("x", "y")} FROM (
            SELECT DISTINCT g.s AS x, y FROM spo d,
                LATERAL (WITH RECURSIVE above AS (
                    SELECT o AS y FROM spo WHERE p = $subOrganizationOf AND s = d.s
                    UNION SELECT u.o FROM above,
                        LATERAL (SELECT o FROM spo WHERE p = $subOrganizationOf AND s = y OFFSET 0) u) TABLE above) a,
                LATERAL (SELECT s FROM ops WHERE p = $undergraduateDegreeFrom AND o = y OFFSET 0) g
            WHERE d.p = $Department
                AND EXISTS (SELECT FROM spo WHERE p IN ({MEMBERS}) AND s = g.s AND o = d.s OFFSET 0) OFFSET 0) found
        WHERE {_is_subject("x", "$GraduateStudent")}"""
    ),
    "q03": HandSql(f"SELECT {_names('s')} FROM ops WHERE p = $publicationAuthor AND o = $AUTHOR"),
    "q04": HandSql(
        f"""SELECT {_names("x.s", "n.o", "e.o", "t.o")}
        FROM (SELECT s FROM (SELECT DISTINCT s FROM ops WHERE p IN ({WORKERS}) AND o = $DEPARTMENT OFFSET 0) w
            WHERE {_is_subject("w.s", PROFESSORS)} OR {_is_object("w.s", "$advisor")} OR {_heads_department("w.s")}
            OFFSET 0) x,
        LATERAL (SELECT o FROM spo WHERE p = $name AND s = x.s OFFSET 0) n,
        LATERAL (SELECT o FROM spo WHERE p = $emailAddress AND s = x.s OFFSET 0) e,
        LATERAL (SELECT o FROM spo WHERE p = $telephone AND s = x.s OFFSET 0) t"""
    ),
    "q05": HandSql(
        "SELECT text FROM dictionary WHERE id = ANY "
        f"(ARRAY(SELECT s FROM ops WHERE p IN ({MEMBERS}) AND o = $DEPARTMENT))"
    ),
    "q06": HandSql(
        f"""SELECT text FROM dictionary WHERE id IN (SELECT s FROM spo WHERE p IN ({STUDENTS}))
        UNION ALL SELECT {_names("x.s")} FROM (
            SELECT DISTINCT s FROM spo t WHERE p = $takesCourse
            AND NOT EXISTS (SELECT FROM spo u WHERE u.p = $UndergraduateStudent AND u.s = t.s)
            AND NOT EXISTS (SELECT FROM spo g WHERE g.p = $GraduateStudent AND g.s = t.s) OFFSET 0) x
        WHERE NOT {_is_subject("x.s", "$ResearchAssistant")} AND {_takes_course("x.s")} AND {_is_person("x.s")}""",
        JOINING,
    ),
    "q07": HandSql(
        f"""SELECT {_names("x.s", "y.o")} FROM spo y,
            LATERAL (SELECT s FROM ops WHERE p = $takesCourse AND o = y.o OFFSET 0) x
        WHERE y.p = $teacherOf AND y.s = $TEACHER AND {_is_person("x.s")}"""
    ),
    "q08": HandSql(
        f"""{PARTS} SELECT {_names("x.s", "e.o")} FROM (
            SELECT s FROM (SELECT DISTINCT m.s FROM {DEPARTMENTS},
                LATERAL (SELECT s FROM ops WHERE p IN ({MEMBERS}) AND o = d.s OFFSET 0) m ORDER BY 1 OFFSET 0) m
            WHERE {_is_subject("m.s", STUDENTS)} OR {_takes_course("m.s")} OFFSET 0) x,
        LATERAL (SELECT o FROM spo WHERE p = $emailAddress AND s = x.s OFFSET 0) e"""
    ),
    # Whoever has an advisor is a person, and what is taught is a course. So every test is idle.
    "q09": HandSql(
        f"""SELECT {_names("x", "y", "z")} FROM (
            SELECT a.s AS x, a.o AS y, t.o AS z FROM spo a JOIN spo t ON t.s = a.s
            WHERE a.p = $advisor AND t.p = $takesCourse OFFSET 0) taken
        WHERE (y, z) IN (SELECT s, o FROM spo WHERE p = $teacherOf)""",
        JOINING,
    ),
    "q10": HandSql(
        f"""SELECT {_names("x.s")} FROM ops x WHERE p = $takesCourse AND o = $COURSE
        AND ({_is_subject("x.s", STUDENTS)} OR {_takes_course("x.s")} AND {_is_person("x.s")})"""
    ),
    "q11": HandSql(f"{PARTS} SELECT {_names('s')} FROM part WHERE {_is_subject('part.s', '$ResearchGroup')}"),
    "q12": HandSql(
        f"""{PARTS} SELECT {_names("x.s", "d.s")} FROM {DEPARTMENTS},
            LATERAL (SELECT DISTINCT s FROM ops WHERE p IN ({WORKERS}) AND o = d.s OFFSET 0) x
        WHERE {_heads_department("x.s")}"""
    ),
    "q13": HandSql(
        "SELECT text FROM dictionary WHERE id = ANY "
        f"(ARRAY(SELECT s FROM ops WHERE p IN ({DEGREES}) AND o = $UNIVERSITY))"
    ),
    "q14": HandSql(
        "SELECT text FROM spo JOIN dictionary ON id = s WHERE p = $UndergraduateStudent",
        MERGING,
    ),
}
