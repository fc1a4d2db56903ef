"""Where a new vehicle's search begins: on the mechanisms that a bridge's assessment has found."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from slabrel.arrays import Array
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.positions import design_factor
from slabrel.failure.bending.solver import NEAR, TrafficSearch
from slabrel.failure.bending.starts import Start
from slabrel.failure.mode_search import Model
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.slab import Mechanism, SlabModel

WITHIN, MOST = 1.15, 2  # of the least factor; and the most seeds at the means, and again towards a design point


class Seed(NamedTuple):
    point: Array
    situation: Situation


def seeds_from(assessed: TrafficSearch, slab: SlabModel) -> list[Seed]:
    """Each stored mechanism places the slab's own traffic without a solve. Both have the same deck and fixed loads."""
    assert slab.road
    placer, count, found, factors = slab.road.placer, len(slab.empty[0].footprints), [], []
    for site in assessed.sites:
        old = site.best(mean_state(assessed.slab)).mechanism
        surface = assessed.surface(old, placer.points)
        situation = placer.worst(slab.situation.case, surface, slab.mean_loads[count:], slab.road.panels)
        new = Mechanism(old.dissipation, np.append(old.work[:count], placer.works(surface, situation)))
        found.append(Seed(site.start.point, situation))
        factors.append([new.factor(*mean_state(slab)), design_factor(slab, new)])
    seeds: list[Seed] = []
    for rank, own in enumerate(np.nan_to_num(factors, nan=1e300, posinf=1e300).T, 1):
        for index in (i for i in np.argsort(own) if own[i] - own.min() < (WITHIN - 1) * abs(own.min())):
            if len(seeds) < MOST * rank and not any(
                found[index].situation.is_near(old.situation, NEAR) for old in seeds
            ):
                seeds.append(found[index])
    return seeds


def begun(model: Model, seeds: Iterable[Seed] | None) -> Model:
    """A search for the traffic, from these seeds or else from every start."""
    if isinstance(model, TrafficSearch):
        capacities, loads = model.slab.state(model.slab.variables.means)
        for point, situation in seeds or ():
            model.begin_at(Start(model.spans, point), situation, (capacities, loads, 0 * loads))
        if not model.sites:
            model.begin(model.spans.starts(), (capacities, loads, 0 * loads))
    return model
