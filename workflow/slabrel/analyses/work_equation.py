"""The work equation of a yield-line pattern at the means, line by line and load by load."""

from typing import Any

import numpy as np
import shapely

from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.yield_lines import YieldLine
from slabrel.mechanics.deck import left_normal, segments
from slabrel.mechanics.section import dyad
from slabrel.mechanics.yield_lines.hinge_lines import deflection, hinge_lines
from slabrel.mechanics.yield_lines.work_equations import WorkEquations
from slabrel.model.resistance.bars import FACES
from slabrel.model.slab import SlabModel

SHORTEST = 1e-4  # m


def work_equation(slab: SlabModel, pattern: YieldLine) -> dict[str, Any]:
    """For a greatest deflection of 1 m. A finite-element mechanism has no lines, and gives the work of each layer."""
    capacities, variable, permanent = mean_state(slab)
    forces = (variable + permanent) * [footprint.resultant for footprint in slab.deck.footprints]
    works, acting = pattern.mechanism.work * (variable + permanent), np.flatnonzero(forces)
    if pattern.planes is None:
        scale = float(np.abs(works[acting] / forces[acting]).max())
        dissipated = np.bincount(slab.cells.layer, pattern.mechanism.dissipation * capacities, len(slab.bars)) / scale
        names = [f"{slab.sections[bars.zone].name}, {bars.name}" for bars in slab.bars]
        values: dict[str, Any] = {"hinge_name": names, "hinge_work": dissipated}
    else:
        values, scale = _lines(slab, pattern)
    values |= {"acting_name": [slab.actions[i].name for i in acting], "acting_force": forces[acting]}
    return values | {"acting_is_variable": slab.is_variable[acting] * 1, "acting_work": works[acting] / scale}


def _lines(slab: SlabModel, pattern: YieldLine) -> tuple[dict[str, Any], float]:
    """Pieces that continue each other in one zone are one line, with their mean capacity."""
    assert pattern.planes is not None
    tensors, joined = slab.cells.tensors(mean_state(slab)[0]), dict[tuple, list]()
    for ends, rotation, cell, weights in hinge_lines(WorkEquations(slab.cells.deck), pattern.planes, pattern.signs):
        normal, face = left_normal(ends[1] - ends[0]), int(rotation < 0)
        own = (weights @ tensors[:, face] @ dyad(normal, normal), shapely.LineString(ends.round(7)))
        line = (*np.round([*dyad(normal, normal), *normal * (normal @ ends[0])], 4).tolist(), round(rotation, 8))
        joined.setdefault((int(slab.cells.zone[cell]), face, *line), []).append(own)
    rows = []
    for (zone, face, *_, rotation), pieces in joined.items():
        moments, shapes = zip(*pieces, strict=True)
        for line in shapely.get_parts(shapely.line_merge(shapely.MultiLineString([s for s in shapes if s.length]))):
            if line.length > SHORTEST:
                lengths = shapely.length(shapes) * shapely.dwithin(line, shapely.centroid(shapes), 1e-6)
                on_wall = shapely.dwithin(slab.deck.walls, line.centroid, 1e-5).any()
                name = f"{'wall' if on_wall else slab.sections[zone].name}, {FACES[face]}"
                ends = shapely.get_coordinates(line)[[0, -1]]
                rows.append((name, ends, line.length, abs(rotation), np.average(moments, weights=lengths)))
    # A deck that tips has no lines.
    names, places = np.array([row[0] for row in rows], dtype=str), np.reshape([row[1] for row in rows], (-1, 2, 2))
    length, turn, capacity = np.reshape([row[2:] for row in rows], (-1, 3)).T
    corners = np.vstack([places.reshape(-1, 2), segments(slab.deck.shape)[:, 0]])
    scale = float(np.abs(deflection(pattern.planes, pattern.signs, corners)).max())
    values = {"hinge_name": names, "hinge_ends": places + slab.deck.origin, "hinge_length": length}
    values |= {"hinge_rotation": turn / scale, "hinge_capacity": capacity}
    return values | {"hinge_work": length * capacity * turn / scale}, scale
