"""Times dlog beside its peers and beside PostgreSQL itself, checks every answer, and prints medians as Markdown."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from . import bsbm, classification, interfaces, package, plot, relevant, screening, shards, uobm
from .dlog import Dlog
from .experiments import Bench
from .measure import Launcher
from .peers import Peers
from .postgres import Database, scratch_database
from .workload import BenchError, Query, Source, Workload

ROOT = Path(__file__).resolve().parent.parent
EXPERIMENTS = [
    "peers",
    "classify",
    "load",
    "sql",
    "mapped",
    "interfaces",
    "bsbm",
    "rules",
    "scaling",
    "counts",
    "open",
    "names",
    "options",
    "python",
    "shards",
]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m bench", description=__doc__)
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="FOLDER", help="run these instead: tbox.*, abox.nt and expected.tsv")
    add("--only", action="append", choices=EXPERIMENTS, help="run this experiment; may be repeated")
    add("--generator", type=Path, metavar="PROGRAM", help="make the data by `PROGRAM FAMILY SIZE FOLDER`")
    add("--uobm", nargs="+", type=Path, metavar="FILE", help="the TBox of UOBM, and then its data")
    add("--ontologies", nargs="+", type=Path, default=[], metavar="FILE", help="classify these, each by itself")
    add("--bsbm", type=Path, metavar="FOLDER", help="the tables, mapping and queries of BSBM; see bench/bsbm.py")
    add("--zika", nargs="+", type=Path, default=[], metavar="FILE", help="more N3 rules for zk:testForZika")
    add("--citus", metavar="URL", help="the coordinator of a Citus cluster, for sharded knowledge bases")
    add("--runs", type=int, default=3, help="how many runs a median is of (default: 3)")
    add("--shrink", type=int, default=1, metavar="FACTOR", help="divide all sizes by this, for a quick look")
    add("--plot", type=Path, metavar="FILE", help="where to draw time against size (default: target/bench/scaling.svg)")
    add("--binary", type=Path, metavar="FILE", help="the dlog to run (default: a release build, made now)")
    add("--python", type=Path, metavar="FILE", help="an interpreter with our package and pandas (default: made now)")
    arguments = parser.parse_args()
    if min(arguments.runs, arguments.shrink) < 1:
        parser.error("--runs and --shrink are at least 1")
    return arguments


def run_folders(bench: Bench, source: Source, folders: list[Path], chosen: list[str]) -> None:
    workloads = [Workload.in_folder(folder, folder.resolve().name) for folder in folders]
    if "peers" in chosen:
        bench.against_peers(workloads)
    if "load" in chosen:
        bench.loading(workloads)
    for workload in workloads:
        if "sql" in chosen and workload.is_lubm:
            bench.against_sql(workload, source.get("lubm", 1))
    if "counts" in chosen:
        bench.counts(workloads)


def run_suite(bench: Bench, source: Source, arguments: argparse.Namespace, chosen: list[str]) -> None:
    def sized(family: str, size: int) -> tuple[int, Workload]:
        size = max(size // arguments.shrink, 1 if family in ("lubm", "uobm") else 10)
        return size, source.get(family, size)

    def get(*wanted: tuple[str, int]) -> list[Workload]:
        return [sized(family, size)[1] for family, size in wanted]

    published = []
    if arguments.uobm:
        classes = bench.dlog.classes(arguments.uobm[:1])
        published = [
            Workload("UOBM", arguments.uobm, [Query(name.split("#")[-1], f"<{name}>(?x)", None) for name in classes])
        ]
    if "peers" in chosen:
        bench.against_peers(get(("lubm", 10), ("iocaste", 10_000), ("alcoholic", 1000), ("tangle", 10_000)) + published)
    if "classify" in chosen:
        classifiers = classification.Classifiers(bench.dlog, bench.peers.folder, bench.runs)
        classification.run(classifiers, arguments.ontologies, max(40_000 // arguments.shrink, 10))
    if "load" in chosen:
        bench.loading(get(("lubm", 10), ("lubm", 100)))
        bench.second_load(*get(("lubm", 10)))
    if "sql" in chosen:
        bench.against_sql(*get(("lubm", 100), ("lubm", 1)))
    if "mapped" in chosen:
        interfaces.mapped(bench, *get(("lubm", 10)))
    if "interfaces" in chosen:
        interfaces.stored(bench, *get(("lubm", 10)))
    if "rules" in chosen:
        screening.against_eye(bench, bench.peers.folder, max(5000 // arguments.shrink, 10), arguments.zika)
    if "scaling" in chosen:
        smallest = {"iocaste": 1000, "alcoholic": 1000, "tangle": 1000, "hub": 1000, "noisy": 10_000}
        series = bench.scaling(
            {family: [sized(family, n * size) for n in (1, 10, 100)] for family, size in smallest.items()}
        )
        plot.write(series, arguments.plot or ROOT / "target/bench/scaling.svg")
    if "counts" in chosen:
        bench.counts(get(("noisy", 1_000_000)))
    if "open" in chosen and arguments.generator:
        relevant.open_groups(bench, *get(("uobm", 1), ("uobm", 40)))
    if "names" in chosen:
        relevant.joined_names(bench, sized("lubm", 10)[1], count=1000)
    if "bsbm" in chosen and arguments.bsbm:
        bsbm.against_sql(bench, arguments.bsbm)
    if "python" in chosen:
        in_python = package.Package(bench, arguments.python or package.installed(ROOT))
        in_python.against_command_line(*get(("lubm", 10)))
        in_python.against_owlready2(arguments.ontologies, *get(("lubm", 1)))
    if "shards" in chosen and arguments.citus:
        cluster = shards.Cluster(bench, Database(arguments.citus, bench.dlog.launcher))
        cluster.compare(*get(("lubm", 10), ("lubm", 100)))
        if arguments.generator:
            sizes = get(("uobm", 1), ("uobm", 10))
            cluster.compare(*(Workload(each.name, each.files, uobm.queries(each)) for each in sizes))
    if "options" in chosen:
        bench.options(get(*(("iocaste", size) for size in (10, 100, 1000, 10_000)), ("noisy", 10_000)))


def main() -> None:
    arguments = parse_arguments()
    if not arguments.binary:
        subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    # It would take the place of the stores that the experiments name.
    os.environ.pop("DATABASE_URL", None)
    folder = ROOT / "target/bench" / (arguments.generator.stem if arguments.generator else "own")
    folder.mkdir(parents=True, exist_ok=True)
    source, chosen = (
        Source(folder, arguments.generator and arguments.generator.resolve()),
        arguments.only or EXPERIMENTS,
    )
    with tempfile.TemporaryDirectory() as scratch:
        dlog = Dlog((arguments.binary or ROOT / "target/release/dlog").resolve(), Launcher(Path(scratch)))
        with scratch_database(ROOT, dlog.launcher) as database:
            bench = Bench(dlog, Peers(dlog, folder), database, arguments.runs)
            if arguments.folders:
                run_folders(bench, source, arguments.folders, chosen)
            else:
                run_suite(bench, source, arguments, chosen)


if __name__ == "__main__":
    try:
        main()
    except (BenchError, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
