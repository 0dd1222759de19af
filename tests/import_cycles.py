"""Fails if modules of a crate import each other, directly or in a circle. A parent and its own children may.

    python tests/import_cycles.py */src

A name counts as imported from the module that defines it, whichever module passes it on. Two graphs must be free of
circles: that of the files, and that of the modules under one parent, each taken together with all below it.
"""

import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import tree_sitter_rust
from tree_sitter import Language, Node, Parser

ModulePath = tuple[str, ...]
Graph = dict[ModulePath, set[ModulePath]]

PARSER = Parser(Language(tree_sitter_rust.language()))


@dataclass
class Module:
    """The paths that one file mentions, and the names that its `use` declarations give to some."""

    mentions: list[ModulePath] = field(default_factory=list)
    aliases: dict[str, ModulePath] = field(default_factory=dict)


def segments(node: Node | None) -> ModulePath:
    return tuple(node.text.decode().split("::")) if node and node.text else ()


def used(node: Node, prefix: ModulePath) -> Iterator[tuple[str, ModulePath]]:
    """Each name that a part of a `use` declaration brings in, with its path."""
    if node.type == "scoped_use_list":
        yield from used(node.named_children[-1], prefix + segments(node.child_by_field_name("path")))
    elif node.type == "use_list":
        for child in node.named_children:
            yield from used(child, prefix)
    elif node.type == "use_as_clause":
        yield segments(node.named_children[-1])[0], prefix + segments(node.named_children[0])
    else:
        path = prefix if prefix and node.type == "self" else prefix + segments(node)
        yield path[-1], path


def scan(node: Node, module: Module) -> None:
    if node.type == "use_declaration":
        for name, path in used(node.named_children[-1], ()):
            module.aliases[name] = path
            module.mentions.append(path)
    elif node.type in ("scoped_identifier", "scoped_type_identifier"):
        module.mentions.append(segments(node))
    elif node.type == "token_tree" and node.text:  # The arguments of a macro are not parsed.
        module.mentions += (tuple(path.split("::")) for path in re.findall(r"\w+(?:::\w+)+", node.text.decode()))
    elif node.type != "mod_item":  # The only modules with bodies are unit tests.
        for child in node.named_children:
            scan(child, module)


def read_crate(source: Path) -> dict[ModulePath, Module]:
    modules = {}
    for file in sorted(source.rglob("*.rs")):
        path = file.relative_to(source).with_suffix("").parts
        if path[-1] in ("mod", "lib", "main"):
            path = path[:-1]
        if "tests" not in path:
            modules[path] = Module()
            scan(PARSER.parse(file.read_bytes()).root_node, modules[path])
    return modules


def definer(modules: dict[ModulePath, Module], here: ModulePath, path: ModulePath) -> ModulePath:
    """The module that defines what `path` means in `here`. For a name from another crate, the one that passes it on."""
    for place, segment in enumerate(path):
        alias = modules[here].aliases.get(segment)
        if segment == "crate":
            here = ()
        elif segment == "super":
            here = here[:-1]
        elif (*here, segment) in modules:
            here = (*here, segment)
        elif alias and alias[0] != segment:
            return definer(modules, here, alias + path[place + 1 :])
        elif segment != "self":
            break
    return here


def graphs(modules: dict[ModulePath, Module]) -> list[Graph]:
    files: Graph = defaultdict(set)
    siblings: Graph = defaultdict(set)
    for importer, module in modules.items():
        for imported in {definer(modules, importer, path) for path in module.mentions}:
            parting = [depth for depth, (a, b) in enumerate(zip(importer, imported, strict=False)) if a != b]
            if parting:
                files[importer].add(imported)
                siblings[importer[: parting[0] + 1]].add(imported[: parting[0] + 1])
    return [files, siblings]


def circles(source: Path) -> Iterator[str]:
    for graph in graphs(read_crate(source)):
        while True:
            try:
                graphlib.TopologicalSorter(graph).prepare()
                break
            except graphlib.CycleError as error:
                circle = error.args[1][::-1]
                yield f"{source}: " + " -> ".join("::".join(module) for module in circle)
                graph[circle[0]].remove(circle[1])


if __name__ == "__main__":
    found = sorted({circle for source in sys.argv[1:] for circle in circles(Path(source))})
    sys.exit("\n".join(found) or None)
