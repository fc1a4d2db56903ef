"""A study with the loads of a test in place of its variable loads."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from slabrel.findings import Finding, Kind
from slabrel.mechanics.deck import axes_at
from slabrel.model.geometry.outline import build_plan
from slabrel.model.variables.joint import Values, build_variables, names_behind
from slabrel.model.variables.plausible import checked
from slabrel.study.evidence import SurvivedLoad
from slabrel.study.expressions import parse
from slabrel.study.loads import Load, Loads
from slabrel.study.reading import Key
from slabrel.study.schema import Study
from slabrel.text import suggestion


def under_test(study: Study, place: tuple[str, int]) -> Iterator[Study]:
    """One for each position. The loads are numbers: the test's own uncertainty is in its load_factor."""
    item, key, variables = study.evidence.items()[place], ("evidence", *place), build_variables(study)
    means, fixed = variables.at(variables.means), []
    for index, load in enumerate(item.loads or ()):
        size = _mean(study, (*key, "loads", index, load.form), getattr(load, load.form), means)
        fixed.append(load.model_copy(update={load.form: size}))
    for number, position in enumerate(item.positions or [None]):
        wheels = list(_wheels(study, key, item, position, means)) if position else []
        if position and not wheels:
            raise study.error((*key, "positions", number), "no wheel stands on the deck there; check the position")
        keys: list[Key] = [(*key, "loads", index) for index in range(len(fixed))]
        keys += [(*key, "positions", number)] * len(wheels)
        loads = Loads(permanent=study.loads.permanent, variable=[*fixed, *wheels])
        loaded = study.model_copy(update={"loads": loads})
        aliases: dict[Key, Key] = {("loads", "variable", index): own for index, own in enumerate(keys)}
        loaded._source = replace(study.source, aliases=aliases | {("loads", "variable"): key})
        yield loaded


def with_code_factors(study: Study, means: Values) -> Iterator[Finding]:
    """A test without loads of its own is credited with a carriageway's factors too, which the user has not typed."""
    roads = [own for own in study.loads.every_traffic if own.carriageway]
    lanes = [(own.dynamic_factor or 1, own.lanes[0]) for own in roads if own.lanes and own.lanes[0].vehicle]
    parts = [(dynamic, lane.factor, study.vehicles[str(lane.vehicle)].impact) for dynamic, lane in lanes]
    added = [np.prod([parse(own)(means) for own in each]) for each in parts]
    for item in study.evidence.items("survived").values():
        if isinstance(item, SurvivedLoad) and not item.has_loads and (most := float(np.max([0, *added]))) > 1:
            factor = float(parse(item.load_factor or 1)(means))
            yield Kind.SURVIVED_WITH_FACTORS(times=factor * most, factor=factor)


def _mean(study: Study, key: Key, source: float | str, means: Values) -> float:
    expression = checked(study, key, source, means, None)
    for name in sorted(names_behind(study, [expression])):
        if getattr(study.variables[name], "distribution", "gumbel") != "gumbel":  # the service load, named for its mean
            study.source.warn(key, f"a test takes {name} at its mean. Put any doubt of the weight in its load_factor.")
    return float(expression(means))


def _wheels(study: Study, key: Key, item: SurvivedLoad, at: tuple[float, float], means: Values) -> Iterator[Load]:
    """Axles that stand off the deck are left out. The wheels spread as the traffic's do."""
    if (vehicle := study.vehicles.get(str(item.vehicle))) is None:
        remedy = suggestion(str(item.vehicle), study.vehicles)
        raise study.error((*key, "vehicle"), f"there is no such entry in vehicles; {remedy}")
    assert study.slab
    plan = build_plan(study, study.slab)
    spread = max(
        (own.spread for own in (study.loads.traffic, *(c.traffic for c in study.loads.cases.values())) if own),
        default=0,
    )
    sides = vehicle.sides
    for index, axle in enumerate(vehicle.axles):
        force = _mean(study, ("vehicles", str(item.vehicle), "axles", index, "load"), axle.load, means) / len(sides)
        for left in sides:
            x, y = (at + np.array([vehicle.middle - axle.at, left]) @ axes_at(item.angle or 0)).tolist()
            if shapely.intersects_xy(plan.shape, *plan.local([(x, y)])[0]):
                yield Load(force=force, at=(x, y), size=vehicle.wheel, angle=item.angle, spread=spread)
