"""Arithmetic expressions of a study: parsed against a whitelist, and evaluated on arrays without `eval`."""

import ast
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from importlib import import_module
from typing import Any

import numpy as np

from slabrel.text import suggestion

MAX_LENGTH = 20_000
MAX_DEPTH = 500
MAX_BRACKETS = 50

NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
KEYWORDS = frozenset({"if", "else", "and", "or", "not"})

CORROSION = {"chloride": 4, "initiation_time": 4, "carbonation_time": 2}  # with their numbers of arguments
CORROSION |= {"corroded_diameter": 4, "pitted_diameter": 5, "flat_loss": 2}
WITH_RATE = ("corroded_diameter", "pitted_diameter")  # which may follow as one more argument


def _imported(module: str, name: str) -> Callable[..., Any]:
    """On first use, since scipy is slow to import."""
    return lambda *args: getattr(import_module(module), name)(*args)


def _truth(test: Callable[..., Any]) -> Callable[..., Any]:
    """1 or 0, but undefined where an operand is: NaN must not pass for "false"."""
    return lambda *args: np.where(reduce(np.logical_or, map(np.isnan, args)), np.nan, test(*args))


def _choose(condition: Any, a: Any, b: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, a, b))


# Name -> (function, number of arguments); None stands for two or more.
FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (getattr(np, name), 1) for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "abs")},
    **{"a" + name: (getattr(np, "arc" + name), 1) for name in ("sin", "cos", "tan")},
    **{name: (_imported("scipy.special", name), 1) for name in ("erf", "erfc", "erfinv")},
    **{name: (_imported("slabrel.mechanics.corrosion", name), count) for name, count in CORROSION.items()},
    "min": (lambda *args: reduce(np.minimum, args), None),
    "max": (lambda *args: reduce(np.maximum, args), None),
}
RESERVED = KEYWORDS | {"pi"}

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Not: _truth(np.logical_not),
    ast.And: _truth(lambda *args: reduce(np.logical_and, args)),
    ast.Or: _truth(lambda *args: reduce(np.logical_or, args)),
    ast.Lt: _truth(np.less),
    ast.LtE: _truth(np.less_equal),
    ast.Gt: _truth(np.greater),
    ast.GtE: _truth(np.greater_equal),
    ast.Eq: _truth(np.equal),
    ast.NotEq: _truth(np.not_equal),
}

Operation = tuple[Callable[..., Any], int]
Step = float | str | Operation


@dataclass(frozen=True)
class Expression:
    """An expression in postfix order: numbers, names, and operations with their argument counts."""

    steps: tuple[Step, ...]
    names: frozenset[str]
    is_condition: bool = False

    def __call__(self, values: Mapping[str, Any]) -> Any:
        """Evaluate. The result is NaN where the expression is undefined."""
        if len(self.steps) == 1:
            return values[self.steps[0]] if isinstance(self.steps[0], str) else self.steps[0]
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, tuple):
                    function, count = step
                    stack[-count:] = [function(*stack[-count:])]
                else:
                    stack.append(values[step] if isinstance(step, str) else step)
        return stack[0]

    def without(self, random: Mapping[str, "Expression"]) -> "Expression":
        """Of a product, the factors that are not random. `random` gives what is left of each such name."""
        stack: list[tuple[tuple[Step, ...], bool]] = []
        for step in self.steps:
            if not isinstance(step, tuple):
                stack.append(
                    (random[step].steps, True) if isinstance(step, str) and step in random else ((step,), False)
                )
                continue
            operands, stack = stack[-step[1] :], stack[: -step[1]]
            varies, steps = any(own for _, own in operands), (*(own for steps, _ in operands for own in steps), step)
            stack.append(((1.0,) if varies and step[0] not in (np.multiply, np.divide) else steps, varies))
        return Expression(stack[0][0], frozenset(step for step in stack[0][0] if isinstance(step, str)))

    @property
    def corroding(self) -> set[str]:
        """The names that enter a function of corrosion."""
        functions, found, stack = [FUNCTIONS[name][0] for name in CORROSION], set[str](), list[set[str]]()
        for step in self.steps:
            if isinstance(step, tuple):
                stack[-step[1] :] = [set().union(*stack[-step[1] :])]
                found |= stack[-1] if step[0] in functions else set()
            else:
                stack.append({step} if isinstance(step, str) else set())
        return found


@lru_cache(maxsize=4096)
def parse(source: float | str) -> Expression:
    """Parse a number or a formula. Raises ValueError, with the cause, for anything but arithmetic."""
    if not isinstance(source, str):
        return Expression((float(source),), frozenset())
    tree, names = syntax_tree(source)
    steps: list[Step] = []
    pending = [(tree, 0)]
    while pending:
        node, depth = pending.pop()
        if depth > MAX_DEPTH:
            raise ValueError(f"the expression chains more than {MAX_DEPTH} operations; name its parts as variables")
        step, operands = _translate(node, names)
        steps.append(step)
        pending.extend((operand, depth + 1) for operand in operands)
    used = frozenset(step for step in steps if isinstance(step, str))
    return Expression(tuple(reversed(steps)), used, isinstance(tree, ast.Compare | ast.BoolOp))


def syntax_tree(source: str) -> tuple[ast.expr, list[str]]:
    if len(source) > MAX_LENGTH:
        raise ValueError(f"the expression is longer than {MAX_LENGTH} characters; name its parts as variables")
    if np.cumsum([0] + [(c == "(") - (c == ")") for c in source]).max() > MAX_BRACKETS:
        raise ValueError(f"the expression is nested more than {MAX_BRACKETS} deep; name its parts as variables")
    text = " ".join(source.split()).replace("^", "**").replace("\N{MINUS SIGN}", "-")
    shown = text if len(text) < 60 else text[:57] + "..."
    if stray := re.search(r"[^\w\s.,+\-*/()<>=!]", text):
        raise ValueError(f"'{shown}' holds '{stray[0]}', which is not allowed; use numbers, variables and + - * / ^")
    names: list[str] = []

    def number(match: re.Match[str]) -> str:
        # Numbering the names frees Python's own keywords, such as lambda, for use as variables.
        if match[0] in KEYWORDS:
            return match[0]
        names.append(match[0])
        return f"_{len(names) - 1}"

    try:
        return ast.parse(NAME.sub(number, text), mode="eval").body, names
    except (RecursionError, MemoryError):
        raise ValueError("the expression is nested too deeply; name its parts as variables") from None
    except (SyntaxError, ValueError):
        remedy = "check its brackets and operators"
        if re.search(r"\d,\d", text):
            remedy = "write a decimal point, not a decimal comma, and thousands without one"
        elif text.count("(") > text.count(")"):
            remedy = "close its brackets; inside {...} or [...], put an expression that has commas in quotes"
        raise ValueError(f"'{shown}' is not a number or an expression; {remedy}") from None


def _translate(node: ast.expr, names: list[str]) -> tuple[Step, list[ast.expr]]:
    match node:
        case ast.Constant(value=int() | float() as value):
            if abs(value) > 1e308:
                raise ValueError("a number in the expression is too large")
            return float(value), []
        case ast.Name(id=index):
            name = names[int(index[1:])]
            return (np.pi if name == "pi" else name), []
        case ast.BinOp(op=op) if type(op) in _OPERATORS:
            return (_OPERATORS[type(op)], 2), [node.left, node.right]
        case ast.UnaryOp(op=op) if type(op) in _OPERATORS:
            return (_OPERATORS[type(op)], 1), [node.operand]
        case ast.BoolOp(op=op, values=operands):
            return (_OPERATORS[type(op)], len(operands)), operands
        case ast.Compare(ops=ops) if all(type(op) in _OPERATORS for op in ops):
            tests = [_OPERATORS[type(op)] for op in ops]

            def chain(*x: Any) -> Any:
                return reduce(np.multiply, (test(x[i], x[i + 1]) for i, test in enumerate(tests)))

            return (chain, len(tests) + 1), [node.left, *node.comparators]
        case ast.IfExp():
            return (_choose, 3), [node.test, node.body, node.orelse]
        case ast.Call(func=ast.Name(id=index), args=operands, keywords=[]):
            name = names[int(index[1:])]
            if name not in FUNCTIONS:
                remedy = "the natural logarithm is log" if name == "ln" else suggestion(name, FUNCTIONS)
                raise ValueError(f"unknown function '{name}'; {remedy}")
            function, count = FUNCTIONS[name]
            if name in WITH_RATE and count and len(operands) == count + 1:
                count += 1
            if len(operands) != count if count else len(operands) < 2:
                raise ValueError(f"{name} takes {count or 'two or more'} argument(s), not {len(operands)}")
            return (function, len(operands)), operands
        case ast.Tuple():
            raise ValueError(
                "a comma stands outside a function; write a decimal point, not a decimal comma, and thousands "
                "without one"
            )
    raise ValueError("only arithmetic is allowed: numbers, variables, + - * / ^, comparisons, if-else and functions")
