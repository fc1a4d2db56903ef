"""An expression that holds quantities with units, rewritten as plain arithmetic with its dimension checked.

A number or a variable without a unit is a plain factor in a product. In a sum, it has the unit of the key, or else of
the other terms.
"""

import ast
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from slabrel.study.expressions import KEYWORDS, parse, syntax_tree
from slabrel.units import USUAL, Unit, in_one_word, unit, usual

NUMBER = r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
SYMBOL = r"(?:(?![eE][-+]?\d)[^\W\d_²³⁴]+|[%‰°º'\"\u2032\u2033])(?:\^-?\d(?:\.\d)?|[234²³⁴](?![\w.]))?"
LITERAL = re.compile(rf"({NUMBER})\s*({SYMBOL}(?:[/·]{SYMBOL})*)(?![\w(])")
WHOLE = re.compile(rf"([-+]?{NUMBER})\s*({SYMBOL}(?:\s*[/·*.\- ]\s*{SYMBOL})*\.?)")
FEET = re.compile(rf"({NUMBER})\s*(?:ft|['\u2032])\s*-?\s*({NUMBER})\s*(?:in\b|[\"\u2033])")
FRACTION = re.compile(r"(?<![\w./*^])(?:(\d+)[ -])?(\d+)/(2|4|8|16)\s*(?=(?:in|inch|inches|ft)\b|[\"\u2033])")
TENS = re.compile(r"(?<![\w.])10\s*(?:\^|\*\*)\s*(-?\d+)(?=\s*[^\W\d])")
VULGAR = {ord(sign): f" {own}" for sign, own in {"½": "1/2", "¼": "1/4", "¾": "3/4", "⅜": "3/8", "⅝": "5/8"}.items()}
CONTENT = "%"  # of chloride
# Function -> the units of its result and of its arguments.
SIGNATURES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("sin", "cos", "tan"), ("", "rad")),
    **dict.fromkeys(("asin", "acos", "atan"), ("rad", "1")),
    "chloride": (CONTENT, "mm", "year", "mm2/year", CONTENT),
    "initiation_time": ("year", "mm", "mm2/year", CONTENT, CONTENT),
    "carbonation_time": ("year", "mm", "mm/year^0.5"),
    "corroded_diameter": ("mm", "mm", "uA/cm2", "year", "year", "1"),
    "pitted_diameter": ("mm", "mm", "uA/cm2", "year", "year", "1", "1"),
    "flat_loss": ("mm2", "mm", "mm"),
}


class Measure(NamedTuple):
    """The unit that a number is in, and whether it was typed in one that studies do not use."""

    unit: Unit
    foreign: bool = False


def spelled(given: Unit) -> str:
    name = next((name for name in (*USUAL, "%") if _same(unit(name), given)), None)
    return "" if name == "1" else name or "its own unit"


def _same(a: Unit, b: Unit) -> bool:
    return a.powers == b.powers and a.per(b) == 1


@dataclass
class Rewriting:
    """Of one expression. Its methods raise ValueError, with the remedy."""

    known: Mapping[str, Measure]  # the variables that have a unit
    defined: Collection[str]
    target: Unit | None = None
    implied: Mapping[str, Measure] = field(default_factory=dict)  # units that count only beside stated ones
    warnings: list[str] = field(default_factory=list)
    _literals: dict[str, tuple[float, Measure]] = field(default_factory=dict)
    _names: list[str] = field(default_factory=list)

    def __call__(self, text: str) -> tuple[str | float, Measure | None]:
        """In the target's unit, or without one in the usual unit. Text without units is returned as it is."""
        marked = self._marked(text)
        try:
            parse(marked or "0")
        except ValueError as error:
            raise ValueError(str(error).replace(f"'{' '.join(str(marked).split())}'", f"'{text}'")) from None
        if not (self._literals or (marked is not None and parse(marked).names & self.known.keys())):
            return text, None
        tree, self._names = syntax_tree(str(marked))
        names = parse(str(marked)).names - self._literals.keys()
        self._by_hand(tree, [self.known[own] for own in names & self.known.keys()])
        tree, found = self._node(tree)
        if found is not None:
            name = usual(found.unit)
            wanted = self.target or (unit(name) if name else found.unit)
            if wanted.powers != found.unit.powers and (names or len(self._literals) > 1):
                raise ValueError(
                    f"'{text}' is {found.unit.kind}, where {wanted.kind} is wanted; give every factor its unit, or none"
                )
            tree, found = _scaled(tree, found.unit.per(wanted)), Measure(wanted, found.foreign)
        plain = re.sub(r"\b_(\d+)\b", lambda own: self._plain(self._names[int(own[1])]), ast.unparse(tree))
        return (plain if names else float(f"{float(parse(plain)({})):.13g}")), found

    def _by_hand(self, tree: ast.expr, measures: list[Measure]) -> None:
        """A formula that was written for bare numbers may still hold its own conversions."""
        measures = measures + [own for _, own in self._literals.values()]
        suspects = [1e3, 1e6, 1e9, 25.4] * any(any(own.unit.powers) for own in measures)
        suspects += [100] * any(not any(own.unit.powers) for own in measures)
        suspects += [180, 57.3] * any(own.unit.powers == unit("deg").powers for own in measures)
        suspects += [9.81] * any(own.foreign for own in measures)
        products = (
            own for own in ast.walk(tree) if isinstance(own, ast.BinOp) and isinstance(own.op, ast.Mult | ast.Div)
        )
        for side in (side for own in products for side in (own.left, own.right)):
            if not any(isinstance(own, ast.Name) for own in ast.walk(side)):
                value = abs(float(parse(ast.unparse(side))({})))
                if value and any(abs(max(value, 1 / value) / own - 1) < 2e-3 for own in suspects):
                    self.warnings.append(
                        f"{ast.unparse(side)} looks like a conversion by hand, but the units are converted already. "
                        "If it is one, remove it."
                    )

    def _plain(self, name: str) -> str:
        return repr(self._literals[name][0]) if name in self._literals else name

    def _marked(self, text: str) -> str | None:
        """With a name in place of each quantity. None if it has none, and is no expression either."""
        try:
            parse(text)
            return text
        except ValueError:
            text = FEET.sub(lambda own: f"{12 * float(own[1]) + float(own[2])} in", text.translate(VULGAR).strip())
            text = FRACTION.sub(lambda own: f"{int(own[1] or 0) + int(own[2]) / int(own[3])} ", text)
        text = re.sub(r"\bsq\.? ?(in|ft|mm|m)\b", r"\g<1>2", TENS.sub(r"1e\1", in_one_word(text)))
        whole = WHOLE.fullmatch(text)
        if whole and not (re.search(r"\s[/*\-]|[/*\-]\s", whole[2]) and self._uses_a_variable(whole[2])):
            return self._literal(whole, alone=True)
        marked = LITERAL.sub(self._literal, text)
        return marked if self._literals else None

    def _uses_a_variable(self, symbols: str) -> bool:
        return any(word in self.defined for word in re.findall(r"\w+", symbols)[1:])

    def _literal(self, match: re.Match[str], alone: bool = False) -> str:
        if match[2] in KEYWORDS:
            return match[0]
        if match[2] in self.defined and not (match[2] in ("m", "t") and (alone or self.target)):
            raise ValueError(
                f"'{match[0]}' may be a unit or a variable; write {match[1]} * {match[2]}, or another unit"
            )
        try:
            own = unit(match[2])
        except ValueError as error:
            raise ValueError(f"{error}; for a product, write {match[1]} * {match[2]}") from None
        name = f"quantity_{len(self._literals)}_"
        self._literals[name] = float(match[1]), Measure(own, not any(_same(own, unit(one)) for one in (*USUAL, "%")))
        return f" {name} "

    def _node(self, node: ast.expr) -> tuple[ast.expr, Measure | None]:
        match node:
            case ast.Name(id=index):
                name = self._names[int(index[1:])]
                return node, self._literals[name][1] if name in self._literals else {**self.implied, **self.known}.get(
                    name
                )
            case ast.UnaryOp():
                node.operand, found = self._node(node.operand)
                return node, None if isinstance(node.op, ast.Not) else found
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                (node.left, node.right), found = self._alike([node.left, node.right])
                return node, found
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                (node.left, a), (node.right, b) = self._factor(node.left), self._factor(node.right)
                b = b and Measure(b.unit ** (1 if isinstance(node.op, ast.Mult) else -1), b.foreign)
                return node, Measure(a.unit * b.unit, a.foreign or b.foreign) if a and b else a or b
            case ast.BinOp():
                (node.left, base), node.right = self._factor(node.left), self._in(node.right, Unit())
                if base and any(isinstance(own, ast.Name) for own in ast.walk(node.right)):
                    raise ValueError("a quantity with a unit needs a plain number as its power")
                return node, base and Measure(base.unit ** float(parse(ast.unparse(node.right))({})), base.foreign)
            case ast.Compare():
                (node.left, *node.comparators), _ = self._alike([node.left, *node.comparators])
            case ast.BoolOp():
                node.values = [self._node(own)[0] for own in node.values]
            case ast.IfExp():
                node.test, ((node.body, node.orelse), found) = (
                    self._node(node.test)[0],
                    self._alike([node.body, node.orelse]),
                )
                return node, found
            case ast.Call(func=ast.Name(id=index)):
                return self._call(node, self._names[int(index[1:])])
        return node, None

    def _call(self, node: ast.Call, name: str) -> tuple[ast.expr, Measure | None]:
        if name in ("min", "max", "abs", "sqrt"):
            node.args, found = self._alike(node.args)
            return node, found and Measure(found.unit ** (0.5 if name == "sqrt" else 1), found.foreign)
        result, *wanted = SIGNATURES.get(name, ("", "1"))
        node.args = [self._in(own, unit(each)) for own, each in zip(node.args, wanted, strict=False)]
        return node, Measure(unit(result)) if result else None

    def _factor(self, node: ast.expr) -> tuple[ast.expr, Measure | None]:
        """A percentage is a plain number here. Other units become the usual ones, as a bare factor would expect."""
        node, found = self._node(node)
        if found is None or (name := usual(found.unit)) is None:
            return node, found
        return _scaled(node, found.unit.per(unit(name))), None if name == "1" else Measure(unit(name), found.foreign)

    def _in(self, node: ast.expr, wanted: Unit) -> ast.expr:
        outer, self.target = self.target, wanted
        node, found = self._node(node)
        self.target = outer
        return _scaled(node, found.unit.per(wanted)) if found else node

    def _alike(self, nodes: list[ast.expr]) -> tuple[list[ast.expr], Measure | None]:
        terms = [self._node(node) for node in nodes]
        measures = [found for _, found in terms if found]
        if not measures:
            return [node for node, _ in terms], None
        first, foreign = measures[0].unit, any(own.foreign for own in measures)
        for other in (own.unit for own in measures if own.unit.powers != first.powers):
            raise ValueError(f"this adds {first.kind} to {other.kind}; give every factor its unit, or none")
        name = usual(first)
        common = self.target if self.target and self.target.powers == first.powers else unit(name) if name else first
        doubtful = common is not self.target and name == "m"  # a drawing has both m and mm
        bare = [node for node, found in terms if not found and not (isinstance(node, ast.Constant) and not node.value)]
        if bare and any(first.powers) and (foreign or doubtful or not all(_same(own.unit, common) for own in measures)):
            self.warnings.append(f"a term without a unit is taken to be in {spelled(common)}. Give it its unit.")
        return [_scaled(node, found.unit.per(common)) if found else node for node, found in terms], Measure(
            common, foreign
        )


def _scaled(node: ast.expr, factor: float) -> ast.expr:
    return node if factor == 1 else ast.BinOp(ast.Constant(factor), ast.Mult(), node)
