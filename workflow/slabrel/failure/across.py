"""Whether it matters that vehicles are held to the middles of their lanes, where the study leaves that open."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.failure.bending.finite_elements import Cache, ElaborateModel, State
from slabrel.failure.bending.holding_down import factor_of
from slabrel.failure.modes import modes_of
from slabrel.failure.shape import FailureMode
from slabrel.findings import Finding, Kind
from slabrel.model.building import build_slab
from slabrel.model.slab import SlabModel
from slabrel.model.varying import wandering
from slabrel.study.analysis import COLLAPSE

MATTERS = 0.02  # of a load factor


def held_to_lines(
    slab: SlabModel,
    state: State,
    modes: dict[str, FailureMode],
    cache: Cache | None,
    least: float = np.inf,
    bending: Callable[[Array], Array] | None = None,
) -> list[Finding]:
    """`slab` has the traffic that governs collapse. A mode counts only if it falls below `least`."""
    if not (play := max((own for road in slab.roads.values() if road for own in road.held), default=0)):
        return []
    factors, found = {}, []
    try:
        factors[COLLAPSE] = _collapse(slab, state, cache)
    except ConvergenceError as error:
        found.append(Finding.of(f"It could not be checked whether vehicles nearer to the kerb do more harm: {error}."))
    if names := [name for name in slab.study.checks.series if name != COLLAPSE]:
        free = modes_of(build_slab(wandering(slab.study)))
        for name in names:
            held, moved = (own[name].at_means(bending)[0] for own in (modes, free))  # type: ignore[attr-defined]
            factors[name] = held, moved
    return found + [
        Kind.HELD_TO_LINE(play=play, mode=name, held=held, free=max(moved, 0.0))
        for name, (held, moved) in sorted(factors.items(), key=lambda pair: pair[1][1])
        if moved < (1 - MATTERS) * min(held, least)
    ]


def _collapse(slab: SlabModel, state: State, cache: Cache | None) -> tuple[float, float]:
    """Its factor as it stands, and with the vehicles moved to the worse side."""
    if not (slab.road and any(slab.road.held)):
        return np.inf, np.inf
    plays = [play for way, play in zip(slab.road.layout.ways, slab.road.held, strict=True) for _ in way.lanes]

    def moved(side: int) -> float:
        stands = tuple(
            own if own.offset is None else own._replace(aside=round((own.aside or 0) + side * play, 6))
            for own, play in zip(slab.situation.stands, plays, strict=True)
        )
        parked = slab.parked(replace(slab.situation, stands=stands))
        return float(factor_of(ElaborateModel(parked, None, "exact", cache), state))

    return moved(0), min(moved(1), moved(-1))
