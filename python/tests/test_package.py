import doctest
import importlib.metadata
import inspect
import os
import subprocess
import sys
from pathlib import Path

import dlog
from conftest import ROOT


def test_the_command_answers_and_has_its_exit_status(ontologies):
    def run(*arguments):
        command = [Path(sys.executable).with_name("dlog"), *arguments, ontologies / "iocaste.ofn"]
        return subprocess.run(command, capture_output=True, text=True)

    assert run("query", "-q", "Ans(?x)", "--format", "tsv").stdout == "x\nhttp://example.org/thebes#iocaste\n"
    assert [run("explain", "-q", "Ans(oedipus)").returncode, run("query", "-q", "Ans(").returncode] == [1, 2]


def test_neither_pandas_nor_rdflib_is_needed(ontologies):
    script = f"""
import sys
sys.modules.update(pandas=None, rdflib=None, numpy=None)
import dlog
answer = dlog.open({str(ontologies / "iocaste.ofn")!r}).query("Ans(?x)")
print(len(answer))
answer.to_pandas()
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout == "1\n" and "pip install pandas" in run.stderr


def test_the_wheel_has_its_types_and_notices():
    files = {file.name for file in importlib.metadata.files("dlog-reasoner")}
    assert {"py.typed", "_native.pyi", "_native.abi3.so", "NOTICE.md", "LGPL-3.0.txt", "GPL-3.0.txt"} <= files


def test_all_that_is_public_has_a_docstring():
    public = [dlog.open, *(getattr(dlog, name) for name in dlog.__all__ if name != "__version__")]
    for kind in filter(inspect.isclass, list(public)):
        public += [member for name, member in vars(kind).items() if inspect.isfunction(member) and name[0] != "_"]
    assert [each for each in public if not each.__doc__] == []


def test_the_examples_of_the_manual(tmp_path, monkeypatch):
    os.symlink(ROOT / "ontologies", tmp_path / "ontologies")
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/python.md").read_text().replace("```", "")
    examples = doctest.DocTestParser().get_doctest(page, {}, "python.md", None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted > 10 and outcome.failed == 0
