"""A study with each random variable at its characteristic value."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from slabrel.arrays import Array
from slabrel.model.building import build_slab
from slabrel.model.loads.actions import Action
from slabrel.model.loads.traffic import FACTOR
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import Variables, build_variables, constant_at, names_behind
from slabrel.study.analysis import COLLAPSE
from slabrel.study.evidence import Evidence
from slabrel.study.expressions import Expression, parse
from slabrel.study.presets import preset
from slabrel.study.schema import Distribution, Study

STRENGTHS = "fc", "fcu", "fy", "force", "moment", "tensile_strength"
LOW, HIGH = 0.05, 0.98  # fractiles of a strength, and of a variable load's yearly maximum
YEARLY = "98 % of a year's greatest"


class Used(NamedTuple):
    value: float
    basis: str
    fractile: float | None = None  # None at the mean


def characteristic(study: Study) -> tuple[Study, dict[str, Used]]:
    """With the value of each variable that enters the slab."""
    if (code := study.analysis.partial_factors) is None:
        raise study.error(("analysis",), "a code rating needs partial_factors; add them, or the name Eurocode")
    slab, variables = build_slab(study), build_variables(study)
    used = {name: Used(own.moments()[0], "mean") for name, own in variables.random.items()}
    updated = {own.variable for own in variables.updates} & variables.constants.keys()
    used |= {name: Used(variables.constants[name], "as measured") for name in sorted(updated)}
    stated = dict(_stated(study, variables))
    used |= dict(_loads(slab, variables)) | dict(_strengths(slab, variables, set(stated))) | stated
    random = _certain_parts(study, variables)
    # The partial factors cover the model's uncertainty, and its bias may not be counted beside them.
    certain = {name: own for name, own in study.checks.modes.items() if own.is_ultimate}
    for name, own in certain.items():
        if (whole := parse(own.uncertainty)).names & random.keys():
            left = float(np.min(whole.without(random)(variables.at(variables.means))))
            certain[name] = own.model_copy(update={"uncertainty": left})
    for name, own in certain.items():
        if (phi := code.condition * (code.bending if name == COLLAPSE else 1)) != 1:
            given = f"{phi} * ({own.uncertainty})" if isinstance(own.uncertainty, str) else phi * own.uncertainty
            certain[name] = own.model_copy(update={"uncertainty": given})
    surveyed = _surveyed(study)
    changes: dict[str, Any] = {
        "variables": study.variables | {name: own.value for name, own in used.items() if name not in surveyed},
        "correlation": [],
    }
    changes |= {"evidence": Evidence(), "checks": type(study.checks).model_validate(certain)}
    fixed = study.model_copy(update=changes | {"analysis": study.analysis.model_copy(update={"facets": "exact"})})
    fixed._fixed, fixed._fractiles = random, {name: used[name].fractile for name in surveyed}
    rated = build_slab(fixed)
    for name in surveyed:
        cells = rated.at_means[name]
        basis = (
            f"in each place its {used[name].basis} given the measurements, from {cells.min():.4g} to {cells.max():.4g}"
        )
        used[name] = Used(float(cells.mean()), basis)
    entering = names_behind(fixed, rated.used)
    return fixed, {name: own for name, own in used.items() if name in entering}


def _surveyed(study: Study) -> set[str]:
    """The fields that have measurements. They keep a value for each place."""
    return {name for name, own in study.fields.items() if own.measurements}


def _certain_parts(study: Study, variables: Variables) -> dict[str, Expression]:
    """Of each variable that is random or has a random one behind it: the plain factors in its formula."""
    behind = {name: names_behind(study, [parse(name)]) for name in study.variables}
    found: dict[str, Expression] = {}
    for name in sorted(behind, key=lambda own: len(behind[own])):  # each after those in its formula
        if behind[name] & variables.random.keys():
            own = study.variables[name]
            found[name] = parse(own).without(found) if isinstance(own, str) else parse(1.0)
    return found


def _stated(study: Study, variables: Variables) -> Iterator[tuple[str, Used]]:
    """Evidence takes the place of what was stated."""
    for name in variables.random.keys() - {own.variable for own in variables.updates} - _surveyed(study):
        own, named = study.variables[name], study.source.presets.get(name)
        if isinstance(own, Distribution) and own.characteristic is not None:
            yield (
                name,
                Used(constant_at(study, ("variables", name), own.characteristic, variables.constants), "as stated"),
            )
        elif named and (value := preset(named, 1).characteristic) is not None:
            yield name, Used(float(value), f"that of {named}")


def _loads(slab: SlabModel, variables: Variables) -> Iterator[tuple[str, Used]]:
    study = slab.study
    means = dict(variables.at(variables.means))

    def high(name: str) -> Used:
        """Only a period's maximum is taken back to one year."""
        own, marginal = study.variables[name], variables.random[name]
        is_maximum = isinstance(own, Distribution) and own.is_maximum
        z = special.ndtri_exp([(study.analysis.reference_period if is_maximum else 1) * np.log(HIGH)])
        value = float(marginal.from_normal(np.copysign(1, marginal.moments()[0]) * z)[0])
        return Used(value, YEARLY if is_maximum else "98 % fractile")

    traffic = study.loads.every_traffic
    dynamic = names_behind(study, [parse(own.dynamic) for own in traffic])

    def changed(action: Action, name: str, value: float) -> Any:
        """The load over its mean, with one variable changed."""
        other = variables.at(np.where(np.array(variables.names) == name, value, variables.means))
        with np.errstate(all="ignore"):
            return math.prod(np.divide(own(other), own(means)) for own in action.factors if own.names)

    for action in (own for own in slab.every_action if own.variable):
        names = sorted(names_behind(study, action.factors) & variables.random.keys())
        others = [name for name in names if name not in dynamic]
        definitions = {name: study.variables[name] for name in names}
        maxima = [
            name
            for name, own in definitions.items()
            if isinstance(own, Distribution) and (own.period_maximum or own.distribution == "gumbel")
        ]
        sizes = [name for name in names if abs(variables.random[name].moments()[0]) > FACTOR]
        sizes += [name for name in others if not np.isclose(changed(action, name, 2 * means[name]), 2).all()]
        if sizes and not maxima:
            sizes.append(max(names, key=lambda name: float(np.max(changed(action, name, high(name).value)))))
        yield from ((name, high(name)) for name in dict.fromkeys([*maxima, *sizes] or others))


def _strengths(slab: SlabModel, variables: Variables, stated: set[str]) -> Iterator[tuple[str, Used]]:
    """One that is derived from several, such as a converted strength, takes its own fractile."""
    means = dict(variables.at(variables.means))
    for expression in dict.fromkeys(own for given in slab.steel for key, own in given.items() if key in STRENGTHS):
        for name in sorted(expression.names):
            behind = names_behind(slab.study, [parse(name)]) & variables.random.keys()
            if name in variables.random or behind & _surveyed(slab.study):  # whose fractile differs from place to place
                for own in sorted(behind if name not in variables.random else {name}):
                    ends = variables.random[own].from_normal(special.ndtri([LOW, 1 - LOW]))
                    points = (np.where(np.array(variables.names) == own, end, variables.means) for end in ends)
                    yield own, _worse(ends, [expression(variables.at(point)) for point in points])
            elif behind - stated:
                needed = variables.needed_by([parse(name)])
                u = np.random.default_rng(0).standard_normal((100_000, len(needed.names)))
                ends = np.quantile(needed.at(needed.joint.to_physical(u))[name], [LOW, 1 - LOW])
                yield name, _worse(ends, [expression(means | {name: end}) for end in ends])


def _worse(ends: Array, strengths: list[float]) -> Used:
    worse = int(np.argmin(strengths))
    return Used(float(ends[worse]), ("5 % fractile", "95 % fractile")[worse], (LOW, 1 - LOW)[worse])
