"""The Python package, beside the command line and beside owlready2."""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from .experiments import Bench, Row
from .measure import duration, table
from .workload import Rows, Workload

# In seconds.
OWLREADY2_LIMIT = 300


@dataclass
class Outcome:
    seconds: float
    importing_pandas: float
    answers: list[Rows]


def installed(root: Path) -> Path:
    """An interpreter that has a release build of the package, pandas and owlready2."""
    environment = root / "target/bench/python"
    subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    subprocess.run([environment / "bin/pip", "install", "-q", root / "python", "pandas", "owlready2"], check=True)
    return environment / "bin/python"


@dataclass
class Package:
    bench: Bench
    python: Path

    def _run(self, task: str, files: list[Path], queries: list[str]) -> Outcome | None:
        """`None` if it had to be stopped."""
        launcher, script = self.bench.dlog.launcher, Path(__file__).with_name("in_python.py")
        # With -I, this folder's dlog.py does not hide the package.
        command: list[str | Path] = [self.python, "-I", script, task, *map(Path.resolve, files), "--", *queries]
        if launcher.run(command, OWLREADY2_LIMIT).was_stopped:
            return None
        reply = json.loads(launcher.output.read_text())
        return Outcome(reply["seconds"], reply["importing_pandas"], [Rows.of(rows) for rows in reply["rows"]])

    def against_command_line(self, workload: Workload) -> None:
        commands, outcomes = [], []
        for _ in range(self.bench.runs):
            commands.append(self.bench.dlog.answer(workload).seconds)
            if outcome := self._run("frames", workload.files, [query.text for query in workload.queries]):
                outcomes.append(outcome)
                for query, rows in zip(workload.queries, outcome.answers, strict=True):
                    query.check(rows, "the Python package")
        command, ours = median(commands), median(outcome.seconds for outcome in outcomes)
        pandas = median(outcome.importing_pandas for outcome in outcomes)
        table(
            "From files to data frames",
            ["Workload", "Command line", "Python", "Ratio", "Importing pandas before"],
            [(workload.name, duration(command), duration(ours), f"{ours / command:.2f}", duration(pandas))],
        )

    def _row(self, title: str, task: str, file: Path, classes: list[str]) -> Row:
        ours, theirs = list[Outcome](), list[Outcome]()
        for run in range(self.bench.runs):
            ours.extend(filter(None, [self._run(task, [file], classes)]))
            if run == 0 or theirs and theirs[0].seconds < 30:
                theirs.extend(filter(None, [self._run(f"owlready2_{task}", [file], classes)]))
        own, count = median(outcome.seconds for outcome in ours), sum(rows.count for rows in ours[0].answers)
        if not theirs:
            return title, duration(own), f"over {OWLREADY2_LIMIT} s", f"over {OWLREADY2_LIMIT / own:,.0f}", count, ""
        other = median(outcome.seconds for outcome in theirs)
        same = "the same" if ours[0].answers == theirs[0].answers else sum(rows.count for rows in theirs[0].answers)
        return title, duration(own), duration(other), f"{other / own:,.1f}", count, same

    def against_owlready2(self, ontologies: list[Path], workload: Workload) -> None:
        has_owlready2 = subprocess.run([self.python, "-c", "import owlready2"], capture_output=True).returncode == 0
        if not has_owlready2 or not shutil.which("java"):
            print("\nowlready2 was not run, since it or Java is not installed.")
            return

        def rows() -> Iterator[Row]:
            for file in ontologies:
                yield self._row(f"The hierarchy of {file.name}", "classify", file, [])
            # owlready2 reads no Turtle, and would fetch imports.
            dlog = self.bench.dlog
            classes, merged = dlog.classes(workload.files[:1]), dlog.launcher.output.with_name("merged.nt")
            dlog.run("export", *workload.files, "--format", "ntriples")
            with open(dlog.launcher.output) as triples:
                merged.write_text("".join(line for line in triples if "owl#imports" not in line))
            yield self._row(f"The instances of each class in {workload.name}", "instances", merged, classes)

        table("Beside owlready2", ["Task", "dlog", "owlready2", "Ratio", "Rows", "Its rows"], rows())
