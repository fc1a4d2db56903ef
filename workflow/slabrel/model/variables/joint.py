"""A study's variables, as functions of a point in standard normal space."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.model.variables.measurements import Update, measured, update
from slabrel.model.variables.random_fields import FieldOnDeck
from slabrel.probability.distributions import Greatest, Marginal, Truncated, marginal
from slabrel.probability.form import LimitState
from slabrel.probability.joint import Joint, copula_correlation, nataf
from slabrel.probability.parameters import mean_and_sd
from slabrel.study.expressions import NAME, RESERVED, Expression, parse
from slabrel.study.reading import Key
from slabrel.study.schema import Distribution, Study
from slabrel.text import suggestion

Parameters = tuple[str, dict[str, float]]  # a family, with its mean, sd and bounds
Values = Mapping[str, Any]  # name -> a number, or an array with one entry for each point


@dataclass(frozen=True)
class Variables:
    """Constants, random variables, and expressions of them in the order of evaluation."""

    constants: Mapping[str, float]
    random: Mapping[str, Marginal]
    derived: Mapping[str, Expression]
    copula: Mapping[tuple[str, str], float]
    pearson: Mapping[tuple[str, str], float]
    parameters: Mapping[str, Parameters]
    updates: tuple[Update, ...] = ()
    fields: Mapping[str, FieldOnDeck] = field(default_factory=dict)  # their terms are among `random`

    @cached_property
    def names(self) -> list[str]:
        """The random variables, in the order of the coordinates."""
        return list(self.random)

    @cached_property
    def joint(self) -> Joint:
        pairs = {(self.names.index(a), self.names.index(b)): rho for (a, b), rho in self.copula.items()}
        return nataf(tuple(self.random.values()), pairs)

    @cached_property
    def means(self) -> Array:
        means = np.array([distribution.moments()[0] for distribution in self.random.values()])
        for name, own in self.fields.items():
            means[self.terms(name)] = own.at_mean
        return means

    def terms(self, name: str) -> slice:
        """The coordinates of a field."""
        first = self.names.index(self.fields[name].terms[0])
        return slice(first, first + len(self.fields[name].terms))

    def at(self, x: Array) -> Values:
        """Every variable, at physical points x. What depends on a field has a first axis for the cells."""
        values: dict[str, Any] = {**self.constants, **dict(zip(self.names, x.T, strict=True))}
        for name, own in self.fields.items():
            values[name] = own(x.T[self.terms(name)]) if x.ndim == 2 else own(x[self.terms(name), None])[:, 0]
        for name, expression in self.derived.items():
            values[name] = expression(values)
        return values

    def limit_state(self, expression: Expression) -> LimitState:
        return lambda u: expression(self.at(self.joint.to_physical(u))) + np.zeros(len(u))

    def like(self, other: "Variables") -> "Variables":
        """With the coordinates of another, such as the same study at another time."""
        return self.needed_by(parse(name) for name in [*other.names, *other.derived])

    def needed_by(self, expressions: Iterable[Expression]) -> "Variables":
        """Without the variables that neither enter these expressions nor are correlated with one that does."""
        needed = {name for expression in expressions for name in expression.names}
        for name in reversed(list(self.derived)):
            if name in needed:
                needed |= self.derived[name].names
        while linked := {name for pair in self.copula if needed & set(pair) for name in pair} - needed:
            needed |= linked
        return replace(
            self,
            random={name: value for name, value in self.random.items() if name in needed},
            derived={name: value for name, value in self.derived.items() if name in needed},
            copula={pair: rho for pair, rho in self.copula.items() if pair[0] in needed},
            pearson={pair: rho for pair, rho in self.pearson.items() if pair[0] in needed},
        )


class Table:
    """Rows of expressions, of which each distinct one is evaluated once."""

    def __init__(self, rows: Sequence[Sequence[Expression]], width: int) -> None:
        self.distinct = list(dict.fromkeys(expression for row in rows for expression in row))
        place = {expression: index for index, expression in enumerate(self.distinct)}
        self.places = np.array([[place[item] for item in row] for row in rows], dtype=int).reshape(len(rows), width)

    def __call__(self, values: Values, count: int) -> Array:
        """[row, column, point]."""
        results = np.empty((len(self.distinct), count))
        for index, expression in enumerate(self.distinct):
            results[index] = expression(values)
        return results[self.places]


def distinct_rows(rows: Iterable[Iterable[Expression]]) -> tuple[list[tuple[Expression, ...]], Array]:
    """Each once, and where among them each row is."""
    place: dict[tuple[Expression, ...], int] = {}
    places = np.array([place.setdefault(tuple(row), len(place)) for row in rows], dtype=int)
    return list(place), places


class Products:
    """The product of each row of expressions. Rows may differ in length."""

    def __init__(self, rows: Sequence[Sequence[Expression]]) -> None:
        longest = max(map(len, rows), default=0)
        distinct, self.places = distinct_rows(rows)
        self.table = Table([[*row, *[parse(1.0)] * (longest - len(row))] for row in distinct], longest)

    def __call__(self, values: Values, count: int) -> Array:
        """[point, row]."""
        return self.table(values, count).prod(axis=1)[self.places].T


def expression_at(study: Study, key: Key, source: Any) -> Expression:
    """Parse an expression of the study, all of whose names must be defined."""
    expression = parse(source)
    study.source.names.setdefault(key, set()).update(expression.names)
    for name in sorted(expression.names - set(study.variables)):
        raise study.error(key, f"unknown variable '{name}'; {suggestion(name, study.variables)}")
    return expression


def names_behind(study: Study, expressions: Iterable[Expression]) -> set[str]:
    """Every variable that they depend on, also through a constant or the parameter of a distribution."""
    found: set[str] = set()
    pending = {name for expression in expressions for name in expression.names}
    while pending:
        found |= pending
        sources = (source for name in pending for source in _sources(study.variables[name]))
        pending = {name for source in sources for name in parse(source).names} - found
    return found


def _sources(definition: Any) -> Iterable[float | str]:
    return _parameters(definition).values() if isinstance(definition, Distribution) else [definition]


def build_variables(study: Study) -> Variables:
    """Raises StudyError for an undefined name, a circular definition, or an impossible distribution."""
    constants: dict[str, float] = {}
    random: dict[str, Marginal] = {}
    derived: dict[str, Expression] = {}
    parameters: dict[str, Parameters] = {}
    evidence, updates = measured(study), []
    for name in _evaluation_order(study):
        key, definition = ("variables", name), study.variables[name]
        if name in evidence:
            updates.append(_updated(study, name, *evidence[name], constants))
            if isinstance(new := updates[-1].posterior, Marginal):
                random[name] = new
            else:
                constants[name] = new
        elif isinstance(definition, Distribution):
            random[name], parameters[name] = _marginal(study, key, definition, constants)
        elif parse(definition).names <= constants.keys():
            constants[name] = constant_at(study, key, definition, constants)
        else:
            derived[name] = parse(definition)
    for name, count in study.repeated.items():
        if name in random:
            random[name], _ = Greatest(random[name], count), parameters.pop(name, None)
    random = {name: random[name] for name in study.variables if name in random}
    pearson = {(a, b): rho for a, b, rho in study.correlation}
    variables = Variables(constants, random, derived, _copula(study, random), pearson, parameters, tuple(updates))
    try:
        _ = variables.joint
    except ValueError as error:
        raise study.error(("correlation",), str(error)) from None
    return variables


def has_prior(definition: object) -> bool:
    return not isinstance(definition, Distribution) or bool(definition.given("mean", "sd", "cov", "characteristic"))


def _updated(study: Study, name: str, place: Key, item: object, constants: Mapping[str, float]) -> Update:
    """The variable's bounds hold after the evidence too."""
    key, definition = ("variables", name), study.variables[name]
    if not isinstance(definition, Distribution):
        return update(study, place, item, name, constant_at(study, key, definition, constants))
    if definition.distribution in ("uniform", "beta"):
        return update(study, place, item, name, _marginal(study, key, definition, constants)[0])
    prior = _marginal(study, key, definition, constants)[0] if has_prior(definition) else None
    result = update(study, place, item, name, prior)
    if isinstance(result.posterior, Marginal) and definition.given("lower", "upper"):
        given = {
            bound: constant_at(study, key, getattr(definition, bound), constants)
            for bound in definition.given("lower", "upper")
        }
        try:
            result.posterior = Truncated(result.posterior, given.get("lower", -np.inf), given.get("upper", np.inf))
        except ValueError as error:
            raise study.error(key, f"after the evidence, {error}") from None
    return result


def constant_at(study: Study, key: Key, source: Any, constants: Mapping[str, float]) -> float:
    """The value of an expression that may use constants only."""
    expression = expression_at(study, key, source)
    for name in sorted(expression.names - constants.keys()):
        raise study.error(key, f"'{name}' is random, but this value must be a constant")
    value = float(expression(constants))
    if not np.isfinite(value):
        raise study.error(key, f"'{source}' is {value}; look for a division by zero, or a root or log of a negative")
    return value


def _evaluation_order(study: Study) -> list[str]:
    needs: dict[str, list[str]] = {}
    for name, definition in study.variables.items():
        key = ("variables", name)
        if not NAME.fullmatch(name) or name in RESERVED:
            raise study.error(key, f"rename it with letters, digits and _, and not as {', '.join(sorted(RESERVED))}")
        needs[name] = sorted({used for own in _sources(definition) for used in expression_at(study, key, own).names})
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        circle = error.args[1]
        raise study.error(("variables", circle[0]), f"defined in a circle, {' -> '.join(circle)}; break it") from None


def _parameters(definition: Distribution) -> dict[str, float | str]:
    return definition.model_dump(exclude={"distribution", "description", "field", "period_maximum"}, exclude_none=True)


def _marginal(study: Study, key: Key, definition: Distribution, constants: Values) -> tuple[Marginal, Parameters]:
    given = {name: constant_at(study, (*key, name), own, constants) for name, own in _parameters(definition).items()}
    try:
        given = mean_and_sd(definition.distribution, given)
        return marginal(definition.distribution, **given), (definition.distribution, given)
    except ValueError as error:
        raise study.error(key, str(error)) from None


def _copula(study: Study, random: Mapping[str, Marginal]) -> dict[tuple[str, str], float]:
    copula: dict[tuple[str, str], float] = {}
    for index, (a, b, pearson) in enumerate(study.correlation):
        key = ("correlation", index)
        for name in (a, b):
            if name not in random:
                raise study.error(key, f"'{name}' is not a random variable; {suggestion(name, random)}")
            if name in study.fields:
                raise study.error(key, f"{name} is a field, and cannot be correlated; remove this pair")
        if a == b or (a, b) in copula or (b, a) in copula:
            raise study.error(key, "name two different variables, and each pair once")
        try:
            copula[a, b] = copula_correlation(random[a], random[b], pearson)
        except ValueError as error:
            raise study.error(key, str(error)) from None
    return copula
