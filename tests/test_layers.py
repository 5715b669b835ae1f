"""Imports run one way: no module or package of optlib depends on one that depends on it."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import optlib


def imported_names(source, package):
    """Yield the full name of all that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def dependencies(root):
    """Map each module or package directly under ``root`` to the others that it imports."""
    files = {path: path.relative_to(root).with_suffix("").parts for path in root.rglob("*.py")}
    graph = {parts[0]: set() for parts in files.values()}
    for path, parts in files.items():
        package = ".".join([root.name, *parts[:-1]])
        for name in imported_names(path.read_text(encoding="utf-8"), package):
            top, second, *_ = f"{name}.".split(".")
            if top == root.name:  # A name that is no module comes from __init__.py.
                graph[parts[0]] |= {second if second in graph else "__init__"} - {parts[0]}
    return graph


def cycle(graph):
    """Return names of which each imports the next, and the last is the first; or none."""
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_optlib_has_no_import_cycle():
    graph = dependencies(Path(optlib.__file__).parent)
    assert "result" in graph["figures"]
    assert not cycle(graph), " imports ".join(cycle(graph))


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("import numpy.top", set()),
        ("import lib.top.page", {"base", "top"}),
        ("from lib import top", {"base", "top"}),
        ("from .top import page", {"base", "top"}),
        ("def plot():\n    from lib.top.page import draw", {"base", "top"}),
        ("from lib import solve", {"base", "__init__"}),
    ],
)
def test_a_cycle_is_found_however_it_is_written(tmp_path, source, expected):
    root = tmp_path / "lib"
    (root / "top").mkdir(parents=True)
    (root / "__init__.py").write_text("from lib.base import solve")
    (root / "top" / "page.py").write_text("from ..base import solve\nfrom . import other")
    (root / "base.py").write_text(source)
    assert set(cycle(dependencies(root))) == expected
