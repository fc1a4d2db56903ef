"""Bars that end: their anchorage, the shift of the tension line, and the share of their force that follows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.codes.anchorage import DEEPEST_GOOD, anchorage_length, bond_strength
from slabrel.mechanics.cells import lifted
from slabrel.mechanics.deck import Edge, joined
from slabrel.mechanics.mesh.snapping import TOLERANCE
from slabrel.model.geometry.extents import Run, built_up, longest_bar
from slabrel.model.geometry.plan import SLIVER, Plan
from slabrel.model.geometry.profiles import NOTHING, WHOLE, Profile
from slabrel.model.resistance.bars import SHARE, Bars, Ending
from slabrel.model.variables.joint import Values
from slabrel.model.variables.plausible import checked
from slabrel.study.reading import Key, dotted
from slabrel.study.section import BY_THE_CODE, Steel

STEP = 10.0  # mm, up to which lengths that are not stated are rounded
Group = tuple[Geometry, Sequence[Run]]  # some bars as they are drawn, and as they count
MILD = 300.0  # MPa. Weaker bars were mostly plain


def ended(plan: Plan, key: Key, layer: Steel, bars: Bars, groups: Sequence[Group], means: Values) -> Bars:
    """With the profile of its share. Geometry is not random, so both lengths are found once, at the means."""
    runs = [run for _, own in groups for run in own]
    anchorage = _anchorage(plan, key, layer, bars, means) if any(run.ends for run in runs) else 0.0
    shifts: list[float] = []

    def shift(point: Array) -> float:
        shifts.append(_shift(plan, key, layer, bars, point, means))
        return shifts[-1] / 1000

    profile = built_up(runs, anchorage / 1000, shift, plan.shape)
    for drawn, own in groups:
        _check_length(plan, key, own, anchorage, max(shifts, default=0), profile)
        if bars.face == 1:
            _warn_if_short_of_a_clamp(plan, key, drawn, own)
    ending = Ending(joined(run.area for run in runs), anchorage, tuple(sorted(set(shifts))))
    if profile.values == [WHOLE]:
        return bars
    return replace(bars, profiles={SHARE: profile, **bars.profiles}, ending=ending)


def _warn_if_short_of_a_clamp(plan: Plan, key: Key, drawn: Geometry, runs: Sequence[Run]) -> None:
    """There the greatest moment rests on an end that is only assumed to be anchored."""
    for line in (line for line, kind in plan.lines if kind == Edge.CLAMPED):
        if (gap := drawn.distance(line)) > SLIVER * plan.near and any(
            run.area.dwithin(line, TOLERANCE) for run in runs
        ):
            text = f"these bars stop {1000 * gap:.0f} mm short of a clamped edge or a wall, but count as anchored in it"
            plan.warnings.append(f"{dotted(key)}: {text}. If they do run on into the support, draw them to the edge.")


def _at_means(bars: Bars, means: Values) -> dict[str, Any]:
    """As built."""
    inputs = {key: own for key, own in bars.inputs.items() if key != "remaining"}
    return {key: float(np.mean(own)) for key, own in replace(bars, inputs=inputs).state(means).items()}


def _anchorage(plan: Plan, key: Key, layer: Steel, bars: Bars, means: Values) -> float:
    study, state = plan.study, _at_means(bars, means)
    if layer.anchorage not in (None, BY_THE_CODE):
        if layer.ends:
            plan.warnings.append(f"{dotted((*key, 'ends'))}: it has no effect, since the anchorage is stated.")
        return float(checked(study, (*key, "anchorage"), layer.anchorage, means, "anchorage")({}))
    if missing := [name for name in ("diameter", "fy", "fc") if name not in state]:
        message = (
            f"bars that end need an anchorage; give it in mm, or add {' and '.join(missing)} to find it by EN 1992"
        )
        raise study.error((*key, "anchorage"), message)
    surface, cracks = layer.bars, study.checks.crack_width
    if not surface and cracks and cracks.bars == "plain":
        raise study.error((*key, "bars"), "checks.crack_width has plain bars; for their anchorage, say so here too")
    if not surface and state["fy"] < MILD:
        message = (
            f"bars of {state['fy']:.0f} MPa are often plain, and then need about twice the anchorage of the ribbed"
        )
        plan.warnings.append(f"{dotted(key)}: {message} bars that are assumed. Give bars: plain or bars: ribbed.")
    thickness = [np.mean(own(means)) for own in bars.profiles["thickness"].values] if bars.profiles else []
    poor = bars.face == 1 and max([state.get("thickness", np.inf), *thickness]) > DEEPEST_GOOD
    diameter = state["diameter"]
    # A hook counts in a ribbed bar only with three diameters of concrete beside it.
    beside = (250 * np.pi * diameter**2 / max(state.get("area", 0), 1e-9) - diameter) / 2
    hooked = layer.ends == "hooked" and (surface == "plain" or beside > 3 * diameter)
    bond = bond_strength(state["fc"], diameter, surface == "plain", poor)
    return _rounded_up(anchorage_length(diameter, state["fy"], bond, hooked))


def _shift(plan: Plan, key: Key, layer: Steel, bars: Bars, point: Array, means: Values) -> float:
    if layer.shift is not None:
        return float(checked(plan.study, (*key, "shift"), layer.shift, means, "shift")({}))
    state = _at_means(bars.given({own: own.at(point[None])[0] for own in bars.profiles.values()}), means)
    if (depth := state.get("depth", state.get("thickness"))) is None:
        message = "bars that end need the shift of the tension line; give it in mm, or give the layer its depth"
        raise plan.study.error((*key, "shift"), message)
    return float(np.ceil(depth - 1e-6))


def _rounded_up(length: float) -> float:
    return STEP * float(np.ceil(length / STEP - 1e-9))


def _check_length(plan: Plan, key: Key, runs: Sequence[Run], anchorage: float, shift: float, profile: Profile) -> None:
    area, length = joined(run.area for run in runs), 1000 * longest_bar(runs)
    if area.is_empty:
        raise plan.study.error((*key, "extent"), "these bars lie off the deck; check where they begin and end, in m")
    shares = [
        float((lifted(np.array(part.exterior.coords)) @ own.plane).max()) if own.ends[0] == NOTHING else 1.0
        for own in profile.patches
        for part in own.area.geoms
        if own.ends[1] != NOTHING and area.contains(part.representative_point())
    ]
    text = f"the bars near {plan.place(area.representative_point().coords[0])} are at most {length:.0f} mm long"
    lengths = f"an anchorage of {anchorage:.0f} mm and a shift of {shift:.0f} mm at each free end"
    if length < anchorage or not shares:
        remedy = "check the extent and the angle, or state a shorter anchorage or shift"
        raise plan.study.error((*key, "extent"), f"{text}, which is too short for {lengths}; {remedy}")
    if max(shares) < 0.99:
        plan.warnings.append(
            f"{dotted(key)}: {text}. With {lengths}, they reach only {max(shares):.0%} of their force."
        )
