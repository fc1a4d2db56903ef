"""Each governing mode as the report draws it: its surface on a grid over the deck, and its traffic."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
import xarray as xr

from slabrel.analyses.rating import Bridge
from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.failure.mechanisms import RIVAL
from slabrel.failure.traffic.positions import encoded
from slabrel.failure.traffic.search import TrafficSearch
from slabrel.mechanics.deck import Deck
from slabrel.mechanics.lanes import Situation
from slabrel.store.datasets import dataset
from slabrel.study.checks import COLLAPSE, ULTIMATE

POINTS = 8000
MOST = 4  # modes of collapse


class Picture(NamedTuple):
    limit_state: str
    place: str
    beta: float
    situation: Situation
    surface: Callable[[Array], Array]


def picture_grid(deck: Deck) -> Array:
    """[row, column, coordinate]."""
    low, high = np.reshape(deck.shape.bounds, (2, 2))
    counts = np.maximum((high - low) / np.sqrt(np.prod(high - low) / POINTS), 2).astype(int)
    return np.stack(np.meshgrid(*map(np.linspace, low, high, counts)), axis=2)


def pictures(bridge: Bridge, checks: bool = True) -> xr.Dataset:
    """Under the loads as given, of a bridge that has been rated. Empty without traffic."""
    found: list[Picture] = []
    if any(bridge.structure.slab.roads.values()):
        names = [name for name in bridge.study.checks.names if name not in (COLLAPSE, ULTIMATE) and checks]
        for part in (_collapse(bridge), *(_checked(bridge, name) for name in names)):
            with suppress(ConvergenceError):  # the rating says why it has no design point
                found += part
    return _stored(found, bridge.structure.slab.empty[0]) if found else dataset({})


def _collapse(bridge: Bridge) -> Iterator[Picture]:
    """The nearest mode in each place."""
    models = {
        slab.situation.case: s.model for slab, s in zip(bridge.structure.slabs, bridge.structure.searches, strict=True)
    }
    modes, shown = sorted(bridge.collapse_modes(1.0), key=lambda mode: mode.beta), list[Situation]()
    for mode in modes:
        situation = mode.mechanism.situation
        if situation is None or not isinstance(model := models[situation.case], TrafficSearch) or len(shown) == MOST:
            continue
        if mode.beta < modes[0].beta + RIVAL and not any(situation.is_near(old, 1.5) for old in shown):
            shown.append(situation)
            yield Picture(COLLAPSE, "", mode.beta, situation, partial(model.surface, mode.mechanism))


def _checked(bridge: Bridge, name: str) -> Iterator[Picture]:
    assert bridge.checks
    point, description = bridge.points(name, 1.0)[0]
    place = next(place for place in bridge.checks.places(name) if description == f"{name}: {place.description}")
    variables = bridge.structure.variables
    loads = bridge.checks.effects.intensities(variables.at(variables.joint.to_physical(point.u[None])), 1)[0]
    effect = max(place.effects, key=lambda effect: effect.by_group @ loads)
    situation = effect.influence.situation(effect.row, effect.blend)
    yield Picture(name, place.describe(effect), point.beta, situation, partial(effect.influence.surface, effect.row))


def _stored(found: Sequence[Picture], deck: Deck) -> xr.Dataset:
    grid = picture_grid(deck)
    # Points just off the deck take the value at its edge, so that the drawing can be clipped there.
    points = shapely.get_coordinates(shapely.shortest_line(deck.shape, shapely.points(grid.reshape(-1, 2))))[::2]
    surfaces = np.array([picture.surface(points) for picture in found]).reshape(-1, *grid.shape[:2])
    values = {"picture_surface": (surfaces / np.abs(surfaces).max(axis=(1, 2), keepdims=True)).astype(np.float32)}
    values |= {"picture_placement": np.array([encoded(picture.situation) for picture in found])}
    return dataset(values | {f"picture_{key}": [getattr(p, key) for p in found] for key in Picture._fields[:3]})
