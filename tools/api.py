"""The API reference: a directive that documents every public name of a module."""

import importlib
import inspect
import re
import sys
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.application import Sphinx
from sphinx.pycode import ModuleAnalyzer
from sphinx.util.docutils import SphinxDirective

import optlib
from tools.contents import page_names, read_toc

#: The chapters that explain a function, class, file or package. The most specific entry counts.
CHAPTERS = {
    "comparison": [15],
    "derivative_check": [1],
    "differences": [1],
    "directions.base": [2],
    "directions.conjugate": [8],
    "directions.coordinate": [7],
    "directions.cubic": [15],
    "directions.gradient": [7],
    "directions.lbfgs": [12],
    "directions.newton": [9],
    "directions.quasi_newton": [11],
    "directions.scaled_bfgs": [11, 15],
    "drivers.line_search": [2],
    "drivers.trust_region": [10],
    "fit_result": [10],
    "fitting": [10],
    "front": [15],
    "linalg.cholesky": [9],
    "linalg.cholesky_solve": [9],
    "linalg.cos_theta": [6],
    "linalg.woodbury_solve": [11],
    "linear_cg": [8],
    "linesearch": [5],
    "linesearch.guarded": [5, 15],
    "mixture": [13],
    "modifications": [9],
    "rates": [2],
    "restarts": [2],
    "scalar": [4],
    "scalar.rooting": [3],
    "scalar.roots": [3],
    "scalar.slopes": [3],
    "scipy_adapter": [15],
    "secant_matrix": [11],
    "stationary": [1],
    "stopping": [2],
    "trustregion": [10],
    "trustregion.models.QuasiNewtonModel": [11],
    "updates": [11],
    "variational": [14],
}


def is_code(item: Any) -> bool:
    """Whether ``item`` is a function or a class, with a docstring of its own."""
    return inspect.isclass(item) or inspect.isroutine(inspect.unwrap(item))


def chapters_of(item: Any) -> list[int]:
    """The numbers of the chapters that explain a function or a class."""
    parts = f"{item.__module__}.{item.__name__}".split(".")[1:] if is_code(item) else []
    prefixes = (".".join(parts[:end]) for end in range(len(parts), 0, -1))
    return next((CHAPTERS[prefix] for prefix in prefixes if prefix in CHAPTERS), [])


def description(module: str, name: str) -> str:
    """A docstring; or for a value, the ``#:`` comment in the file that defines it."""
    item = getattr(sys.modules[module], name)
    if is_code(item) or inspect.ismodule(item):
        return inspect.cleandoc(item.__doc__ or "")
    for source in [other for other in sys.modules if f"{other}.".startswith(f"{module}.")]:
        if getattr(sys.modules[source], name, None) is item:
            comments = ModuleAnalyzer.for_module(source).find_attr_docs()
            if ("", name) in comments:
                return "\n".join(comments["", name]).strip()
    return ""


def plain(lines: list[str]) -> Iterator[str]:
    """Keep the ``|x|``, ``x*`` and ``B_`` of mathematics from being read as markup."""
    in_example = False
    for line in lines:
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        kept = r"(``.*?``|`.*?`|^ +\*+\w+:|^ *\* )"  # code, links, *args and bullets
        markup = r"([|*]|_(?!\w))"
        yield line if in_example else re.sub(f"{kept}|{markup}", _escaped, line)


def _escaped(match: re.Match[str]) -> str:
    return match[1] or f"\\{match[2]}"


def _links(numbers: list[int], text: str) -> str:
    pages = page_names(read_toc()) if numbers else []
    return ", ".join(
        f":doc:`{text}{n} </{next(p for p in pages if p.startswith(f'chapters/{n:02}-'))}>`"
        for n in numbers
    )


class Api(SphinxDirective):
    """``.. api:: MODULE`` gives the module's docstring, a table of its names, and their entries."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        name = self.arguments[0]
        module = importlib.import_module(name)
        items = {key: getattr(module, key) for key in sorted(module.__all__, key=str.lower)}
        # What `optlib` itself offers has its entry there, and only a link elsewhere.
        homes = {
            key: "optlib" if key in optlib.__all__ and getattr(optlib, key) is item else name
            for key, item in items.items()
        }
        lines = [f".. automodule:: {name}", "", ".. list-table::", "   :class: optlib-api", ""]
        for key, item in items.items():
            summary = " ".join(plain(description(name, key).partition("\n\n")[0].splitlines()))
            target = item.__name__ if inspect.ismodule(item) else f"{homes[key]}.{key}"
            lines += [f"   * - :py:obj:`{key} <{target}>`"]
            lines += [f"     - {summary} {_links(chapters_of(item), 'Chapter ')}"]
        for key, item in items.items():
            if homes[key] == name and not inspect.ismodule(item):
                lines += ["", *_entry(name, key, item)]
        holder = nodes.container()
        self.state.nested_parse(StringList(lines, f"the summary of {name}"), 0, holder)
        return holder.children


def _entry(module: str, name: str, item: Any) -> list[str]:
    if not is_code(item):
        text = plain(description(module, name).splitlines())
        return [f".. py:data:: {name}", "", *(f"   {line}" for line in text)]
    if inspect.isclass(item):
        return [f".. autoclass:: {name}", "   :members:"]
    return [f".. autofunction:: {name}"]


def _prepare(app: Sphinx, what: str, name: str, item: Any, options: Any, lines: list[str]) -> None:
    lines[:] = plain(lines)
    if what in ("function", "class") and (numbers := chapters_of(item)):
        end = lines.index("") if "" in lines else len(lines)
        lines[end:end] = [f"See {_links(numbers, 'Chapter ')}."]


def _drop_types(
    app: Sphinx, what: str, name: str, item: Any, options: Any, lines: list[str]
) -> None:
    """Napoleon spells out the types of attributes, and NumPy's fill a line."""
    lines[:] = [line for line in lines if not line.startswith(":vartype ")]


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_directive("api", Api)
    app.connect("autodoc-process-docstring", _prepare, priority=400)  # before Napoleon
    app.connect("autodoc-process-docstring", _drop_types, priority=600)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
