"""Formulas in x, L and parameters, parsed into a tree of NumPy operations and never executed."""

from __future__ import annotations

import ast
import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from heatengine.checks import unknown
from heatengine.errors import InputError
from heatengine.shapes.curve import Array

MAX_CHARACTERS = 4000
MAX_DEPTH = 200

_GRID = 16384
_MAX_CHANGES = 2000

_CONSTANTS = {"pi": math.pi, "π": math.pi, "e": math.e}
_UNARY: dict[str, Callable[..., Any]] = {
    name: getattr(np, name)
    for group in (
        ("sin", "cos", "tan", "arcsin", "arccos", "arctan", "sinh", "cosh", "tanh"),
        ("exp", "log", "log10", "log2", "sqrt", "abs", "sign", "floor", "ceil"),
    )
    for name in group
}
_UNARY |= {"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "ln": np.log}
_UNARY |= {"erf": np.vectorize(math.erf, otypes=[float])}
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int]] = {
    **{name: (function, 1) for name, function in _UNARY.items()},
    "min": (np.minimum, 2),
    "max": (np.maximum, 2),
    "mod": (np.mod, 2),
    "clip": (np.clip, 3),
    "where": (np.where, 3),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.Mod: np.mod,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.BitAnd: np.logical_and,
    ast.BitOr: np.logical_or,
}
_STEPS = (np.less, np.less_equal, np.greater, np.greater_equal, np.floor, np.ceil)


@dataclass(frozen=True)
class Node:
    """An operation on other nodes, or with no operands a number, "x", "L" or a parameter's name."""

    what: Any
    operands: tuple[Node, ...] = ()

    def __call__(self, x: Array, length: float) -> Array:
        if not self.operands:
            return x if self.what == "x" else np.asarray(length if self.what == "L" else self.what)
        with np.errstate(all="ignore"):
            return np.asarray(self.what(*[node(x, length) for node in self.operands]), dtype=float)

    def walk(self) -> Iterator[Node]:
        """Every node, operands first."""
        for node in self.operands:
            yield from node.walk()
        yield self

    def names(self) -> set[str]:
        """The parameters that it uses."""
        return {node.what for node in self.walk() if isinstance(node.what, str)} - {"x", "L"}

    def with_values(self, parameters: Mapping[str, float]) -> Node:
        """The same, with a number in the place of each parameter."""
        if self.operands:
            return Node(self.what, tuple([node.with_values(parameters) for node in self.operands]))
        return Node(parameters.get(self.what, self.what))


@lru_cache(maxsize=64)
def parse(text: str) -> Node:
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"The formula has {len(text):,} characters; the limit is {MAX_CHARACTERS:,}. "
            "Use a table or a Python function."
        )
    source = " ".join(text.split()).translate(str.maketrans("−×·", "-**")).replace("^", "**")
    try:
        if "#" in source:
            raise SyntaxError("# has no meaning in a formula")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _convert(ast.parse(source, mode="eval").body, 0)
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError) as error:
        reason = error.msg if isinstance(error, SyntaxError) else str(error)
        example = " Write every product with *, as in 1.5 + 0.5*sin(2*pi*x/L)."
        if "lambda" in source:
            example = " The word lambda is reserved: call that parameter lam or λ."
        remedy = "" if isinstance(error, InputError) else "." + example
        shown = text if len(text) <= 80 else text[:77] + "..."
        raise InputError(f"Cannot read the formula {shown!r}: {reason}{remedy}") from None


def _convert(tree: ast.expr, depth: int) -> Node:
    if depth > MAX_DEPTH:
        raise InputError(f"it is over {MAX_DEPTH} operations deep. Use a table or a function.")

    def apply(operation: Callable[..., Any], *operands: ast.expr) -> Node:
        return Node(operation, tuple([_convert(operand, depth + 1) for operand in operands]))

    match tree:
        case ast.Constant(value=int() | float() as value):
            return Node(float(value))
        case ast.Name(id=name):
            if name.lower() in ("x", "l"):
                return Node("x" if name.lower() == "x" else "L")
            return Node(_CONSTANTS.get(name.lower(), name))
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return apply(_OPERATORS[type(op)], operand)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            if isinstance(op, ast.BitAnd | ast.BitOr) and not _is_condition(tree):
                raise InputError("& and | join comparisons in brackets. Use `and` and `or`.")
            return apply(_OPERATORS[type(op)], left, right)
        case ast.BoolOp(op=op, values=values):
            return _fold(_OPERATORS[type(op)], [_convert(part, depth + 1) for part in values])
        case ast.IfExp(test=test, body=body, orelse=otherwise):
            return apply(np.where, test, body, otherwise)
        case ast.Compare(left=left, ops=ops, comparators=rest) if all(
            type(op) in _OPERATORS for op in ops
        ):
            # The middle of a < b < c is evaluated twice, so nesting there would double the work.
            if any(isinstance(n, ast.Compare) for part in rest[:-1] for n in ast.walk(part)):
                raise InputError("a chained comparison holds another. Split it with `and`.")
            pairs = zip(ops, pairwise([left, *rest]), strict=True)
            return _fold(np.logical_and, [apply(_OPERATORS[type(op)], *pair) for op, pair in pairs])
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            if name.lower() not in _FUNCTIONS:
                raise unknown("function", name, _FUNCTIONS)
            function, count = _FUNCTIONS[name.lower()]
            if len(arguments) != count:
                raise InputError(f"{name} takes {count} argument(s), not {len(arguments)}.")
            return apply(function, *arguments)
    raise InputError(
        f"{ast.unparse(tree)[:40]!r} is not allowed. Use numbers, x, L, pi, arithmetic, "
        "comparisons and plain function names such as sin, with * in every product."
    )


def _is_condition(tree: ast.expr) -> bool:
    if isinstance(tree, ast.BinOp) and isinstance(tree.op, ast.BitAnd | ast.BitOr):
        return _is_condition(tree.left) and _is_condition(tree.right)
    return isinstance(tree, ast.Compare | ast.BoolOp)


def _fold(operation: Callable[..., Any], nodes: list[Node]) -> Node:
    if len(nodes) == 1:
        return nodes[0]
    half = len(nodes) // 2
    return Node(operation, (_fold(operation, nodes[:half]), _fold(operation, nodes[half:])))


def landmarks(formula: Node, length: float, origin: float = 0.0) -> Array:
    """Fractions of the length at and between which some part of the formula changes sign or branch.

    A feature too narrow for any grid, such as exp(-((x - 0.3)/1e-7)^2), sits at one of these.
    """
    found = np.empty(0)
    grid = np.linspace(0, 1, _GRID + 1)
    for node in dict.fromkeys(part for parent in formula.walk() for part in _telling(parent)):
        points = np.union1d(grid, found)
        found = np.union1d(found, _changes(node, points, length, origin))
        if len(found) > 10 * _MAX_CHANGES:
            break
    return np.union1d(found, (found[:-1] + found[1:]) / 2)


def _telling(node: Node) -> Iterator[Node]:
    """Step functions whose steps mark where this node may do something sudden."""
    if node.what in _STEPS:
        yield node
    elif node.what is np.mod:
        yield Node(np.floor, (Node(np.divide, node.operands),))
    elif node.what in (np.minimum, np.maximum, np.clip):
        yield from (Node(np.less, (node.operands[0], other)) for other in node.operands[1:])
    elif node.what in (np.subtract, np.add) and not all(part.operands for part in node.operands):
        yield Node(np.less, (node, Node(0.0)))
    elif node.operands and node.what not in (np.add, np.subtract, np.multiply):
        yield Node(np.less, (node.operands[0], Node(0.0)))


def _changes(step: Node, points: Array, length: float, origin: float) -> Array:
    levels = np.broadcast_to(step(origin + points * length, length), points.shape)
    where = np.flatnonzero(np.abs(np.diff(levels)) > 0)[:_MAX_CHANGES]
    low, high = points[where], points[where + 1]
    for _ in range(42 if len(where) else 0):
        middle = (low + high) / 2
        same = step(origin + middle * length, length) == levels[where]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return high
