"""Which of a crate's modules import which, from the paths in its source."""

import re
from dataclasses import dataclass
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]
PATH = re.compile(r"(?<![\w$:])(?:crate|super|self)::")
WORD = re.compile(r"\s*(\w+|\*)")


@dataclass(frozen=True)
class Import:
    file: Path
    importer: Module
    # The module that the path names, and the one that defines the item. The crate's root is the empty path.
    named: Module
    module: Module


def module_of(file: Path, source: Path) -> Module:
    parts = file.relative_to(source).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib", "main") else parts


def paths_at(text: str, start: int) -> tuple[list[Module], int]:
    """Reads a path, or a tree of them as in `a::{b, c::d}`. Also returns where it ends."""
    if text.startswith("{", start):
        paths, position = [], start + 1
        while text[position:].lstrip()[0] != "}":
            inner, position = paths_at(text, position)
            paths += inner
            position += len(re.split("[,}]", text[position:], maxsplit=1)[0])
            position += text[position] == ","
        return paths, text.index("}", position) + 1
    word = WORD.match(text, start)
    if word is None:
        return [()], start
    if not text.startswith("::", word.end()):
        return [(word[1],)], word.end()
    rest, end = paths_at(text, word.end() + 2)
    return [(word[1], *path) for path in rest], end


def code_of(file: Path) -> str:
    """Without comments and tests."""
    return re.sub(r"^\s*//.*", "", file.read_text().split("#[cfg(test)]")[0], flags=re.MULTILINE)


def offered(source: Path) -> dict[Module, Module]:
    """For each name that a module re-exports from its children, the path that it stands for."""
    names: dict[Module, Module] = {}
    for file in source.rglob("*.rs"):
        owner, code = module_of(file, source), code_of(file)
        for found in re.finditer(r"^pub(?:\(\w+\))? use (?:self::)?", code, re.MULTILINE):
            names |= {(*owner, path[-1]): (*owner, *path) for path in paths_at(code, found.end())[0] if len(path) > 1}
    return names


@cache
def imports(source: Path) -> list[Import]:
    modules = {module_of(file, source) for file in source.rglob("*.rs")}
    re_exports = offered(source)

    def split(path: Module) -> tuple[Module, Module]:
        length = max(length for length in range(len(path) + 1) if path[:length] in modules)
        return path[:length], path[length:]

    found = []
    for file in sorted(source.rglob("*.rs")):
        importer, code = module_of(file, source), code_of(file)
        for start in PATH.finditer(code):
            for first, *rest in paths_at(code, start.start())[0]:
                path = {"crate": (), "super": importer[:-1], "self": importer}[first]
                for step in rest:
                    path = path[:-1] if step == "super" else (*path, step)
                named, item = split(path)
                module = named
                while (real := re_exports.get((*module, *item[:1]))) and split(real)[0] != module:
                    module, item = split(real)
                found.append(Import(file, importer, named, module))
    return found


def circle(source: Path, parent: Module = ()) -> list[str]:
    """Some of a module's children that import each other in a circle, if any do."""
    depth = len(parent)
    graph: dict[str, set[str]] = {}
    for found in imports(source):
        ends = [own[depth] for own in (found.importer, found.module) if own[:depth] == parent and len(own) > depth]
        if len(set(ends)) == 2:
            graph.setdefault(ends[0], set()).add(ends[1])
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def circles(source: Path) -> dict[str, list[str]]:
    """At every level of a crate."""
    parents = {module_of(file, source)[:-1] for file in source.rglob("*.rs")}
    found = {"::".join(("crate", *parent)): circle(source, parent) for parent in sorted(parents)}
    return {parent: names for parent, names in found.items() if names}
