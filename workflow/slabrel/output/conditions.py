"""What a verdict rests on that a checking engineer would not pass in silence. Each applies only where it is found."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from slabrel.caveats import CONDITIONS, MAY_GOVERN
from slabrel.failure.sections.screening import with_areas
from slabrel.model.building import build_slab
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import build_variables, names_behind
from slabrel.output.terminal import HIGHEST
from slabrel.output.values import Results, rows
from slabrel.store.datasets import warnings_of
from slabrel.study.expressions import Expression, parse
from slabrel.study.presets import HARDENING
from slabrel.study.schema import Study

LIGHTEST = 18.0  # kN/m3, of structural concrete
NARROW, ABSURD = 0.35, (0.25, 5.0)  # a variable with a smaller cov is absurd outside these multiples of its median
WEAKEST = 5.0  # MPa, of anything that can be called concrete
MISSED = 0.1  # in beta
UNIT_FACTOR = (0.8, 1.35)  # a random factor on a capacity with such a mean is taken for a model uncertainty


def conditions(study: Study, results: Results, governing: xr.Dataset) -> list[str]:
    """`governing` is the result of the verdict's limit state."""
    slab = build_slab(study) if study.slab and "rating" in results else None
    found = [*missed_modes(results), *_of_the_model(slab), *_of_the_analyses(results)] if slab else []
    found += _contradicted(study, results) if slab else []
    found += _of_the_design_point(study, slab, governing)
    if (beta := float(governing["beta"])) > HIGHEST:
        computed = f"Beta is computed as {beta:.2f}" if np.isfinite(beta) else "No failing state was found"
        found.append(
            f"{computed}, which can only mean above {HIGHEST:g}. No distribution is known that far out, and causes "
            "that the model leaves out are likelier."
        )
    return found


def assumptions(study: Study) -> list[str]:
    hardened = [name for name, own in study.source.presets.items() if own == HARDENING]
    note = "The model uncertainty {} has a mean of 1.2, which counts on the hardening of ductile bars."
    return [*study.assumptions, *map(note.format, hardened)]


def missed_modes(results: Results) -> list[str]:
    """A yield line is an upper bound, so no index of the lower bound may lie above its own."""
    if "direct" not in results or "beta_simple" not in results.get("effectivity", ()):
        return []
    simple, direct = results["effectivity"]["beta_simple"], results["direct"].get("beta_form", np.nan)
    excess = (direct - simple).where((simple > 0) & (simple < HIGHEST)).fillna(0)
    if excess.max() <= MISSED:
        return []
    level = float(excess.idxmax())
    return [
        f"At a load factor of {level:g}, yield lines alone give beta = {float(simple.sel(load_factor=level)):.2f}, "
        f"which is {float(excess.max()):.2f} below the direct analysis. That has missed a mode, so its indices and the "
        "permitted load are too high."
    ]


def _contradicted(study: Study, results: Results) -> Iterator[str]:
    """The rating and the curve search for modes apart. With a life or a survived load, they describe other states."""
    if "target_beta" in (curve := results.get("direct", xr.Dataset())) and not (study.life or study.evidence.survived):
        beta = float(results["rating"]["beta"].sel(limit_state="collapse"))
        target, permitted = float(curve["target_beta"]), float(curve["permitted_load_factor"])
        if permitted < 1 and beta > target + 2 * MISSED:
            yield (
                f"Collapse has beta = {beta:.2f} under the loads as given, yet the curve meets {target:g} only at a "
                f"load factor of {permitted:.3g}. The rating may have missed a mode; rely on the curve."
            )


def _random(slab: SlabModel, *expressions: Expression) -> set[str]:
    return names_behind(slab.study, expressions) & {*slab.variables.random, *slab.variables.fields}


def _of_the_model(slab: SlabModel) -> Iterator[str]:
    study, totals = slab.study, slab.mean_loads * [own.resultant for own in slab.deck.footprints]
    depths = ([np.mean(bars.state(slab.at_means).get("depth", 0)) for bars in own.bars] for own in slab.sections)
    thickness = [
        np.mean(own.inputs["thickness"](slab.at_means)) if "thickness" in own.inputs else max(depth, default=0)
        for own, depth in zip(slab.sections, depths, strict=True)
    ]
    volume, permanent = np.dot(thickness, [zone.area for zone in slab.deck.zones]) / 1000, totals @ ~slab.is_variable
    if not totals[~slab.is_variable].any():
        yield "There is no permanent load, not even the slab's own weight."
    elif permanent < LIGHTEST * volume and not any(action.is_self_weight for action in slab.actions):
        yield f"The permanent load, {permanent:.0f} kN, is less than the slab's own weight of {24 * volume:.0f} kN."
    fixed = []
    for case, road in slab.roads.items():
        actions = [*slab.fixed[case], *(road.actions if road else ())]
        if not _random(slab, *(factor for action in actions if action.variable for factor in action.factors)):
            fixed.append(case)
    if fixed:
        where = f" of case {', '.join(fixed)}" * (len(fixed) < len(slab.roads))
        yield f"The variable loads{where} are not random, so beta holds only if they are never exceeded."
    certain = [name for name in study.checks.series if not _random(slab, parse(study.checks.modes[name].uncertainty))]
    if "collapse" in certain and _factored(slab):
        certain.remove("collapse")
    if certain:
        yield f"There is no model uncertainty for {' or '.join(certain)}: the resistance is taken as exactly known."
    if not study.checks.shear and (study.fields or not with_areas(slab)):
        cause = "a random field is not screened" if study.fields else "the section gives no bar areas to estimate it"
        yield f"Shear is not checked, and {cause}."


def _factored(slab: SlabModel) -> bool:
    """Whether a random factor near one stands on the capacity of every layer."""
    own = [
        _random(slab, *(bars.inputs[key] for key in ("moment", "force") if key in bars.inputs)) for bars in slab.bars
    ]
    return any(UNIT_FACTOR[0] <= np.mean(slab.at_means[name]) <= UNIT_FACTOR[1] for name in set.intersection(*own))


def _of_the_analyses(results: Results) -> Iterator[str]:
    """The first warning of each kind. Those of the curve's other load levels do not bear on the verdict."""
    warnings = [
        *warnings_of(results["rating"]),
        *(w for own in ("capacity", "measured", "weights") for w in warnings_of(results.get(own, xr.Dataset()))),
    ]
    warnings += [own for own in warnings_of(results.get("direct", xr.Dataset())) if own.startswith("At the permitted")]
    for words in CONDITIONS:
        for kind in (f"Shear {words}", f"Punching {words}") if words == MAY_GOVERN else [words]:
            yield from [warning for warning in warnings if kind in warning][:1]


def _of_the_design_point(study: Study, slab: SlabModel | None, governing: xr.Dataset) -> Iterator[str]:
    if "design_point" not in governing:
        return
    variables, absurd = build_variables(study), {}
    point = {name: float(row["design_point"]) for name, row in rows(governing[["design_point"]], "variable")}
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
        yield (
            f"The design point is physically absurd, with {', and '.join(absurd.values())}. Beta rests on a tail of "
            "a distribution that no data support."
        )
