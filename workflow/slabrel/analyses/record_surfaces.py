"""The mechanisms and sections that a record of traffic is run over, and what the study's traffic does to each."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.storing import Solvers
from slabrel.failure.modes import modes_of
from slabrel.failure.sections.elastic import ElasticMode
from slabrel.mechanics.deck import left_normal
from slabrel.mechanics.traffic.crossings import InfluenceLines
from slabrel.model.building import build_slab
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import Products
from slabrel.model.varying import in_case
from slabrel.probability.form import linearise
from slabrel.study.analysis import COLLAPSE
from slabrel.study.loads import Axle, Lane, Traffic, Vehicle

RIVAL = 1.5  # times the least load factor, within which another state or year may make a surface govern
WEAK = 3.8  # standard deviations of the resistance, at a usual design point: 0.8 of a beta of 4.7
LIKELY, MOST = 0.8, 8  # of the greatest share that the heaviest lorries take; and the most surfaces of each mode
STEP, CONTACT = 0.05, 0.4  # m, of the lines; and the side of a wheel's patch, as in Load Model 1


class Surface(NamedTuple):
    mode: str
    name: str
    at: Callable[[Array], Array]
    unit: float  # the load effect that is a share of one. At first, that at which the surface fails


def bare_loads(slab: SlabModel) -> Array:
    """Of the traffic, without its static and dynamic factors."""
    assert slab.road
    return Products([action.factors[2:] for action in slab.road.actions])(slab.at_means, 1)[0]


def with_lorries(slab: SlabModel, lorries: Sequence[tuple[Any, Array, Array]], track: float) -> SlabModel:
    """With a lorry in each of the record's lanes, from its line and its axles' places and loads."""
    vehicles, lanes = {}, []
    for number, (line, places, loads) in enumerate(lorries):
        axles = [Axle(at=at, load=load) for at, load in zip(places.tolist(), loads.tolist(), strict=True) if load > 0]
        vehicles[f"_{number}"] = Vehicle(axles=axles, track=track, wheel=(CONTACT, CONTACT), static=False)
        lanes.append(Lane(line=line, vehicle=f"_{number}", wander=False))
    assert slab.road
    traffic = Traffic(lanes=lanes, both_ways=False, spread=slab.road.traffic.spread)
    study = in_case(slab.study, slab.situation.case, traffic)
    return build_slab(study.model_copy(update={"vehicles": study.vehicles | vehicles}))


def chosen(slab: SlabModel, recorded: SlabModel, solvers: Solvers, alike: Sequence[SlabModel]) -> Iterator[Surface]:
    """Those that govern under the study's traffic, or under the record's lorries in their own lanes.

    One factor must serve them all. So a surface with more reserve than the one that governs takes a greater unit.
    `alike` are the load cases that the record makes the same as this one, of which the heaviest counts.
    """
    weak = _weak(slab, solvers)
    own, theirs = (list(governing(either, solvers, weak)) for either in (slab, recorded))
    for mode in dict.fromkeys(surface.mode for surface in own):
        found = [(s, reach) for each, reach in ((own, RIVAL), (theirs, 1.0)) for s in each if s.mode == mode]
        surfaces = [surface for surface, _ in found]
        effects = np.max([_effects(case, surfaces, bare_loads(case)) for case in alike], axis=0)
        failing = np.array([own.unit for own in surfaces])
        with np.errstate(divide="ignore"):
            units = np.maximum(effects, failing / (failing / effects).min() / [reach for _, reach in found])
        assert recorded.road
        lanes = (np.isin(range(recorded.road.layout.count), lane.loads) for _, lane in recorded.road.layout.lanes)
        shares = np.array([_effects(recorded, surfaces, bare_loads(recorded) * lane) for lane in lanes]) / units
        ranks = np.max([own / max(own.max(), 1e-300) for own in (shares.sum(axis=0), shares.max(axis=0))], axis=0)
        named: dict[str, Surface] = {}
        for index in (index for index in np.argsort(-ranks, kind="stable") if ranks[index] > LIKELY):
            named.setdefault(surfaces[index].name, surfaces[index]._replace(unit=float(units[index])))
        yield from list(named.values())[:MOST]


def _weak(slab: SlabModel, solvers: Solvers) -> tuple[Array, Array]:
    """Capacities and permanent loads near a design point, where the reserves of mechanisms are to be compared."""
    at_means, physical = mean_state(slab), slab.variables.joint.to_physical
    mechanisms = [site.best(at_means).mechanism for site in solvers.of(slab).search(at_means)]

    def reserves(u: Array) -> Array:
        capacities, loads = slab.both(physical(u), 1.0)
        return np.array([capacities @ own.dissipation - loads * ~slab.is_variable @ own.work for own in mechanisms])

    if mechanisms and (slope := linearise(lambda u: reserves(u)[0], np.zeros(len(slab.variables.names)))[1]).any():
        for u in -np.outer([WEAK, WEAK / 2], slope / np.linalg.norm(slope)):
            if (reserves(u[None]) > 0.2 * reserves(0 * u[None])).all():
                capacities, loads = slab.state(physical(u[None])[0])
                return capacities, loads * ~slab.is_variable
    return at_means[0], at_means[2]


def governing(slab: SlabModel, solvers: Solvers, weak: tuple[Array, Array] | None = None) -> Iterator[Surface]:
    """The mechanism of every position that the search finds, and the worst cut or support of every kind."""
    assert slab.road
    solver, state, points = solvers.of(slab), mean_state(slab), slab.road.placer.points
    found, count = [], len(slab.empty[0].footprints)
    then = (weak[0], state[1], np.append(weak[1][:count], state[2][count:])) if weak else state
    for site in solver.search(state):
        surface = solver.surface(mechanism := site.best(state).mechanism)
        heights = surface(points) * shapely.intersects_xy(slab.deck.shape, *points.T)
        x, y = slab.deck.origin + points[heights > 0.95 * heights.max()].mean(axis=0)
        found.append(
            Surface(
                COLLAPSE,
                f"collapse at ({x:.1f}, {y:.1f})",
                surface,
                max(mechanism.factor(*then), 0.02 * site.factor(state)),
            )
        )
    for name, mode in modes_of(slab).items():
        if isinstance(mode, ElasticMode) and name in slab.study.checks.series:
            for factor, place, effect in (own for own in mode.failing() if own[2].row is not None):
                surface = partial(effect.influence.surface, effect.row)
                found.append(Surface(name, f"{name}: {mode.where(place, effect)}", surface, factor))
    found = [own for own in found if 0 < own.unit < np.inf]
    effects = _effects(slab, found, slab.mean_loads[-slab.road.layout.count :])
    yield from (own._replace(unit=own.unit * effect) for own, effect in zip(found, effects, strict=True) if effect > 0)


def _effects(slab: SlabModel, surfaces: Sequence[Surface], loads: Array) -> Array:
    """Of the slab's traffic, where it is worst for each."""
    assert slab.road
    placer = slab.road.placer
    return np.array([placer.greatest(own.at(placer.points)[None], loads)[0][0] @ loads for own in surfaces])


def influence_lines(slab: SlabModel, surfaces: Sequence[Surface], line: Any, track: float) -> InfluenceLines:
    """Of a unit axle, as shares. A recorded time is that at which the first axle is abreast of the deck's middle."""
    deck, (start, end) = slab.deck, np.array(line) - slab.deck.origin
    along = (end - start) / np.linalg.norm(end - start)
    middle = start + (np.array(deck.shape.centroid.coords[0]) - start) @ along * along
    reach = (shapely.get_coordinates(deck.shape) - middle) @ along
    stations = np.arange(reach.min() - CONTACT, reach.max() + CONTACT, STEP)
    sides = np.add.outer([track / 2, -track / 2], CONTACT * np.array([-0.375, -0.125, 0.125, 0.375])).ravel()
    points = np.vstack([middle + stations[:, None] * along + side * left_normal(along) for side in sides])
    on, count = shapely.intersects_xy(deck.shape, *points.T), round(CONTACT / STEP)
    values = np.array([(own.at(points) * on).reshape(len(sides), -1).mean(axis=0) / own.unit for own in surfaces])
    spread = [np.convolve(own, np.convolve(np.full(count, 1 / count), [0.5, 0.5]), "same") for own in values]
    return InfluenceLines(float(stations[0]), STEP, np.column_stack(spread))
