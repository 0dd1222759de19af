"""One task, in an interpreter that has our package, pandas and owlready2. It prints its time and its rows as JSON.

python in_python.py TASK FILE... [-- QUERY...]
"""

import importlib
import json
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

# The rows of each answer. They are taken apart after the clock has stopped.
Answers = list[Iterable[Sequence[str]]]


def frames(dlog: Any, files: list[str], queries: list[str]) -> Answers:
    kb = dlog.open(files)
    made = [kb.query(query, options={"cache": False}).to_pandas() for query in queries]
    return [frame.itertuples(index=False) for frame in made]


def classify(dlog: Any, files: list[str], _queries: list[str]) -> Answers:
    classes = dlog.open(files, unique_names=False).classify().classes
    return [((sub, sup) for sub in classes for sup in classes.ancestors(sub) + classes.equivalents(sub))]


def instances(dlog: Any, files: list[str], classes: list[str]) -> Answers:
    kb = dlog.open(files, unique_names=False)
    return [kb.query(f"<{name}>(?x)").rows for name in classes]


def _reasoned(owlready2: Any, files: list[str]) -> Any:
    ontology = owlready2.get_ontology(f"file://{files[0]}").load()
    with ontology:
        owlready2.sync_reasoner(debug=0)
    return owlready2.default_world


def owlready2_classify(owlready2: Any, files: list[str], _queries: list[str]) -> Answers:
    world = _reasoned(owlready2, files)
    empty = set(world.inconsistent_classes())

    def above(sub: Any) -> set[Any]:
        return {sup for sup in sub.ancestors() if sup not in (sub, owlready2.Thing)}

    return [((sub.iri, sup.iri) for sub in world.classes() if sub not in empty for sup in above(sub))]


def owlready2_instances(owlready2: Any, files: list[str], classes: list[str]) -> Answers:
    world = _reasoned(owlready2, files)
    return [[(iri,) for iri in {each.iri for each in world[name].instances()}] for name in classes]


TASKS: list[Callable[[Any, list[str], list[str]], Answers]] = [
    frames,
    classify,
    instances,
    owlready2_classify,
    owlready2_instances,
]


def main(name: str, *arguments: str) -> None:
    task, end = next(task for task in TASKS if task.__name__ == name), [*arguments, "--"].index("--")
    started = time.perf_counter()
    if task is frames:
        importlib.import_module("pandas")
    imported = time.perf_counter()
    library = importlib.import_module("owlready2" if name.startswith("owlready2") else "dlog")
    answers = task(library, list(arguments[:end]), list(arguments[end + 1 :]))
    seconds = time.perf_counter() - imported
    rows = [[list(map(str, row)) for row in answer] for answer in answers]
    json.dump({"seconds": seconds, "importing_pandas": imported - started, "rows": rows}, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
