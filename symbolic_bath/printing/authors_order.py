"""Compiling a script so that the order in which it writes terms and factors is remembered."""

import ast
import operator
from types import CodeType
from typing import Any

import sympy as sp

from symbolic_bath.printing import order

_HOOK = "__symbolic_bath_arithmetic__"
_OPERATIONS = {
    "Add": operator.add,
    "Sub": operator.sub,
    "Mult": operator.mul,
    "Div": operator.truediv,
}


def compile_remembering_order(source: bytes, filename: str) -> tuple[CodeType, dict[str, Any]]:
    """The script's code, which computes just what Python would, and the globals that it needs."""
    tree = _Hooked().visit(ast.parse(source, filename))
    code = compile(ast.fix_missing_locations(tree), filename, "exec", dont_inherit=True)
    return code, {_HOOK: _compute}


class _Hooked(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        name = type(node.op).__name__
        if name not in _OPERATIONS:
            return node
        call = ast.Call(
            ast.Name(_HOOK, ast.Load()), [ast.Constant(name), node.left, node.right], []
        )
        return ast.copy_location(call, node)

    def visit_MatchValue(self, node: ast.MatchValue) -> ast.MatchValue:
        return node


def _compute(name: str, left: Any, right: Any) -> Any:
    result = _OPERATIONS[name](left, right)
    operands = [sp.Integer(x) if type(x) is int else x for x in (left, right)]
    if all(isinstance(x, sp.Expr) and not x.is_Matrix for x in (result, *operands)):
        # A number times a sum comes back as a sum, in the order of the old one.
        split = order.terms_of if result.is_Add else order.factors_of
        if result.is_Add and name in ("Mult", "Div"):
            operands = [x for x in operands if x.is_Add]
        order.remember(result, [part for operand in operands for part in split(operand)])
    return result
