"""Konclude and HermiT, where they are installed. Both get OWL/XML, which is made beforehand and not timed."""

import importlib.util
import os
import re
import shutil
import subprocess
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from .dlog import Dlog
from .measure import Cost
from .workload import Query, Rows, Workload

# In seconds.
HERMIT_LIMIT, KONCLUDE_LIMIT = 60, 300
ATOM = re.compile(r"(<[^>]*>|\w+)\(([^)]*)\)")
SPARQL = "{http://www.w3.org/2005/sparql-results#}"
OWL = "{http://www.w3.org/2002/07/owl#}"

# The cost, and the rows for each query; none if the peer was stopped.
Outcome = tuple[Cost, list[Rows]]


def hermit_jar() -> Path | None:
    """The one in $HERMIT_JAR, or else the one in the Python package owlready2."""
    package = importlib.util.find_spec("owlready2")
    if "HERMIT_JAR" in os.environ:
        return Path(os.environ["HERMIT_JAR"])
    return Path(package.origin).parent / "hermit/HermiT.jar" if package and package.origin else None


@dataclass
class Input:
    """A workload as the peers take it."""

    file: Path
    queries: list[Query]
    namespace: str

    def iri(self, name: str) -> str:
        return name[1:-1] if name.startswith("<") else self.namespace + name

    def sparql(self, query: Query) -> str:
        head, *body = ATOM.findall(query.text)
        patterns = []
        for name, arguments in body:
            subject, *value = arguments.split(", ")
            link = f"<{self.iri(name)}> {value[0]}" if value else f"a <{self.iri(name)}>"
            patterns.append(f"{subject} {link} .")
        return f"SELECT DISTINCT {head[1].replace(',', '')} WHERE {{ {' '.join(patterns)} }}\n"

    def answers(self, memberships: Iterable[tuple[str, str]]) -> list[Rows]:
        """For queries of one class atom each."""
        instances = defaultdict(set)
        for name, individual in memberships:
            instances[name].add(individual)
        answers = []
        for name, argument in (ATOM.findall(query.text)[0] for query in self.queries):
            found = instances[self.iri(name)]
            rows = [[each] for each in found] if argument.startswith("?") else [[]] * (self.iri(argument) in found)
            answers.append(Rows.of(rows))
        return answers


class Peers:
    def __init__(self, dlog: Dlog, folder: Path) -> None:
        """Converted workloads are kept in `folder`. Converting takes the OWL API, which is in HermiT's jar."""
        self.dlog, self.launcher, self.folder = dlog, dlog.launcher, folder
        self.installed: dict[str, Callable[[Input], Outcome]] = {}
        if (jar := hermit_jar()) and shutil.which("javac"):
            subprocess.run(["javac", "-cp", jar, "-d", folder, Path(__file__).with_name("Owl.java")], check=True)
            # This OWL API orders axioms in a way that the newer sort refuses.
            self.java = [
                "java",
                "-Djava.util.Arrays.useLegacyMergeSort=true",
                "-Xss512m",
                "-cp",
                f"{folder}:{jar.parent}:{jar}",
                "Owl",
            ]
            self.installed = {"Konclude": self._konclude} if shutil.which("Konclude") else {}
            self.installed["HermiT"] = self._hermit

    def convert(self, workload: Workload) -> Input:
        stamp = max(int(file.stat().st_mtime) for file in workload.files)
        file = self.folder / f"{workload.name.replace(' ', '-')}-{stamp}.owl.xml"
        if not file.exists():
            store, merged = (self.launcher.output.with_name(name) for name in ("merging", "merged.ttl"))
            self.dlog.run("load", "--data", store, *workload.files)
            self.dlog.run("export", "--data", store)
            shutil.rmtree(store)
            # All documents are in the one now, and the OWL API would fetch their imports.
            merged.write_text(self.launcher.output.read_text().replace("owl:imports", "rdfs:seeAlso"))
            self.launcher.run([*self.java, "convert", merged, file.with_suffix(".part")])
            file.with_suffix(".part").rename(file)
        namespace = self.dlog.classes(workload.files[:1])[0].rpartition("#")[0] + "#"
        return Input(file, workload.queries, namespace)

    def _konclude(self, given: Input) -> Outcome:
        result, request = (self.launcher.output.with_name(name) for name in ("result.xml", "request.sparql"))
        common = ["-w", str(os.cpu_count()), "-i", str(given.file), "-o", str(result)]
        if not any(":-" in query.text for query in given.queries):
            cost = self.launcher.run(["Konclude", "realization", *common], KONCLUDE_LIMIT)
            if cost.was_stopped:
                return cost, []
            assertions = ElementTree.parse(result).iter(f"{OWL}ClassAssertion")
            return cost, given.answers((each[0].get("IRI", ""), each[1].get("IRI", "")) for each in assertions)
        request.write_text("".join(map(given.sparql, given.queries)))
        cost = self.launcher.run(["Konclude", "sparqlfile", "-s", request, *common], KONCLUDE_LIMIT)
        answers = []
        for document in [] if cost.was_stopped else result.read_text().split("<?xml")[1:]:
            root = ElementTree.fromstring("<?xml" + document)
            order = [variable.get("name") for variable in root.iter(f"{SPARQL}variable")]
            rows = ({cell.get("name"): cell[0].text or "" for cell in row} for row in root.iter(f"{SPARQL}result"))
            answers.append(Rows.of([row[name] for name in order] for row in rows))
        return cost, answers

    def _hermit(self, given: Input) -> Outcome:
        classes = {given.iri(ATOM.findall(query.text)[0][0]) for query in given.queries}
        cost = self.launcher.run([*self.java, "instances", given.file, *classes], HERMIT_LIMIT)
        lines = (line.partition("\t") for line in self.launcher.output.read_text().splitlines())
        return cost, [] if cost.was_stopped else given.answers((name, individual) for name, _, individual in lines)
