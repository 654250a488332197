"""What can be told of a script without running it. Each finding is a line of the function, and a message."""

from __future__ import annotations

import ast
import importlib.util
import sys
from collections.abc import Iterator

from .modules import MODULES

JAVA = ("java", "javax", "org", "com", "jarray")
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
VIEWS = ("keys", "values", "items", "iterkeys", "itervalues", "iteritems")
ORDERLESS = ("sorted", "len", "sum", "min", "max", "any", "all", "set", "dict")


def missing_modules(module: ast.Module) -> Iterator[tuple[int, str]]:
    """Only those that every row would import: a script may do without one that is under `try` or `if`."""
    function = module.body[0]
    adds_folder = any(getattr(node, "attr", None) in ("path", "addsitedir") for node in ast.walk(module))
    for node in function.body if isinstance(function, ast.FunctionDef) else []:
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for name in [node.module or ""] if isinstance(node, ast.ImportFrom) else names:
            package = name.partition(".")[0]
            if package in JAVA:
                yield node.lineno, f"{name} is Java's, and only Jython can import it"
            elif package not in ("", *MODULES) and not adds_folder and not importlib.util.find_spec(package):
                yield node.lineno, f"there is no module {package} in {sys.executable}"


def doubts(module: ast.Module) -> Iterator[tuple[int, str]]:
    """Where the answer may not be Jython's or the one that was meant, and no error would say so."""
    parents = {child: node for node in ast.walk(module) for child in ast.iter_child_nodes(node)}
    if not any(isinstance(node, ast.Return) for node in parents):
        yield module.body[0].end_lineno or 0, "the script has no `return`, so every result is blank"
    names = [node for node in parents if isinstance(node, ast.Name)]
    names.sort(key=lambda name: (name.lineno, name.col_offset))
    assignments = [node for node in parents if isinstance(node, ast.Assign) and is_unordered(node.value)]
    unordered = {name.id for node in assignments for name in node.targets if isinstance(name, ast.Name)}
    for node, parent in parents.items():
        if not isinstance(node, ast.expr):
            continue
        is_read = isinstance(node, ast.Name) and node.id in unordered
        is_listed = (is_read or is_unordered(node)) and is_gone_through(node, parent)
        is_view = called(node) in VIEWS and called(parent) not in ORDERLESS
        if is_listed or (is_view and not isinstance(parent, ast.Compare)):
            yield (
                node.lineno,
                "Jython goes through a dict or a set in another order; use sorted() if it matters",
            )
        if (
            isinstance(node, ast.Call)
            and isinstance(node.func, ast.Name)
            and node.func.id in ("eval", "exec")
        ):
            yield node.lineno, f"what {node.func.id} is given runs as Python 3, where 7 / 2 is 3.5"
        if isinstance(node, ast.ListComp):
            for name in leaked(node, names, parents):
                yield (
                    name.lineno,
                    f"in Jython, {name.id} here is the last item of the list comprehension above",
                )


def called(node: ast.AST) -> str | None:
    function = node.func if isinstance(node, ast.Call) else None
    return getattr(function, "id", None) or getattr(function, "attr", None)


def is_unordered(node: ast.AST) -> bool:
    is_literal = isinstance(node, (ast.Dict, ast.DictComp, ast.Set, ast.SetComp))
    return is_literal or called(node) in ("set", "frozenset", "dict", "defaultdict", "Counter")


def is_gone_through(node: ast.AST, parent: ast.AST) -> bool:
    is_looped_over = getattr(parent, "iter", None) is node
    return is_looped_over or called(parent) in ("list", "tuple", "join", "enumerate", "str", "dumps")


def leaked(node: ast.ListComp, names: list[ast.Name], parents: dict[ast.AST, ast.AST]) -> Iterator[ast.Name]:
    """The variables of a comprehension whose next use reads them."""
    end = (node.end_lineno or 0, node.end_col_offset or 0)
    for variable in variables(node):
        later = (name for name in names if name.id == variable and (name.lineno, name.col_offset) >= end)
        use = next(later, None)
        holder: ast.AST | None = use
        while holder and not (isinstance(holder, COMPREHENSIONS) and variable in variables(holder)):
            holder = parents.get(holder)
        is_assigned = variable in [
            getattr(name, "id", None) for name in getattr(parents[node], "targets", [])
        ]
        if use and isinstance(use.ctx, ast.Load) and not holder and not is_assigned:
            yield use


def variables(node: ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp) -> list[str]:
    targets = (name for loop in node.generators for name in ast.walk(loop.target))
    return [name.id for name in targets if isinstance(name, ast.Name)]
