"""N3 rules that screen patients' records for a Zika test, in the shape of FHIR data, beside EYE."""

import random
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from .experiments import Bench, Row
from .measure import Command, Cost, table
from .workload import BenchError

PREFIXES = """@prefix fh: <http://hl7.org/fhir/> .
@prefix zk: <http://example.org/zika#> .
@prefix list: <http://www.w3.org/2000/10/swap/list#> .
"""
PREGNANCY, TRAVEL, PARTNER = 77386006, 420008001, 225517006
SYMPTOMS, OTHER_CONDITIONS = [271749004, 9826008, 25064002], [38341003, 73211009]
AREAS, OTHER_COUNTRIES = ["Brazil", "Cuba", "Peru"], ["Canada", "Norway"]
GOAL = "?id zk:testForZika true"
RULES = f"""{PREFIXES}
{{ {GOAL} }} <= {{
    ?p a fh:Patient ; zk:suffers {PREGNANCY} ; zk:suffers ?code ; zk:isExposed true ; fh:id ?id .
    ?code list:in ({" ".join(map(str, SYMPTOMS))}) }} .
{{ ?p zk:suffers ?code }} <= {{
    ?p zk:record ?c . ?c a fh:Condition ; fh:code [ zk:coded ?code ] ;
        fh:clinicalStatus [ zk:coded "active" ] ; fh:verificationStatus [ zk:coded "confirmed" ] }} .
{{ ?p zk:isExposed true }} <= {{ ?p zk:wasInArea true }} .
{{ ?p zk:isExposed true }} <= {{
    ?p zk:record ?o . ?o fh:code [ zk:coded {PARTNER} ] ; fh:value ?id . ?other fh:id ?id ; zk:wasInArea true }} .
{{ ?p zk:wasInArea true }} <= {{
    ?p zk:record ?o . ?o fh:code [ zk:coded {TRAVEL} ] ; fh:country ?country .
    ?country list:in ({" ".join(f'"{area}"' for area in AREAS)}) }} .
{{ ?p zk:record ?r }} <= {{ ?p fh:id ?id . ?r fh:subject ?id }} .
{{ ?concept zk:coded ?code }} <= {{ ?concept fh:coding [ fh:code ?code ] }} .
"""


def _concept(code: int | str) -> str:
    return f'[ fh:coding [ fh:code {code!r} ; fh:system "http://snomed.org/sct" ] ]'.replace("'", '"')


def records(patients: int) -> tuple[str, set[str]]:
    """The data, and the ids of those to test."""
    rng, lines, at_risk = random.Random(patients), [PREFIXES], list[tuple[int, int | None]]()
    travelled = set[int]()
    for patient in range(patients):
        subject, suffered, partner = f'fh:subject "Patient/p{patient}"', set[int](), None
        lines.append(f'[] a fh:Patient ; fh:id "Patient/p{patient}" .')
        for code in [PREGNANCY] * (rng.random() < 0.4) + rng.sample(SYMPTOMS + OTHER_CONDITIONS, rng.randrange(3)):
            status, proof = rng.choice(["active"] * 5 + ["resolved"]), rng.choice(["confirmed"] * 5 + ["refuted"])
            statuses = f"fh:clinicalStatus {_concept(status)} ; fh:verificationStatus {_concept(proof)}"
            lines.append(f"[] a fh:Condition ; {subject} ; fh:code {_concept(code)} ; {statuses} .")
            suffered |= {code} if (status, proof) == ("active", "confirmed") else set()
        if rng.random() < 0.5:
            country = rng.choice(AREAS + OTHER_COUNTRIES)
            lines.append(f'[] a fh:Observation ; {subject} ; fh:code {_concept(TRAVEL)} ; fh:country "{country}" .')
            travelled |= {patient} if country in AREAS else set()
        if rng.random() < 0.3:
            value = f'fh:value "Patient/p{(partner := rng.randrange(patients))}"'
            lines.append(f"[] a fh:Observation ; {subject} ; fh:code {_concept(PARTNER)} ; {value} .")
        if PREGNANCY in suffered and suffered.intersection(SYMPTOMS):
            at_risk.append((patient, partner))
    return "\n".join(lines), {f"p{patient}" for patient, partner in at_risk if {patient, partner} & travelled}


def against_eye(bench: Bench, folder: Path, patients: int, other_rules: list[Path]) -> None:
    """Other rules for the same goal and data have no expected answers, so EYE's count as those."""
    data, expected = records(patients)
    texts = {"rules": RULES, "data": data, "goal": f"{PREFIXES}{{ {GOAL} }} => {{ {GOAL} }} ."}
    own_rules, data_file, goal = files = [folder / f"screening-{name}.n3" for name in texts]
    for file, text in zip(files, texts.values(), strict=True):
        file.write_text(text)
    eye = shutil.which("eye.pvm") or shutil.which("eye")

    def run(command: Command) -> tuple[Cost, set[str]]:
        cost = bench.dlog.launcher.run(command)
        return cost, set(re.findall(r'"Patient/(p\d+)" zk:testForZika true', bench.dlog.launcher.output.read_text()))

    def rows() -> Iterator[Row]:
        for rules in [own_rules, *other_rules]:
            commands: list[Command] = [[bench.dlog.binary, "rules", rules, data_file, "--goal-file", goal]]
            commands += [[eye, "--nope", "--quiet", rules, data_file, "--query", goal]] if eye else []
            rounds = [[run(command) for command in commands] for _ in range(bench.runs)]
            answers = [found for each in rounds for _, found in each]
            if any(found != (expected if rules == own_rules else answers[-1]) for found in answers):
                raise BenchError(f"the answers for {rules} are wrong: {[len(found) for found in answers]} rows")
            own, *peer = (Cost.median([cost for cost, _ in side]) for side in zip(*rounds, strict=True))
            yield (
                rules.name,
                len(answers[0]),
                own,
                *([peer[0], f"{peer[0].seconds / own.seconds:.1f}"] if peer else ["", ""]),
            )

    table(
        f"N3 rules over {patients:,} patients, whole process", ["Rules", "Rows", "dlog", "EYE", "Times as fast"], rows()
    )
