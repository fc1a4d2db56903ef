"""What a verdict rests on that a checking engineer would not pass in silence. Each applies only where it is found."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from slabrel.failure.sections.screening import with_areas
from slabrel.failure.settings import SETTINGS
from slabrel.findings import Finding, Kind
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import Products, build_variables, names_behind
from slabrel.probability.search import scouting_sample
from slabrel.study.expressions import Expression, parse
from slabrel.study.presets import HARDENING, TRAFFIC_MODEL, UNHARDENED
from slabrel.study.schema import Study

LIGHTEST = 18.0  # kN/m3, of structural concrete
NARROW, ABSURD = 0.35, (0.25, 5.0)  # a variable with a smaller cov is absurd outside these multiples of its median
UPWARD = 2.0  # standard deviations. Further out, a negative traffic load is only the tail of a normal distribution
WEAKEST = 5.0  # MPa, of anything that can be called concrete
UNIT_FACTOR = (0.8, 1.35)  # a random factor on a capacity with such a mean is taken for a model uncertainty


def _random(slab: SlabModel, *expressions: Expression) -> set[str]:
    return names_behind(slab.study, expressions) & {*slab.variables.random, *slab.variables.fields}


def of_the_slab(slab: SlabModel) -> Iterator[Finding]:
    """Those that bear on any question about it."""
    study, totals = slab.study, slab.mean_loads * [own.resultant for own in slab.deck.footprints]
    depths = ([np.mean(bars.state(slab.at_means).get("depth", 0)) for bars in own.bars] for own in slab.sections)
    thickness = [
        np.mean(own.inputs["thickness"](slab.at_means)) if "thickness" in own.inputs else max(depth, default=0)
        for own, depth in zip(slab.sections, depths, strict=True)
    ]
    volume, permanent = np.dot(thickness, [zone.area for zone in slab.deck.zones]) / 1000, totals @ ~slab.is_variable
    if not totals[~slab.is_variable].any():
        yield Kind.NO_PERMANENT_LOAD()
    elif permanent < LIGHTEST * volume and not any(action.is_self_weight for action in slab.actions):
        yield Kind.LIGHT_PERMANENT_LOAD(permanent=float(permanent), weight=float(24 * volume))
    yield from (own for road in slab.roads.values() if road for own in road.findings)
    if not study.checks.shear and (study.fields or not with_areas(slab)):
        cause = "a random field is not screened" if study.fields else "the section gives no bar areas to estimate it"
        yield Kind.UNSCREENED(cause=cause)
    elif names := [own.name for own in slab.beams if own.is_rib and not any(s.with_areas().bars for s in own.sections)]:
        yield Kind.UNSCREENED(cause=f"beam {names[0]} gives no bar areas to estimate its own")


def of_the_variables(slab: SlabModel) -> Iterator[Finding]:
    """Those that bear on any index of it, beside those of the slab."""
    study, fixed = slab.study, []
    for case, road in slab.roads.items():
        actions = [*slab.fixed[case], *(road.actions if road else ())]
        scatter = _random(slab, *(factor for action in actions if action.variable for factor in action.factors))
        if all(study.source.presets.get(name) == TRAFFIC_MODEL for name in scatter):  # which is no scatter of weights
            fixed.append(case)
    if fixed:
        where = f" of case {', '.join(fixed)}" * (len(fixed) < len(slab.roads))
        yield Kind.CERTAIN_LOADS(where=where)
    axes = UPWARD * scouting_sample(len(slab.variables.names), 0) / 2
    values = slab.variables.at(slab.variables.joint.to_physical(axes))
    for action in (action for road in slab.roads.values() if road for action in road.actions):
        if (Products([action.factors])(values, len(axes)) < 0).any():
            yield Kind.UPWARD_TRAFFIC(name=action.name, deviations=UPWARD)
            break
    certain = [name for name in study.checks.series if not _random(slab, parse(study.checks.modes[name].uncertainty))]
    if "collapse" in certain and _factored(slab):
        certain.remove("collapse")
    if certain:
        yield Kind.CERTAIN_MODEL(modes=" or ".join(certain))
    if study.slab and any(own.deterioration and own.deterioration.model != "none" for own in study.slab.layers):
        for name in sorted(_random(slab, parse(study.checks.modes["collapse"].uncertainty))):
            if study.source.presets.get(name) == HARDENING:
                yield Kind.CORRODED_HARDENING(name=name, preset=UNHARDENED)


def _factored(slab: SlabModel) -> bool:
    """Whether a random factor near one stands on the capacity of every layer."""
    own = [
        _random(slab, *(bars.inputs[key] for key in ("moment", "force") if key in bars.inputs))
        for bars in slab.bars
        if not bars.is_concrete
    ]
    return any(UNIT_FACTOR[0] <= np.mean(slab.at_means[name]) <= UNIT_FACTOR[1] for name in set.intersection(*own))


def of_the_index(study: Study, slab: SlabModel | None, result: xr.Dataset) -> Iterator[Finding]:
    """Of one limit state's result."""
    names = result["variable"].values.tolist() if "design_point" in result else []
    point = dict(zip(names, result["design_point"].values.tolist(), strict=True)) if names else {}
    if (beta := float(result["beta"])) > SETTINGS.highest:
        computed = f"Beta is computed as {beta:.2f}" if np.isfinite(beta) else "No failing state was found"
        yield Kind.REMOTE(computed=computed, highest=SETTINGS.highest)
    variables, absurd = build_variables(study), {}
    for name, marginal in variables.random.items():
        low, median, high = marginal.from_normal(np.array([-1.0, 0, 1])).tolist()
        narrow = (high - low) / 2 < NARROW * abs(median) and np.isfinite(point.get(name, np.nan))
        if narrow and not ABSURD[0] < point[name] / median < ABSURD[1]:
            absurd[name] = f"{name} = {point[name]:.3g} against a median of {median:.3g}"
    x = np.array([point.get(name, np.nan) for name in slab.variables.names]) if slab else np.array([np.nan])
    if slab and np.isfinite(x).all():
        strengths = [np.min(own.inputs["fc"](slab.variables.at(x))) for own in slab.sections if "fc" in own.inputs]
        if min(strengths, default=np.inf) < WEAKEST:
            absurd["concrete"] = f"concrete of {min(strengths):.2g} MPa"
    if absurd:
        yield Kind.ABSURD_DESIGN_POINT(values=", and ".join(absurd.values()))
