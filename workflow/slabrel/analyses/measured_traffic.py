"""From a record of traffic to the distribution of the greatest load, as a share of the study's own traffic."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
import xarray as xr

from slabrel.arrays import Array
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.storing import Solvers
from slabrel.failure.modes import modes_of
from slabrel.failure.sections.elastic import ElasticMode
from slabrel.findings import Finding, Kind
from slabrel.mechanics.deck import left_normal
from slabrel.mechanics.traffic.crossings import InfluenceLines, full_weeks, greatest_effects
from slabrel.mechanics.traffic.lanes import Lane, Way, beside
from slabrel.model.building import build_slab
from slabrel.model.slab import SlabModel
from slabrel.model.validation import load_study
from slabrel.model.variables.joint import Products
from slabrel.model.varying import in_case
from slabrel.probability.extremes import fit_maxima
from slabrel.readers.traffic.records import read_record
from slabrel.store.datasets import dataset
from slabrel.study.schema import Study
from slabrel.text import suggestion

KEY = ("evidence", "traffic", 0)
WEEKS = 365.25 / 7
LEAST_WEEKS, ENOUGH_WEEKS = 6, 26
RIVAL, EACH = 1.5, 3  # times the least load factor; and the most surfaces of each mode
STEP, CONTACT = 0.05, 0.3  # m, of the lines, and over which a wheel bears
YEARS = np.geomspace(0.25 / WEEKS, 1000, 60)  # return periods of the plot


class Surface(NamedTuple):
    name: str
    at: Callable[[Array], Array]


def measured_traffic(study: Study, solvers: Solvers) -> xr.Dataset:
    """The surface on which the site's traffic is the greatest share gives the distribution for all."""
    (item,) = study.evidence.traffic
    record = read_record(
        study.data_file((*KEY, "file"), item.file), {str(key): own for key, own in item.columns.items()}, item.decimal
    )
    case = next(
        c for c in study.loads.cases or [""] if getattr(study.loads.traffic_of(c), "static_factor", 0) == item.variable
    )
    slab, lanes = build_slab(in_case(study, case)), {label.casefold(): line for label, line in item.lanes.items()}
    for label in (own for own in record.lanes if own.casefold() not in lanes):
        raise study.error(
            (*KEY, "lanes"), f"the record has a lane '{label}'; add its line, or {suggestion(label, item.lanes)}"
        )
    block = full_weeks(record.time)[0]
    if (weeks := int(block.max()) + 1) < LEAST_WEEKS:
        raise study.error(
            (*KEY, "file"), f"it has {weeks} full weeks, and a fit needs {LEAST_WEEKS}; record for longer"
        )
    surfaces = list(governing_surfaces(slab, solvers))
    lines = [influence_lines(slab, surfaces, lanes[label.casefold()], item.track) for label in record.lanes]
    for label in (label for label, own in zip(record.lanes, lines, strict=True) if not own.values.any()):
        raise study.error((*KEY, "lanes", label), "this lane misses the deck; check its points")
    kept = block >= 0
    arrays = (own[kept] for own in (record.time, record.lane, record.speed, record.loads, record.behind, block))
    assert slab.road
    loads = Products([action.factors[2:] for action in slab.road.actions])(slab.at_means, 1)[0]
    own = slab.road.placer.greatest(np.array([surface.at(slab.road.placer.points) for surface in surfaces]), loads)[0]
    shares, names = greatest_effects(lines, *arrays) / (own @ loads), [surface.name for surface in surfaces]
    wheels = [loads[load] for _, lane in slab.road.layout.lanes for load in lane.loads]
    if study.checks.punching and wheels:
        heaviest = np.zeros(weeks)
        np.maximum.at(heaviest, block[kept], record.loads[kept].max(axis=1) / 2)
        shares, names = np.column_stack([shares, heaviest / max(wheels)]), [*names, "the heaviest wheel"]
    values, traffic = _fitted(study, shares, names), study.loads.traffic_of(case)
    values |= {"vehicles_read": record.read, "vehicles_used": int(kept.sum()), "measured_variable": item.variable}
    rules = {rule: len(rows) for rule, rows in record.dropped.items()} | {"outside a full week": int((~kept).sum())}
    values |= {"rule": list(rules), "vehicles_dropped": list(rules.values())}
    values["dropped_rows"] = [", ".join(map(str, record.dropped.get(rule, [])[:8])) for rule in rules]
    warnings = list[Finding | str](record.warnings)
    for label in record.lanes:
        start, end = np.array(lanes[label.casefold()]) - slab.deck.origin
        way = Way(start, (end - start) / np.linalg.norm(end - start), 0.0, (Lane(label, 0.0),))
        if (share := beside(slab.deck.shape, way, [-item.track / 2, item.track / 2], 1e-3)) > 0.02:
            warnings.append(
                f"{share:.0%} of the weight in the record's lane {label} is beside the deck, and is left out."
            )
    if weeks < ENOUGH_WEEKS:
        warnings.append(Kind.SHORT_RECORD(weeks=weeks))
    if values["chance_of_greatest"] < 0.01:
        greatest = f"the record's greatest week, {values['weekly_share'].max():.2f}, a chance of under 1 %"
        warnings.append(f"The fit gives {greatest}, so it misses the tail. Treat such vehicles as a load case.")
    if traffic and traffic.dynamic_factor == 1.0:
        warnings.append("The recorded axle loads are static, and the traffic has no dynamic_factor. Give it one.")
    return dataset(values, warnings)


def _fitted(study: Study, shares: Array, names: list[str]) -> dict[str, Any]:
    """From [week, surface]. A surface that the record's lanes do not load is left out."""
    loaded = np.flatnonzero(shares.min(axis=0) > 0.1 * shares.mean(axis=0).max())
    fits, period = [fit_maxima(shares[:, own], WEEKS) for own in loaded], study.analysis.reference_period
    levels = np.array([fit.return_levels(YEARS) for fit in fits])
    worst = int(levels[:, 1, -1].argmax())
    mean, root = fits[worst].as_gumbel(period)
    values = {"surface": [names[own] for own in loaded], "governing_surface": names[loaded[worst]]}
    values |= {"share_in_period": [fit.mean_of(period) for fit in fits], "share_in_1000_years": levels[:, :, -1]}
    values |= {
        "chance_of_greatest": fits[worst].chance_of_greatest,
        "fit_mean": mean,
        "fit_root": root,
        "weekly_share": shares[:, loaded[worst]],
    }
    return values | {"return_period": YEARS, "return_share": levels[worst]}


def governing_surfaces(slab: SlabModel, solvers: Solvers) -> Iterator[Surface]:
    """The worst mechanism of each span, and the worst cuts and supports."""
    solver, state = solvers.of(slab), mean_state(slab)
    sites = solver.search(state)
    spans = {int(site.start.steps.argmin()): site for site in reversed(sites) if site.start}
    for span, site in sorted(spans.items(), key=lambda pair: pair[1].factor(state))[:EACH]:
        if site.factor(state) <= RIVAL * sites[0].factor(state):
            name = "collapse" + f" of span {span + 1}" * (len(spans) > 1)
            yield Surface(name, solver.surface(site.best(state).mechanism))
    for name, mode in modes_of(slab).items():
        if isinstance(mode, ElasticMode) and name in slab.study.checks.series:
            found = [own for own in mode.failing() if own[2].row is not None]
            for factor, place, effect in found[:EACH]:
                if factor <= RIVAL * found[0][0]:
                    yield Surface(f"{name}: {mode.where(place, effect)}", partial(effect.influence.surface, effect.row))


def influence_lines(slab: SlabModel, surfaces: list[Surface], line: Any, track: float) -> InfluenceLines:
    """Of a unit axle. A recorded time is taken to be that at which the first axle is abreast of the deck's middle."""
    deck, (start, end) = slab.deck, np.array(line) - slab.deck.origin
    along = (end - start) / np.linalg.norm(end - start)
    middle = start + (np.array(deck.shape.centroid.coords[0]) - start) @ along * along
    reach = (shapely.get_coordinates(deck.shape) - middle) @ along
    stations = np.arange(reach.min() - CONTACT, reach.max() + CONTACT, STEP)
    points = np.vstack([middle + stations[:, None] * along + side * track / 2 * left_normal(along) for side in (1, -1)])
    on, count = shapely.intersects_xy(deck.shape, *points.T), 1 + round(CONTACT / STEP)
    values = np.array([(surface.at(points) * on).reshape(2, -1).mean(axis=0) for surface in surfaces])
    spread = [np.convolve(own, np.full(count, 1 / count), "same") for own in values]
    return InfluenceLines(float(stations[0]), STEP, np.column_stack(spread))


def governing_lines(study_path: str | Path) -> list[InfluenceLines]:
    """For two lanes, one each way, about the middle of a study's first way. A benchmark needs no record for them."""
    slab = build_slab(load_study(study_path))
    assert slab.road
    surfaces, way = list(governing_surfaces(slab, Solvers())), slab.road.layout.ways[0]
    ends = ([way.point(along * side, -1.75 * side) + slab.deck.origin for along in (0, 1)] for side in (1, -1))
    return [influence_lines(slab, surfaces, line, 2.0) for line in ends]
