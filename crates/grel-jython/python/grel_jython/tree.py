"""Makes a function of a script, which calls `runtime` wherever Python 3 would answer otherwise."""

from __future__ import annotations

import ast
import re

from .runtime import BUILTINS, METHODS
from .tokens import RUNTIME, modernise

HEAD = "def script(value, cell, cells, row, rowIndex, value1=None, value2=None):"
ORDERINGS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
CONVERSIONS = ("str", "unicode", "bytes", "int", "float", "complex")


def parse(script: str) -> ast.Module:
    """OpenRefine indents every line by two spaces, even inside a literal. The script begins on line 2."""
    return ast.parse(modernise(HEAD + "".join("\n  " + line for line in re.split("\r\n|\r|\n", script))))


def rewrite(module: ast.Module) -> ast.Module:
    return ast.fix_missing_locations(Rewriter().visit(module))  # type: ignore[no-any-return]


def call(name: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Attribute(ast.Name(RUNTIME, ast.Load()), name, ast.Load()), list(arguments), [])


def may_convert(callee: ast.expr) -> bool:
    """Whether what is called may be a type such as `int`, also under a name of the script's own."""
    if isinstance(callee, ast.Name):
        return callee.id in CONVERSIONS or callee.id not in BUILTINS
    if isinstance(callee, ast.Attribute):
        return callee.attr in ("Decimal", "Fraction")
    return isinstance(callee, (ast.Subscript, ast.IfExp))


class Rewriter(ast.NodeTransformer):
    def __init__(self) -> None:
        self.globals: list[str] = []

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        # Python 2 lets `global` come after the name's use.
        outer, self.globals = self.globals, []
        self.generic_visit(node)
        if self.globals:
            node.body.insert(0, ast.Global(self.globals))
        self.globals = outer
        return node

    def visit_Global(self, node: ast.Global) -> ast.AST:
        self.globals += node.names
        return ast.copy_location(ast.Pass(), node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST:
        if node.names[0].name != "*":
            return node
        return ast.copy_location(ast.Expr(call("import_all", ast.Constant(node.module))), node)

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        self.generic_visit(node)
        if node.args.vararg and node.args.vararg.arg == RUNTIME:
            node.args.vararg = None
            return call("unpacking", node)
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.op, ast.Div):
            return call("divide", node.left, node.right)
        return call("modulo", node.left, node.right) if isinstance(node.op, ast.Mod) else node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.op, ast.Div):
            node.value = call("divisor", node.value)
        if isinstance(node.op, ast.Mod) and isinstance(node.target, ast.Name):
            result = call("modulo", ast.Name(node.target.id, ast.Load()), node.value)
            return ast.copy_location(ast.Assign([node.target], result), node)
        return node

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        if all(isinstance(operator, ORDERINGS) for operator in node.ops):
            node.left = call("Ordered", node.left)
            node.comparators = [call("Ordered", operand) for operand in node.comparators]
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.func, ast.Name) and node.func.id == "long":
            node.func = call("long_function", node.func)
        elif may_convert(node.func):
            node.func = call("function", node.func)
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.ctx, ast.Load) and (node.attr in METHODS or node.attr == "message"):
            return call("attribute", node.value, ast.Constant(node.attr))
        return node
