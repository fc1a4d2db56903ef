"""A study with each random variable at its characteristic value."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from slabrel.model.building import build_slab
from slabrel.model.loads.actions import Action
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import Variables, build_variables, constant_at, names_behind
from slabrel.study.evidence import Evidence
from slabrel.study.expressions import Expression, parse
from slabrel.study.presets import preset
from slabrel.study.schema import Distribution, Study

STRENGTHS = "fc", "fcu", "fy", "force", "moment"
LOW, HIGH = 0.05, 0.98  # fractiles of a strength, and of a variable load's yearly maximum
FACTOR = 2.5  # of a load's several variables, one with a lesser mean may be a factor on it


class Used(NamedTuple):
    value: float
    basis: str


def characteristic(study: Study) -> tuple[Study, dict[str, Used]]:
    """With the value of each variable that enters the slab."""
    if study.analysis.partial_factors is None:
        raise study.error(("analysis",), "a code rating needs partial_factors; add them, or the name Eurocode")
    slab, variables = build_slab(study), build_variables(study)
    used = {name: Used(own.moments()[0], "mean") for name, own in variables.random.items()}
    stated = dict(_stated(study, variables))
    used |= dict(_loads(slab, variables)) | dict(_strengths(slab, variables, set(stated))) | stated
    random = _certain_parts(study, variables)
    # The partial factors cover the model's uncertainty, and its bias may not be counted beside them.
    certain = {name: own for name, own in study.checks.modes.items() if own.is_ultimate}
    for name, own in certain.items():
        if (given := parse(own.uncertainty)).names & random.keys():
            left = float(np.min(given.without(random)(variables.at(variables.means))))
            certain[name] = own.model_copy(update={"uncertainty": left})
    changes: dict[str, Any] = {
        "variables": study.variables | {name: own.value for name, own in used.items()},
        "correlation": [],
    }
    changes |= {"evidence": Evidence(), "checks": type(study.checks).model_validate(certain)}
    fixed = study.model_copy(update=changes | {"analysis": study.analysis.model_copy(update={"facets": "exact"})})
    fixed._fixed = random
    entering = names_behind(fixed, build_slab(fixed).used)
    return fixed, {name: own for name, own in used.items() if name in entering}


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
    for name in variables.random.keys() - {own.variable for own in variables.updates}:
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
    z = special.ndtri_exp([study.analysis.reference_period * np.log(HIGH)])
    means = dict(variables.at(variables.means))

    traffic = filter(None, map(study.loads.traffic_of, study.loads.cases or [""]))
    dynamic = names_behind(study, [parse(own.dynamic_factor) for own in traffic])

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
        sizes += [name for name in names if not np.isclose(changed(action, name, 2 * means[name]), 2).all()]
        if sizes and not maxima:
            high = {name: variables.random[name].from_normal(z)[0] for name in names}
            sizes.append(max(names, key=lambda name: float(np.max(changed(action, name, high[name])))))
        for name in dict.fromkeys([*maxima, *sizes] or others):
            sign = np.copysign(1, variables.random[name].moments()[0])
            yield name, Used(float(variables.random[name].from_normal(sign * z)[0]), "98 % of a year's greatest")


def _strengths(slab: SlabModel, variables: Variables, stated: set[str]) -> Iterator[tuple[str, Used]]:
    """One that is derived from several, such as a converted strength, takes its own fractile."""
    means = dict(variables.at(variables.means))
    for expression in dict.fromkeys(own for bars in slab.bars for key, own in bars.inputs.items() if key in STRENGTHS):
        for name in sorted(expression.names):
            behind = names_behind(slab.study, [parse(name)]) & variables.random.keys()
            if name in variables.random:
                ends = variables.random[name].from_normal(special.ndtri([LOW, 1 - LOW]))
            elif behind - stated:
                own = variables.needed_by([parse(name)])
                u = np.random.default_rng(0).standard_normal((100_000, len(own.names)))
                ends = np.quantile(own.at(own.joint.to_physical(u))[name], [LOW, 1 - LOW])
            else:
                continue
            worse = int(np.argmin([expression(means | {name: end}) for end in ends]))
            yield name, Used(float(ends[worse]), ("5 % fractile", "95 % fractile")[worse])
